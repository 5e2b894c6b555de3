"""Arrays of complex numbers with exponents of their own, past the range of a double."""

from typing import NamedTuple

import numpy as np

ZERO_EXPONENT = -2_000_000  # as in shaders/common/wide.glsl


class Wide(NamedTuple):
    """mantissa · 2^exponent. Once normalised, ½ ≤ |mantissa| < 1."""

    mantissa: np.ndarray
    exponent: np.ndarray

    def at(self, index: slice) -> "Wide":
        return Wide(self.mantissa[index], self.exponent[index])

    def log2(self) -> np.ndarray:
        """Of the magnitude."""
        return np.log2(np.maximum(np.abs(self.mantissa), 1e-300)) + self.exponent


def normalised(mantissa: np.ndarray, exponent: np.ndarray) -> Wide:
    size, shift = np.frexp(np.abs(mantissa))
    exponent = np.where(size == 0, ZERO_EXPONENT, exponent + shift).clip(ZERO_EXPONENT, -ZERO_EXPONENT)
    return Wide(mantissa * np.ldexp(1.0, -shift.clip(-1000, 1000)), exponent.astype(np.int32))


def product(a: Wide, b: Wide) -> Wide:
    return normalised(a.mantissa * b.mantissa, a.exponent + b.exponent)


def multiply_add(a: Wide, b: Wide, c: Wide) -> Wide:
    exponent = a.exponent + b.exponent
    top = np.maximum(exponent, c.exponent)
    first = a.mantissa * b.mantissa * np.ldexp(1.0, exponent - top)
    return normalised(first + c.mantissa * np.ldexp(1.0, c.exponent - top), top)


def joined(pieces: list[Wide]) -> Wide:
    return Wide(*(np.concatenate(arrays) for arrays in zip(*pieces, strict=True)))
