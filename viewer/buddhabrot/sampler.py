"""The interface of a Buddhabrot engine, and opening the best one."""

from abc import ABC, abstractmethod

import numpy as np

from ..devices.catalog import open_best
from ..devices.device import Device
from ..devices.station import Station
from .job import Job

ENGINES = ("opencl", "numpy")


class Sampler(ABC):
    can_weigh = False  # whether it has importance sampling

    def __init__(self, device: Device, station: Station) -> None:
        self.device, self.station = device, station

    @abstractmethod
    def prepare(self, job: Job) -> None:
        """Get ready for `job`, or say why it does not fit."""

    @abstractmethod
    def sample(self, job: Job, first: int, count: int) -> None:
        """Add the orbits of those sample numbers to the histograms."""

    @abstractmethod
    def drain(self) -> np.ndarray:
        """The histograms, in the job's `planes_shape`. They start again from zero."""


def sampler_for(station: Station, job: Job) -> Sampler:
    """The station's sampler. The first job decides which that is."""

    def opened(device: Device) -> Sampler:
        if device.engine == "numpy":
            from .fallback import NumpySampler

            return NumpySampler(device, station)
        from .opencl import OpenCLSampler

        sampler = OpenCLSampler(device, station)
        sampler.build(job)
        return sampler

    def best() -> Sampler:
        with station.setting_up():
            return open_best(station.backend, opened, ENGINES)

    sampler = station.keep("buddhabrot sampler", None, best)
    station.device = sampler.device
    return sampler
