"""Samples on the GPU with their colours beside them, and the two passes that paint and show them."""

import moderngl
import numpy as np

from ..devices.gl import Pass, data_texture, struct_uniforms, table_texture
from ..escape.coloring import Coloring

Affine = tuple[complex, complex, complex]  # where the x axis, the y axis and the origin go, in clip space


def opaque(pixels: np.ndarray) -> np.ndarray:
    """RGBA from grey or RGB."""
    rgba = np.full((*pixels.shape[:2], 4), 255, np.uint8)
    rgba[:, :, :3] = pixels
    return rgba


class Surface:
    def __init__(self, context: moderngl.Context, size: tuple[int, int], has_samples: bool = True) -> None:
        self.size = size
        self.samples = data_texture(context, size if has_samples else (1, 1), 4, "u4")
        self.colors = context.texture(size, 4)
        self.colors.repeat_x = self.colors.repeat_y = False
        self.canvas = context.framebuffer([self.colors])

    def release(self) -> None:
        for resource in (self.canvas, self.colors, self.samples):
            resource.release()


class Brush:
    """Both passes take rectangles as rows of eight numbers: `place` and `source` in shaders/quads.vert."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._rectangles = context.buffer(reserve=32, dynamic=True)
        self._paint, self._show = (Pass(context, name, {}, "quads.vert") for name in ("paint.frag", "show.frag"))
        layout = [(self._rectangles, "4f 4f/i", "place", "source")]
        self._arrays = {step: context.vertex_array(step.program, layout) for step in (self._paint, self._show)}
        self._palette: moderngl.Texture | None = None
        self._coloring: dict[str, object] = {}

    def dip(self, coloring: Coloring) -> None:
        if self._palette:
            self._palette.release()
        self._palette = table_texture(self._context, coloring.table)
        self._coloring = struct_uniforms("coloring", coloring.record) | {"palette": self._palette}

    def paint(self, surface: Surface, rectangles: np.ndarray) -> None:
        """Rows of x, y, width and height in texels, and the colouring's depth there."""
        surface.canvas.use()
        affine = 2 / surface.size[0], 2j / surface.size[1], -1 - 1j
        self._draw(
            self._paint, np.pad(rectangles, ((0, 0), (0, 3))), affine, self._coloring | {"samples": surface.samples}
        )

    def show(self, colors: moderngl.Texture, rectangles: np.ndarray, affine: Affine) -> None:
        self._draw(self._show, rectangles, affine, {"colors": colors})

    def _draw(self, step: Pass, rectangles: np.ndarray, affine: Affine, uniforms: dict[str, object]) -> None:
        data = np.ascontiguousarray(rectangles, np.float32)
        self._rectangles.orphan(data.nbytes)
        self._rectangles.write(data)
        mapping = {
            name: (axis.real, axis.imag) for name, axis in zip(("x_axis", "y_axis", "origin"), affine, strict=True)
        }
        step.bind(uniforms | mapping)
        self._arrays[step].render(moderngl.TRIANGLE_STRIP, vertices=4, instances=len(data))
