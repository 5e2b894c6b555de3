"""Dear ImGui, drawn through moderngl."""

import ctypes
from typing import Any

import moderngl
import numpy as np
from slimgui import imgui

from ..devices.gl import Pass
from .surface import opaque

_NOWHERE = 0.0, 0.0, 0.0, 0.0
_KEYS = {
    name: getattr(imgui.Key, f"KEY_{name.upper()}")
    for name in ("Home", "End", "Tab", "Enter", "Escape", "Backspace", "Delete", *"acvxyz")
}
_KEYS |= {name: getattr(imgui.Key, f"KEY_{name.upper()}_ARROW") for name in ("Left", "Right", "Up", "Down")}


class Gui:
    def __init__(self, context: moderngl.Context) -> None:
        imgui.create_context()
        self.io = imgui.get_io()
        self.io.ini_filename = None
        self.io.backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES
        style = imgui.get_style()
        style.window_rounding, style.frame_rounding, style.grab_rounding, style.window_border_size = 6, 3, 3, 0
        self._context, self._pass = context, Pass(context, "panel.frag", {}, "panel.vert")
        self._vertices, self._indices = (
            context.buffer(reserve=64, dynamic=True),
            context.buffer(reserve=64, dynamic=True),
        )
        layout = [(self._vertices, "2f 2f 4f1", "position", "texel", "tint")]
        self._array = context.vertex_array(self._pass.program, layout, self._indices, imgui.INDEX_SIZE)
        self._textures: dict[int, moderngl.Texture] = {}
        self._pictures: dict[str, tuple[np.ndarray, int]] = {}
        self._cursor, self._has_popup = (0.0, 0.0), False
        self.panel_area = _NOWHERE

    @property
    def has_mouse(self) -> bool:
        """Whether the cursor is on the panel. ImGui's own answer is a frame old, which a quick move would outrun."""
        left, top, right, bottom = self.panel_area
        return self._has_popup or (left <= self._cursor[0] < right and top <= self._cursor[1] < bottom)

    def move(self, x: float, y: float) -> None:
        self._cursor = x, y
        self.io.add_mouse_pos_event(x, y)

    def key(self, name: str, down: bool, shift: bool, control: bool) -> None:
        self.io.add_key_event(imgui.Key.MOD_SHIFT, shift)
        self.io.add_key_event(imgui.Key.MOD_CTRL, control)
        if name in _KEYS:
            self.io.add_key_event(_KEYS[name], down)

    def picture(self, name: str, pixels: np.ndarray) -> int:
        """A texture for `imgui.image`, uploaded only when `pixels` is another array."""
        old, number = self._pictures.get(name, (None, 0))
        if old is not pixels:
            number = self._upload(number, pixels.shape[1::-1], opaque(pixels))
            self._pictures[name] = pixels, number
        return number

    def begin(self, size: tuple[int, int], pixels: tuple[int, int], scale: float, seconds: float) -> None:
        self.io.display_size = size
        self.io.display_framebuffer_scale = pixels[0] / size[0], pixels[1] / size[1]
        self.io.delta_time = max(seconds, 1e-4)
        imgui.get_style().font_scale_main = scale
        self.panel_area = _NOWHERE
        imgui.new_frame()

    def finish(self, screen: moderngl.Framebuffer) -> None:
        self._has_popup = imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)
        imgui.render()
        drawing = imgui.get_draw_data()
        for texture in drawing.textures or ():
            self._update(texture)
        drawing.scale_clip_rects(self.io.display_framebuffer_scale)
        height = screen.viewport[3]
        with self._context.scope(screen, moderngl.BLEND):
            for commands in drawing.commands_lists:
                self._fill(self._vertices, commands.vtx_buffer_data, commands.vtx_buffer_size * imgui.VERTEX_SIZE)
                self._fill(self._indices, commands.idx_buffer_data, commands.idx_buffer_size * imgui.INDEX_SIZE)
                for command in commands.commands:
                    left, top, right, bottom = map(int, command.clip_rect)
                    screen.scissor = left, height - bottom, max(0, right - left), max(0, bottom - top)
                    self._pass.bind(
                        {"window_size": self.io.display_size, "glyphs": self._textures[command.tex_ref.get_tex_id()]}
                    )
                    self._array.render(moderngl.TRIANGLES, command.elem_count, command.idx_offset)
        self._context.enable_only(moderngl.NOTHING)

    def _fill(self, buffer: moderngl.Buffer, address: int, size: int) -> None:
        buffer.orphan(max(size, 64))
        buffer.write(ctypes.string_at(address, size))

    def _update(self, texture: Any) -> None:
        if texture.status in (imgui.TextureStatus.WANT_CREATE, imgui.TextureStatus.WANT_UPDATES):
            texture.set_tex_id(
                self._upload(texture.get_tex_id(), (texture.width, texture.height), texture.get_pixels())
            )
            texture.set_status(imgui.TextureStatus.OK)
        elif texture.status == imgui.TextureStatus.WANT_DESTROY and texture.unused_frames > 0:
            self._textures.pop(texture.get_tex_id()).release()
            texture.set_tex_id(0)
            texture.set_status(imgui.TextureStatus.DESTROYED)

    def _upload(self, replaced: int, size: Any, rgba: Any) -> int:
        if replaced:
            self._textures.pop(replaced).release()
        texture = self._context.texture(size, 4, rgba)
        self._textures[texture.glo] = texture
        return int(texture.glo)
