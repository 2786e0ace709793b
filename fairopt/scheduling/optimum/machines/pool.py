"""The schedules found so far, and the restricted master program that mixes them fairly."""

import math
from fractions import Fraction

import numpy as np

from fairopt.lp.columns import Column
from fairopt.lp.exact_master import ExactMaster
from fairopt.lp.highs import TOLERANCE, Floats
from fairopt.lp.master import FloatColumn, FloatMaster, MasterSolution
from fairopt.scheduling.arrays import products, quotients
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.mixture import Mixture
from fairopt.scheduling.optimum.machines.local_search import FloatSchedule
from fairopt.scheduling.optimum.machines.work import ENTRIES_PIVOTED, ENTRIES_SUMMED, STATES, Work
from fairopt.scheduling.sequencing import Ranks, completion_times, merged

_MARGIN = 10 * TOLERANCE
"""The share of each cap that is left unused, so that a lottery is still fair once rounded."""
_DENOMINATOR = 10**12
"""Probabilities are rounded to whole multiples of 1 over this."""


class SchedulePool:
    """Its floats are in units of `load`. `cost`, `played` and `weights` are the last solution's."""

    def __init__(self, instance: Instance, eps: Fraction, work: Work) -> None:
        self.instance, self.work = instance, work
        self.load = Fraction(instance.total, instance.machines)
        self.sizes = quotients(products(instance.array, instance.machines), instance.total)
        self.exact_caps = instance.caps_by_rank(eps)
        self.caps = np.array([float(cap / self.load) for cap in self.exact_caps])
        self.master = FloatMaster(len(instance), margin=_MARGIN)
        self.schedules: list[FloatSchedule] = []
        self.cost = math.inf
        """Infinite while the schedules do not mix into a fair lottery."""
        self.played: list[tuple[float, FloatSchedule]] = []
        self.weights = np.ones(len(instance))
        """1 + λ, where λ are the caps' multipliers."""
        self._exact_columns: list[Column[Ranks]] = []

    def __contains__(self, schedule: FloatSchedule) -> bool:
        return bool((self.master.excesses == self.column(schedule).excess).all(axis=1).any())

    def column(self, schedule: FloatSchedule) -> FloatColumn:
        return FloatColumn((schedule.times - self.caps).sum(), schedule.times / self.caps - 1)

    def add(self, schedule: FloatSchedule) -> None:
        self.master.add(self.column(schedule))
        self.schedules.append(schedule)

    def weighted_costs(self, weights: Floats) -> Floats:
        """Σ w_j·(C_j − cap_j) for each schedule."""
        self.work.count(self.master.excesses.size, ENTRIES_SUMMED)
        # einsum, unlike BLAS, gives the same sum on any number of threads.
        return np.asarray(np.einsum("sj,j->s", self.master.excesses, weights * self.caps))

    def solve(self) -> MasterSolution | None:
        """Solve in floats. None means that HiGHS failed, or that the work did not suffice."""
        master, work, before = self.master, self.work, self.master.pivots
        solution = master.solve(work.deadline.at_least(1), work.most_pivots(master.entries))
        work.count((master.pivots - before) * master.entries, ENTRIES_PIVOTED)
        if solution:
            chances = solution.probabilities
            self.played = [(chances[s], self.schedules[s]) for s in np.flatnonzero(chances > 0)]
            cost = sum(chance * schedule.times.sum() for chance, schedule in self.played)
            self.cost = cost if solution.fair else math.inf
            self.weights = 1 + solution.multipliers / self.caps
        return solution

    def rounded_lottery(self) -> Mixture:
        """The last solution with its probabilities made rational, which may leave it unfair."""
        counts = [round(chance * _DENOMINATOR) for chance, _ in self.played]
        counts[counts.index(max(counts))] += _DENOMINATOR - sum(counts)
        entries = (
            (Fraction(count, _DENOMINATOR), schedule.ranks())
            for count, (_, schedule) in zip(counts, self.played, strict=True)
            if count
        )
        return Mixture(self.instance, merged(entries))

    def solve_exactly(self) -> tuple[Mixture, list[Fraction]] | None:
        """The exact optimum and its multipliers, by pivoting on from the last basis in floats.

        None means that no lottery over these schedules is fair, or that the work ran out.
        """
        sizes, columns = self.instance.sizes, self._exact_columns
        for ranks in map(FloatSchedule.ranks, self.schedules[len(columns) :]):
            columns.append(Column(ranks, tuple(completion_times(sizes, ranks)), 1))
        exact = ExactMaster(self.exact_caps, columns, self.master.basis(), [1] * len(sizes))
        self.work.count(len(columns) * len(sizes), STATES)
        while exact.pivot():
            self.work.count(len(columns) * len(sizes), STATES)
            if not self.work.left:
                return None
        if not exact.feasible:
            return None
        entries = merged((chance, column.outcome) for chance, column in exact.lottery())
        return Mixture(self.instance, entries), exact.multipliers()
