"""The worst batch that `refute`'s hill climbing finds, for each limit on the number of jobs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from fairopt.verify.climbing import HillClimb, sizes_of


@dataclass(frozen=True)
class Worst:
    score: Fraction
    sizes: list[int]
    trials: int
    """Distinct batches scored."""
    by_stage: list[Fraction]


def search(
    score: Callable[[list[int]], Fraction],
    eps: Fraction,
    stages: Sequence[tuple[int, int]],
    random: Random,
) -> Worst:
    """`stages` are pairs (most jobs, trials)."""
    climb, by_stage = HillClimb(score, eps, random), []
    for most_jobs, trials in stages:
        climb.stage(most_jobs, trials)
        by_stage.append(climb.scores[climb.best])
    return Worst(climb.scores[climb.best], sizes_of(climb.best), len(climb.scores), by_stage)
