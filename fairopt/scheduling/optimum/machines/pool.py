"""Schedules found so far, and the cheapest fair mixture of them, in floats."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fairopt.lp.simplex import Basis
from fairopt.scheduling.exact_ratios import Floats
from fairopt.scheduling.optimum.machines.local_search import Placement
from fairopt.scheduling.optimum.machines.program import TOLERANCE, GrowingProgram
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.sequencing import Ranks, canonical

_MARGIN = 10 * TOLERANCE
"""The share of each cap that is left unused, so that a mixture is still fair once rounded."""
_PENALTY = 1000


class Schedule(NamedTuple):
    placement: Placement
    order: Placement
    """All the jobs, machine by machine, as they run."""
    times: Floats

    @classmethod
    def of(cls, sizes: Floats, placement: Placement, keys: Floats | Placement) -> "Schedule":
        """Each machine runs its jobs by rising `keys`."""
        order = np.lexsort((keys, placement))
        loads = np.bincount(placement, sizes)
        times = np.empty(len(sizes))
        times[order] = sizes[order].cumsum() - (loads.cumsum() - loads)[placement[order]]
        return cls(placement, order, times)

    def ranks(self) -> Ranks:
        ends = np.bincount(self.placement).cumsum()
        return canonical(jobs.tolist() for jobs in np.split(self.order, ends))


class Mix(NamedTuple):
    """The optimum of the restricted master program."""

    cost: float
    """Infinite while the schedules do not mix into a fair lottery."""
    played: Sequence[tuple[float, Schedule]]
    weights: Floats
    """1 + λ."""
    threshold: float
    """A schedule helps if its weighted cost is below this."""


class Pool:
    """The program has a row for each cap that some schedule breaks, which is seldom most."""

    def __init__(self, caps: Floats, work: Work) -> None:
        self.schedules: list[Schedule] = []
        self._caps, self._work = caps, work
        self._times = np.empty((64, len(caps)))
        self._capped: list[int] = []
        self._program = GrowingProgram(work)
        self._program.add_row(1, 1, np.zeros(0))
        # The first variable oversteps every cap, at a price, so there is always a solution.
        self._program.add_column(_PENALTY * len(caps), np.zeros(1))

    @property
    def times(self) -> Floats:
        """A row for each schedule."""
        return self._times[: len(self.schedules)]

    def __contains__(self, schedule: Schedule) -> bool:
        return bool((self.times == schedule.times).all(axis=1).any())

    def costs(self, weights: Floats) -> Floats:
        """Each schedule's weighted cost. Not by BLAS, whose sums depend on its threads."""
        self._work.spend(5 + self.times.size / 2000)
        costs: Floats = np.einsum("sj,j->s", self.times, weights)
        return costs

    def add(self, schedule: Schedule) -> None:
        self._work.spend(100 + len(self._caps) / 4)
        excess = schedule.times / self._caps - 1
        for job in np.setdiff1d(np.flatnonzero(excess > -_MARGIN), self._capped).tolist():
            self._capped.append(job)
            row = np.append(-1, self.times[:, job] / self._caps[job] - 1)
            self._program.add_row(-math.inf, -_MARGIN, row)
        cost = (schedule.times - self._caps).sum()
        self._program.add_column(cost, np.append(1, excess[self._capped]))
        if len(self.schedules) == len(self._times):
            self._times = np.concatenate([self._times, self._times])
        self._times[len(self.schedules)] = schedule.times
        self.schedules.append(schedule)

    def mix(self) -> Mix | None:
        if (optimum := self._program.solve()) is None:
            return None
        overstep, probabilities = optimum.values[0], optimum.values[1:]
        played = [(probabilities[s], self.schedules[s]) for s in np.flatnonzero(probabilities > 0)]
        weights = np.ones(len(self._caps))
        weights[self._capped] += np.maximum(-optimum.duals[1:], 0) / self._caps[self._capped]
        threshold = optimum.duals[0] + (weights * self._caps).sum()
        fair = overstep < 2 * _MARGIN
        cost = sum(probability * schedule.times.sum() for probability, schedule in played)
        return Mix(cost if fair else math.inf, played, weights, threshold * (1 - TOLERANCE))

    def basis(self) -> Basis:
        """That of the last `mix`."""
        columns, rows = self._program.basis()
        return Basis([c - 1 for c in columns if c], [self._capped[row - 1] for row in rows if row])
