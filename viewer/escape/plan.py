"""Choose the number type for a field, and turn the field into a kernel's arguments."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ..deep.table import LEAF_SHIFT, Reference
from ..devices.station import Station
from ..errors import InputError
from ..scene.numbers import EXACT, ROUNDED, exp2
from .field import Field

# The finest log2 spacing at which plain numbers still place a sample to a small part of a pixel.
PLAIN_FLOOR = {False: -14, True: -47}  # by whether they are doubles
JULIA_FLOOR = {False: -21, True: -50}  # a Julia set has nothing finer to turn to, so it goes on until blocks would show
_SKIP_ERROR = 2.0**-10  # in pixels
_CYCLE_ERROR = 2.0**-10

_REALS = (
    *("anchor_x", "anchor_y", "anchor_column", "anchor_row", "right_x", "right_y", "down_x", "down_y"),
    *("spacing", "spacing_e", "block_step", "julia_x", "julia_y", "radius2", "cycle_tolerance", "rim"),
    *("log2_tolerance", "log2_reach"),
)
_INTEGERS = ("limit", "end", "block_width", "block_height", "first", "count")


@dataclass(frozen=True)
class Method:
    """One variant of the escape-time kernel."""

    doubles: bool
    perturbed: bool
    shaded: bool
    julia: bool

    @property
    def real(self) -> type[np.floating]:
        return np.float64 if self.doubles else np.float32

    @property
    def defines(self) -> dict[str, int]:
        return {"PERTURBED": self.perturbed, "SHADED": self.shaded, "JULIA": self.julia, "LEAF_SHIFT": LEAF_SHIFT}


@dataclass(frozen=True, eq=False)
class Plan:
    method: Method
    record: np.ndarray  # the Field of shaders/common/field.glsl
    reference: Reference | None


def choose_method(field: Field, has_doubles: bool, doubles_pay: Callable[[], bool]) -> Method:
    """The cheapest numbers that resolve the field. Slow doubles serve only where nothing else can."""
    fineness = field.lattice.log2_spacing
    if field.julia:
        if fineness < JULIA_FLOOR[has_doubles]:
            raise InputError(
                f"Julia sets stop at the precision of {'doubles' if has_doubles else 'singles'} on this device, and "
                f"this one is past it; zoom out {exp2(JULIA_FLOOR[has_doubles] - fineness):.3g} times."
            )
        return Method(has_doubles and fineness < PLAIN_FLOOR[False], False, field.shaded, True)
    doubles = has_doubles and fineness < PLAIN_FLOOR[False] and doubles_pay()
    return Method(doubles, fineness < PLAIN_FLOOR[doubles], field.shaded, False)


def make_plan(field: Field, method: Method, station: Station, most_steps: int) -> Plan:
    lattice = field.lattice
    exponent = math.floor(lattice.log2_spacing)
    mantissa = float(ROUNDED.divide(lattice.spacing, exp2(exponent)))
    x, y = (float(method.real(part)) for part in lattice.anchor)
    # Plain numbers count from the anchor as they can hold it, so that its rounding moves no sample.
    anchor_at = lattice.anchor_at if method.perturbed else lattice.position_of((Decimal(x), Decimal(y)))
    right, down = lattice.right * mantissa, lattice.down * mantissa
    julia_x, julia_y = map(float, field.julia or (0, 0))
    values = {
        **{"anchor_x": x, "anchor_y": y, "anchor_column": anchor_at.real, "anchor_row": anchor_at.imag},
        **{"right_x": right.real, "right_y": right.imag, "down_x": down.real, "down_y": down.imag},
        **{"spacing": mantissa, "spacing_e": exponent, "julia_x": julia_x, "julia_y": julia_y},
        "radius2": field.escape_radius**2,
        # Closing an orbit within a tolerance is like moving c that far, which a Julia set's c must not be.
        "cycle_tolerance": 0 if field.julia else float(lattice.spacing) * _CYCLE_ERROR,
        "limit": field.limit,
    }
    reference = None
    if method.perturbed:
        from .reference import reference_for

        rim = _rim(field, exponent)
        log2_reach = lattice.log2_spacing + math.log2(lattice.reach)
        bailout = 4.0 if rim < 0 else min(field.escape_radius, 4.0)  # as `handover` in perturb.glsl
        need = lattice.anchor, lattice.log2_spacing, log2_reach, field.limit, bailout
        reference = reference_for(station, *need, method.real, most_steps)
        values |= {"rim": rim, "end": reference.end, "log2_reach": log2_reach}
        values["log2_tolerance"] = math.log2(_SKIP_ERROR / max(lattice.reach, 256))

    record = blank_record(method)
    for name, value in values.items():
        record[name] = value
    return Plan(method, record, reference)


def blank_record(method: Method) -> np.ndarray:
    """A field of one sample and one step."""
    record = np.zeros((), [(name, method.real) for name in _REALS] + [(name, np.int32) for name in _INTEGERS])
    for name in ("limit", "end", "block_width", "block_height", "count"):
        record[name] = 1
    return record


def _rim(field: Field, exponent: int) -> float:
    re, im = field.lattice.anchor
    radius = Decimal(field.escape_radius)
    margin = EXACT.subtract(EXACT.multiply(radius, radius), EXACT.fma(re, re, EXACT.multiply(im, im)))
    return min(max(float(ROUNDED.divide(margin, exp2(exponent))), -1e30), 1e30)
