"""Other programs' palettes: Fractint's .map, GIMP's .ggr and Ultra Fractal's .ugr."""

import io
import re
from pathlib import Path

from ..errors import InputError, shown
from .foreign.entries import choose_entry, named_entries
from .limits import MAX_COLORS
from .numbers import parse_count, parse_float
from .palette import Color, Palette, parse_color
from .text import read_text, reading

_FILE = re.compile(r"(?P<path>.+?\.(?P<kind>map|ggr|ugr))(:(?P<entry>[^/\\]+))?", re.IGNORECASE | re.DOTALL)
_MAP_LINES = 256
_UGR_STEPS = 400


def names_palette_file(text: str) -> bool:
    return _FILE.fullmatch(text) is not None


def load_palette(text: str) -> Palette:
    """From FILE, or from FILE.ugr:NAME."""
    match = _FILE.fullmatch(text)
    assert match, "names_palette_file comes first"
    path, kind = Path(match["path"]).expanduser(), match["kind"].lower()
    with reading(path):
        if kind == "ugr":
            return _ugr(read_text(path), match["entry"])
        return (_map if kind == "map" else _ggr)(read_text(path), path.stem)


def _lines(text: str, comment: str) -> list[tuple[int, str]]:
    stripped = enumerate((line.strip() for line in text.split("\n")), 1)
    return [(number, line) for number, line in stripped if line and not line.startswith(comment)]


def _map(text: str, name: str) -> Palette:
    colors = []
    for number, line in _lines(text, ";")[:_MAP_LINES]:
        with reading(f"line {number}"):
            colors.append(parse_color(re.split(r"[\s,;]+", line)[:3]))
    return Palette(name, tuple(colors), cyclic=True)


def _ggr(text: str, name: str) -> Palette:
    from PIL.GimpGradientFile import GimpGradientFile

    lines = [(number, line) for number, line in _lines(text, "#") if not line.startswith("Name:")]
    if len(lines) < 2 or lines[0][1] != "GIMP Gradient":
        raise InputError("a GIMP gradient starts with the line 'GIMP Gradient' and the number of segments.")
    count = parse_count(lines[1][1], f"line {lines[1][0]}: the number of segments", 1, MAX_COLORS)
    if len(lines) - 2 < count:
        raise InputError(f"it has {len(lines) - 2} of its {count} segments; was it cut off?")
    clean = ["GIMP Gradient", str(count)]
    for number, line in lines[2 : 2 + count]:
        with reading(f"line {number}"):
            words = line.split()
            if len(words) < 13:
                raise InputError(f"a segment has 13 numbers, and this has {len(words)}; was it cut off?")
            if words[12] != "0":
                raise InputError("segments that blend through HSV are not supported; set them to RGB in GIMP.")
            values = [parse_float(word, "value", 0, 1) for word in words[:11]]
            clean.append(" ".join(map(str, [*values, parse_count(words[11], "blend", 0, 4), 0])))
    try:
        rgba, _ = GimpGradientFile(io.BytesIO("\n".join(clean).encode())).getpalette()
    except (IndexError, ValueError, TypeError, ArithmeticError):
        raise InputError("its segments do not run in order from 0 to 1.") from None
    return Palette(name, tuple((rgba[at], rgba[at + 1], rgba[at + 2]) for at in range(0, len(rgba), 4)))


def _ugr(text: str, wanted: str | None) -> Palette:
    entries = named_entries(text)
    entry = entries[0] if wanted is None and entries else choose_entry(entries, wanted, "FILE.ugr:NAME")
    with reading(f"{shown(entry.name)} at line {entry.line}"):
        gradient = entry.body.partition("opacity:")[0]
        pairs = re.findall(r"\bindex=(\S+)\s+color=(\S+)", gradient)
        if len(pairs) != len(re.findall(r"\bindex=", gradient)):
            raise InputError("an index has no color.")
        stops: dict[float, Color] = {}
        for index, color in pairs:
            red, green, blue = parse_count(color, "color", 0, 2**32 - 1).to_bytes(4, "little")[:3]
            stops[parse_count(index, "index", -(10**6), 10**6) % _UGR_STEPS / _UGR_STEPS] = red, green, blue
        positions = tuple(sorted(stops))
        return Palette(entry.name, tuple(stops[position] for position in positions), positions, cyclic=True)
