"""Queues whose tails are rotated to a random start: the optimum on one machine is one of these."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from fairopt.exact import exact_text, over_common_denominator
from fairopt.jobs import Integers
from fairopt.randomness import Randomness
from fairopt.scheduling.arrays import dot, largest, products, running, sum_of, wide_enough
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment, Drawn, Lottery
from fairopt.scheduling.sequencing import Entries, list_schedule, merged
from fairopt.scheduling.times import Times


class Rotation(NamedTuple):
    """Run `head` jobs in order, and the rest by size from a random start, wrapping round.

    This is the B^k of docs/mathematics.md. The start is drawn so that each job of the tail expects
    to finish `slope` times the difference in size after the next smaller job. That gap is at most
    the job's own size, and at that limit the job never starts the tail.
    """

    head: int
    probability: Fraction
    slope: Fraction

    def tail(self, sizes: Integers) -> Integers:
        """The tail's places in a queue with these sizes, from the smallest job to the largest."""
        return self.head + np.argsort(sizes[self.head :], kind="stable")

    def odds(self, sizes: Integers) -> Integers:
        """q_s, the chance that the sorted tail starts at job s, times L·slope.denominator."""
        tail = sizes[self.tail(sizes)]
        gaps = spacing(tail, self.slope)
        odds: Integers = tail.astype(gaps.dtype) * self.slope.denominator - gaps
        odds[0] += gaps.sum()
        return odds

    def finishes(self, sizes: Integers) -> Times:
        """Expected completion times on one machine, by place in the queue."""
        places, unit = self.tail(sizes), self.slope.denominator
        tail, times = sizes[places], running(sizes).astype(object)
        total, length, rise = times[-1], sum_of(tail), spacing(tail, self.slope).astype(object)
        np.cumsum(rise, out=rise)
        # Σ d_j·C_j over the tail is the same in every order, which fixes what to add to `rise`.
        level = unit * ((2 * total - length) * length + dot(tail, tail)) - 2 * dot(tail, rise)
        # In place, since a million long integers take 70 MB each time that they are copied.
        rise *= 2 * length
        rise += level
        times[: self.head] *= 2 * length * unit
        times[places] = rise
        return Times(times, 2 * length * unit)


def spacing(sizes: Integers, slope: Fraction) -> Integers:
    """The gaps between a rotated tail's expected times, from 0, times the slope's denominator."""
    numerator, denominator = slope.as_integer_ratio()
    sizes = wide_enough(sizes, (largest(sizes) + 1) * (numerator + denominator))
    steps = np.diff(sizes, prepend=sizes[:1])
    return np.asarray(np.minimum(numerator * steps, denominator * sizes))


