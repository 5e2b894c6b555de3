"""A zoom video, against rendering each of its frames."""

import time
from collections.abc import Iterator

import brotscope
from brotscope.devices.device import Backend
from brotscope.devices.pools import open_pool
from brotscope.escape.picture import pixel_rows, prepare_picture, with_limit
from brotscope.export.keyframes import Storyboard

from .measure import Figure, run

FRAMES, STRIDE = 1200, 20


def figures() -> Iterator[Figure]:
    """Every twentieth frame is rendered, in a warm process and with no encoding, and stands for those around it."""
    board = Storyboard(brotscope.load("furnace").changed(zoom="1e30", size=(640, 360)), FRAMES)
    pool = open_pool(Backend())
    for _ in range(2):
        start = time.perf_counter()
        for frame in range(STRIDE // 2, FRAMES, STRIDE):
            view = board.flight.view_at(board.progress_at(frame))
            list(
                pixel_rows(
                    pool,
                    prepare_picture(pool, with_limit(pool, board.scene.changed(center=view.center, zoom=view.zoom))),
                )
            )
        each = (time.perf_counter() - start) * STRIDE
    ours = run("zoom furnace --zoom 1e30 -s 640x360 --seconds 20 -o zoom.mp4").seconds
    yield Figure(
        "20 s at 640×360 to 1e30",
        f"{ours:.0f} s, {each / ours:.1f}× as fast as rendering each frame",
        "5×",
        each / ours >= 5,
    )
