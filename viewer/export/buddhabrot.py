"""Run a Buddhabrot to its end with checkpoints, and export it."""

import math
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..buddhabrot.accumulate import PIECE_SECONDS, Exposure, accumulate, new_exposure
from ..buddhabrot.checkpoint import read_checkpoint, write_checkpoint
from ..buddhabrot.job import job_of
from ..buddhabrot.tone import toned_rows
from ..devices.pool import Pool
from ..errors import WorkError, warn
from ..scene.files import is_checkpoint
from ..scene.limits import MAX_POINTS
from ..scene.numbers import parse_seconds
from ..scene.scene import Scene
from ..scene.settings import buddhabrot_scene
from .atomic import check_destination, whole_file
from .exporter import Advance, save_numbers, save_pixels, save_scene, unwatched
from .formats import RAW, Target

PathName = str | os.PathLike[str]

_FIRST_SAVE_SECONDS, _LONGEST_GAP_SECONDS = 2, 300
_SAVE_SHARE = 30  # the time between saves is at least this many times what one takes


def check_room(target: Target, scene: Scene) -> None:
    channels = len(job_of(scene).limits)
    target.check_room(scene.size, 8 * channels if target.format is RAW else 3 * target.bits // 8)


@dataclass(frozen=True)
class Run:
    scene: Scene
    seconds: float | None = None
    checkpoint: Path | None = None


def prepare_run(
    scene: Scene | None, settings: dict[str, Any], seconds: object, checkpoint: PathName | None, file: PathName | None
) -> Run:
    """`file` is where `scene` came from. If that is a checkpoint, the run goes on from it."""
    if checkpoint is None and file is not None and is_checkpoint(os.fspath(file)):
        checkpoint = file
    if seconds is not None and settings.get("points") is None:
        settings = settings | {"points": MAX_POINTS}
    path = None if checkpoint is None else Path(checkpoint).expanduser()
    return Run(buddhabrot_scene(scene, settings), parse_seconds(seconds, "time"), path)


def begin(pool: Pool, run: Run) -> Exposure:
    """From the checkpoint, if there is one."""
    if run.checkpoint and os.path.lexists(run.checkpoint):
        return read_checkpoint(run.checkpoint, run.scene)
    job = job_of(run.scene)
    if run.checkpoint:
        check_destination(run.checkpoint, 8 * math.prod(job.planes_shape))
    return new_exposure(pool, job)


def expose(pool: Pool, run: Run, exposure: Exposure, advance: Advance = unwatched) -> None:
    """Sample until the points or the time are used up. However that ends, the checkpoint has what was finished."""
    scene, seconds, checkpoint = run.scene, run.seconds, run.checkpoint
    assert scene.buddhabrot
    if exposure.points > scene.buddhabrot.points:
        warn(f"the checkpoint already has {exposure.points:,} points, and all are used.")
    start, saved = time.monotonic(), exposure.points
    due = start + _FIRST_SAVE_SECONDS

    def save() -> None:
        nonlocal saved, due
        if checkpoint and exposure.points > saved:
            before, saved = time.monotonic(), exposure.points
            with whole_file(checkpoint) as partial, partial.open("wb") as file:
                write_checkpoint(file, as_sampled(scene, exposure), exposure)
                file.flush()
                os.fsync(file.fileno())  # on disk before it replaces the last good one
            now = time.monotonic()
            gap = min(max(_FIRST_SAVE_SECONDS, (now - start) / 10), _LONGEST_GAP_SECONDS)
            due = now + max(gap, _SAVE_SHARE * (now - before))

    piece_seconds = min(pool.piece_seconds or PIECE_SECONDS, (seconds or float("inf")) / 10)
    try:
        for count in accumulate(pool, exposure, scene.buddhabrot.points, piece_seconds):
            advance(count)
            if seconds and time.monotonic() - start >= seconds:
                break
            if time.monotonic() >= due:
                save()
    except (KeyboardInterrupt, WorkError):
        save()
        raise
    save()


def as_sampled(scene: Scene, exposure: Exposure) -> Scene:
    """The scene that gives these very sums again."""
    return scene.changed(points=max(1, exposure.points), sampler=exposure.job.sampler)


def export_buddhabrot(scene: Scene, exposure: Exposure, target: Target) -> None:
    scene = as_sampled(scene, exposure)
    if target.format is None:
        save_scene(target, scene)
    elif target.format is RAW:
        sums = exposure.raw
        save_numbers(target, sums.shape, [(0, sums)])
    else:
        save_pixels(target, scene, toned_rows(scene, exposure.sums, target.bits))
