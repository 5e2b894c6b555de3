"""Bilinear approximation: a tree of skips over the reference orbit. shaders/common/perturb.glsl reads it.

While a pixel's offset z is small, many steps are z ← A·z + B·c. Each step drops a z² whose share is
|z| / |2Z|. Summed over a skip, the share is at most p·|z| + q·|c|, and the table keeps p and q. It
therefore holds for any view and any tolerance.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .wide import ZERO_EXPONENT, Wide, joined, multiply_add, product

LEAF_SHIFT = 2  # the shortest skip is 2^LEAF_SHIFT steps: longer saves memory, shorter saves plain steps


class _Skips(NamedTuple):
    a: Wide
    b: Wide
    log2_p: np.ndarray
    log2_q: np.ndarray

    def at(self, index: slice) -> "_Skips":
        return _Skips(self.a.at(index), self.b.at(index), self.log2_p[index], self.log2_q[index])


@dataclass(frozen=True, eq=False)
class Reference:
    """The orbit and its skips, as rows of four numbers for a device."""

    end: int  # the orbit's last index
    orbit: np.ndarray  # X, Y, exponent, |Z|²
    skips: np.ndarray  # two rows a node: A and B; then their exponents, log2 p and log2 q


def build_reference(orbit: Wide, dtype: type[np.floating], poll: Callable[[], None]) -> Reference:
    return Reference(len(orbit.mantissa) - 1, _orbit_rows(orbit, dtype), _skip_rows(orbit, dtype, poll))


def _orbit_rows(orbit: Wide, dtype: type[np.floating]) -> np.ndarray:
    """X and Y are Z itself, unless Z is too small to matter to a plain step. Only then is the exponent not 0."""
    plain_exponent = np.maximum(orbit.exponent, -70 if dtype is np.float32 else -500)
    plain = orbit.mantissa * np.ldexp(1.0, plain_exponent)
    rows = np.empty((len(plain), 4), dtype)
    rows[:, 0], rows[:, 1], rows[:, 2] = plain.real, plain.imag, orbit.exponent - plain_exponent
    rows[:, 3] = plain.real**2 + plain.imag**2
    return rows


def _skip_rows(orbit: Wide, dtype: type[np.floating], poll: Callable[[], None]) -> np.ndarray:
    """The nodes lie in order: node j of height h, which starts at leaf j·2^h, is at (2j + 1)·2^h − 1."""
    steps = orbit.at(slice(1, -1))
    count = len(steps.mantissa)
    if count == 0:
        return np.zeros((2, 4), dtype)
    twice = Wide(steps.mantissa, steps.exponent + 1)
    one = Wide(np.ones(count, complex), np.zeros(count, np.int32))
    level = _Skips(twice, one, -twice.log2(), np.full(count, float(ZERO_EXPONENT)))
    for _ in range(LEAF_SHIFT):
        poll()
        level = _merged(level)

    leaves = len(level.log2_p)
    nodes = np.zeros((3 * leaves, 8), dtype)
    for height in range((leaves - 1).bit_length() + 1):
        poll()
        a, b = level.a, level.b
        columns = a.mantissa.real, a.mantissa.imag, b.mantissa.real, b.mantissa.imag, a.exponent, b.exponent, *level[2:]
        nodes[2**height - 1 :: 2 ** (height + 1)][: len(level.log2_p)] = np.column_stack(columns)
        level = _merged(level)
    return nodes.reshape(-1, 4)


def _merged(level: _Skips) -> _Skips:
    """Each skip x followed by the next, y. An odd one at the end goes up as it is."""
    paired = len(level.log2_p) // 2 * 2
    x, y, odd = level.at(slice(0, paired, 2)), level.at(slice(1, paired, 2)), level.at(slice(paired, None))
    log2_p = np.logaddexp2(x.log2_p, y.log2_p + x.a.log2())
    log2_q = np.logaddexp2(np.logaddexp2(x.log2_q, y.log2_q), y.log2_p + x.b.log2())
    return _Skips(
        joined([product(y.a, x.a), odd.a]),
        joined([multiply_add(y.a, x.b, y.b), odd.b]),
        np.concatenate([log2_p, odd.log2_p]),
        np.concatenate([log2_q, odd.log2_q]),
    )
