"""A palette is its colours, so a stored scene never depends on what a name means."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError, shown
from .limits import MAX_COLORS
from .numbers import parse_count, parse_flag, parse_float, parts, set_fields

Color = tuple[int, int, int]  # sRGB, 0 to 255

BLACK, WHITE = (0, 0, 0), (255, 255, 255)
TABLE_STEPS = 1024
_DITHER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]], np.float32)


def parse_color(value: Any, name: str = "colour") -> Color:
    """#rrggbb, #rgb, a CSS name, or three numbers."""
    if not isinstance(value, str):
        red, green, blue = (parse_count(part, name, 0, 255) for part in parts(value, name, "R", "G", "B"))
        return red, green, blue
    text = value.strip().lower()
    if not re.fullmatch(r"#([0-9a-f]{3}){1,2}", text):
        from PIL import ImageColor

        if text not in ImageColor.colormap:
            raise InputError(f"{name} {shown(value)} is not a colour; write it like '#ff8800' or 'navy'.")
        return parse_color(ImageColor.getrgb(text)[:3])
    red, green, blue = bytes.fromhex(text[1:] if len(text) == 7 else "".join(2 * digit for digit in text[1:]))
    return red, green, blue


def hex_color(color: Color) -> str:
    return "#" + bytes(color).hex()


@dataclass(frozen=True)
class Palette:
    name: str
    colors: tuple[Color, ...]
    positions: tuple[float, ...] | None = None  # rising from 0 to 1; evenly spaced if absent
    cyclic: bool = False  # the last colour leads back to the first
    smooth: bool = False  # a spline through the colours, in place of straight lines

    def __post_init__(self) -> None:
        if not 1 <= len(self.colors) <= MAX_COLORS:
            raise InputError(f"palette {shown(self.name)} has {len(self.colors)} colours; use 1 to {MAX_COLORS}.")
        set_fields(
            self,
            name=str(self.name),
            colors=tuple(parse_color(color, "palette colour") for color in self.colors),
            cyclic=parse_flag(self.cyclic, "cyclic"),
            smooth=parse_flag(self.smooth, "smooth"),
        )
        if self.positions is not None:
            positions = tuple(parse_float(position, "palette position", 0, 1) for position in self.positions)
            if len(positions) != len(self.colors) or list(positions) != sorted(positions):
                raise InputError(f"palette {shown(self.name)} needs one position for each colour, in rising order.")
            set_fields(self, positions=positions)

    @property
    def is_grey(self) -> bool:
        return all(red == green == blue for red, green, blue in self.colors)

    def loop(self, reverse: bool = False) -> np.ndarray:
        """A table that ends where it starts, for colourings that repeat. An open palette goes there and back."""
        along = _table_positions(reverse and self.cyclic)
        if self.cyclic:
            return self._at(along)
        back = np.abs(2 * along - 1)
        return self._at(back if reverse else 1 - back)

    def ramp(self, reverse: bool = False) -> np.ndarray:
        """A table with two ends, for colourings and tones that run from least to most."""
        return self._opened()._at(_table_positions(reverse))

    def _opened(self) -> "Palette":
        """A smooth cycle has no ends of its own: take its rising side, from black to white."""
        if not (self.cyclic and self.smooth):
            return replace(self, cyclic=False)
        brightest = max(range(len(self.colors)), key=lambda index: sum(self.colors[index]))
        return Palette(self.name, (BLACK, *self.colors[1:brightest], WHITE), smooth=True)

    def _at(self, along: np.ndarray) -> np.ndarray:
        """sRGB from 0 to 1, shape (len(along), 3)."""
        colors = np.array(self.colors) / 255
        count = len(colors)
        knots = np.array(self.positions or np.linspace(0, 1, count, endpoint=not self.cyclic))
        if self.cyclic:
            index = np.interp(along, [knots[-1] - 1, *knots, knots[0] + 1], np.arange(-1, count + 1))
        else:
            index = np.interp(along, knots, np.arange(count))
        whole = np.floor(index).astype(int)
        t = (index - whole)[:, None]
        a, b, c, d = (colors.take(whole + k, axis=0, mode="wrap" if self.cyclic else "clip") for k in range(-1, 3))
        if not self.smooth:
            return (b + t * (c - b)).astype(np.float32)
        catmull_rom = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
        return np.clip(catmull_rom, 0, 1).astype(np.float32)


def _table_positions(reverse: bool) -> np.ndarray:
    along = np.linspace(0, 1, TABLE_STEPS + 1)
    return 1 - along if reverse else along


def colors_at(table: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Read a table as `colors_at` in shaders/common/palette.glsl does."""
    along = np.clip(positions, 0, 1).astype(np.float32) * TABLE_STEPS
    below = np.minimum(along.astype(np.int32), TABLE_STEPS - 1)
    low = table.take(below, axis=0)
    return low + np.diff(table, axis=0).take(below, axis=0) * (along - below.astype(np.float32))[..., None]


def quantised(colors: np.ndarray, dtype: np.dtype, dither: bool) -> np.ndarray:
    """Whole levels from rows of colours between 0 and 1, with the dither of shaders/common/palette.glsl."""
    rounding: Any = 0.5
    if dither:
        y, x = np.ogrid[: colors.shape[0], : colors.shape[1]]
        rounding = ((_DITHER[y & 3, x & 3] + 0.5) / 16)[..., None]
    return (colors * np.iinfo(dtype).max + rounding).astype(dtype)


def opaque(pixels: np.ndarray) -> np.ndarray:
    """RGBA from grey or RGB."""
    rgba = np.full((*pixels.shape[:2], 4), 255, np.uint8)
    rgba[:, :, :3] = pixels
    return rgba
