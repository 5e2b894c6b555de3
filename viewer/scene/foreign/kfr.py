"""Kalles Fraktaler's .kfr: `Key: value` lines."""

import re
from decimal import Decimal

from ...errors import InputError, warn
from ..limits import MAX_ITERATIONS
from ..numbers import parse_count, parse_decimal
from ..scene import Scene
from ..view import View
from . import mention_distortion, other_formula

# Case matters: `real` and `imag` are weights in the bailout, not the centre.
SIGN = re.compile(r"^[ \t]*(Re|Im|Zoom|FractalType|HybridFormula)[ \t]*:", re.MULTILINE)

_MANDELBROT = {"FractalType": 0, "Power": 2}
_FRACTAL_TYPES = {"1": "1, Burning Ship", "2": "2, Buffalo", "3": "3, Celtic", "4": "4, Mandelbar"}
_HYBRID_MANDELBROT = re.compile(r"0/\d+\|0,0,0,0,2,1,0;0,0,0,0,\d+,0,0;[01]")  # 1·z², plus 0·zⁿ


def read(text: str) -> Scene:
    lines: dict[str, tuple[int, str]] = {}
    for line_number, line in enumerate(text.split("\n"), 1):
        key, colon, value = line.partition(":")
        if colon:
            lines.setdefault(key.strip(), (line_number, value.strip()))

    def number(key: str, default: int) -> Decimal:
        return parse_decimal(lines[key][1], f"line {lines[key][0]}: {key}") if key in lines else Decimal(default)

    hybrid = number("UseHybridFormula", 0)
    formula = lines.get("HybridFormula", (0, ""))[1]
    for key, usual in (_MANDELBROT | {"SeedR": 0, "SeedI": 0}).items():
        overridden = hybrid and key in _MANDELBROT and _HYBRID_MANDELBROT.fullmatch(formula)
        if not overridden and number(key, usual) != usual:
            value = lines[key][1]
            raise other_formula(key, _FRACTAL_TYPES.get(value, value) if key == "FractalType" else value)
    if hybrid and not _HYBRID_MANDELBROT.fullmatch(formula):
        raise other_formula("HybridFormula", formula)

    if missing := [key for key in ("Re", "Im", "Zoom") if key not in lines]:
        warn(f"the file has no {', '.join(missing)}; a missing centre is 0 and a missing zoom 1.")
    if number("StretchAmount", 0) or number("Ratio", 360) != 360:
        mention_distortion("stretch")
    view = View(
        number("Re", 0),
        number("Im", 0),
        number("Zoom", 1),
        float(number("RotateAngle", 0)),
        not number("ImagPointsUp", 0),
    )
    line_number, limit = lines.get("Iterations", (0, "200"))
    return Scene(view, iterations=parse_count(limit, f"line {line_number}: Iterations", 1, MAX_ITERATIONS))


def write(scene: Scene) -> str:
    if scene.julia or scene.buddhabrot:
        raise InputError("a .kfr file holds only the Mandelbrot set; use .toml for this scene.")
    view = scene.view
    lines = {"Re": f"{view.re:f}", "Im": f"{view.im:f}", "Zoom": f"{view.zoom:E}".replace("+", "")}
    rest = {"Iterations": scene.iterations, "RotateAngle": view.rotation, "ImagPointsUp": int(not view.flip)}
    return "".join(f"{key}: {value}\r\n" for key, value in (lines | rest | _MANDELBROT).items())
