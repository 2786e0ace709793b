"""The schedules found so far, and the restricted master program that mixes them fairly."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fairopt.lp.columns import Column
from fairopt.lp.exact_master import ExactMaster
from fairopt.lp.highs import TOLERANCE, Floats
from fairopt.lp.master import FloatColumn, FloatMaster, MasterSolution
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.mixture import Mixture
from fairopt.scheduling.optimum.machines.local_search import FloatSchedule
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.sequencing import Ranks, completion_times, merged

_MARGIN = 10 * TOLERANCE
"""The share of each cap that is left unused, so that a lottery is still fair once rounded."""
_DENOMINATOR = 10**12
"""Probabilities are rounded to whole multiples of 1 over this."""


class SchedulePool:
    """`cost`, `played` and `weights` describe the last solution in floats."""

    def __init__(self, instance: Instance, caps: Floats, work: Work) -> None:
        self.schedules: list[FloatSchedule] = []
        self.caps = caps
        self.cost = math.inf
        """Infinite while the schedules do not mix into a fair lottery."""
        self.played: list[tuple[float, FloatSchedule]] = []
        self.weights = np.ones(len(caps))
        """1 + λ, where λ are the caps' multipliers."""
        self._instance, self._work = instance, work
        self._master = FloatMaster(len(caps), margin=_MARGIN)
        self._exact_columns: list[Column[Ranks]] = []

    @property
    def excesses(self) -> Floats:
        """For each schedule and job, the completion time over the cap, less 1."""
        return self._master.excesses

    def __contains__(self, schedule: FloatSchedule) -> bool:
        return bool((self.excesses == self._column(schedule).excess).all(axis=1).any())

    def add(self, schedule: FloatSchedule) -> None:
        self._master.add(self._column(schedule))
        self.schedules.append(schedule)

    def add_if_improving(self, schedule: FloatSchedule, solution: MasterSolution) -> bool:
        """Add the schedule if its reduced cost at this solution is negative, and say so."""
        if improves := solution.is_improved_by(self._column(schedule)) and schedule not in self:
            self.add(schedule)
        return improves

    def weighted_costs(self, weights: Floats) -> Floats:
        """Σ w_j·(C_j − cap_j) for each schedule."""
        self._work.count_sums(self.excesses.size)
        # einsum, unlike BLAS, gives the same sum on any number of threads.
        costs: Floats = np.einsum("sj,j->s", self.excesses, weights * self.caps)
        return costs

    def solve(self) -> MasterSolution | None:
        """Solve in floats. None means that HiGHS failed, or that the work did not suffice."""
        master, work, before = self._master, self._work, self._master.pivots
        solution = master.solve(work.deadline.at_least(1), work.most_pivots(master.entries))
        work.count_pivots(master.pivots - before, master.entries)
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
        return Mixture(self._instance, merged(entries))

    def solve_exactly(self, caps: Sequence[Fraction]) -> tuple[Mixture, list[Fraction]] | None:
        """The exact optimum and its multipliers, by pivoting on from the last basis in floats.

        None means that no lottery over these schedules is fair, or that the work ran out.
        """
        instance, columns = self._instance, self._exact_columns
        for schedule in self.schedules[len(columns) :]:
            ranks = schedule.ranks()
            columns.append(Column(ranks, tuple(completion_times(instance.sizes, ranks)), 1))
        exact = ExactMaster(caps, columns, self._master.basis(), [1] * len(caps))
        self._work.count_states(len(columns) * len(caps))
        while exact.pivot():
            self._work.count_states(len(columns) * len(caps))
            if not self._work.left:
                return None
        if not exact.feasible:
            return None
        entries = merged((chance, column.outcome) for chance, column in exact.lottery())
        return Mixture(instance, entries), exact.multipliers()

    def _column(self, schedule: FloatSchedule) -> FloatColumn:
        return FloatColumn((schedule.times - self.caps).sum(), schedule.times / self.caps - 1)
