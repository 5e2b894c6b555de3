"""The classics, memory, and solid guessing. Times are of the whole process."""

import time
from collections.abc import Iterator

import numpy as np
from PIL import Image

from .ladder import VIEW
from .measure import Figure, compute_seconds, run

TINT = "render --bounds -1.6 -0.5333 -0.3 0.3 -i 300 --coloring relative --palette '#000000,#40ff80' --aa 1"
CLASSICS = {
    "a, 3840×2160": f"{TINT} -s 3840x2160 -o a.png",
    "a, 15360×8640": f"{TINT} -s 15360x8640 -o a.png",
    "b": "render --bounds -2 2 -2 2 -s 25600 -i 10000 --coloring linear "
    "--palette '#ffffff,#000000' --aa 1 --quality 100 -o b.jpg",
    "c": "render --print 75x50cm --dpi 300 -i 100 --escape-radius 5 --coloring log --palette grey --aa 1 -o c.png",
    "d": "buddhabrot 600 50000000 5000 image.bmp",
}
GUESSED = {
    "a minibrot": "render --center -0.15652 1.03225 --zoom 200 -i 20000",
    "the ladder's view": VIEW,
    "the home view": "render -i 1000",
}


def _pillow_seconds() -> float:
    with Image.open("c.png") as image:
        image.load()
        start = time.perf_counter()
        image.save("again.png")
    return time.perf_counter() - start


def figures() -> Iterator[Figure]:
    run("render -s 64 -o warm.png")
    tenth, whole = run("render -s 8096 -o poster.png"), run("render -s 25600 -o poster.png")
    yield Figure(
        "25600×25600 to colour PNG",
        f"{whole.seconds:.0f} s, {whole.megabytes:.0f} MB",
        "1,000 MB",
        whole.megabytes < 1000,
    )
    yield Figure(
        "A tenth of those pixels",
        f"{tenth.seconds:.1f} s, {tenth.megabytes:.0f} MB",
        "flat",
        whole.megabytes < 1.25 * tenth.megabytes,
    )

    for name, command in CLASSICS.items():
        seconds = min(run(command).seconds for _ in range(3))
        if name == "c":
            pillow = min(_pillow_seconds() for _ in range(3))
            yield Figure("Classic c", f"{seconds:.2f} s", f"Pillow's `save` alone, {pillow:.2f} s", seconds <= pillow)
        else:
            yield Figure(f"Classic {name}", f"{seconds:.2f} s")

    for name, view in GUESSED.items():
        view += " -s 3840x2160"
        plain, exact = compute_seconds(view), np.load("out.npy")
        guessed, wrong = compute_seconds(f"{view} --guess"), int(np.sum(np.load("out.npy") != exact))
        yield Figure(
            f"`--guess` on {name}, 3840×2160",
            f"{plain / guessed:.1f}× as fast, {wrong / exact.size * 1e6:.1f} pixels in a million wrong",
        )
