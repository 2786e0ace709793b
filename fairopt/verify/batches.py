"""The batches of jobs that a search for a counterexample tries: small, random and simplified."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations_with_replacement, permutations
from random import Random
from typing import NamedTuple, TypeAlias

from fairopt.exact import Rational, over_common_denominator, plain
from fairopt.scheduling.conversion import weighted
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.custom import listed_sizes

Whole: TypeAlias = tuple[int, ...]

SMALL_SIZES = (0, 1, 2, 3, 100)
EVERY_ORDER = 3
"""Small batches of up to this many jobs are tried in every order, and longer ones both ways."""

_MOST_RANDOM_JOBS = 30
_SPREADS = (1.01, 2, 2, 10, 1e3, 1e6, 1e12, 1e24)
"""The largest size of a random batch is at most one of these times its smallest."""


class Batch(NamedTuple):
    sizes: tuple[Rational, ...]
    weights: Whole | None = None

    @property
    def complexity(self) -> tuple[object, ...]:
        """Simpler is fewer jobs, no weights, whole numbers, less work, and then rising order."""
        (units, scale), weights = over_common_denominator(self.sizes), self.weights or ()
        return len(units), len(weights), scale, sum(units), sum(weights), units, weights

    def instance(self, machines: int, baseline: str = "independent") -> Instance:
        return Instance.of(weighted(self.sizes, self.weights), machines, baseline)

    def __str__(self) -> str:
        weights = f" with weights {listed_sizes(self.weights)}" if self.weights else ""
        return f"sizes {listed_sizes(self.sizes)}{weights}"


def small_batches(jobs: range, order_matters: bool) -> Iterator[Batch]:
    for count in jobs:
        for sizes in filter(any, combinations_with_replacement(SMALL_SIZES, count)):
            orders = permutations(sizes) if count <= EVERY_ORDER else [sizes[::-1]]
            yield from map(Batch, [sizes, *orders] if order_matters else [sizes])


def random_batch(jobs: range, random: Random, with_weights: bool) -> Batch:
    """Sizes that are close or far apart, tiny or huge, and now and then tied or 0."""
    count = random.choice(jobs[:_MOST_RANDOM_JOBS])

    def numbers() -> list[int]:
        spread, least = random.choice(_SPREADS), random.choice([1, 1000, 1000, 10**12])
        drawn = [round(least * spread ** random.random()) for _ in range(count)]
        if random.random() < 0.25:
            drawn[1:] = random.choices([0, *drawn], k=count - 1)
        return drawn

    units = numbers()
    if random.random() < 0.5:
        units.sort(reverse=random.random() < 0.5)
    scale = random.choice([1, 10 ** random.randrange(len(str(max(units))) + 12)])
    weights = tuple(numbers()) if with_weights and random.random() < 0.5 else None
    return Batch(_divided(units, scale), weights)


def simplified(batch: Batch) -> Iterator[Batch]:
    """Simpler batches, the boldest first."""
    sizes, weights = batch
    for length in _halves(len(sizes) // 2):
        for start in range(0, len(sizes), length):
            end = start + length
            yield Batch(sizes[:start] + sizes[end:], weights and weights[:start] + weights[end:])
    yield Batch(sizes)
    units, scale = over_common_denominator(sizes)
    yield Batch(tuple(units), weights)
    for coarser in _below(scale):
        for rounded in (math.floor, math.ceil):
            yield Batch(_divided([rounded(size * coarser) for size in sizes], coarser), weights)
    for smaller in _smaller(tuple(units)):
        yield Batch(_divided(smaller, scale), weights)
    if weights:
        yield from (Batch(sizes, smaller) for smaller in _smaller(weights))


def _smaller(numbers: Whole) -> Iterator[Whole]:
    distinct = sorted(set(numbers))
    yield tuple(sorted(numbers))
    # Failure often depends on a ratio, so first make all the numbers fall together.
    for largest in _below(distinct[-1]):
        yield tuple(round(Fraction(number * largest, distinct[-1])) for number in numbers)
    for unit in filter(None, distinct[:2]):
        yield tuple(-(-number // unit) for number in numbers)
        yield tuple(number // unit for number in numbers)
    for step in _halves(min(filter(None, distinct), default=0)):
        yield tuple(max(number - step, 0) for number in numbers)
    for lowered in reversed(distinct):
        for step in _halves(lowered):
            yield tuple(number - step if number == lowered else number for number in numbers)
    for job, number in enumerate(numbers):
        for step in _halves(number):
            yield (*numbers[:job], number - step, *numbers[job + 1 :])


def _divided(units: Iterable[int], scale: int) -> tuple[Rational, ...]:
    return tuple(plain(Fraction(unit, scale)) for unit in units)


def _halves(number: int) -> list[int]:
    """The number, half of it, a quarter of it, and so on down to 1."""
    return [number >> shift for shift in range(number.bit_length())]


def _below(number: int) -> list[int]:
    """Some smaller numbers to try: all up to 20, and then ever larger parts of this one."""
    return [*range(1, min(number, 21)), *reversed(_halves(number // 2))]
