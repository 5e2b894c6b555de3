"""python -m benchmarks [NAME ...]. Exits 1 if a target is missed."""

import os
import sys
import tempfile
from contextlib import chdir
from importlib import import_module
from unittest.mock import patch

import psutil

NAMES = ("ladder", "depth", "buddhabrot", "scaling", "startup", "posters", "video", "frames", "cluster")


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"no benchmark is called {', '.join(unknown)}; choose from {', '.join(NAMES)}.")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    missed = 0
    for name in names or NAMES:
        print(f"\n{name}\n\n| Measure | Result | Target |\n|---|---|---|")
        figures = import_module(f".{name}", __package__).figures
        before = psutil.cpu_times()
        # A local Dask cluster changes the environment, which would leave the C baselines one thread.
        with tempfile.TemporaryDirectory() as folder, chdir(folder), patch.dict(os.environ):
            for figure in figures():
                print(
                    f"| {figure.measure} | {figure.result} | {figure.target}{'' if figure.met else ' (missed)'} |",
                    flush=True,
                )
                missed += not figure.met
        after = psutil.cpu_times()
        if stolen := getattr(after, "steal", 0) - getattr(before, "steal", 0):
            print(f"\nThe host of this virtual machine took {stolen / (sum(after) - sum(before)):.1%} of the time.")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
