"""A search for the batch with the highest score: families, random trials, then local search.

A batch is held as runs of equal sizes, so that one move can shift thousands of jobs. Floats only
propose batches; their scores are exact.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import product
from random import Random
from typing import TypeAlias

Runs: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs (size, count) in increasing size."""

_UNIT = 100
"""The families' smallest size, which leaves room for smaller ones."""
_LARGEST = 10**12


class HillClimb:
    """`scores` holds each batch that was tried, and `best` is one with the highest score."""

    def __init__(
        self,
        score: Callable[[list[int]], Fraction],
        eps: Fraction,
        random: Random,
        start: Iterable[int] = (_UNIT,),
    ) -> None:
        self._score, self._random = score, random
        self._eps = float(min(max(eps, Fraction(1, 1000)), Fraction(9, 10)))
        self.best: Runs = tuple(sorted(Counter(start).items()))
        self.scores = {self.best: score(sizes_of(self.best))}

    def stage(self, most_jobs: int, trials: int) -> None:
        """Start from the best so far, the families and random batches, then climb."""
        starts = [*_grown(self.best, most_jobs), *_families(most_jobs, self._eps)]
        for start in starts + [_random_runs(most_jobs, self._random) for _ in range(trials // 4)]:
            self._consider(_tidy(start, most_jobs))
        for _ in range(trials - trials // 4):
            self._consider(_tidy(_moved(self.best, self._random), most_jobs))

    def _consider(self, runs: Runs) -> None:
        if runs and runs[-1][0] and runs not in self.scores:
            self.scores[runs] = self._score(sizes_of(runs))
            if self.scores[runs] >= self.scores[self.best]:
                self.best = runs


def sizes_of(runs: Runs) -> list[int]:
    sizes: list[int] = []
    for size, count in runs:
        sizes += [size] * count
    return sizes


def _tidy(proposal: Iterable[tuple[float, float]], most_jobs: int) -> Runs:
    """Whole numbers, with any excess of jobs taken from the longest run."""
    counts: Counter[int] = Counter()
    for size, count in proposal:
        counts[min(round(size), _LARGEST)] += max(round(count), 0)
    while (excess := counts.total() - most_jobs) > 0:
        size, count = counts.most_common(1)[0]
        counts[size] -= min(count, excess)
    return tuple(sorted((+counts).items()))


def _families(jobs: int, eps: float) -> Iterator[list[tuple[float, float]]]:
    """Two sizes, the smaller with about `share`·ε of the work; geometric sizes; zeros."""
    for larges, share in product(
        {1, 2, round(jobs**0.5), jobs // 4 or 1}, (1.05, 1.5, 2, 2.002, 3)
    ):
        # Just past a share of 2, Smith's rule stops being fair while a lottery can stay near it.
        smalls, odds = max(jobs - larges, 0), share * eps / (1 - eps)
        yield [(_UNIT, smalls), (_UNIT * smalls / odds / larges, larges)]
    for growth, thinning in product((2, 10), (1, 2, 4, 10)):
        levels = range(8)
        first = jobs / sum(thinning**-level for level in levels)
        yield [(_UNIT * growth**level, max(1, first / thinning**level)) for level in levels]
    yield [(0, jobs - 1), (_UNIT, 1)]


def _grown(runs: Runs, jobs: int) -> Iterator[list[tuple[float, float]]]:
    """More jobs with each run's share of the work kept: all runs longer, or the last larger."""
    factor = jobs / sum(count for _, count in runs)
    *rest, (size, count) = runs
    for power in (0, 0.5, 1):
        last = size * factor**power, count * factor ** (1 - power)
        yield [*((small, many * factor) for small, many in rest), last]


def _random_runs(jobs: int, random: Random) -> list[tuple[float, float]]:
    runs = random.randint(2, 6)
    return [(10 ** random.uniform(-1, 8), jobs ** random.random()) for _ in range(runs)]


def _moved(runs: Runs, random: Random) -> list[tuple[float, float]]:
    moved: list[tuple[float, float]] = list(runs)
    for _ in range(random.randint(1, 2)):
        at = random.randrange(len(moved))
        size, count = moved[at]
        factor = 2 ** random.gauss(0, 10 ** random.uniform(-3, 0.3))
        split = random.choice([1, count * random.random()])
        other = random.choice(moved)[0]
        moved[at : at + 1] = random.choice(
            [
                [(size * factor, count)],
                [(size, count * factor)],
                [(size, count + random.choice([-1, 1]))],
                [(size / factor, count * factor)],
                [(size, count - split), (size * factor, split)],
                [(size, count - split), (other, split)],
                [(other, count)],
            ]
        )
    return moved
