"""Heuristic pricing: schedules of low weighted cost, by moving and swapping jobs, in floats.

Each machine runs its jobs in order of size over weight, so a schedule is just a machine for each
job. Jobs i and j then cost min(d_i·w_j, d_j·w_i) more on one machine than apart. That is their
*pair cost*, and the search lowers the sum of the pair costs on each machine.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.lp.highs import Floats
from fairopt.scheduling.optimum.machines.work import JOBS_MOVED, Work
from fairopt.scheduling.sequencing import Ranks, canonical

Indices: TypeAlias = NDArray[np.intp]

_UNPLACED = -1
_SWAPPED_JOBS = 200
"""Swaps are tried among only this many jobs, the largest, since their number is quadratic."""
_ROUNDING_ERROR = 1e-11


class FloatSchedule(NamedTuple):
    placement: Indices
    """The machine of each job."""
    order: Indices
    """All the jobs, machine by machine, as they run."""
    times: Floats

    @classmethod
    def of(cls, sizes: Floats, placement: Indices, keys: Floats | Indices) -> "FloatSchedule":
        """Each machine runs its jobs by rising `keys`."""
        order = np.lexsort((keys, placement))
        loads = np.bincount(placement, sizes)
        times = np.empty(len(sizes))
        times[order] = sizes[order].cumsum() - (loads.cumsum() - loads)[placement[order]]
        return cls(placement, order, times)

    def ranks(self) -> Ranks:
        ends = np.bincount(self.placement).cumsum()
        return canonical(jobs.tolist() for jobs in np.split(self.order, ends))


@dataclass(frozen=True)
class LocalSearch:
    sizes: Floats
    """In increasing order."""
    machines: int
    work: Work

    def first(self, weights: Floats) -> FloatSchedule:
        """A schedule from nothing. The largest jobs go first, so that the rest leave them room."""
        placement = np.full(len(self.sizes), _UNPLACED)
        placement[-self.machines :] = np.arange(self.machines)
        self._move_each_job(placement, weights)
        return self.improved(placement, weights)

    def improved(self, start: Indices, weights: Floats) -> FloatSchedule:
        """From the placement `start`, a schedule that no move or swap of large jobs improves."""
        placement, large = start.copy(), slice(-_SWAPPED_JOBS, None)
        if len(placement) > _SWAPPED_JOBS:
            self._move_each_job(placement, weights)
        delays = np.outer(self.sizes[large], weights[large])
        pair_costs = np.minimum(delays, delays.T)
        np.fill_diagonal(pair_costs, 0)
        costs = self._costs_by_machine(placement, weights, large)
        while self._exchange(placement[large], costs, pair_costs):
            pass
        return FloatSchedule.of(self.sizes, placement, self.sizes / weights)

    def _move_each_job(self, placement: Indices, weights: Floats) -> None:
        """Move each job in turn to the machine where its pair costs add up to the least."""
        placed, ratios = placement != _UNPLACED, self.sizes / weights
        weight_behind = np.bincount(placement[placed], weights[placed], self.machines)
        load_ahead = np.zeros(self.machines)
        for job in np.argsort(ratios, kind="stable").tolist():
            if placed[job]:
                weight_behind[placement[job]] -= weights[job]
            placement[job] = machine = (load_ahead + ratios[job] * weight_behind).argmin()
            load_ahead[machine] += self.sizes[job]
        self.work.count(len(placement), JOBS_MOVED)

    def _costs_by_machine(self, placement: Indices, weights: Floats, large: slice) -> Floats:
        """Row i, column j: the pair costs of the j-th large job with the other jobs of machine i.

        The job would wait for the load of those with a lower ratio, and delay the rest.
        """
        ratios = self.sizes / weights
        edges = np.sort(ratios[large])
        bins = placement * (len(edges) + 1) + np.searchsorted(edges, ratios)

        def sums_up_to_each_edge(values: Floats) -> Floats:
            sums = np.bincount(bins, values, self.machines * (len(edges) + 1))
            return sums.reshape(self.machines, -1).cumsum(axis=1)

        loads, weight_sums = sums_up_to_each_edge(self.sizes), sums_up_to_each_edge(weights)
        own_edge = np.searchsorted(edges, ratios[large])
        weight_behind = weight_sums[:, -1:] - weight_sums[:, own_edge]
        costs = weights[large] * loads[:, own_edge] + self.sizes[large] * weight_behind
        # On its own machine, each job has so far been counted as waiting for itself.
        costs[placement[large], np.arange(len(own_edge))] -= (self.sizes * weights)[large]
        return costs

    def _exchange(self, placement: Indices, costs: Floats, pair_costs: Floats) -> bool:
        """Make the best moves and swaps that share no machine, and say whether there was one.

        `placement` and `costs`, which are those of `_costs_by_machine`, are updated in place.
        """
        jobs = np.arange(len(placement))
        moves = costs - costs[placement, jobs]
        swaps = moves[placement]
        swaps = swaps + swaps.T - 2 * pair_costs
        swaps[placement[:, None] == placement] = 0
        # Column j has the change in cost of swapping j with each job, then of moving it anywhere.
        changes = np.concatenate([swaps, moves])
        choices = changes.argmin(axis=0)
        gains = -changes[choices, jobs]
        improving = np.count_nonzero(gains > _ROUNDING_ERROR * costs.max())
        self.work.count(len(changes), JOBS_MOVED)

        touched: set[int] = set()
        for job in np.argsort(-gains, kind="stable")[:improving].tolist():
            other = choices[job] if choices[job] < len(jobs) else None
            source = placement[job]
            target = choices[job] - len(jobs) if other is None else placement[other]
            if touched.isdisjoint((source, target)):
                touched.update((source, target))
                placement[job], moved = target, pair_costs[job]
                if other is not None:
                    placement[other], moved = source, moved - pair_costs[other]
                costs[source] -= moved
                costs[target] += moved
        return bool(touched)
