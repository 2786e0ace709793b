"""Good schedules for given weights, in floats: the heuristic pricing of column generation.

Each machine runs its jobs in ratio order, so a schedule is just a machine for each job. Two jobs
on one machine then cost min(d_i·w_j, d_j·w_i) more than apart, which is their *clash*.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.scheduling.exact_ratios import Floats
from fairopt.scheduling.optimum.machines.work import Work

Placement: TypeAlias = NDArray[np.intp]
"""The machine of each job, or `UNPLACED`."""

UNPLACED = -1
_SWAPPED_JOBS = 200
_NOISE = 1e-11


@dataclass(frozen=True)
class LocalSearch:
    sizes: Floats
    """In increasing order."""
    machines: int
    work: Work

    def first(self, weights: Floats) -> Placement:
        """A schedule from nothing. The largest jobs go first, so that the rest leave them room."""
        placement = np.full(len(self.sizes), UNPLACED)
        placement[-self.machines :] = np.arange(self.machines)
        self._sweep(placement, weights)
        return self.improved(placement, weights)

    def improved(self, start: Placement, weights: Floats) -> Placement:
        placement = start.copy()
        if len(placement) > _SWAPPED_JOBS:
            self._sweep(placement, weights)
        self._descend(placement, weights)
        return placement

    def _sweep(self, placement: Placement, weights: Floats) -> None:
        """Move each job in turn to where it waits and delays the least."""
        placed, ratios = placement != UNPLACED, self.sizes / weights
        behind = np.bincount(placement[placed], weights[placed], self.machines)
        ahead = np.zeros(self.machines)
        for job in np.argsort(ratios, kind="stable").tolist():
            if placed[job]:
                behind[placement[job]] -= weights[job]
            placement[job] = machine = (ahead + ratios[job] * behind).argmin()
            ahead[machine] += self.sizes[job]
        self.work.spend(len(placement) * (3 + self.machines / 1000))

    def _descend(self, placement: Placement, weights: Floats) -> None:
        """Move or swap the largest jobs while it pays, on many pairs of machines at a time."""
        large = slice(-_SWAPPED_JOBS, None)
        delays = np.outer(self.sizes[large], weights[large])
        clash = np.minimum(delays, delays.T)
        np.fill_diagonal(clash, 0)
        joining = self._clashes_by_machine(placement, weights, large)
        self.work.spend(100 + len(placement) / 5 + joining.size / 50)
        while self._exchange(placement[large], joining, clash):
            pass

    def _clashes_by_machine(self, placement: Placement, weights: Floats, large: slice) -> Floats:
        """Row i, column j: the clashes of the j-th large job with the other jobs of machine i."""
        ratios = self.sizes / weights
        marks = np.sort(ratios[large])
        cells = placement * (len(marks) + 1) + np.searchsorted(marks, ratios)

        def totals_up_to_each_mark(values: Floats) -> Floats:
            sums = np.bincount(cells, values, self.machines * (len(marks) + 1))
            return sums.reshape(self.machines, -1).cumsum(axis=1)

        loads, heavy = totals_up_to_each_mark(self.sizes), totals_up_to_each_mark(weights)
        own = np.searchsorted(marks, ratios[large])
        joining = weights[large] * loads[:, own] + self.sizes[large] * (
            heavy[:, -1:] - heavy[:, own]
        )
        joining[placement[large], np.arange(len(own))] -= (self.sizes * weights)[large]
        return joining

    def _exchange(self, placement: Placement, joining: Floats, clash: Floats) -> bool:
        """Make the best changes that touch different machines. Return whether there was one."""
        jobs = np.arange(len(placement))
        moves = joining - joining[placement, jobs]
        swaps = moves[placement]
        swaps = swaps + swaps.T - 2 * clash
        swaps[placement[:, None] == placement] = 0
        changes = np.concatenate([swaps, moves])
        choices = changes.argmin(axis=0)
        gains = -changes[choices, jobs]
        paying = np.count_nonzero(gains > _NOISE * joining.max())
        self.work.spend(50 + changes.size / 120 + paying)

        touched: set[int] = set()
        for job in np.argsort(-gains, kind="stable")[:paying].tolist():
            other = choices[job] if choices[job] < len(jobs) else None
            source = placement[job]
            target = choices[job] - len(jobs) if other is None else placement[other]
            if touched.isdisjoint((source, target)):
                touched.update((source, target))
                placement[job], moved = target, clash[job]
                if other is not None:
                    placement[other], moved = source, moved - clash[other]
                joining[source] -= moved
                joining[target] += moved
        return bool(touched)
