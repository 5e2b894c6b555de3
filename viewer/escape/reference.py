"""Reuse a station's reference orbit and table while they hold."""

import numpy as np

from ..deep.orbit import BYTES_A_STEP, Orbit, bits_for, memory_for_orbits
from ..deep.table import Reference, build_reference
from ..devices.station import Station
from .field import Field


def reference_for(
    station: Station, field: Field, log2_reach: float, bailout: float, real: type[np.floating], most_steps: int
) -> Reference:
    """The result depends on the arguments alone, never on what was kept, so all workers agree bit for bit."""
    lattice = field.lattice
    key = lattice.anchor, bits_for(lattice.log2_finest or lattice.log2_spacing), bailout
    orbit = station.keep("orbit", key, lambda: Orbit(*key))
    end = orbit.reach(log2_reach, field.limit, min(memory_for_orbits(), most_steps * BYTES_A_STEP), station.poll)
    return station.keep(
        "reference", (key, end, np.dtype(real)), lambda: build_reference(orbit.values(end), real, station.poll)
    )
