"""The path from one view to another, for videos and for the window."""

from dataclasses import dataclass, replace
from functools import cached_property

from .numbers import ROUNDED, exp2
from .view import View

_CENTRING_DOUBLINGS = 5  # within these the destination slides to the middle
_FARTHEST = 4  # picture heights; from further away, a flight starts above its destination


@dataclass(frozen=True)
class Flight:
    """It keeps the destination's rotation all the way."""

    start: View
    end: View

    @cached_property
    def doublings(self) -> float:
        return self.end.depth - self.start.depth

    @cached_property
    def _first_offset(self) -> complex:
        offset = replace(self.start, rotation=self.end.rotation, flip=self.end.flip).offset_of(self.end.center)
        return offset if abs(offset) < _FARTHEST else 0j

    def view_at(self, progress: float) -> View:
        """From 0 to 1, at an even rate of doublings."""
        if progress >= 1:
            return self.end
        zoom = ROUNDED.multiply(self.start.zoom, exp2(progress * self.doublings))
        zoom = min(max(zoom, min(self.start.zoom, self.end.zoom)), max(self.start.zoom, self.end.zoom))
        centred = min(1.0, progress * max(1.0, abs(self.doublings) / _CENTRING_DOUBLINGS))
        return replace(self.end, zoom=zoom).placed(self.end.center, self._first_offset * (1 - smoothstep(centred)))


def smoothstep(t: float) -> float:
    return t * t * (3 - 2 * t)
