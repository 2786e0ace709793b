"""A search for the simplest batch that fails a test: small ones, then climbed ones, then shrunk."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations_with_replacement, count, islice, permutations
from random import Random
from typing import NamedTuple, TypeAlias

from fairopt.deadline import Deadline
from fairopt.rules.runs import OutOfTime
from fairopt.verify.climbing import HillClimb

Sizes: TypeAlias = tuple[int, ...]

SMALL_SIZES = (0, 1, 2, 3, 100)
EVERY_ORDER = 3
"""Small batches of up to this many jobs are tried in every order, and longer ones both ways."""
UNTIMED_ROUNDS = 100

_FIRST = 250
_EACH_ROUND = 60
_SHRINKING_ROUNDS = 4


class Trial(NamedTuple):
    passed: bool
    scores: Sequence[Fraction] = (Fraction(-1),)
    """Measures that rise towards failure. Each climb follows one."""


class _Simpler(Exception):
    """A batch has failed, and is the simplest so far."""


class CounterexampleSearch:
    """The batches tried depend on the seed alone. Only where the search stops depends on time."""

    def __init__(
        self,
        test: Callable[[Sizes, Deadline], Trial],
        jobs: range,
        eps: Fraction,
        random: Random,
        *,
        order_matters: bool,
    ) -> None:
        self._test, self._jobs, self._eps, self._random = test, jobs, eps, random
        self._order_matters = order_matters
        self._deadline = Deadline()
        self._scores: dict[int, Sequence[Fraction]] = {}  # By hash: a batch can be long.
        self.simplest: Sizes | None = None

    def find(self, deadline: Deadline) -> None:
        """Go on until a batch fails. Climbs take turns with the small batches that remain."""
        self._deadline, small = deadline, self._small()
        most = self._jobs[-1]
        shifts = range(0, max(most.bit_length() - 2, 1), 2)
        stages = [max(most >> shift, self._jobs[0]) for shift in reversed(shifts)]
        with suppress(_Simpler, OutOfTime):
            for turn in count() if deadline.moment < math.inf else range(UNTIMED_ROUNDS):
                for sizes in islice(small, _EACH_ROUND if turn else _FIRST):
                    self._try(sizes)
                self._climb(turn, stages, SMALL_SIZES[-1:])

    def shrink(self, deadline: Deadline) -> None:
        """Go on until nothing simpler fails."""
        self._deadline = deadline
        while self.simplest is not None:
            try:
                for sizes in _simplified(self.simplest):
                    if len(sizes) in self._jobs and any(sizes):
                        self._try(sizes)
                if len(self.simplest) > max(self._jobs[0], 2):
                    for turn in range(_SHRINKING_ROUNDS):
                        fewer = sorted(self.simplest)[1:]
                        self._climb(turn, [len(fewer)], fewer)
                return
            except _Simpler:
                continue
            except OutOfTime:
                return

    def _try(self, sizes: Sizes) -> Sequence[Fraction]:
        if self._deadline.passed:
            raise OutOfTime
        if hash(sizes) not in self._scores:
            passed, self._scores[hash(sizes)] = self._test(sizes, self._deadline)
            if not passed and (not self.simplest or _rank(sizes) < _rank(self.simplest)):
                self.simplest = sizes
                raise _Simpler
        return self._scores[hash(sizes)]

    def _small(self) -> Iterator[Sizes]:
        for jobs in self._jobs:
            for sizes in filter(any, combinations_with_replacement(SMALL_SIZES, jobs)):
                yield sizes
                if self._order_matters:
                    yield from permutations(sizes) if jobs <= EVERY_ORDER else [sizes[::-1]]

    def _climb(self, turn: int, stages: Sequence[int], start: Sequence[int]) -> None:
        """Turns differ in the order of the jobs, in the score followed and in their length."""
        layout, shuffle_seed = turn % 3 if self._order_matters else 0, self._random.random()

        def score(rising: list[int]) -> Fraction:
            sizes = rising[:1] * (self._jobs[0] - len(rising)) + rising
            if layout == 1:
                sizes.reverse()
            elif layout == 2:
                Random(shuffle_seed).shuffle(sizes)
            scores = self._try(tuple(sizes))
            return scores[turn % len(scores)]

        climb = HillClimb(score, self._eps, self._random, start)
        for most_jobs in stages:
            climb.stage(most_jobs, _EACH_ROUND * (1 + turn // 3))


def _rank(sizes: Sizes) -> tuple[int, int, Sizes]:
    """Simpler is fewer jobs, then less work, then closer to increasing order."""
    return len(sizes), sum(sizes), sizes


def _simplified(sizes: Sizes) -> Iterator[Sizes]:
    """Simpler batches, the boldest first."""
    distinct = sorted(set(sizes))
    for length in _halves(len(sizes) // 2):
        for start in range(0, len(sizes), length):
            yield sizes[:start] + sizes[start + length :]
    yield tuple(sorted(sizes))
    # Failure often turns on a ratio, so every size has to fall at once.
    for largest in (*range(1, 21), *reversed(list(_halves(distinct[-1] // 2)))):
        if largest < distinct[-1]:
            yield tuple(round(Fraction(size * largest, distinct[-1])) for size in sizes)
    for unit in filter(None, distinct[:2]):
        yield tuple(-(-size // unit) for size in sizes)
        yield tuple(size // unit for size in sizes)
    for lowered in reversed(distinct):
        for step in _halves(lowered):
            yield tuple(size - step if size == lowered else size for size in sizes)
    for job, size in enumerate(sizes):
        for step in _halves(size):
            yield (*sizes[:job], size - step, *sizes[job + 1 :])
    yield tuple(max(size - 1, 0) for size in sizes)


def _halves(number: int) -> Iterator[int]:
    return (number >> shift for shift in range(number.bit_length()))
