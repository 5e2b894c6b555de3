"""Flights in a real window at 1280×720 under Xvfb, from the times of its swaps."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import brotscope

from .measure import Figure, Host, stats

PLACE = "snowflake"
DEPTH_OF_1E12 = 39.9


@contextmanager
def virtual_display() -> Iterator[dict[str, str]]:
    """Gives the environment for a window."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout
        try:
            yield {"DISPLAY": ":" + server.stdout.readline().strip(), "XDG_DATA_HOME": str(Path.cwd() / "data")}
        finally:
            server.terminate()


def _flight(place: str, flags: str, rate: float, rest: float, env: dict[str, str]) -> dict[str, np.ndarray]:
    seconds = brotscope.load(place).view.depth / rate + rest
    log = stats(f"{place} {flags} --fly {rate} --exit-after {seconds}", env)
    return {name: np.array(values) for name, values in log.items()}


def _pace(name: str, times: np.ndarray, host: Host) -> Figure:
    gaps = np.diff(times) * 1000
    rate, within, worst = 1000 / gaps.mean(), np.mean(gaps <= 25), gaps.max()
    result = f"{rate:.1f} frames a second, {within:.2%} within 25 ms, the worst {worst:.0f} ms"
    result += f"; the host took {host.share:.1%}"
    return Figure(name, result, "58; 99%; 100 ms", bool(rate >= 58 and within >= 0.99 and worst <= 100))


def _settling(name: str, log: dict[str, np.ndarray]) -> Figure:
    times, states = log["swap_times"], log["states"]
    stop = times[states == "moving"][-1]

    def until(*wanted: str) -> str:
        reached = times[np.isin(states, wanted) & (times > stop)]
        return f"{reached[0] - stop:.1f} s" if reached.size else "not reached"

    return Figure(
        f"From stopping at {name}", f"exact in {until('exact', 'settled')}, anti-aliased in {until('settled')}"
    )


def _buddhabrot(env: dict[str, str]) -> Figure:
    """A window with nothing new to show draws no frames, so the cursor is kept moving."""
    wiggle = ["mousemove", "100", "100", "sleep", "0.05", "mousemove", "110", "100", "sleep", "0.05"] * 200
    host = Host()
    with subprocess.Popen(["xdotool", *wiggle], env=os.environ | env):
        log = stats("--buddhabrot --exit-after 15", env)
    times = np.array(log["swap_times"])[np.array(log["states"]) != "starting"]
    return _pace("The Buddhabrot, accumulating", times, host)


def figures() -> Iterator[Figure]:
    with virtual_display() as env:
        for engine in ("auto", "gl"):
            stats(f"{PLACE} --engine {engine} --fly 100 --exit-after 12", env)  # warms the caches
            for rate in (4, 1):
                host = Host()
                log = _flight(PLACE, f"--engine {engine}", rate, 15 if engine == "auto" else 3, env)
                moving = log["states"] == "moving"
                yield _pace(f"To 1e113, `--engine {engine} --fly {rate}`", log["swap_times"][moving], host)
                if (engine, rate) == ("auto", 1):
                    sharp, shallow = log["sharp_shares"] >= 0.9, log["depths"] <= DEPTH_OF_1E12
                    share = sharp[moving & shallow].mean()
                    yield Figure("Of that flight, sharp frames down to 1e12", f"{share:.0%}", "90%", share >= 0.9)
                    yield Figure("From 1e12 to 1e113", f"{sharp[moving & ~shallow].mean():.0%}")
                    yield _settling("1e113", log)
        for place, name in (("tendrils", "1e11"), ("abyss", "1e462")):
            yield _settling(name, _flight(place, "", 400, 45 if place == "abyss" else 12, env))
        yield _buddhabrot(env)
