"""Ten times the work."""

from collections.abc import Iterator

from .measure import Figure, compute_seconds

CRAWL = "render --center -0.75 0.000001 --zoom 4e13 -s 256"  # nothing here ends within three million steps
PAIRS = {
    "pixels": ("render seahorse -i 2000 -s 640x360", "render seahorse -i 2000 -s 2024x1138"),
    "samples": ("buddhabrot -p 20M", "buddhabrot -p 200M"),
    "iterations": (f"{CRAWL} -i 30000", f"{CRAWL} -i 300000"),
}


def figures() -> Iterator[Figure]:
    for what, (small, large) in PAIRS.items():
        ratio = compute_seconds(large) / compute_seconds(small)
        yield Figure(f"Ten times the {what}", f"{ratio:.1f} times the time", "11", ratio <= 11)
