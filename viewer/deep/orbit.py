"""The reference orbit: one point iterated in high precision, only as far as a view needs it."""

import math
from collections.abc import Callable

import numpy as np
import psutil

from ..errors import InputError
from ..scene.view import Point
from .fixed import to_fixed
from .wide import ZERO_EXPONENT, Wide, joined, normalised

BYTES_A_STEP = 200  # at the peak, while the table is built
_GUARD_BITS = 48
_WINDOW_BITS = 960  # the leading bits that convert straight to a double
_ATTRACTED = -128.0  # log2 |dZ/dZ₁| below which the orbit has plainly fallen into a cycle
_TRIAL_WORK = 2**29  # steps × bits spent hoping for an early end, before a limit too long for memory is refused


def memory_for_orbits() -> int:
    return int(psutil.virtual_memory().total) // 2


def bits_for(log2_spacing: float) -> int:
    """Precision for pixels that far apart, in coarse steps so that one orbit serves many doublings."""
    needed = max(0, math.ceil(-log2_spacing)) + _GUARD_BITS
    step = max(64, 1 << max(0, needed.bit_length() - 5))
    return -(-needed // step) * step


def first_steps(start: Point, c: Point, depth: float, most: int) -> np.ndarray:
    """The orbit of `start` under z² + c, to show. The deeper the view, the fewer steps fit a frame."""
    bits = bits_for(-depth)
    (x, y), (cx, cy) = ((to_fixed(part, bits) for part in point) for point in (start, c))
    points = []
    for _ in range(min(most, max(3, 2**30 // bits**2))):
        points.append(complex(x >> bits - 40, y >> bits - 40) / 2**40)
        if abs(points[-1]) > 4:
            break
        x, y = ((x + y) * (x - y) >> bits) + cx, (x * y >> bits - 1) + cy
    return np.array(points)


class Orbit:
    """Z₀ = 0, Z ← Z² + C. It grows on demand, and an interrupted call loses nothing."""

    def __init__(self, point: Point, bits: int, bailout: float) -> None:
        self._bits, self._bailout = bits, bailout
        self._c = self._z = to_fixed(point[0], bits), to_fixed(point[1], bits)
        self._pieces = [Wide(np.zeros(1, complex), np.full(1, ZERO_EXPONENT, np.int32))]
        self._length = 1
        self._end: int | None = None  # where the orbit escaped or was seen to be attracted
        self._log_a = 0j  # ln dZ/dZ₁ at the next step
        self._b_over_a = 0j  # (dZ/dC) / (dZ/dZ₁) at the last step
        self._nearest = math.inf
        self._approaches: list[tuple[int, float]] = []  # each step at which log2 |Z / (dZ/dC)| sets a new low

    def reach(self, log2_radius: float, limit: int, most_bytes: int, poll: Callable[[], None]) -> int:
        """Extend the orbit to serve a disc about C, and give the last index that the disc needs.

        That is the first step at which the iterated disc covers 0. There Z is no larger than the pixels'
        offsets, so they can all rebase without loss: near a minibrot, one period is the whole reference.
        """
        while True:
            ends = [self._end, self.period(log2_radius), limit if self._length > limit else None]
            if found := [end for end in ends if end is not None]:
                return min(found)
            hopeless = self._length * max(self._bits, 512) > _TRIAL_WORK or self._length * BYTES_A_STEP > most_bytes
            if hopeless and limit * BYTES_A_STEP > most_bytes:
                raise InputError(
                    f"the reference orbit for {limit:,} iterations would need about {limit * BYTES_A_STEP / 1e9:,.1f} "
                    f"GB of memory, and {most_bytes / 1e9:,.1f} GB can be had; use at most "
                    f"{most_bytes // BYTES_A_STEP:,} iterations."
                )
            poll()
            self._extend(min(max(128, self._length // 2), 8192, max(8, 2**33 // self._bits**2 * 8)))

    def period(self, log2_radius: float) -> int | None:
        """The first step so far at which the iterated disc covers 0."""
        if self._nearest > log2_radius:
            return None
        return next(index for index, distance in self._approaches if distance <= log2_radius)

    def values(self, end: int) -> Wide:
        """Z₀ to Z at `end`."""
        self._pieces = [joined(self._pieces)]
        return self._pieces[0].at(slice(end + 1))

    def _extend(self, steps: int) -> None:
        piece = self._iterate(steps)
        first = self._length
        self._pieces.append(piece)
        self._length += len(piece.mantissa)
        self._follow_derivatives(piece, first)

    def _iterate(self, steps: int) -> Wide:
        """The hot loop. Integers in fixed point take half the time of gmpy2's correctly rounded complex type."""
        bits, half = self._bits, self._bits - 1
        (x, y), (cx, cy) = self._z, self._c
        drop = max(0, bits - _WINDOW_BITS)
        unit = 2.0 ** (bits - drop)
        far, near = self._bailout * unit, 2.0**64
        values: list[complex] = []
        exponents = np.full(steps, drop - bits, np.int32)
        for _ in range(steps):
            value = complex(float(x >> drop), float(y >> drop))
            if not near < abs(value) <= far:
                if abs(value) > far:
                    self._end = self._length + len(values)
                    values.append(value)
                    break
                shift = max(0, x.bit_length() - 64, y.bit_length() - 64)  # so close to 0 that the window misses it
                value, exponents[len(values)] = complex(float(x >> shift), float(y >> shift)), shift - bits
            values.append(value)
            x, y = ((x + y) * (x - y) >> bits) + cx, (x * y >> half) + cy
        self._z = x, y
        return normalised(np.array(values), exponents[: len(values)])

    def _follow_derivatives(self, piece: Wide, first: int) -> None:
        """With Aₙ = dZₙ/dZ₁ = ∏ 2Zₖ, dZₙ/dC = Aₙ · Σ 1/Aₖ. In logarithms that needs no loop and cannot overflow."""
        log2_z = piece.log2()
        factors = (log2_z + 1) * math.log(2) + 1j * np.angle(piece.mantissa)
        log_a = self._log_a + np.concatenate([[0], np.cumsum(factors)])
        self._log_a, log_a = complex(log_a[-1]), log_a[:-1]
        b_over_a = self._b_over_a + np.cumsum(np.exp(-log_a.real.clip(-600, 600) - 1j * log_a.imag))
        self._b_over_a = complex(b_over_a[-1])

        log2_a = log_a.real / math.log(2)
        distance = log2_z - log2_a - np.log2(np.maximum(np.abs(b_over_a), 1e-300))
        lows = np.minimum.accumulate(np.concatenate([[self._nearest], distance]))
        self._approaches += [(first + int(k), float(distance[k])) for k in np.flatnonzero(np.diff(lows) < 0)]
        self._nearest = float(lows[-1])

        if self._end is None and (attracted := np.flatnonzero(log2_a < _ATTRACTED)).size:
            last = first + int(attracted[0])
            start = max(1, last // 2)
            # Ending on the cycle's closest pass by 0 costs a pixel that is still running the least precision.
            self._end = start + int(np.argmin(self.values(last).log2()[start:]))
