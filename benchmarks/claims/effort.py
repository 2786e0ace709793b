"""How far each experiment goes. Counts, never clocks, so that a seed gives the same report."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Effort:
    jobs: int
    """Exhaustive checks take every batch of up to this many jobs…"""
    sizes: tuple[int, ...]
    """…with these sizes."""
    targets: tuple[Fraction, ...]
    stages: tuple[tuple[int, int], ...]
    """The one-machine search, as (most jobs, trials) for each stage."""
    machine_stages: tuple[tuple[int, int], ...]
    machines: tuple[int, ...]
    family_jobs: tuple[int, ...]
    """How many jobs the instances that approach a limit are given."""
    cloud: int
    """Priority mechanisms sampled for Figure 1."""
    batches: int
    """Small batches cut from each real log."""
    log_machines: tuple[int, ...]
    utilities: tuple[int, ...]
    """What a task can be worth in the exhaustive check of the conjecture."""
    rivals: int
    """How many agents want the one prize."""


FULL = Effort(
    jobs=5,
    sizes=(0, 1, 2, 3, 20),
    targets=tuple(map(Fraction, ("0.01", "0.05", "0.1", "0.25", "0.5"))),
    stages=((10, 1500), (100, 1500), (1000, 1000), (10_000, 500), (100_000, 200)),
    machine_stages=((12, 200), (100, 150), (1000, 50)),
    machines=(2, 3, 8),
    family_jobs=(100, 10_000, 1_000_000),
    cloud=20_000,
    batches=2500,
    log_machines=(2, 8, 64),
    utilities=(0, 1, 1000),
    rivals=1000,
)
QUICK = Effort(
    jobs=3,
    sizes=(0, 1, 2, 3),
    targets=(Fraction(1, 10), Fraction(1, 4)),
    stages=((10, 40), (1000, 60)),
    machine_stages=((8, 10), (60, 10)),
    machines=(2,),
    family_jobs=(100, 10_000),
    cloud=100,
    batches=20,
    log_machines=(2,),
    utilities=(1, 1000),
    rivals=100,
)
