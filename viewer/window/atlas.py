"""The stored tiles on the GPU: their samples, and their colours in the present look."""

import moderngl
import numpy as np

from .messages import Tiles
from .mosaic import Mosaic, Piece
from .surface import Brush, Surface
from .tiles import ATLAS_TILES, SLOTS, TILE


def _corner(slot: int) -> tuple[int, int]:
    return slot % ATLAS_TILES[0] * TILE, slot // ATLAS_TILES[0] * TILE


class Atlas:
    def __init__(self, context: moderngl.Context, brush: Brush) -> None:
        self._brush = brush
        self._surface = Surface(context, (ATLAS_TILES[0] * TILE, ATLAS_TILES[1] * TILE))
        self._painted = [-1] * SLOTS  # for each slot, the edition of the colouring that it shows
        self.mosaic = Mosaic()

    def take(self, tiles: Tiles) -> None:
        """They are painted now, a few to a frame, and not all together when their level comes into view."""
        for key, slot, samples in zip(tiles.keys, tiles.slots, tiles.samples, strict=True):
            self._surface.samples.write(samples, (*_corner(slot), TILE, TILE))
            self.mosaic.put(tiles.family, key, slot)
        self._paint({slot: key[0] for key, slot in zip(tiles.keys, tiles.slots, strict=True)})

    def copy(self, pieces: list[tuple[int, int, Piece]], target: Surface) -> None:
        """Draw each piece's colours with its square at that texel."""
        edition, (width, height) = self._brush.edition, self._surface.size
        self._paint({piece.slot: piece.level for _, _, piece in pieces if self._painted[piece.slot] != edition})
        rectangles = []
        for left, bottom, (x, y, across, up, slot, _, u, v, step) in pieces:
            corner, centring = _corner(slot), (1 - step) / 2
            source = (corner[0] + u + centring) / width, (corner[1] + v + centring) / height
            rectangles.append((left + x, bottom + y, across, up, *source, across * step / width, up * step / height))
        self._brush.show(self._surface.colors, np.array(rectangles), target.use())

    def _paint(self, levels: dict[int, int]) -> None:
        """By slot."""
        if levels:
            self._brush.paint(self._surface, [(*_corner(slot), TILE, TILE, -level) for slot, level in levels.items()])
        for slot in levels:
            self._painted[slot] = self._brush.edition
