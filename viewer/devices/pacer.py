"""Size work by measurement: long enough to keep a device busy, short enough for watchdogs and Ctrl-C."""

DISPATCH_SECONDS = 0.03
_MOST_GROWTH = 4  # one lucky timing must not unleash a long dispatch


class Pacer:
    """An amount of work that starts small and adapts until it takes `seconds`."""

    def __init__(self, first: int, least: int, most: int, seconds: float = DISPATCH_SECONDS) -> None:
        self._least, self._most, self.seconds = least, most, seconds
        self.amount = max(least, min(first, most))

    def record(self, amount: int, seconds: float) -> None:
        """Note that `amount` took `seconds`."""
        fitting = amount * self.seconds / max(seconds, 1e-7)
        if amount < self.amount and seconds < self.seconds:
            return  # a short remainder is mostly overhead, and says nothing of the rate
        self.amount = int(max(self._least, min(fitting, self.amount * _MOST_GROWTH, self._most)))
