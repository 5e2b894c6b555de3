"""What both kinds of rendering offer."""

import io
import os
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..export.exporter import as_image
from ..export.formats import Target, target_of
from ..scene.files import load
from ..scene.scene import Scene

if TYPE_CHECKING:
    from PIL.Image import Image

Source = Scene | str | os.PathLike[str] | None

_PREVIEW_SIDE = 1280


def scene_from(source: Source) -> Scene | None:
    return source if source is None or isinstance(source, Scene) else load(source)


class Result(ABC):
    scene: Scene
    _COLOR_SETTINGS: tuple[str, ...]

    @property
    @abstractmethod
    def raw(self) -> np.ndarray:
        """The numbers that a .npy file would hold."""

    @abstractmethod
    def _pixels(self, scene: Scene) -> np.ndarray: ...

    @abstractmethod
    def _export(self, scene: Scene, target: Target) -> None: ...

    def image(self, **colors: Any) -> "Image":
        """A Pillow image. Keywords change the palette and the other colour settings."""
        return as_image(self._pixels(self._recolored(colors)))

    def save(self, path: str | os.PathLike[str], *, bits: int = 8, quality: int | None = None, **colors: Any) -> None:
        """The format follows the extension."""
        self._export(self._recolored(colors), target_of(os.fspath(path), bits, quality))

    def _recolored(self, colors: dict[str, Any]) -> Scene:
        for name in colors:
            if name not in self._COLOR_SETTINGS:
                raise InputError(
                    f"{name!r} is no colour setting; use {', '.join(self._COLOR_SETTINGS)}, or render again."
                )
        return self.scene.changed(**colors)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.raw, dtype, copy=copy)

    def _preview(self) -> "Image":
        image = self.image()
        image.thumbnail((_PREVIEW_SIDE, _PREVIEW_SIDE))
        return image

    def _repr_png_(self) -> bytes:
        encoded = io.BytesIO()
        self._preview().save(encoded, "PNG")
        return encoded.getvalue()
