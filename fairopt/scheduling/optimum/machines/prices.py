"""Prices that make the bound by machine tight, by column generation over single machines.

They are the duals of the Dantzig–Wolfe program: cover each job once with at most m sets, at the
least weighted cost. Any prices give a true bound, so floats are enough.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from fairopt.scheduling.exact_ratios import Floats
from fairopt.scheduling.optimum.machines.by_machine import PricedJob, hulls
from fairopt.scheduling.optimum.machines.local_search import Placement
from fairopt.scheduling.optimum.machines.program import TOLERANCE, GrowingProgram
from fairopt.scheduling.optimum.machines.work import Work

_SMOOTHING = (0.8, 0.6, 0.3, 0.0)
_COLUMNS_A_ROUND = 5


class PriceSearch:
    """For jobs in ratio order, starting from some good schedules. Equal jobs share a row."""

    def __init__(
        self,
        sizes: Floats,
        weights: Floats,
        machines: int,
        schedules: Sequence[tuple[float, Placement]],
        work: Work,
    ) -> None:
        self._sizes, self._weights, self._machines, self._work = sizes, weights, machines, work
        _, self._rows, self._counts = np.unique(
            sizes + 1j * weights, return_inverse=True, return_counts=True
        )
        self._program = GrowingProgram(work)
        for count in self._counts:
            self._program.add_row(count, math.inf, np.zeros(0))
        self._program.add_row(-math.inf, machines, np.zeros(0))

        marginal = np.zeros(len(sizes))
        for probability, placement in schedules:
            for machine in range(machines):
                jobs = np.flatnonzero(placement == machine)
                self._program.add_column(*self._column(jobs))
                marginal[jobs] += probability * self._marginal_costs(jobs)
        self._centre = np.bincount(self._rows, marginal) / self._counts
        self._bound = -math.inf
        self.converged = False

    @property
    def prices(self) -> Floats:
        """The best so far, by job."""
        return self._centre[self._rows]

    def run(self, rounds: int) -> None:
        if self._bound == -math.inf:
            self._best_sets(self._centre)
        for _ in range(rounds):
            if self.converged or not self._work.left:
                return
            optimum = self._program.solve()
            self.converged = (
                optimum is None
                or optimum.cost - self._bound < TOLERANCE * optimum.cost
                or not any(self._add_columns(optimum.duals, share) for share in _SMOOTHING)
            )

    def _add_columns(self, duals: Floats, smoothing: float) -> bool:
        """Price between the duals and the best prices so far, which damps their swings."""
        prices = smoothing * self._centre + (1 - smoothing) * duals[:-1]
        added = False
        for members in self._best_sets(prices):
            jobs = [job for job in range(len(self._sizes)) if members >> job & 1]
            cost, entries = self._column(np.array(jobs, dtype=np.intp))
            if cost - (entries * duals).sum() < -10 * TOLERANCE:
                self._program.add_column(cost, entries)
                added = True
        return added

    def _best_sets(self, prices: Floats) -> list[int]:
        """The best set and a few near it, as bit masks. The best prices are kept."""
        columns = self._sizes.tolist(), self._weights.tolist(), prices[self._rows].tolist()
        (hull,) = deque(hulls(list(map(PricedJob, *columns)), self._work, 1), maxlen=1)
        bound = (prices * self._counts).sum() + self._machines * hull[-1][1]
        if bound > self._bound:
            self._bound, self._centre = bound, prices
        fuller = hull[len(hull) // 2 :]
        return [members for *_, members in fuller[:: -max(1, len(fuller) // _COLUMNS_A_ROUND)]]

    def _column(self, jobs: Placement) -> tuple[float, Floats]:
        self._work.spend(40)
        cost = (self._weights[jobs] * self._sizes[jobs].cumsum()).sum()
        return cost, np.append(np.bincount(self._rows[jobs], minlength=len(self._counts)), 1.0)

    def _marginal_costs(self, jobs: Placement) -> Floats:
        """What a machine would save without each of its jobs."""
        sizes, weights = self._sizes[jobs], self._weights[jobs]
        costs: Floats = weights * sizes.cumsum() + sizes * (weights.sum() - weights.cumsum())
        return costs
