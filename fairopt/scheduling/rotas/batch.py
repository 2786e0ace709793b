"""A batch that recurs for T rounds, in whole numbers."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import le
from typing import Literal, TypeAlias

from fairopt.scheduling.instance import Instance
from fairopt.scheduling.sequencing import Ranks, completion_times

Plan: TypeAlias = Sequence[Ranks]
"""One schedule for each round."""
RotaGrounds: TypeAlias = Literal["exact", "solver"]
"""What rules out a cheaper plan: exact arithmetic, or the word of the MIP solver."""


@dataclass(frozen=True)
class RecurringBatch:
    """A plan is fair if each job's completion times, summed over the rounds, are within its limit.

    Times are in units of the sizes' greatest common divisor, `unit`. Every sum is then whole, so
    limits may be rounded down and lower bounds up.
    """

    sizes: list[int]
    limits: list[int]
    machines: int
    rounds: int
    unit: int

    @classmethod
    def of(cls, instance: Instance, eps: Fraction, rounds: int) -> "RecurringBatch":
        unit = math.gcd(*instance.sizes) or 1
        latest = Fraction(instance.total)
        return cls(
            [size // unit for size in instance.sizes],
            [rounds * min(cap, latest) // unit for cap in instance.caps_by_rank(eps)],
            min(instance.machines, len(instance)),
            rounds,
            unit,
        )

    def sums(self, plan: Plan) -> list[int]:
        """Each job's completion times, summed over the rounds."""
        sums = [0] * len(self.sizes)
        for schedule, count in Counter(plan).items():
            for rank, time in enumerate(completion_times(self.sizes, schedule)):
                sums[rank] += count * time
        return sums

    def fair_cost(self, plan: Plan) -> int | None:
        """The plan's cost over all rounds, or None if it is unfair."""
        sums = self.sums(plan)
        return sum(sums) if all(map(le, sums, self.limits)) else None

    @property
    def overloaded(self) -> bool:
        """Whether a short exact argument shows that no plan is fair.

        On one machine, the k smallest jobs have Σ d_j·C_j ≥ (P_k² + Σ d_j²)/2 in every round.
        With one round the limits are deadlines. They rise with size, so shortest first (SPT) is
        earliest deadline first, and meets them if any order does.
        """
        if self.machines > 1:
            return False
        load = spare = 0
        for size, limit in zip(self.sizes, self.limits, strict=True):
            load += size
            spare += size * (limit - self.rounds * load)
            if spare < 0 or (self.rounds == 1 and load > limit):
                return True
        return False

    def mean(self, total: int) -> Fraction:
        """A sum over the rounds as a mean per round, in the instance's units."""
        return Fraction(total * self.unit, self.rounds)


class Incumbent:
    """The cheapest fair plan so far. Every plan is checked exactly on its way in."""

    def __init__(self, batch: RecurringBatch, lower_bound: Fraction) -> None:
        self._batch = batch
        self.plan: Plan = ()
        self.cost: int | None = None
        self.lower_bound = math.ceil(lower_bound * batch.rounds / batch.unit)

    @property
    def cutoff(self) -> int:
        """The most that a fair plan can cost and still be an improvement."""
        return sum(self._batch.limits) if self.cost is None else self.cost - 1

    @property
    def settled(self) -> bool:
        """Whether exact arithmetic leaves no room for an improvement."""
        return self.cutoff < self.lower_bound

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it is the best so far, and say whether it is fair."""
        cost = self._batch.fair_cost(plan)
        if cost is not None and (self.cost is None or cost < self.cost):
            self.plan, self.cost = plan, cost
        return cost is not None
