"""Fractint's .par: named entries of key=value words."""

import cmath
import math
import re
from decimal import Decimal

from ...errors import InputError, shown, warn
from ..numbers import EXACT, ROUNDED, parse_decimal
from ..scene import Scene
from ..text import reading
from ..view import View, separation
from . import mention_distortion, other_formula
from .entries import Entry, choose_entry, named_entries

SIGN = re.compile(r"\b(type|corners|center-mag)=", re.IGNORECASE)

_TYPES = ("mandel", "mandelfp", "julia", "juliafp")
_SCREEN = 4 / 3


def read(text: str, wanted: str | None) -> Scene:
    entries = [entry for entry in named_entries(text) if entry.name.lower() != "comment"]
    drawable = [entry for entry in entries if _kind(entry) in _TYPES]
    if wanted is None and len(drawable) == 1 < len(entries):
        warn(f"opening {shown(drawable[0].name)}, the only entry that Brotscope can draw.")
    entry = choose_entry(drawable if wanted is None and drawable else entries, wanted, "--entry NAME")
    with reading(f"{shown(entry.name)} at line {entry.line}"):
        return _scene(entry)


def _settings(entry: Entry) -> dict[str, str]:
    words = re.sub(r"(?<![ \t])[ \t]*+=[ \t]*+", "=", entry.body.lower()).split()
    return {key: value for key, _, value in (word.partition("=") for word in words)}


def _kind(entry: Entry) -> str:
    settings = _settings(entry)
    return "3d" if settings.get("3d", "no") != "no" else settings.get("type", "mandel")


def _scene(entry: Entry) -> Scene:
    settings = _settings(entry)

    def numbers(key: str, default: str, *counts: int) -> list[Decimal]:
        words = settings.get(key, default).split("/")
        if len(words) not in counts:
            raise InputError(f"{key} has {len(words)} numbers; it takes {' or '.join(map(str, counts))}.")
        return [parse_decimal(word or 0, key) for word in words]

    if (kind := _kind(entry)) not in _TYPES:
        raise other_formula("type", kind)
    if any(numbers("invert", "0", 1, 2, 3)[:1]):
        raise other_formula("invert", settings["invert"])
    is_julia = kind.startswith("julia")
    real, imaginary = [*numbers("params", "0.3/0.6" if is_julia else "0", 1, 2, 3, 4), Decimal(0)][:2]
    if not is_julia and (real or imaginary):
        raise other_formula("mandel with params", settings["params"])
    if "center-mag" in settings:
        view = _from_center(*numbers("center-mag", "", 3, 4, 5, 6))
    else:
        view = _from_corners(*numbers("corners", "-2/2/-1.5/1.5" if is_julia else "-2.5/1.5/-1.5/1.5", 4, 6))
    return Scene(view, julia=(real, imaginary) if is_julia else None).changed(iters=settings.get("maxiter", 150))


def _from_center(real: Decimal, imaginary: Decimal, magnification: Decimal, *distortion: Decimal) -> View:
    stretch, rotation, skew = [*map(float, distortion), *(1.0, 0.0, 0.0)[len(distortion) :]]
    if abs(stretch - 1) > 0.01 or abs(skew) > 0.5:
        mention_distortion("stretch or skew")
    return View(real, imaginary, EXACT.multiply(magnification, 2), -rotation)


def _from_corners(x_min: Decimal, x_max: Decimal, y_min: Decimal, y_max: Decimal, *third: Decimal) -> View:
    top_left, bottom_right = (x_min, y_max), (x_max, y_min)
    bottom_left = (third[0], third[1]) if third else (x_min, y_min)
    rise = [ROUNDED.subtract(a, b) for a, b in zip(top_left, bottom_left, strict=True)]
    height = ROUNDED.sqrt(ROUNDED.fma(rise[0], rise[0], ROUNDED.multiply(rise[1], rise[1])))
    if not height:
        raise InputError("the corners enclose no area.")
    up, right = separation(top_left, bottom_left, height), separation(bottom_right, bottom_left, height)
    shape = right / up  # −i·4/3 for an undistorted screen, and +i·4/3 for its mirror image
    if abs(shape.real) > 0.01 or abs(abs(shape.imag) / _SCREEN - 1) > 0.01:
        mention_distortion("stretch or skew")
    flip = shape.imag > 0
    real, imaginary = (
        EXACT.multiply(EXACT.add(a, b), Decimal("0.5")) for a, b in zip(top_left, bottom_right, strict=True)
    )
    rotation = math.degrees(cmath.phase(up * (1j if flip else -1j)))
    return View(real, imaginary, ROUNDED.divide(4, height), rotation, flip)
