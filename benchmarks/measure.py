"""Running the program, and reporting."""

import json
import os
import shlex
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import psutil


class Figure(NamedTuple):
    measure: str
    result: str
    target: str = ""
    met: bool = True


class Outcome(NamedTuple):
    seconds: float  # of the whole process
    megabytes: float  # at its peak


class Host:
    """The host of a virtual machine may give its cores to others, and no frame is drawn meanwhile."""

    def __init__(self) -> None:
        self._before = psutil.cpu_times()

    @property
    def share(self) -> float:
        """Of the time since this was made."""
        before, now = self._before, psutil.cpu_times()
        return float((getattr(now, "steal", 0) - getattr(before, "steal", 0)) / (sum(now) - sum(before)))


def run(command: str, env: dict[str, str] | None = None) -> Outcome:
    start = time.perf_counter()
    words = [sys.executable, "-m", "brotscope", *shlex.split(command)]
    with open("log.txt", "w") as log:
        process = subprocess.Popen(words, env=os.environ | (env or {}), stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    if status:
        sys.exit(f"brotscope {command} failed: {Path('log.txt').read_text()}")
    return Outcome(time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def stats(command: str, env: dict[str, str] | None = None) -> dict[str, Any]:
    run(f"{command} --stats stats.json", env)
    return dict(json.loads(Path("stats.json").read_text()))


def compute_seconds(command: str, tries: int = 3) -> float:
    """The best of some tries, since the noise of a shared machine only ever adds."""
    return min(float(stats(f"{command} -o out.npy")["compute_seconds"]) for _ in range(tries))


def baseline(*arguments: object) -> tuple[float, float]:
    """The seconds and the checksum from baseline.c."""
    if not Path("baseline").exists():
        source = Path(__file__).with_name("baseline.c")
        subprocess.run(["cc", "-O3", "-march=native", "-fopenmp", source, "-o", "baseline"], check=True)
    tries = (subprocess.check_output(["./baseline", *map(str, arguments)]).split() for _ in range(3))
    return min((float(seconds), float(checksum)) for seconds, checksum in tries)
