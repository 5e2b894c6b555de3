"""Files of many `name { ... }` entries: Fractint's .par and Ultra Fractal's .ugr."""

import re
from typing import NamedTuple

from ...errors import InputError, shown, suggestion

_LISTED = 12


class Entry(NamedTuple):
    name: str
    line: int
    body: str


def named_entries(text: str) -> list[Entry]:
    entries = []
    name, start = "", 0
    body: list[str] | None = None
    for number, line in enumerate(text.split("\n"), 1):
        rest = line.partition(";")[0].strip()
        if body is None:
            before, brace, rest = rest.partition("{")
            name = before.strip() or name
            if not brace:
                continue
            start, body = number, []
        inside, closed, _ = rest.partition("}")
        body.append(inside)
        if closed:
            # A final backslash joins the next line, even inside a number.
            entries.append(Entry(name, start, re.sub(r"\\\n", "", "\n".join(body))))
            body = None
    if body is not None:
        raise InputError(f"the entry {shown(name)} at line {start} has no closing brace; was the file cut off?")
    return entries


def choose_entry(entries: list[Entry], wanted: str | None, how: str) -> Entry:
    if not entries:
        raise InputError("it holds no entry of the form `name { ... }`.")
    names = [entry.name for entry in entries]
    if wanted is None and len(entries) == 1:
        return entries[0]
    for entry in entries:
        if wanted is not None and entry.name.lower() == wanted.strip().lower():
            return entry
    listing = ", ".join(name[:40] for name in names[:_LISTED]) + (", ..." if len(names) > _LISTED else "")
    if wanted is None:
        raise InputError(f"it holds {len(names)} entries; name one with {how}: {listing}.")
    raise InputError(f"it has no entry {shown(wanted)}; it has {listing}.{suggestion(wanted, names[:1000])}")
