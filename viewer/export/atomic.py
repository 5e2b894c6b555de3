"""Files appear whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError, WorkError


def check_destination(path: Path, bytes_needed: int = 0) -> None:
    """Refuse, before any work, a path that cannot be written."""
    folder = path.parent
    try:
        if not folder.is_dir():
            raise InputError(f"the folder '{folder}' does not exist; make it first, or choose another.")
        if path.exists() and not path.is_file():
            raise InputError(f"'{path}' is not a plain file; give a file name.")
        probe = _partial_name(path)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write '{path}': {error.strerror}; choose another place.") from error
    free = shutil.disk_usage(folder).free
    if free < bytes_needed:
        raise InputError(
            f"'{path}' needs about {bytes_needed / 1e6:,.0f} MB, and its disk has {free / 1e6:,.0f} MB free; "
            "make room, or choose a smaller size."
        )


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Gives a name to write to, beside `path` and with its extension, which takes its place only on success."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    partial = _partial_name(target)
    try:
        yield partial
        os.replace(partial, target)
    except OSError as error:
        raise WorkError(f"cannot write '{path}': {error.strerror or error}.") from error
    finally:
        partial.unlink(missing_ok=True)


def _partial_name(path: Path) -> Path:
    return path.with_name(f".{path.stem[:40]}.{secrets.token_hex(4)}.part{path.suffix}")
