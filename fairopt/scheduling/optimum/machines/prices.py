"""Prices that make the bound by machine tight, by column generation over single machines.

They are the duals of the Dantzig–Wolfe program: cover each job with at most m sets, at the least
weighted cost. Any prices give a true bound, so floats are enough. The program goes straight to
HiGHS, because a set's column is sparse and `FloatMaster` holds dense ones.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from fairopt.lp.highs import TOLERANCE, Floats, Status, new_highs, solve_lp
from fairopt.scheduling.optimum.machines.by_machine import PricedJob, hulls
from fairopt.scheduling.optimum.machines.local_search import Indices
from fairopt.scheduling.optimum.machines.work import ENTRIES_PIVOTED, JOBS_MOVED, Work

_SMOOTHING = (0.8, 0.6, 0.3, 0.0)
"""The best prices' share in the point that is priced. Each is tried until one helps."""
_COLUMNS_A_ROUND = 5
_PRIMAL_SIMPLEX = 4


class SetCoveringDuals:
    """For jobs in ratio order, starting from a good lottery. Equal jobs share a row."""

    def __init__(
        self,
        sizes: Floats,
        weights: Floats,
        machines: int,
        lottery: Sequence[tuple[float, Indices]],
        work: Work,
    ) -> None:
        self._sizes, self._weights, self._machines, self._work = sizes, weights, machines, work
        # As complex numbers, (size, weight) pairs can be told apart in one call.
        _, self._rows, self._counts = np.unique(
            sizes + 1j * weights, return_inverse=True, return_counts=True
        )
        self._highs = new_highs(presolve="off", simplex_strategy=_PRIMAL_SIMPLEX)
        for count in self._counts:
            self._highs.addRow(count, math.inf, 0, [], [])
        self._highs.addRow(-math.inf, machines, 0, [], [])

        # The first prices are what each job adds to its machine's cost, on average.
        marginal = np.zeros(len(sizes))
        for probability, placement in lottery:
            for machine in range(machines):
                jobs = np.flatnonzero(placement == machine)
                self._add_column(*self._column(jobs))
                own, behind = weights[jobs], weights[jobs].sum() - weights[jobs].cumsum()
                marginal[jobs] += probability * (own * sizes[jobs].cumsum() + sizes[jobs] * behind)
            work.count(len(sizes), JOBS_MOVED)
        self._best_prices = np.bincount(self._rows, marginal) / self._counts
        self._bound = -math.inf
        self._converged = False

    @property
    def prices(self) -> Floats:
        """The best so far, by job."""
        return self._best_prices[self._rows]

    def improve(self, rounds: int) -> None:
        """Run up to so many rounds of column generation."""
        highs, work = self._highs, self._work
        if self._bound == -math.inf:
            self._best_sets(self._best_prices)
        for _ in range(rounds):
            if self._converged or not work.left:
                return
            highs.setOptionValue("simplex_iteration_limit", work.most_pivots(highs.getNumNz()))
            status = solve_lp(highs, work.deadline)
            work.count(highs.getInfo().simplex_iteration_count * highs.getNumNz(), ENTRIES_PIVOTED)
            cost, duals = highs.getObjectiveValue(), np.array(highs.getSolution().row_dual)
            self._converged = (
                status != Status.kOptimal
                or cost - self._bound < TOLERANCE * cost
                or not any(self._price(duals, share) for share in _SMOOTHING)
            )

    def _price(self, duals: Floats, smoothing: float) -> bool:
        """Add sets of negative reduced cost, and say whether there was one.

        They are sought between the duals and the best prices so far, which damps the duals' swings.
        """
        added = False
        for members in self._best_sets(
            smoothing * self._best_prices + (1 - smoothing) * duals[:-1]
        ):
            jobs = [job for job in range(len(self._sizes)) if members >> job & 1]
            cost, entries = self._column(np.array(jobs, dtype=np.intp))
            if cost - (entries * duals).sum() < -10 * TOLERANCE:
                self._add_column(cost, entries)
                added = True
        return added

    def _best_sets(self, prices: Floats) -> list[int]:
        """The best set and a few near it, as bit masks. Prices that raise the bound are kept."""
        columns = self._sizes.tolist(), self._weights.tolist(), prices[self._rows].tolist()
        (hull,) = deque(hulls(list(map(PricedJob, *columns)), self._work, 1), maxlen=1)
        bound = (prices * self._counts).sum() + self._machines * hull[-1][1]
        if bound > self._bound:
            self._bound, self._best_prices = bound, prices
        fuller = hull[len(hull) // 2 :]
        return [members for *_, members in fuller[:: -max(1, len(fuller) // _COLUMNS_A_ROUND)]]

    def _column(self, jobs: Indices) -> tuple[float, Floats]:
        """The weighted cost of one machine that runs these jobs, and its entry in each row."""
        cost = (self._weights[jobs] * self._sizes[jobs].cumsum()).sum()
        return cost, np.append(np.bincount(self._rows[jobs], minlength=len(self._counts)), 1.0)

    def _add_column(self, cost: float, entries: Floats) -> None:
        rows = np.flatnonzero(entries)
        self._highs.addCol(cost, 0.0, math.inf, len(rows), rows, entries[rows])
