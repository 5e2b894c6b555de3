"""What `brotscope bench` runs. Each trial gives its speed, what was checked, and whether that held."""

import math
from collections.abc import Callable
from functools import partial

import gmpy2
import numpy as np

from ..devices.pool import Pool
from ..escape.picture import assembled, count_rows, with_limit
from ..export.buddhabrot import Run, begin, expose
from ..scene.places import places
from ..scene.scene import Scene
from ..scene.settings import buddhabrot_scene

Outcome = tuple[str, str, bool]

_SIZE = 960, 540
_CHECKED_PIXELS = 24
_CHECKED_ORBITS = 200_000


def _escape_time(place: str | None, pool: Pool) -> Outcome:
    scene = with_limit(pool, (places()[place] if place else Scene()).changed(size=_SIZE))
    pool.compute_seconds = 0
    counts = assembled(count_rows(pool, scene), _SIZE[1])
    speed = f"{pool.compute_seconds / counts.size * 1e9:,.1f} ns a pixel"
    random, agreeing, checked = np.random.default_rng(0), 0, 0
    for x, y in random.integers(0, _SIZE, (20 * _CHECKED_PIXELS, 2)).tolist():
        # A pixel whose count does not survive a small move has no one right answer.
        exact, *nearby = (_brute_force(scene, complex(x, y) + move / 64) for move in (0, 1 + 1j, -1 + 1j))
        if nearby == [exact, exact]:
            agreeing, checked = agreeing + (abs(int(counts[y, x]) - exact) <= exact * 1e-4), checked + 1
        if checked == _CHECKED_PIXELS:
            break
    return speed, f"{agreeing} of {checked} counts match brute force", agreeing >= 0.9 * checked > 0


def _brute_force(scene: Scene, pixel: complex) -> int:
    width, height = scene.size
    point = scene.view.point_at(complex(pixel.real + 0.5 - width / 2, height / 2 - pixel.imag - 0.5) / height)
    with gmpy2.context(precision=math.ceil(scene.view.depth) + 64):
        z = c = gmpy2.mpc(*(gmpy2.mpfr(str(part)) for part in point))
        for count in range(1, (scene.iterations or 0) + 1):
            if gmpy2.norm(z) > 4:
                return count
            z = z * z + c
    return 0


def _buddhabrot(pool: Pool) -> Outcome:
    run = Run(buddhabrot_scene(None, {"size": 600, "iters": 200, "points": 10**15}), seconds=2)
    exposure = begin(pool, run)
    expose(pool, run, exposure)
    ours = exposure.sums.sum() / exposure.points

    x, y = np.random.default_rng(0).random((2, _CHECKED_ORBITS))
    z = c = 3 * (x + 1j * y) - 2 - 1.5j
    hits, total = np.zeros(len(c)), 0.0
    for _ in range(200):
        hits += (abs(z.real + 0.5) < 1.5) & (abs(z.imag) < 1.5)
        going = abs(z) <= 2
        total += 2 * hits[~going].sum()
        z, c, hits = z[going] ** 2 + c[going], c[going], hits[going]
    plain = total / _CHECKED_ORBITS
    speed = f"{exposure.points / pool.compute_seconds / 1e6:,.1f} M points/s"
    return speed, f"{ours:.2f} hits a point, and {plain:.2f} from a plain loop", abs(ours / plain - 1) < 0.03


TRIALS: dict[str, Callable[[Pool], Outcome]] = {
    "Home view": partial(_escape_time, None),
    "Zoom 1e11": partial(_escape_time, "tendrils"),
    "Zoom 1e113": partial(_escape_time, "snowflake"),
    "Buddhabrot": _buddhabrot,
}
