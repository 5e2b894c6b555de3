"""What a scene adds when it is a Buddhabrot."""

from dataclasses import dataclass
from decimal import Decimal

from .limits import MAX_ITERATIONS, MAX_POINTS
from .numbers import parse_choice, parse_count, parse_flag, parse_float, parts, set_fields
from .view import View, parse_bounds

SAMPLERS = ("auto", "uniform", "importance")
TONES = ("auto", "linear", "sqrt", "log", "equalize")

DEFAULT_REGION = (Decimal(-2), Decimal(1), Decimal("-1.5"), Decimal("1.5"))
DEFAULT_SIZE = (512, 512)
DEFAULT_ITERATIONS = 1000
HOME = View().covering(DEFAULT_REGION, DEFAULT_SIZE)


@dataclass(frozen=True)
class Buddhabrot:
    points: int = 1_000_000
    seed: int = 0
    min_iterations: int = 1
    anti: bool = False
    nebula: tuple[int, ...] | None = None  # a limit each for red, green and blue
    sampler: str = "auto"
    region: tuple[Decimal, Decimal, Decimal, Decimal] = DEFAULT_REGION
    turn: tuple[float, ...] = (0.0, 0.0)  # degrees through the four dimensions of (z, c)
    tone: str = "auto"
    exposure: float = 0.0  # stops
    gamma: float = 1.0
    balance: tuple[float, ...] = (1.0, 1.0, 1.0)

    def __post_init__(self) -> None:
        limits = None if self.nebula is None else parts(self.nebula, "nebula", "R", "G", "B")
        set_fields(
            self,
            points=parse_count(self.points, "points", 1, MAX_POINTS),
            seed=parse_count(self.seed, "seed", 0, 2**63 - 1),
            min_iterations=parse_count(self.min_iterations, "min-iters", 1, MAX_ITERATIONS),
            anti=parse_flag(self.anti, "anti"),
            nebula=limits and tuple(parse_count(limit, "nebula limit", 1, MAX_ITERATIONS) for limit in limits),
            sampler=parse_choice(self.sampler, "sampler", SAMPLERS),
            region=parse_bounds(self.region, "region"),
            turn=tuple(parse_float(angle, "turn") for angle in parts(self.turn, "turn", "A", "B")),
            tone=parse_choice(self.tone, "tone", TONES),
            exposure=parse_float(self.exposure, "exposure", -20, 20),
            gamma=parse_float(self.gamma, "gamma", 0.05, 20),
            balance=tuple(
                parse_float(gain, "balance", 0, 100) for gain in parts(self.balance, "balance", "R", "G", "B")
            ),
        )
