"""Run a Buddhabrot to its end with checkpoints, and export it."""

import os
import time
from pathlib import Path

from ..buddhabrot.accumulate import PIECE_SECONDS, Exposure, accumulate, new_exposure
from ..buddhabrot.checkpoint import read_checkpoint, write_checkpoint
from ..buddhabrot.job import job_of
from ..buddhabrot.tone import toned_rows
from ..devices.pool import Pool
from ..errors import WorkError, warn
from ..scene.scene import Scene
from .atomic import check_destination, whole_file
from .exporter import Advance, save_numbers, save_pixels, save_scene, unwatched
from .formats import RAW, Target

_FIRST_SAVE_SECONDS, _LONGEST_GAP_SECONDS = 2, 300
_SAVE_SHARE = 30  # the time between saves is at least this many times what one takes


def check_room(target: Target, scene: Scene) -> None:
    channels = len(job_of(scene).limits)
    target.check_room(scene.size, 8 * channels if target.format is RAW else 3 * target.bits // 8)


def begin(pool: Pool, scene: Scene, checkpoint: Path | None) -> Exposure:
    """From the checkpoint, if there is one."""
    if checkpoint and os.path.lexists(checkpoint):
        return read_checkpoint(checkpoint, scene)
    job = job_of(scene)
    if checkpoint:
        check_destination(checkpoint, 8 * len(job.limits) * job.planes_shape[1] * job.size[0])
    return new_exposure(pool, job)


def expose(
    pool: Pool,
    scene: Scene,
    exposure: Exposure,
    seconds: float | None = None,
    checkpoint: Path | None = None,
    advance: Advance = unwatched,
) -> None:
    """Sample up to the scene's points or for `seconds`. However that ends, the checkpoint has what was finished."""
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
        sums = exposure.sums
        sums = sums[0] if len(sums) == 1 else sums
        save_numbers(target, sums.shape, [(0, sums)])
    else:
        save_pixels(target, scene, toned_rows(scene, exposure.sums, target.bits))
