"""Whole processes with warm caches: the median of seven."""

import statistics
import time
from collections.abc import Callable, Iterator

from .frames import virtual_display
from .measure import Figure, run, stats


def _figure(name: str, target: float, measure: Callable[[], float]) -> Figure:
    measure()
    seconds = statistics.median(measure() for _ in range(7))
    return Figure(name, f"{seconds:.2f} s", f"{target:g} s", seconds <= target)


def figures() -> Iterator[Figure]:
    yield _figure("`brotscope --help`", 0.15, lambda: run("--help").seconds)
    yield _figure("`brotscope render`, 1920×1080", 1, lambda: run("render").seconds)
    with virtual_display() as env:

        def first_frame() -> float:
            start = time.time()
            return float(stats("--exit-after 1", env)["swap_times"][0]) - start

        yield _figure("The window's first frame", 1, first_frame)
