"""A batch that recurs for T rounds, in whole numbers, and the best plan so far for it."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from operator import le
from typing import Literal, TypeAlias

from fairopt.lp.problem import Reporter
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.sequencing import Ranks, completion_times

Plan: TypeAlias = Sequence[Ranks]
"""One schedule for each round."""
RotaGrounds: TypeAlias = Literal["exact", "solver"]
"""What rules out a cheaper plan: exact arithmetic, or the word of the MIP solver."""


class RecurringBatch:
    """A plan is fair if each job's completion times, summed over the rounds, are within its limit.

    Times are in units of the sizes' greatest common divisor. Every sum is then whole, so limits
    may be rounded down and lower bounds up. Each search offers its plans here, and the cheapest
    fair one is kept as `plan`, with its `cost` over all the rounds.
    """

    def __init__(
        self, instance: Instance, eps: Fraction, rounds: int, least: Fraction, reporter: Reporter
    ) -> None:
        """`least` is a lower bound on the mean cost of a round."""
        unit = math.gcd(*instance.sizes) or 1
        self._unit, self._least = instance.real(unit), instance.real(least)
        self._reporter = reporter
        self.rounds, self.machines = rounds, min(instance.machines, len(instance))
        self.sizes = [size // unit for size in instance.sizes]
        caps = instance.caps_by_rank(eps)
        self.limits = [rounds * min(cap, Fraction(instance.total)) // unit for cap in caps]
        self.lower_bound = math.ceil(least * rounds / unit)
        self.plan: Plan = ()
        self.cost: int | None = None

    @property
    def mean_cost(self) -> Fraction | None:
        """That of a round of `plan`, in the user's own unit."""
        return None if self.cost is None else self.cost * self._unit / self.rounds

    def report(self) -> None:
        self._reporter.round(self.mean_cost, self._least)

    @property
    def cutoff(self) -> int:
        """The most that a fair plan can cost and still be an improvement."""
        return sum(self.limits) if self.cost is None else self.cost - 1

    @property
    def settled(self) -> bool:
        """Whether exact arithmetic leaves no room for an improvement."""
        return self.cutoff < self.lower_bound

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

    def offer(self, plan: Plan) -> bool:
        """Say whether the plan is fair, in exact arithmetic, and keep it if it is the best yet."""
        sums = [0] * len(self.sizes)
        for schedule, count in Counter(plan).items():
            for rank, time in enumerate(completion_times(self.sizes, schedule)):
                sums[rank] += count * time
        fair = len(plan) == self.rounds and all(map(le, sums, self.limits))
        if fair and sum(sums) <= self.cutoff:
            self.plan, self.cost = plan, sum(sums)
        return fair
