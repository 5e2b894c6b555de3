"""Open any file or text that holds a scene, going by its content, and write the two kinds that we write."""

import os
import re
from pathlib import Path

from ..errors import InputError, shown, suggestion
from . import native
from .embedded import ZIP_SIGNATURE, embedded_texts
from .foreign import kfr, par, tomls, xpf
from .scene import Scene
from .text import cleaned, decode, parse_toml, read_text, reading

_TOML_SIGN = re.compile(
    r"^[ \t]*(\[+[ \t]*(view|look|location|bailout|formula)\b|(brotscope|program|real|imag|location\.\w+)[ \t]*=)",
    re.MULTILINE,
)
_KINDS = "a Brotscope scene, .kfr, .f3.toml, rust-fractal .toml, .xpf or .par"


def load(path: str | os.PathLike[str], entry: str | None = None) -> Scene:
    """The scene in a file, in a picture, or at a built-in place. `entry` names one of a .par file's."""
    from .places import places

    file_path = Path(path).expanduser()
    if not os.path.exists(file_path):
        if place := places().get(str(path).lower()):
            return place
        hint = suggestion(str(path), places())
        raise InputError(f"{shown(path)} is neither a file nor a built-in place ({', '.join(places())}).{hint}")
    with reading(file_path):
        if not file_path.is_file():
            raise InputError("this is not a plain file.")
        with file_path.open("rb") as file:
            texts = embedded_texts(file)
        if texts is None:
            return parse_scene(read_text(file_path), entry)
        for text in (decode(data) for data in texts if data.strip(b"\0 \t\r\n")):
            if _is_scene(text):
                return parse_scene(text, entry)
        raise InputError("this picture carries no scene. Editors often strip it, and BMP has no room for one.")


def is_checkpoint(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with reading(path), open(path, "rb") as file:
        return file.read(len(ZIP_SIGNATURE)) == ZIP_SIGNATURE


def _is_scene(text: str) -> bool:
    return any(sign.search(text) for sign in (_TOML_SIGN, kfr.SIGN, xpf.SIGN, par.SIGN))


def parse_scene(text: str, entry: str | None = None) -> Scene:
    text = cleaned(text)
    # A .kfr can hold shader text that looks like anything, so it is tried first.
    if kfr.SIGN.search(text):
        return kfr.read(text)
    if xpf.SIGN.search(text):
        return xpf.read(text)
    if _TOML_SIGN.search(text):
        document = parse_toml(text)
        if native.VERSION_KEY not in document and tomls.FRAKTALER_KEYS & set(document):
            return tomls.read_fraktaler(document)
        if native.VERSION_KEY not in document and tomls.RUST_FRACTAL_KEYS & set(document):
            return tomls.read_rust_fractal(document)
        return native.from_document(document)
    if par.SIGN.search(text) and "{" in text:
        return par.read(text, entry)
    raise InputError(f"this is not {_KINDS}; it begins {shown(text.strip().partition(chr(10))[0])}.")


def scene_text(scene: Scene, suffix: str = ".toml") -> str:
    return kfr.write(scene) if suffix.lower() == ".kfr" else native.dumps(scene)
