"""Write rows to a file as they come. The window, both commands and the API all end here."""

import itertools
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module

import numpy as np

from ..errors import Cancelled
from ..scene.files import scene_text
from ..scene.scene import Scene
from .atomic import whole_file
from .formats import RAW, Header, Target

Advance = Callable[[float], None]

_QUEUED_BANDS = 2


def save_scene(target: Target, scene: Scene) -> None:
    text = scene_text(scene, target.path.suffix)
    with whole_file(target.path) as partial:
        partial.write_text(text, encoding="ascii", newline="")


def save_array(target: Target, scene: Scene, array: np.ndarray) -> None:
    """Pixels or raw numbers that are already in memory."""
    save_rows(target, scene, [array], len(array))


def save_rows(
    target: Target, scene: Scene, rows: Iterable[np.ndarray], height: int, advance: Advance | None = None
) -> None:
    """`rows` is drawn in this thread, which may own a GL context, while another encodes."""
    assert target.format, "a scene file has no rows"
    write = import_module(f".writers.{target.format.name}", __package__).write
    rows = iter(rows)
    first = next(rows)
    header = Header((height, *first.shape[1:]), first.dtype, scene_text(scene), scene.dpi, target.quality)
    rows = _counted(itertools.chain([first], rows), advance)
    with whole_file(target.path) as partial, partial.open("wb") as file:
        if target.format is RAW:
            write(file, header, rows)  # nothing to encode, so a thread would only take a core from the engine
        else:
            _overlapped(lambda queued: write(file, header, queued), rows)


def _counted(rows: Iterable[np.ndarray], advance: Advance | None) -> Iterator[np.ndarray]:
    for some in rows:
        yield some
        if advance:
            advance(some.shape[0] * some.shape[1])


def _overlapped(consume: Callable[[Iterator[np.ndarray]], None], rows: Iterable[np.ndarray]) -> None:
    waiting: queue.SimpleQueue[np.ndarray | None] = queue.SimpleQueue()
    room = threading.Semaphore(_QUEUED_BANDS)
    failures: list[BaseException] = []

    def queued() -> Iterator[np.ndarray]:
        while (some := waiting.get()) is not None and not failures:
            room.release()
            yield some
        if failures:
            raise Cancelled

    def encode() -> None:
        try:
            consume(queued())
        except BaseException as error:
            failures.append(error)
            room.release()

    # A daemon, so that Ctrl-C need not wait for an encoder that cannot be interrupted.
    encoder = threading.Thread(target=encode, daemon=True)
    encoder.start()
    try:
        for some in rows:
            room.acquire()
            if failures:
                break
            waiting.put(some)
        waiting.put(None)
        encoder.join()
    except BaseException as error:
        failures.append(error)
        waiting.put(None)
        encoder.join(timeout=0.3)
        raise
    if failures:
        raise failures[0]
