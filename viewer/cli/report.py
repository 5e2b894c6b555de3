"""What a batch command tells its user: the settings, progress and statistics."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..devices.pool import Pool
from ..export.atomic import check_destination, whole_file
from ..scene.scene import Scene

_LINE_SECONDS = 2.0  # between plain lines, where standard error is no terminal


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def say_settings(**settings: object) -> None:
    say(", ".join(f"{name.replace('_', ' ')} {value}" for name, value in settings.items() if value is not None))


def say_scene(scene: Scene, **more: object) -> None:
    view = scene.view
    say_settings(
        size="{}x{}".format(*scene.size),
        center=f"{brief(view.re)} {brief(view.im)}",
        zoom=f"{view.zoom:.6g}".replace("e+", "e"),
        julia=scene.julia and " ".join(map(brief, scene.julia)),
        iterations=f"{scene.iterations:,}" if scene.iterations else "auto",
        palette=scene.look.palette.name,
        **(more or {"coloring": scene.look.coloring, "aa": scene.aa}),
    )


def brief(number: object) -> str:
    """A decimal of any length, cut to fit a line."""
    digits, mark, exponent = str(number).lower().partition("e")
    return (digits if len(digits) <= 24 else digits[:21] + "...") + mark + exponent.lstrip("+")


@contextmanager
def progress(total: float | None, unit: str, done: float = 0) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with each amount of work finished."""
    from tqdm import tqdm

    if sys.stderr.isatty():
        with tqdm(total=total, initial=done, unit=unit, unit_scale=True, dynamic_ncols=True) as bar:
            yield bar.update
        return

    first, start = done, time.monotonic()
    last = start

    def advance(amount: float) -> None:
        nonlocal done, last
        done, now = done + amount, time.monotonic()
        if now - last >= _LINE_SECONDS or done == total:
            last = now
            say(tqdm.format_meter(done, total, now - start, ncols=0, unit=unit, unit_scale=True, initial=first))

    yield advance


@contextmanager
def statistics(path: str | None, pool: Pool) -> Iterator[None]:
    """Checks where `--stats` goes before the work, and writes it after."""
    if path is not None:
        check_destination(Path(path))
    yield
    engines = ", ".join(dict.fromkeys(device.engine for device in pool.devices))
    names = ", ".join(device.name for device in pool.devices)
    if names:
        say(f"computed in {pool.compute_seconds:.2f} s on {names} ({engines})")
    if path is not None:
        with whole_file(Path(path)) as partial:
            partial.write_text(
                json.dumps({"engine": engines, "device": names, "compute_seconds": pool.compute_seconds})
            )
