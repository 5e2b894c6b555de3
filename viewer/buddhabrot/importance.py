"""Unbiased importance sampling: cut the region into cells of equal importance, and sample each equally often.

A sample weighs as much as its cell's area, a power of two, so the sums are exact integers. The cells cover the
whole region whatever the pilot pass finds: a poor pilot costs noise, never bias.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .job import CELLS, COARSEST

# Takes rows of (x, y, level, serial number), and gives each cell's mean hits and mean steps.
Survey = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_SURVEYED = 24_000  # cells that the pilot pass looks at; the rest of the cutting is blind
_FLOOR = 0.04  # the share of samples spread evenly, for what the pilot missed
_INHERITED = 0.06  # of a parent's hits that a child keeps, whatever its own few samples show
_STEPS_A_SAMPLE = 24  # what starting a sample costs


class _Cells(NamedTuple):
    x: np.ndarray  # the corner, in 2^-32 of the region from its middle
    y: np.ndarray
    level: np.ndarray
    hits: np.ndarray
    steps: np.ndarray

    def shares(self) -> np.ndarray:
        """Of the samples. Noise for a given time is least where their density goes as √(hits / cost)."""
        area = np.ldexp(1.0, -self.level)
        worth = area * np.sqrt(self.hits / (self.steps + _STEPS_A_SAMPLE))
        return worth / max(worth.sum(), 1e-300) + _FLOOR * area

    def halved(self, chosen: np.ndarray) -> "_Cells":
        """Each chosen cell keeps its first half, and the second halves follow at the end."""
        x, y, level, hits, steps = (np.concatenate([column, column[chosen]]) for column in self)
        step = 1 << (31 - self.level[chosen] // 2)
        across = self.level[chosen] % 2 == 0
        second = slice(len(self.x), None)
        x[second] += step * across
        y[second] += step * ~across
        level[chosen] += 1
        level[second] += 1
        return _Cells(x, y, level, hits, steps)

    def greediest(self, finest: int, most: int) -> np.ndarray:
        """The cells within a factor of two of the largest share, but no more than `most`."""
        shares = np.where(self.level < finest, self.shares(), 0)
        chosen = np.flatnonzero(shares > shares.max() / 2.5)
        return chosen[np.argsort(-shares[chosen], kind="stable")[:most]]


def plan_cells(survey: Survey, finest: int) -> np.ndarray:
    """The Cells of cl/buddhabrot.cl: rows of x, y and level, in random order."""
    cells = _Cells(np.array([-(2**31)]), np.array([-(2**31)]), np.array([0]), np.zeros(1), np.zeros(1))
    while len(cells.x) < 2**COARSEST:
        cells = cells.halved(np.arange(len(cells.x)))
    fresh, serial = np.arange(len(cells.x)), 0
    while len(fresh):
        rows = cells.x[fresh], cells.y[fresh], cells.level[fresh], serial + np.arange(len(fresh))
        hits, steps = survey(np.column_stack(rows).astype(np.int32))
        cells.hits[fresh] = hits + _INHERITED * cells.hits[fresh]
        cells.steps[fresh] = steps
        serial += len(fresh)
        chosen = cells.greediest(finest, max(0, _SURVEYED - serial) // 2)
        fresh = np.concatenate([chosen, len(cells.x) + np.arange(len(chosen))])
        cells = cells.halved(chosen)
    while len(cells.x) < CELLS:
        cells = cells.halved(cells.greediest(finest, CELLS - len(cells.x)))
    order = np.random.RandomState(0).permutation(CELLS)  # the legacy generator, whose stream never changes
    order = np.concatenate([order, order[:16]])  # a vector may run past the end
    return np.array([cells.x[order], cells.y[order], cells.level[order]], np.int32)
