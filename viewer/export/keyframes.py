"""A zoom video's frames, made from one still for each doubling."""

import math
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from ..scene.flight import Flight
from ..scene.numbers import ROUNDED, exp2
from ..scene.scene import Scene
from ..scene.settings import home_view
from ..scene.view import View

_EASED = 0.06  # of the time, at each end
_MARGIN = 2  # pixels around a keyframe, for the resampling filter
_FEATHER = 0.2  # of the finer keyframe's height, when it first shows


@dataclass(frozen=True)
class Storyboard:
    scene: Scene
    frames: int

    @property
    def flight(self) -> Flight:
        return Flight(home_view(self.scene), self.scene.view)

    @property
    def stretches(self) -> int:
        """Each has a keyframe, and one more stands at the end."""
        return max(1, math.ceil(abs(self.flight.doublings)))

    def progress_at(self, frame: int) -> float:
        """An even speed, reached and left smoothly."""
        t = frame / (self.frames - 1) if self.frames > 1 else 1.0
        near = min(t, 1 - t)
        covered = (near * near / (2 * _EASED) if near < _EASED else near - _EASED / 2) / (1 - _EASED)
        return covered if t < 0.5 else 1 - covered

    def keyframe(self, number: int) -> Scene:
        """A still that covers every frame of its stretch, with enough samples for the last of them."""
        scene, flight, (width, height) = self.scene, self.flight, self.scene.size
        views = [flight.view_at((number + step / 8) / self.stretches) for step in range(9)]
        first = views[0]
        corners = [
            first.offset_of(view.point_at(complex(sign * width / height, sign) / 2))
            for view in views
            for sign in (-1, 1)
        ]
        low = complex(min(corner.real for corner in corners), min(corner.imag for corner in corners))
        high = complex(max(corner.real for corner in corners), max(corner.imag for corner in corners))
        pixels = height * (2 if scene.aa > 1 else math.sqrt(2))  # to the first frame's height
        size = [math.ceil(round(side * pixels, 3)) + 2 * _MARGIN for side in ((high - low).real, (high - low).imag)]
        # Rounded, so that keyframes about the destination have exactly its centre, and share one reference orbit.
        middle = complex(round((high + low).real / 2, 9), round((high + low).imag / 2, 9))
        zoom = ROUNDED.multiply(first.zoom, exp2(math.log2(pixels / size[1])))
        view = replace(first, zoom=zoom).placed(first.point_at(middle))
        return replace(scene, view=view, size=(size[0], size[1]), aa=max(1, scene.aa // 2), dpi=None)


def compose(
    view: View, size: tuple[int, int], coarse: tuple[View, Image.Image], fine: tuple[View, Image.Image], blend: float
) -> Image.Image:
    """A frame `blend` of the way through a stretch. The finer keyframe fades in, so that no switch shows."""
    frame = _resampled(view, size, *coarse)[0]
    inner, corner = _resampled(view, size, *fine)
    if blend > 0 and min(inner.size) > 0:
        feather = max(1e-6, _FEATHER * (1 - blend) * inner.height)
        across, down = (np.minimum(1, np.minimum(np.arange(n) + 1, n - np.arange(n)) / feather) for n in inner.size)
        mask = np.outer((down * blend * 255).astype(np.float32), across.astype(np.float32)) + 0.5
        frame.paste(inner, corner, Image.fromarray(mask.astype(np.uint8)))
    return frame


def _resampled(
    view: View, size: tuple[int, int], key_view: View, key: Image.Image
) -> tuple[Image.Image, tuple[int, int]]:
    """The whole pixels of a frame that a keyframe covers, and where they begin."""
    scale = 2 ** (key_view.depth - view.depth) * key.height / size[1]  # keyframe pixels to a frame pixel
    centre = key_view.offset_of(view.center).conjugate() * key.height
    origins = key.width / 2 + centre.real - size[0] / 2 * scale, key.height / 2 + centre.imag - size[1] / 2 * scale
    first = [max(0, math.ceil(-origin / scale)) for origin in origins]
    last = [
        min(side, math.floor((extent - origin) / scale))
        for side, extent, origin in zip(size, key.size, origins, strict=True)
    ]
    if last[0] <= first[0] or last[1] <= first[1]:
        return Image.new(key.mode, (0, 0)), (0, 0)
    left, top, right, bottom = (
        min(max(origins[axis] + edge[axis] * scale, 0), key.size[axis]) for edge in (first, last) for axis in (0, 1)
    )
    covered = last[0] - first[0], last[1] - first[1]
    return key.resize(covered, Image.Resampling.HAMMING, (left, top, right, bottom)), (first[0], first[1])
