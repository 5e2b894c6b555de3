"""The little of shaders/common/ that both NumPy fallbacks need."""

import numpy as np


def norm(z: np.ndarray) -> np.ndarray:
    return z.real**2 + z.imag**2


def in_main_bulbs(c: np.ndarray) -> np.ndarray:
    q = norm(c - 0.25)
    return (q * (q + c.real - 0.25) < 0.25 * c.imag**2) | (norm(c + 1) < 0.0625)
