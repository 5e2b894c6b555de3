"""Open the best engine that can draw a field."""

from collections.abc import Sequence

from ..devices.catalog import HEADLESS_ORDER, open_best
from ..devices.device import Device
from ..devices.station import Station
from .engine import Engine
from .field import Field


def engine_for(station: Station, field: Field, order: Sequence[str] = HEADLESS_ORDER) -> Engine:
    """The station's engine. The first field decides which that is."""

    def opened(device: Device) -> Engine:
        engine = _engine_class(device.engine)(device, station)
        engine.prepare(field)
        return engine

    def best() -> Engine:
        with station.setting_up():
            return open_best(station.backend, opened, order)

    engine = station.keep("escape engine", None, best)
    station.device = engine.device
    return engine


def _engine_class(name: str) -> type[Engine]:
    if name == "opencl":
        from .opencl import OpenCLEngine

        return OpenCLEngine
    if name == "gl":
        from .gl import GLEngine

        return GLEngine
    from .fallback import NumpyEngine

    return NumpyEngine
