"""Reuse a station's reference orbit and table while they hold."""

import numpy as np

from ..devices.station import Station
from ..scene.view import Point
from ..deep.orbit import BYTES_A_STEP, Orbit, bits_for
from ..deep.table import Reference, build_reference


def memory_for_orbits() -> int:
    import psutil

    return psutil.virtual_memory().total // 2


def reference_for(
    station: Station,
    point: Point,
    log2_spacing: float,
    log2_reach: float,
    limit: int,
    bailout: float,
    real: type[np.floating],
    most_steps: int,
) -> Reference:
    """The result depends on the arguments alone, never on what was kept, so all workers agree bit for bit."""
    key = point, bits_for(log2_spacing), bailout
    orbit = station.keep("orbit", key, lambda: Orbit(*key))
    end = orbit.reach(log2_reach, limit, min(memory_for_orbits(), most_steps * BYTES_A_STEP), station.poll)
    return station.keep("reference", (key, end, real), lambda: build_reference(orbit.values(end), real, station.poll))
