"""Whole processes with warm caches: the median of seven."""

import statistics
import time
from collections.abc import Callable, Iterator

from .frames import virtual_display
from .measure import Figure, run, stats


def _median(measure: Callable[[], float]) -> float:
    measure()
    return statistics.median(measure() for _ in range(7))


def _figure(name: str, target: float, measure: Callable[[], float]) -> Figure:
    seconds = _median(measure)
    return Figure(name, f"{seconds:.2f} s", f"{target:g} s", seconds <= target)


def figures() -> Iterator[Figure]:
    yield _figure("`brotscope --help`", 0.15, lambda: run("--help").seconds)
    yield _figure("`brotscope render`, 1920×1080", 1, lambda: run("render").seconds)
    with virtual_display() as env:

        def until_frame(with_picture: bool) -> float:
            start, log = time.time(), stats("--exit-after 2", env)
            return float(log["swap_times"][log["states"].count("starting") if with_picture else 0]) - start

        yield _figure("The window's first frame", 1, lambda: until_frame(False))
        yield Figure("Its first frame with the fractal", f"{_median(lambda: until_frame(True)):.2f} s")
