"""Built-in places at 640×360, with one sample a pixel and the reference orbit included."""

from collections.abc import Iterator

import brotscope

from .measure import Figure, compute_seconds


def figures() -> Iterator[Figure]:
    for name in ("reef", "furnace", "snowflake", "cameo", "abyss"):
        scene = brotscope.render(name, size=(640, 360)).scene
        ways = ("", "--precision single", "--engine gl")
        times = (compute_seconds(f"render {name} -s 640x360 -i {scene.iterations} {flags}", tries=2) for flags in ways)
        result = "{:.2f} s; {:.2f} s in singles; {:.2f} s on GL".format(*times)
        yield Figure(f"`{name}`, zoom {scene.view.zoom:.0e}, {scene.iterations:,} iterations", result)
