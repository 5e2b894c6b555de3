"""The one value that says everything about a picture."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, shown
from .buddhabrot import Buddhabrot
from .limits import MAX_AA, MAX_ESCAPE_RADIUS, MAX_ITERATIONS
from .look import Look
from .numbers import parse_count, parse_decimal, parse_flag, parse_float, parse_size, parts, set_fields
from .view import Point, View


@dataclass(frozen=True)
class Scene:
    """An immutable picture description. Every field is checked, so a scene that exists is valid."""

    view: View = field(default_factory=View)
    size: tuple[int, int] = (1920, 1080)
    iterations: int | None = None  # None chooses a limit that resolves the boundary
    escape_radius: float = 2.0
    julia: Point | None = None
    aa: int = 3
    guess: bool = False
    dpi: float | None = None
    look: Look = field(default_factory=Look)
    buddhabrot: Buddhabrot | None = None

    def __post_init__(self) -> None:
        iterations: object = self.iterations
        automatic = iterations is None or (isinstance(iterations, str) and iterations.strip().lower() == "auto")
        set_fields(
            self,
            size=parse_size(self.size),
            iterations=None if automatic else parse_count(iterations, "iterations", 1, MAX_ITERATIONS),
            escape_radius=parse_float(self.escape_radius, "escape radius", 2, MAX_ESCAPE_RADIUS),
            julia=None if self.julia is None else _parse_julia(self.julia),
            aa=parse_count(self.aa, "aa", 1, MAX_AA),
            guess=parse_flag(self.guess, "guess"),
            dpi=None if self.dpi is None else parse_float(self.dpi, "dpi", 1, 65535),
        )

    def changed(self, **settings: Any) -> "Scene":
        """A copy with some settings changed. They are named as the command line's flags are."""
        from .settings import apply_settings

        return apply_settings(self, settings)


def _parse_julia(value: Any) -> Point:
    re, im = (parse_decimal(part, "julia") for part in parts(value, "julia", "RE", "IM"))
    if max(re.copy_abs(), im.copy_abs()) > 100:
        raise InputError(f"julia {shown(re)} {shown(im)} is past the limit of ±100; connected sets lie within ±2.")
    return re, im
