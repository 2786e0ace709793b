"""Queues whose tails are rotated to a random start: the optimum on one machine is one of these."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from fairopt.exact import exact_text, over_common_denominator
from fairopt.jobs import Integers
from fairopt.randomness import Randomness
from fairopt.scheduling.exact_sums import products, running, sum_of
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment, Drawn, Lottery
from fairopt.scheduling.lotteries.rotation import Rotation
from fairopt.scheduling.sequencing import Entries, list_schedule, merged
from fairopt.scheduling.times import Times


class _RotatedOrders(NamedTuple):
    """The orders that one rotation plays: one for each job that can start the tail."""

    ranks: Integers
    head: int
    chances: list[int]
    """The numerator of each order's probability."""

    def order(self, start: int) -> Integers:
        ranks, head = self.ranks, self.head
        return np.concatenate([ranks[:head], ranks[head + start :], ranks[head : head + start]])


@dataclass(frozen=True, eq=False)
class Queue:
    """Jobs that share some machines: each takes the first to fall free.

    With no `rotations` they go in the order of `ranks`.
    """

    ranks: Integers
    rotations: tuple[Rotation, ...] = ()
    machines: int = 1

    def times(self, instance: Instance) -> Times:
        """Expected completion times in the order of `ranks`; on several machines, upper bounds.

        A job that would start at S on one machine starts by S/m on m machines.
        """
        sizes = instance.array[self.ranks]
        parts = [rotation.finishes(sizes) for rotation in self.rotations]
        pairs = zip(self.rotations, parts, strict=True)
        factors, denominator = over_common_denominator(
            [rotation.probability / int(part.denominators) for rotation, part in pairs]
        )
        finishes = np.zeros(len(sizes), dtype=object) if parts else running(sizes)
        for factor in reversed(factors):  # In place, and dropping each part, to save memory.
            term = parts.pop().numerators
            term *= factor
            finishes += term
        if self.machines > 1:
            finishes = finishes + sizes.astype(object) * (denominator * (self.machines - 1))
        return Times(finishes, denominator * self.machines)

    def orders(self, instance: Instance) -> tuple[list[_RotatedOrders], int]:
        """Every order that can be played, and the denominator of their chances."""
        if not self.rotations:
            return [_RotatedOrders(self.ranks, 0, [1])], 1
        sizes = instance.array[self.ranks]
        parts = [(rotation, rotation.order(sizes)) for rotation in self.rotations]
        odds = [rotation.odds(sizes[order[rotation.head :]]) for rotation, order in parts]
        factors, denominator = over_common_denominator(
            [part.probability / sum_of(each) for (part, _), each in zip(parts, odds, strict=True)]
        )
        return [
            _RotatedOrders(self.ranks[order], rotation.head, products(each, factor).tolist())
            for (rotation, order), each, factor in zip(parts, odds, factors, strict=True)
        ], denominator

    def draw(self, instance: Instance, randomness: Randomness) -> Drawn:
        orders, _ = self.orders(instance)
        start = randomness.pick([chance for part in orders for chance in part.chances])
        for part in orders:
            if start < len(part.chances):
                break
            start -= len(part.chances)
        return self.play(instance, part.order(start))

    def play(self, instance: Instance, order: Integers) -> Drawn:
        if self.machines == 1:
            return [order.tolist()]
        return list_schedule(instance.sizes, order.tolist(), self.machines)


@dataclass(frozen=True)
class Queues(Lottery):
    """The jobs and the machines shared out among queues, each with a lottery of its own."""

    queues: tuple[Queue, ...]
    costs: tuple[Fraction, ...]
    """For each queue, a number no less than its expected cost."""

    @property
    def cost(self) -> Fraction:
        return sum(self.costs, Fraction(0))

    @property
    def exact_times(self) -> bool:
        return all(queue.machines == 1 for queue in self.queues)

    def times(self) -> Times:
        numerators, denominators = np.empty((2, len(self.instance)), dtype=object)
        for queue in self.queues:
            times = queue.times(self.instance)
            numerators[queue.ranks] = times.numerators
            denominators[queue.ranks] = times.denominators
        return Times(numerators, denominators if len(self.queues) > 1 else times.denominators)

    def assess(self) -> Assessment:
        """Each queue is assessed alone, since a denominator common to all would be very long."""
        instance, cost, worst = self.instance, Fraction(0), []
        for queue in self.queues:
            times = queue.times(instance)
            cost += times.total(instance.weights[queue.ranks])
            worst.append(instance.worst_off(times, queue.ranks))
        eps, rank = max(worst)
        if self.exact_times:
            return Assessment.exact(cost, eps, rank)
        return Assessment(cost, Fraction(0), eps, Fraction(0), rank)

    def draw(self, randomness: Randomness) -> Drawn:
        return [order for queue in self.queues for order in queue.draw(self.instance, randomness)]

    def expand(self) -> Entries:
        """At most 2n schedules with the same expectations.

        The queues need not be independent. So each one divides [0, 1) among its orders by their
        probabilities, and a single point of that interval chooses an order for every queue.
        """
        divisions = []
        for queue in self.queues:
            orders, denominator = queue.orders(self.instance)
            starts = [(part, start) for part in orders for start in range(len(part.chances))]
            chances = (part.chances[start] for part, start in starts)
            divisions.append(
                (queue, starts, [Fraction(e, denominator) for e in accumulate(chances)])
            )
        points = sorted({Fraction(0), *(end for *_, ends in divisions for end in ends)})

        def schedule_at(point: Fraction) -> Drawn:
            schedule: list[Sequence[int]] = []
            for queue, starts, ends in divisions:
                part, start = starts[bisect_right(ends, point)]
                schedule += queue.play(self.instance, part.order(start))
            return schedule

        return merged((end - point, schedule_at(point)) for point, end in pairwise(points))

    def to_json(self, labels: Integers) -> object:
        def rotations(queue: Queue) -> list[object]:
            return [
                {
                    "head": r.head,
                    "probability": exact_text(r.probability),
                    "slope": exact_text(r.slope),
                }
                for r in queue.rotations
            ]

        def jobs(queue: Queue) -> object:
            whole = np.array_equal(queue.ranks, np.arange(len(self.instance)))
            return "all" if whole else labels[queue.ranks].tolist()

        return self._json([(jobs(queue), rotations(queue)) for queue in self.queues])

    def record(self, labels: Integers) -> object:
        """Each start's probability is listed, so that a replay needs no formula for them."""

        def rotations(queue: Queue) -> list[object]:
            orders, denominator = queue.orders(self.instance)
            # One denominator throughout: reducing each fraction would cost more than all the rest.
            suffix = f"/{exact_text(denominator)}"
            return [
                {"head": head, "probabilities": [exact_text(chance) + suffix for chance in chances]}
                for _, head, chances in orders[: len(queue.rotations)]
            ]

        return self._json([(labels[q.ranks].tolist(), rotations(q)) for q in self.queues])

    def _json(self, contents: list[tuple[object, list[object]]]) -> object:
        costs = (exact_text(self.instance.real_cost(cost)) for cost in self.costs)
        return {
            "queues": [
                {"machines": queue.machines, "jobs": jobs, "rotations": rotations, "cost": cost}
                for queue, (jobs, rotations), cost in zip(self.queues, contents, costs, strict=True)
            ]
        }
