"""Our own scene format: short, versioned TOML that people can edit."""

import re
from collections.abc import Collection
from dataclasses import fields
from decimal import Decimal
from typing import Any

import tomli_w

from ..errors import InputError, shown, suggestion
from .buddhabrot import Buddhabrot
from .look import Look
from .palette import Palette, hex_color
from .palettes import DEFAULT_PALETTE, named_palette
from .scene import Scene
from .text import reading
from .view import View

VERSION_KEY = "brotscope"
VERSION = 1

_PARTS = ("look", "buddhabrot", "view")
_PLACE = ("re", "im", "zoom")


def dumps(scene: Scene) -> str:
    """Every setting is written, so a later change of default alters no stored scene.

    The place comes last and is required, so a file cut off anywhere is noticed.
    """
    look, palette, view = scene.look, scene.look.palette, _table(scene.view)
    document = {
        VERSION_KEY: VERSION,
        **_table(scene, *_PARTS),
        "size": "{}x{}".format(*scene.size),
        "iterations": scene.iterations or "auto",
        "look": _table(look, "palette") | {"inside": hex_color(look.inside)},
        "palette": _table(palette, "positions") | {"colors": " ".join(map(hex_color, palette.colors))},
    }
    if palette.positions:
        document["palette"]["positions"] = " ".join(map(repr, palette.positions))
    if scene.buddhabrot:
        document["buddhabrot"] = _table(scene.buddhabrot)
    document["view"] = {key: view[key] for key in ("rotation", "flip", *_PLACE)}
    # Picture formats take ASCII. Only a string can hold anything else, and there TOML has escapes.
    return re.sub(r"[^\0-~]", lambda match: f"\\U{ord(match[0]):08x}", tomli_w.dumps(document))


def _table(value: Any, *left_out: str) -> dict[str, Any]:
    def plain(member: Any) -> Any:
        if isinstance(member, tuple):
            return [plain(part) for part in member]
        return str(member) if isinstance(member, Decimal) else member

    members = {field.name: getattr(value, field.name) for field in fields(value) if field.name not in left_out}
    return {name: plain(member) for name, member in members.items() if member is not None}


def from_document(document: dict[str, Any]) -> Scene:
    version = document.get(VERSION_KEY)
    if version not in (VERSION, str(VERSION)):
        raise InputError(
            f"`{VERSION_KEY} = {VERSION}` must head a scene, and this has {shown(version)}; "
            "a higher number needs a newer Brotscope."
        )
    top = _checked(document, {VERSION_KEY, "palette", *_names(Scene)})
    del top[VERSION_KEY]
    with reading("[view]"):
        place = _checked(top.pop("view", {}), _names(View))
        if missing := [key for key in _PLACE if key not in place]:
            raise InputError(f"{missing[0]} is missing; was the file cut off?")
        view = View(**place)
    with reading("[palette]"):
        palette = _palette(top.pop("palette")) if "palette" in top else DEFAULT_PALETTE
    with reading("[look]"):
        look = Look(palette, **_checked(top.pop("look", {}), _names(Look) - {"palette"}))
    if "buddhabrot" in top:
        with reading("[buddhabrot]"):
            top["buddhabrot"] = Buddhabrot(**_checked(top["buddhabrot"], _names(Buddhabrot)))
    return Scene(view, look=look, **top)


def _palette(table: Any) -> Palette:
    """A name alone will do, but never a path: opening a scene reads no other file."""
    table = _checked({"name": table} if isinstance(table, str) else table, _names(Palette))
    if "colors" not in table:
        return named_palette(str(table.get("name", "")))
    for key in ("colors", "positions"):
        if key in table and not isinstance(table[key], list):
            table[key] = str(table[key]).split()
    return Palette(**{"name": "custom", **table})


def _names(kind: Any) -> set[str]:
    return {field.name for field in fields(kind)}


def _checked(table: Any, known: Collection[str]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"expected a table of keys, not {shown(table)}.")
    for key in table:
        if key not in known:
            raise InputError(
                f"the key {shown(key)} is unknown.{suggestion(key, known) or ' Use ' + ', '.join(sorted(known)) + '.'}"
            )
    return dict(table)
