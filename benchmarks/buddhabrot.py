"""Uniform sampling against C, and importance sampling against uniform."""

from collections.abc import Iterator

import numpy as np

from .measure import Figure, baseline, compute_seconds

ZOOMED = "buddhabrot --bounds -1.27 -1.25 0.03 0.05 -i 2000"
SEEDS = 3


def _noise_times_seconds(sampler: str, points: int) -> tuple[float, float]:
    """Variance falls as 1/time, so its product with the time taken compares samplers. Also gives that time."""
    pictures, seconds = [], 0.0
    for seed in range(SEEDS):
        seconds += compute_seconds(f"{ZOOMED} --sampler {sampler} -p {points} --seed {seed}", tries=1) / SEEDS
        pictures.append(np.load("out.npy") / points)
    return float(np.var(pictures, axis=0, ddof=1).sum()) * seconds, seconds


def figures() -> Iterator[Figure]:
    theirs, hits = baseline("buddhabrot", 600, "5e7", 5000)
    ours = compute_seconds("buddhabrot -s 600 -p 5e7 -i 5000")
    agrees = abs(np.load("out.npy").sum() / hits - 1) < 0.01
    yield Figure("600², 5,000 iterations, in tuned C with threads", f"{50 / theirs:.0f} M points a second")
    yield Figure("The same, Brotscope", f"{50 / ours:.0f} M points a second, {theirs / ours:.1f}×", "", agrees)
    uniform, _ = _noise_times_seconds("uniform", 1_000_000_000)
    weighted, seconds = _noise_times_seconds("importance", 400_000_000)
    gain = uniform / weighted
    yield Figure(
        f"Importance sampling on a view 0.02 wide, in {seconds:.0f} s with its pilot",
        f"the same noise {gain:.0f}× sooner",
        "20×",
        gain >= 20,
    )
