"""A real Dask scheduler and its workers, on loopback."""

import socket
import subprocess

import distributed
from support import wait_for


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


class Cluster:
    def __init__(self, spawn):
        self._spawn, self.address = spawn, free_address()
        quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self._start("scheduler", "--host", self.address, *quiet)
        self.client = distributed.Client(self.address, timeout=60, set_as_default=False)

    def _start(self, *words, env=None):
        return self._spawn("-m", "dask", *words, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def add_worker(self, *words, env=None):
        before = len(self.client.nthreads())
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        worker = self._start("worker", self.address, "--nthreads", 1, "--no-nanny", *local, *words, env=env)
        wait_for(lambda: len(self.client.nthreads()) > before)
        return worker