@dataclass(frozen=True, eq=False)
class Queue:
    """Jobs that share some machines: each takes the first to fall free.

    They go in the order of `ranks`, or else by one of the `rotations`.
    """

    instance: Instance
    ranks: Integers
    cost: Fraction
    """No less than the expected cost."""
    rotations: tuple[Rotation, ...] = ()
    machines: int = 1

    def times(self) -> Times:
        """Expected completion times in the order of `ranks`; on several machines, upper bounds.

        A job that would start at S on one machine starts by S/m on m machines.
        """
        sizes = self.instance.array[self.ranks]
        parts = [rotation.finishes(sizes) for rotation in self.rotations]
        factors, denominator = self._shares([int(part.denominators) for part in parts])
        finishes = np.zeros(len(sizes), dtype=object) if parts else running(sizes)
        for factor in reversed(factors):  # In place, and dropping each part, to save memory.
            term = parts.pop().numerators
            term *= factor
            finishes += term
        if self.machines > 1:
            finishes = finishes + sizes.astype(object) * (denominator * (self.machines - 1))
        return Times(finishes, denominator * self.machines)

    def chances(self) -> tuple[list[list[int]], int]:
        """For each rotation, the chance of each start; and the denominator of them all."""
        odds = [rotation.odds(self.instance.array[self.ranks]) for rotation in self.rotations]
        factors, denominator = self._shares(list(map(sum_of, odds)))
        return [each.tolist() for each in map(products, odds, factors)], denominator

    def odds(self) -> list[int]:
        """The odds of each *turn*. The turns are the first rotation's starts, then the next's."""
        return [*chain(*self.chances()[0])] or [1]

    def play(self, turn: int) -> Drawn:
        order = self.ranks
        for rotation in self.rotations:
            if turn < len(order) - rotation.head:
                tail = order[rotation.tail(self.instance.array[order])]
                order = np.concatenate([order[: rotation.head], np.roll(tail, -turn)])
                break
            turn -= len(order) - rotation.head
        if self.machines == 1:
            return [order.tolist()]
        return list_schedule(self.instance.sizes, order.tolist(), self.machines)

    def to_json(self, labels: Integers) -> dict[str, object]:
        whole = np.array_equal(self.ranks, np.arange(len(self.instance)))
        return {
            "machines": self.machines,
            "jobs": "all" if whole else labels[self.ranks].tolist(),
            "rotations": [
                {"head": head, "probability": exact_text(probability), "slope": exact_text(slope)}
                for head, probability, slope in self.rotations
            ],
            "cost": exact_text(self.instance.real_cost(self.cost)),
        }

    def record(self, labels: Integers) -> dict[str, object]:
        """Each start's probability is listed, so that a replay needs no formula for them."""
        chances, denominator = self.chances()
        # One denominator throughout: reducing each fraction would cost more than all the rest.
        suffix = f"/{exact_text(denominator)}"
        rotations = [
            {"head": rotation.head, "probabilities": [exact_text(each) + suffix for each in starts]}
            for rotation, starts in zip(self.rotations, chances, strict=True)
        ]
        return self.to_json(labels) | {"jobs": labels[self.ranks].tolist(), "rotations": rotations}

    def _shares(self, divisors: list[int]) -> tuple[list[int], int]:
        """Each rotation's probability over its divisor, with one denominator for them all."""
        pairs = zip(self.rotations, divisors, strict=True)
        return over_common_denominator([each.probability / divisor for each, divisor in pairs])


@dataclass(frozen=True)
class Queues(Lottery):
    """The jobs and the machines shared out among queues, each with a lottery of its own."""

    queues: tuple[Queue, ...]

    @property
    def cost(self) -> Fraction:
        """No less than the expected cost."""
        return sum((queue.cost for queue in self.queues), Fraction(0))

    @property
    def exact_times(self) -> bool:
        return all(queue.machines == 1 for queue in self.queues)

    def times(self) -> Times:
        numerators, denominators = np.empty((2, len(self.instance)), dtype=object)
        for queue in self.queues:
            times = queue.times()
            numerators[queue.ranks] = times.numerators
            denominators[queue.ranks] = times.denominators
        return Times(numerators, denominators if len(self.queues) > 1 else times.denominators)

    def assess(self) -> Assessment:
        """Each queue is assessed alone, since a denominator common to all would be very long."""
        eps, rank = max(self.instance.worst_off(each.times(), each.ranks) for each in self.queues)
        least_eps = eps if self.exact_times else Fraction(0)
        return Assessment(self.cost, Fraction(0), eps, least_eps, rank)

    def draw(self, randomness: Randomness) -> Drawn:
        return self._play(randomness.pick(queue.odds()) for queue in self.queues)

    def expand(self) -> Entries:
        """At most 2n schedules with the same expectations.

        The queues need not be independent. So each one divides [0, 1) among its turns by their
        odds, and a single point of that interval chooses a turn for every queue.
        """
        sums = [list(accumulate(queue.odds())) for queue in self.queues]
        ends = [[Fraction(end, each[-1]) for end in each] for each in sums]
        points = sorted({Fraction(0), *chain(*ends)})
        return merged(
            (end - point, self._play(bisect_right(each, point) for each in ends))
            for point, end in pairwise(points)
        )

    def to_json(self, labels: Integers) -> object:
        return {"queues": [queue.to_json(labels) for queue in self.queues]}

    def record(self, labels: Integers) -> object:
        return {"queues": [queue.record(labels) for queue in self.queues]}

    def _play(self, turns: Iterable[int]) -> Drawn:
        return [*chain(*map(Queue.play, self.queues, turns))]
