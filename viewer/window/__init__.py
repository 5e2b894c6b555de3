"""The live window."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path


def _name_the_bundled_glfw() -> None:
    """Left to itself, pyGLFW starts an interpreter to try each library it finds, even in the current folder."""
    package = find_spec("glfw")
    if sys.platform == "linux" and package and package.origin:
        usual = "wayland" if os.environ.get("XDG_SESSION_TYPE") == "wayland" else "x11"
        library = Path(package.origin).parent / os.environ.get("PYGLFW_LIBRARY_VARIANT", usual) / "libglfw.so"
        if library.exists():
            os.environ.setdefault("PYGLFW_LIBRARY", str(library))


_name_the_bundled_glfw()
