"""The benchmarks' instruments. Their targets are not tested here."""

import subprocess
import sys
from pathlib import Path

METER = Path(__file__).parents[1] / "benchmarks" / "meter.py"


def test_peak_memory_is_the_commands_and_not_its_callers():
    def peak(megabytes):
        command = [sys.executable, METER, sys.executable, "-c", f"b'x' * {megabytes * 10**6}"]
        return float(subprocess.check_output(command).split()[1])

    _ballast = b"x" * (300 * 10**6)
    assert abs(peak(200) - peak(50) - 150) < 10
