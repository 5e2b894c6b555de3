"""The grid that stored samples lie on. It is fixed to the plane, so they stay valid through every zoom and pan.

Level L has samples 2^-L apart. Tile (L, i, j) starts at sample (CELLS·i, CELLS·j) and shares its last row and
column with its neighbours, so that filtering shows no seam. It covers exactly four tiles of the next level.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..deep.fixed import to_fixed
from ..scene.scene import Scene
from ..scene.view import Point, View

TILE = 64
CELLS = TILE - 1
SLOTS = 2048  # the whole memory budget: 128 MB of samples and 32 MB of colours

Key = tuple[int, int, int]
Family = tuple[Point | None, float]  # the tiles of one fractal

_MOST_PIXELS = 2.2e6  # a larger screen moves on coarser samples, so that the budget holds
_FRACTION_BITS = 48


def family_of(scene: Scene) -> Family:
    return scene.julia, scene.escape_radius


def pixel_level(view: View, size: tuple[int, int]) -> float:
    """The level, with its fraction, whose samples would lie one pixel apart."""
    return view.depth - 2 + math.log2(size[1])


def sharpness(view: View, size: tuple[int, int]) -> float:
    """The level that counts as sharp while moving."""
    return pixel_level(view, size) + min(0.0, math.log2(_MOST_PIXELS / math.prod(size)) / 2)


def locate(point: Point, level: int) -> tuple[int, int, complex]:
    """The tile that holds a point, and where in it, from 0 to 1."""
    whole = CELLS << _FRACTION_BITS
    (i, x), (j, y) = (divmod(int(to_fixed(part, level + _FRACTION_BITS)), whole) for part in point)
    return i, j, complex(x / whole, y / whole)


@dataclass(frozen=True)
class Footprint:
    """A view on one level, measured in tiles from the corner of tile (i, j)."""

    level: int
    i: int
    j: int
    centre: complex
    right: complex  # from the centre to the middle of the right edge
    up: complex

    @staticmethod
    def of(view: View, size: tuple[int, int], level: int) -> "Footprint":
        half_height = 2.0 ** (1 - view.depth + level) / CELLS
        right, up = view.axes
        return Footprint(level, *locate(view.center, level), right * half_height * size[0] / size[1], up * half_height)

    @property
    def extent(self) -> complex:
        """From the centre to the corner of the box around the view."""
        return complex(abs(self.right.real) + abs(self.up.real), abs(self.right.imag) + abs(self.up.imag))

    def scaled(self, factor: float) -> "Footprint":
        return replace(self, right=self.right * factor, up=self.up * factor)

    def cells(self, margin: float = 0.0) -> Iterator[tuple[int, int]]:
        """The tiles in view or within `margin` of it, counted from (i, j)."""
        centre, across, along = self.centre, self.extent.real + margin, self.extent.imag + margin
        turned = bool(self.right.real and self.right.imag)
        for y in range(math.floor(centre.imag - along), math.floor(centre.imag + along) + 1):
            for x in range(math.floor(centre.real - across), math.floor(centre.real + across) + 1):
                if not turned or self._is_near(complex(x + 0.5, y + 0.5) - centre, margin + 0.71):
                    yield x, y

    def _is_near(self, away: complex, slack: float) -> bool:
        return all(abs((away / axis).real) <= 1 + slack / abs(axis) for axis in (self.right, self.up))
