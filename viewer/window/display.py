"""Draw a frame from stored samples. Its cost depends on the size of the window and on nothing else."""

import math

import moderngl
import numpy as np

from ..escape.coloring import Coloring, Tally
from ..escape.pilot import FIRST_LIMIT
from ..scene.scene import Scene
from .layer import Layer
from .messages import Rows, Surveyed, Tiles
from .mosaic import Mosaic, Piece
from .surface import Affine, Brush, Surface
from .tiles import ATLAS_TILES, CELLS, SLOTS, TILE, Footprint, family_of, sharpness

_RECOGNISABLE = 7  # levels below sharp at which a new place is worth showing
_OVERLAP = 1.0005  # closes the cracks where a tile meets two smaller ones


class Display:
    def __init__(self, context: moderngl.Context) -> None:
        self._context, self._brush = context, Brush(context)
        self._atlas = Surface(context, (ATLAS_TILES[0] * TILE, ATLAS_TILES[1] * TILE))
        self._mosaic = Mosaic()
        self._painted = np.full(SLOTS, -1)  # for each slot, the edition of the colouring that it shows
        self._edition = 0
        self._colored_by: object = None
        self._coloring: Coloring
        self._layers: dict[bool, Layer] = {}  # by whether it is the Buddhabrot's
        self._arriving: Layer | None = None
        self._shown: Scene | None = None
        self._cuts = -1
        self._drawn: tuple[list[Piece], Footprint] | None = None
        self.survey = Surveyed(FIRST_LIMIT, Tally())

    @property
    def has_picture(self) -> bool:
        return self._shown is not None

    def layer_of(self, scene: Scene) -> Layer | None:
        return self._layers.get(bool(scene.buddhabrot))

    def take_tiles(self, tiles: Tiles) -> None:
        for key, slot, samples in zip(tiles.keys, tiles.slots, tiles.samples, strict=True):
            row, column = divmod(slot, ATLAS_TILES[0])
            self._atlas.samples.write(samples, (column * TILE, row * TILE, TILE, TILE))
            self._mosaic.put(tiles.family, key, slot)
            self._painted[slot] = -1

    def take_rows(self, message: Rows, current: Scene) -> None:
        scene = message.scene
        layer = self._arriving or self.layer_of(scene)
        if not (layer and layer.belongs_to(scene)):
            if self._arriving:
                self._arriving.release()
            layer = self._arriving = Layer(self._context, scene)
        self._choose_coloring(current)
        layer.take(message, self._edition if scene.look == current.look else -1)
        # Escape time has tiles to show around a part of a layer. The Buddhabrot keeps its old one until then.
        if layer is self._arriving and (layer.is_complete or not scene.buddhabrot):
            if old := self.layer_of(scene):
                old.release()
            self._layers[bool(scene.buddhabrot)], self._arriving = layer, None

    def draw(self, scene: Scene, cuts: int, screen: moderngl.Framebuffer) -> None:
        """After a cut to another place or fractal, the old picture stays until there is a new one to see."""
        size = scene.size
        if cuts == self._cuts or self._can_show(scene):
            self._shown, self._cuts = scene, cuts
        shown, layer = self._shown or scene, self.layer_of(self._shown or scene)
        self._choose_coloring(scene)
        self._drawn = None
        if not shown.buddhabrot:
            layer = self._prepare_escape(shown, size, layer)
        screen.use()
        screen.viewport = screen.scissor = 0, 0, *size
        # A hole would at least be of the palette's colours.
        red, green, blue = (0, 0, 0) if shown.buddhabrot else self._coloring.table[128, :3]
        screen.clear(red, green, blue, 1)
        if self._drawn:
            self._show_tiles(*self._drawn)
        if layer:
            layer.show(self._brush, shown.view, size)

    def sharp_share(self) -> float:
        """Of the last frame's area, the share that came from samples no more than two pixels apart."""
        if not self._drawn or not self._shown:
            return float(self.has_picture)
        pieces, footprint = self._drawn
        needed = self._shown.view.depth - 3 + math.log2(self._shown.size[1])
        levels = {(piece.x, piece.y, piece.size): piece.level for piece in pieces}
        steps = np.linspace(-0.95, 0.95, 20)
        spots = (footprint.centre + np.add.outer(steps * footprint.right, steps * footprint.up)).ravel().tolist()

        def level_at(spot: complex) -> float:
            half = math.floor(2 * spot.real) / 2, math.floor(2 * spot.imag) / 2, 0.5
            return levels.get(half, levels.get((math.floor(spot.real), math.floor(spot.imag), 1), -math.inf))

        return sum(level_at(spot) >= needed for spot in spots) / len(spots)

    def _can_show(self, scene: Scene) -> bool:
        layer = self.layer_of(scene)
        if scene.buddhabrot:
            return bool(layer and layer.scene.view == scene.view)
        footprint = _footprint(scene, scene.size)
        return self._mosaic.pieces(family_of(scene), footprint)[1] >= footprint.level - _RECOGNISABLE

    def _choose_coloring(self, scene: Scene) -> None:
        look, (limit, tally) = scene.look, self.survey
        picture_wide = {"linear": limit, "log": limit, "relative": tally.greatest, "equalize": tally}.get(look.coloring)
        colored_by = look, picture_wide, look.relief and scene.view.axes
        if colored_by != self._colored_by:
            self._coloring, self._colored_by, self._edition = (
                Coloring(scene, limit, tally),
                colored_by,
                self._edition + 1,
            )
            self._brush.dip(self._coloring)

    def _prepare_escape(self, scene: Scene, size: tuple[int, int], layer: Layer | None) -> Layer | None:
        """Choose and paint what will be seen. Gives the layer if it is to be shown over the tiles."""
        if layer and (family_of(layer.scene), layer.scene.iterations) != (family_of(scene), scene.iterations):
            layer = None
        if not (layer and layer.is_complete and (layer.scene.view, layer.scene.size) == (scene.view, size)):
            footprint = _footprint(scene, size)
            pieces, coarsest = self._mosaic.pieces(family_of(scene), footprint)
            self._drawn = (pieces, footprint) if pieces else None
            self._paint_tiles(pieces)
            if layer and layer.scene.view != scene.view:
                level = layer.scene.view.depth - 2 + math.log2(layer.scene.size[1])
                layer = layer if coarsest < min(level, footprint.level) and level < footprint.level + 4 else None
        if layer:
            layer.repaint(self._brush, self._coloring, self._edition)
        return layer

    def _paint_tiles(self, pieces: list[Piece]) -> None:
        stale = set(np.flatnonzero(self._painted != self._edition).tolist())
        levels = {piece.slot: piece.level for piece in pieces if piece.slot in stale}
        if levels:
            rectangles = [
                (
                    slot % ATLAS_TILES[0] * TILE,
                    slot // ATLAS_TILES[0] * TILE,
                    TILE,
                    TILE,
                    self._coloring.depth_at(-level),
                )
                for slot, level in levels.items()
            ]
            self._brush.paint(self._atlas, np.array(rectangles))
            self._painted[list(levels)] = self._edition

    def _show_tiles(self, pieces: list[Piece], footprint: Footprint) -> None:
        x, y, size, slot, u, v, share, _ = np.array(pieces, np.float32).T
        row, column = np.divmod(slot, ATLAS_TILES[0])
        width, height = self._atlas.size
        source = (column * TILE + 0.5 + u * CELLS) / width, (row * TILE + 0.5 + v * CELLS) / height
        rectangles = x, y, size * _OVERLAP, size * _OVERLAP, *source, share * CELLS / width, share * CELLS / height

        def on_screen(step: complex) -> complex:
            return complex((step / footprint.right).real, (step / footprint.up).real)

        affine: Affine = on_screen(1), on_screen(1j), on_screen(-footprint.centre)
        self._brush.show(self._atlas.colors, np.column_stack(rectangles), affine)


def _footprint(scene: Scene, size: tuple[int, int]) -> Footprint:
    return Footprint.of(scene.view, size, math.floor(sharpness(scene.view, size)))
