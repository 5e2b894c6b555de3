"""Cut a picture into bands of rows, computing only one of each pair that the real axis mirrors."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..scene.numbers import EXACT, ROUNDED
from ..scene.scene import Scene

_MIRROR_BYTES = 128 << 20  # mirror images wait in memory for their turn
_BAND_SAMPLES = 1 << 21


class Band(NamedTuple):
    top: int
    rows: int
    mirrored: bool  # its mirror image lies further down, and is not computed


def plan_bands(scene: Scene, pixel_bytes: int, band_samples: int = _BAND_SAMPLES) -> list[Band]:
    """They depend on the scene alone, so every pool does the same pieces."""
    width, height = scene.size
    rows = max(16, band_samples // width // 16 * 16)
    sections = [(0, height, False)]
    if (twice_axis := _twice_the_axis_row(scene)) is not None:
        above, below = (twice_axis + 1) // 2, twice_axis // 2 + 1  # equal, unless a row lies on the axis
        count = min(above, height - below, _MIRROR_BYTES // (width * pixel_bytes))
        if count > 0:
            sections = [(0, above - count, False), (above - count, above, True), (above, below, False)]
            sections.append((below + count, height, False))
    return [Band(top, min(rows, end - top), flag) for start, end, flag in sections for top in range(start, end, rows)]


def in_order(bands: Iterable[Band], results: Iterable[list[np.ndarray]]) -> Iterator[np.ndarray]:
    """Rows from top to bottom, given for each band its rows and then, if it has one, its mirror image."""
    waiting: list[np.ndarray] = []
    next_row = 0
    for band, (rows, *mirror) in zip(bands, results, strict=True):
        while band.top > next_row and waiting:
            yield waiting.pop()
        yield rows
        waiting += mirror
        next_row = band.top + band.rows
    while waiting:
        yield waiting.pop()


def _twice_the_axis_row(scene: Scene) -> int | None:
    """Row y mirrors the row at this less y, if the pixel grid is symmetric at all."""
    up, height = scene.view.axes[1], scene.size[1]
    if up.real or (scene.julia and scene.julia[1]):
        return None
    shift = ROUNDED.divide(EXACT.multiply(scene.view.im, 2 * height * int(up.imag)), scene.view.height)
    if shift.copy_abs() >= height or abs(float(shift) - round(shift)) > 1e-9:
        return None
    return height - 1 + round(shift)
