"""Load shaders and kernels from the package, resolving `#include`."""

import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files

Defines = Mapping[str, int]  # numbers only: no text of a user's can reach a compiler

_PACKAGE = __name__.partition(".")[0]
_INCLUDE = re.compile(r'^#include "(.+)"$', re.MULTILINE)
_COMMENT = re.compile(r"[ \t]*//.*")


@cache
def _read(name: str) -> str:
    folder = "cl" if name.endswith(".cl") else "shaders"
    text = files(f"{_PACKAGE}.{folder}").joinpath(name).read_text(encoding="utf-8")
    return _COMMENT.sub("", text)  # comments use the signs of mathematics, and some compilers take only ASCII


def _assemble(name: str, prelude: str, defines: Defines) -> str:
    seen: set[str] = set()

    def expand(name: str) -> str:
        if name in seen:
            return ""
        seen.add(name)
        return _INCLUDE.sub(lambda match: expand(match[1]), _read(name))

    lines = [f"#define {key} {int(value)}" for key, value in defines.items()]
    return "\n".join([*lines, expand(prelude), expand(name)])


def shader_source(name: str, defines: Defines) -> str:
    return "#version 330 core\n" + _assemble(name, "prelude.glsl", defines)


def kernel_source(name: str, defines: Defines) -> str:
    return _assemble(name, "prelude.cl", {"DOUBLES": 0, "LANES": 1, **defines})
