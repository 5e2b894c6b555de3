"""The TOML of Fraktaler 3 and of rust-fractal."""

from typing import Any

from ...errors import InputError, shown, warn
from ..numbers import parse_decimal
from ..scene import Scene
from ..view import View
from . import mention_distortion, other_formula

FRAKTALER_KEYS = {"program", "location", "bailout", "transform", "formula"}
RUST_FRACTAL_KEYS = {"real", "imag"}

_PLAIN_FORMULA = {"abs_x": False, "abs_y": False, "neg_x": False, "neg_y": False, "power": 2, "opcodes": "sqr add"}


def read_fraktaler(document: dict[str, Any]) -> Scene:
    location, bailout, transform, image = (
        _table(document.get(name, {}), name) for name in ("location", "bailout", "transform", "image")
    )
    formulas = document.get("formula", [])
    for formula in formulas if isinstance(formulas, list) else [formulas]:
        for key, value in _table(formula, "formula").items():
            if (" ".join(value.split()) if isinstance(value, str) else value) != _PLAIN_FORMULA.get(key):
                raise other_formula(f"the formula with {key[:40]}", value)
    if parse_decimal(transform.get("stretch_amount", 0), "transform.stretch_amount"):
        mention_distortion("stretch")
    if missing := [f"location.{key}" for key in ("real", "imag", "zoom") if key not in location]:
        warn(f"the file has no {', '.join(missing)}; a missing centre is 0 and a missing zoom 1.")
    place = location.get("real", 0), location.get("imag", 0), location.get("zoom", 1)
    view = View(*place, transform.get("rotate", 0), transform.get("reflect", False))
    scene = Scene(view, iterations=bailout.get("iterations", 1024))
    return scene.changed(size=(image["width"], image["height"])) if {"width", "height"} <= set(image) else scene


def read_rust_fractal(document: dict[str, Any]) -> Scene:
    for key in ("real", "imag", "zoom"):
        if key not in document:
            raise InputError(f"the key {key!r} is missing; was the file cut off?")
    if document.get("fractal_power", 2) != 2:
        raise other_formula("fractal_power", document["fractal_power"])
    view = View(document["real"], document["imag"], document["zoom"], document.get("rotate", 0), flip=True)
    return Scene(view, iterations=document.get("iterations", 1000))


def _table(value: Any, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} should be a table of keys, not {shown(value)}.")
    return value
