"""`render_buddhabrot`."""

import os
from typing import Any

import numpy as np

from ..buddhabrot.accumulate import Exposure
from ..buddhabrot.tone import toned_rows
from ..devices.device import Backend
from ..devices.pools import open_pool
from ..export.buddhabrot import as_sampled, begin, check_room, export_buddhabrot, expose, prepare_run
from ..export.formats import Target
from ..scene.scene import Scene
from .result import Result, Source, scene_from


class BuddhabrotRendering(Result):
    _COLOR_SETTINGS = ("palette", "reverse", "tone", "exposure", "gamma", "balance")

    def __init__(self, scene: Scene, exposure: Exposure) -> None:
        self.scene, self._exposure = as_sampled(scene, exposure), exposure

    @property
    def raw(self) -> np.ndarray:
        return self._exposure.raw

    def _pixels(self, scene: Scene) -> np.ndarray:
        return np.concatenate(list(toned_rows(scene, self._exposure.sums)))

    def _export(self, scene: Scene, target: Target) -> None:
        check_room(target, scene)
        export_buddhabrot(scene, self._exposure, target)


def render_buddhabrot(
    scene: Source = None,
    *,
    time: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    engine: str = "auto",
    device: str | int | None = None,
    precision: str = "auto",
    scheduler: Any = None,
    **settings: Any,
) -> BuddhabrotRendering:
    """Accumulate a Buddhabrot. `settings` are named as the command line's flags, and override `scene`."""
    file = None if isinstance(scene, Scene) else scene
    run = prepare_run(scene_from(scene), settings, time, checkpoint, file)
    with open_pool(Backend(engine, None if device is None else str(device), precision), scheduler) as pool:
        exposure = begin(pool, run)
        expose(pool, run, exposure)
    return BuddhabrotRendering(run.scene, exposure)
