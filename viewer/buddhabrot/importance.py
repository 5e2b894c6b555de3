"""Unbiased importance sampling: cut the region into cells of equal importance, and sample each equally often.

A sample weighs as much as its cell's area, a power of two, so the sums are exact integers. The cells cover the
whole region whatever the pilot pass finds: a poor pilot costs noise, never bias.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .job import CELLS, COARSEST, Job

# Takes rows of (x, y, level, serial number), and gives the hits and the steps of a few samples of each.
Survey = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_SURVEYED = 36_000  # cells that the pilot pass looks at, for a wide view; the rest of the cutting is blind
_MOST_SURVEYED = 150_000
_DEEP = 15  # see Job.depth
_FLOOR = 0.08  # the share of samples spread evenly, for what the pilot missed
_INHERITED = 0.06  # of a parent's variance that a child keeps, whatever its own few samples show
_STRIP = 0.1  # the width of the strip along the boundary whose orbits last n steps, times n
_BUNCHING = 0.02  # a long orbit hits the same pixels again and again, which adds to the variance
_STEPS_A_SAMPLE = 60  # what starting a sample costs


class _Cells(NamedTuple):
    x: np.ndarray  # the corner, in 2^-32 of the region from its middle
    y: np.ndarray
    level: np.ndarray
    variance: np.ndarray
    steps: np.ndarray

    def shares(self, job: Job) -> np.ndarray:
        """Of the samples. Noise for a given time is least where their density goes as √(variance / cost).

        In a deep view that spreads them along the whole boundary. So some go by the light itself, which soon
        resolves the few small sources that draw the picture's shapes.
        """
        area = np.ldexp(1.0, -self.level)
        worth = self.variance / (self.steps + _STEPS_A_SAMPLE)
        by_light = min(max((job.depth - _DEEP) / 8, 0), 1)
        calmest, brightest = area * np.sqrt(worth), area * worth
        return calmest / (calmest.sum() or 1) + by_light * brightest / (brightest.sum() or 1) + _FLOOR * area

    def halved(self, chosen: np.ndarray) -> "_Cells":
        """Each chosen cell keeps its first half, and the second halves follow at the end."""
        x, y, level, variance, steps = (np.concatenate([column, column[chosen]]) for column in self)
        step = 1 << (31 - self.level[chosen] // 2)
        across = self.level[chosen] % 2 == 0
        second = slice(len(self.x), None)
        x[second] += step * across
        y[second] += step * ~across
        level[chosen] += 1
        level[second] += 1
        return _Cells(x, y, level, variance, steps)

    def greediest(self, job: Job, most: int) -> np.ndarray:
        """The cells near the largest share, but no more than `most`."""
        shares = np.where(self.level < job.finest, self.shares(job), 0)
        chosen = np.flatnonzero(shares > shares.max() / 2.5)
        return chosen[np.argsort(-shares[chosen], kind="stable")[:most]]


def _variance(job: Job, hits: np.ndarray, steps: np.ndarray, level: np.ndarray) -> np.ndarray:
    """What one sample of each cell would add to the picture's variance."""

    def of_orbit(hits: np.ndarray) -> np.ndarray:
        return hits + _BUNCHING * hits**2

    escaped, length, limit = steps > 0, np.abs(steps), max(job.limits)
    if job.anti:
        return of_orbit(hits * (~escaped | (length > min(job.limits)))).mean(axis=1)
    # An orbit that just misses the lowest count suggests that others in its cell will reach it.
    seen = (of_orbit(hits) * escaped * np.minimum(1, length / job.min_iterations) ** 3).mean(axis=1)
    # Where the boundary crosses a cell, the variance comes from orbits too rare for a pilot to meet: a strip
    # about 1/n wide lasts n steps, and hits as often on each as those that were met.
    crossed = escaped.any(axis=1) & ~escaped.all(axis=1)
    width = float(job.region[1] - job.region[0]) * 2.0 ** (-level / 2)
    rate = (hits * escaped).sum(axis=1) / np.maximum(1, (length * escaped).sum(axis=1))
    return seen + crossed * np.minimum(0.1, _STRIP / np.maximum(limit * width, 1e-9)) * of_orbit(rate * limit)


def plan_cells(survey: Survey, job: Job) -> np.ndarray:
    """The Cells of cl/buddhabrot.cl: rows of x, y and level, in random order."""
    side = 2 ** (COARSEST // 2)
    y, x = (np.indices((side, side)).reshape(2, -1) - side // 2) * (2**32 // side)
    cells = _Cells(x, y, np.full(len(x), COARSEST), np.zeros(len(x)), np.zeros(len(x)))
    surveyed = min(_SURVEYED * max(1, round(job.depth) // 3), _MOST_SURVEYED)  # a small view has smaller sources
    fresh, serial = np.arange(len(cells.x)), 0
    while len(fresh):
        rows = cells.x[fresh], cells.y[fresh], cells.level[fresh], serial + np.arange(len(fresh))
        hits, steps = survey(np.column_stack(rows).astype(np.int32))
        cells.variance[fresh] = _variance(job, hits, steps, cells.level[fresh]) + _INHERITED * cells.variance[fresh]
        cells.steps[fresh] = np.abs(steps).mean(axis=1)
        if serial == 0:  # the first cells have no parents, so they inherit from their neighbours
            windows = sliding_window_view(np.pad(cells.variance.reshape(side, side), 1), (3, 3))
            cells.variance[:] += _INHERITED * windows.max(axis=(2, 3)).ravel()
        serial += len(fresh)
        chosen = cells.greediest(job, max(0, surveyed - serial) // 2)
        fresh = np.concatenate([chosen, len(cells.x) + np.arange(len(chosen))])
        cells = cells.halved(chosen)
    while len(cells.x) < CELLS:
        cells = cells.halved(cells.greediest(job, CELLS - len(cells.x)))
    order = np.random.RandomState(0).permutation(CELLS)  # the legacy generator, whose stream never changes
    order = np.concatenate([order, order[:16]])  # a vector may run past the end
    return np.array([cells.x[order], cells.y[order], cells.level[order]], np.int32)
