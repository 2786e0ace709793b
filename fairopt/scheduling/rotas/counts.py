"""The lottery's program in whole counts: in how many of the rounds to play each schedule.

With λ ≥ 0, W the least cost of a schedule under the weights 1 + λ, and r_s the reduced cost of
schedule s (what it costs above W), any counts p cost exactly

    rounds·W − Σ λ_j·limit_j  +  Σ r_s·p_s  +  Σ λ_j·slack_j.

The first two terms are the Lagrangian bound. Counts that cost at most `gap` above it play no
schedule with r_s > gap (reduced-cost fixing), and leave no job more slack than gap/λ_j. The search
widens the gap until it holds a solution. Within a gap it tries every choice if they are few, and
otherwise solves a MIP in the totals of the precedence variables.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fairopt.deadline import Deadline
from fairopt.exact import over_common_denominator
from fairopt.jobs import Integers
from fairopt.scheduling.rotas.batch import Incumbent, RecurringBatch, RotaGrounds
from fairopt.scheduling.rotas.enumeration import EnumerationTooLong, RoundEnumeration
from fairopt.scheduling.rotas.lattice import ReducedLattice
from fairopt.scheduling.rotas.mip import DenseConstraint, solve_mip
from fairopt.scheduling.rotas.precedence import PrecedenceVectors
from fairopt.scheduling.sequencing import Ranks

_WIDENING = 3
"""Each gap is this many times the one before."""
_SHARE_FOR_THE_MIP = 0.9
"""Of the time left. The rest is for turning its totals into schedules."""


def search_all(
    batch: RecurringBatch,
    schedules: Sequence[Ranks],
    multipliers: Sequence[Fraction],
    best: Incumbent,
    deadline: Deadline,
    report: Callable[[], None],
) -> RotaGrounds | None:
    """Offer `best` the cheapest plan over `schedules`, and say what rules out a better one."""
    vectors = PrecedenceVectors.of(batch.sizes, batch.machines, schedules)
    search = CountSearch(vectors, batch.limits, batch.rounds, multipliers, deadline)
    best.lower_bound = max(best.lower_bound, search.lower_bound)
    counts, grounds = search.cheapest(best.cutoff, report)
    if counts is None:
        return grounds
    plan = [each for each, count in zip(schedules, counts, strict=True) for _ in range(count)]
    return grounds if best.offer(plan) else None


class CountSolution(NamedTuple):
    counts: list[int] | None = None
    """How often to play each schedule."""
    grounds: RotaGrounds | None = None
    """What rules out cheaper counts, if anything does."""


class CountSearch:
    """Seeks counts that sum to `rounds` and keep each job's summed times within its limit."""

    def __init__(
        self,
        schedules: PrecedenceVectors,
        limits: Sequence[int],
        rounds: int,
        multipliers: Sequence[Fraction],
        deadline: Deadline,
    ) -> None:
        self._schedules, self._rounds, self._multipliers = schedules, rounds, multipliers
        self._deadline, self._enumeration = deadline, RoundEnumeration(deadline)
        # Every schedule includes `base`, so it is taken off the limits and the costs from here on.
        self._limits: Integers = np.array(limits, dtype=object) - rounds * schedules.base
        self._fixed_cost: int = rounds * schedules.base.sum()

        numerators, self._unit = over_common_denominator(multipliers)
        prices = np.array(numerators, dtype=object)
        weighted = schedules.values((prices + self._unit) @ schedules.delays)
        self._reduced = weighted - weighted.min()
        """Each r_s, times `_unit`."""
        self._bound = Fraction(rounds * weighted.min() - self._limits @ prices, self._unit)
        self.lower_bound = self._fixed_cost + math.ceil(self._bound)

    def cheapest(self, most: int, report: Callable[[], None]) -> CountSolution:
        """The cheapest fair counts among those that cost `most` or less, checked exactly."""
        solution = CountSolution(None, "exact")
        for cutoff in self._cutoffs(most - self._fixed_cost):
            if self._deadline.passed:
                return CountSolution()
            report()
            # A higher cutoff searches all that a lower one did, so the last one's grounds count.
            solution = self._under(cutoff)
            if solution.counts:
                break
        return solution

    def _cutoffs(self, most: int) -> list[int]:
        """Rising limits on the cost. With more rounds the optimum lies nearer to the bound."""
        gap, least = most - self._bound, math.ceil(self._bound)
        if gap < 0:
            return []
        steps = range(int(2 * math.log(self._rounds, _WIDENING)) + 1)
        return sorted({max(least, math.floor(self._bound + gap / _WIDENING**k)) for k in steps})

    def _under(self, cutoff: int) -> CountSolution:
        gap = cutoff - self._bound
        kept = np.flatnonzero(self._reduced <= math.floor(gap * self._unit))
        kept = kept[np.argsort(self._reduced[kept], kind="stable")]
        schedules, reduced = self._schedules.only(kept), self._reduced[kept]
        try:
            solution = self._by_enumeration(schedules, reduced, cutoff)
        except EnumerationTooLong:
            solution = self._by_mip(schedules, self._lattice(schedules, reduced, gap), cutoff)
        if solution.counts is None:
            return solution

        counts = np.zeros(len(self._schedules), dtype=np.int64)
        counts[kept] = solution.counts
        times = self._schedules.delays @ (counts @ self._schedules.vectors).astype(object)
        is_plan = counts.min() >= 0 and counts.sum() == self._rounds
        if is_plan and (times <= self._limits).all() and times.sum() <= cutoff:
            return CountSolution(counts.tolist(), solution.grounds)
        return CountSolution()

    def _by_enumeration(
        self, schedules: PrecedenceVectors, reduced: Integers, cutoff: int
    ) -> CountSolution:
        times = np.column_stack([schedules.values(delays) for delays in schedules.delays])
        # Reduced costs are rounded down to keep them short. That only relaxes their limit.
        costs = np.column_stack([times.sum(axis=1), reduced // self._unit, times])
        limits = np.array([cutoff, math.floor(cutoff - self._bound), *self._limits], dtype=object)
        played = self._enumeration.cheapest(costs, limits, self._rounds)
        counts = played and np.bincount(played, minlength=len(schedules)).tolist()
        return CountSolution(counts, "exact")

    def _by_mip(
        self, schedules: PrecedenceVectors, lattice: ReducedLattice, cutoff: int
    ) -> CountSolution:
        # First relax the counts and keep only the totals whole. That is much quicker, and whole
        # counts with those totals nearly always exist.
        for whole in (False, True):
            totals, final = self._best_totals(schedules, lattice, cutoff, whole=whole)
            if totals is None:
                return CountSolution(None, "solver" if final else None)
            if counts := schedules.decompose(totals, self._rounds, self._deadline):
                return CountSolution(counts, "solver" if final else None)
        return CountSolution()

    def _lattice(
        self, schedules: PrecedenceVectors, reduced: Integers, gap: Fraction
    ) -> ReducedLattice:
        """Coordinates suited to the totals that lie within this gap."""
        rounds, width, delays = self._rounds, max(gap, Fraction(1, 2)), schedules.delays
        budget = math.ceil(width * self._unit)
        # Schedule s fits in the gap about gap/r_s times. Weighted by that, the vectors' covariance
        # estimates the shape of the region that the totals lie in.
        likely = np.array([budget / max(budget, rounds * cost) for cost in reduced]) ** 2
        mean = np.average(schedules.vectors, axis=0, weights=likely)
        offsets = schedules.vectors - mean
        covariance = (2 * rounds) ** 2 * (offsets.T * likely / likely.sum()) @ offsets
        whitening = np.linalg.inv(np.linalg.cholesky(covariance + 0.1 * np.eye(len(mean))))

        # The jobs share the gap, so each one's slack seldom takes over a third of it.
        prices = np.array([3 * price / width for price in self._multipliers])
        rows = [*whitening, *(delays * prices[:, None]), delays.sum(axis=0) / width]
        centres = [*(whitening @ (rounds * mean)), *(self._limits * prices), self._bound / width]
        return ReducedLattice.around(rows, centres)

    def _best_totals(
        self, schedules: PrecedenceVectors, lattice: ReducedLattice, cutoff: int, *, whole: bool
    ) -> tuple[Integers | None, bool]:
        """The cheapest fair totals under the cutoff, and whether the solver rules out better."""
        cost = schedules.delays.sum(axis=0)
        limited = [(cost, cutoff)]
        jobs = zip(schedules.delays, self._limits, self._multipliers, strict=True)
        for delays, limit, price in jobs:
            if price or self._rounds * schedules.values(delays).max() > limit:
                limited.append((delays, limit))
        # Half a unit of margin keeps every fair point clear of the solver's tolerances.
        constraints = [
            DenseConstraint(None, row @ lattice.basis, most - row @ lattice.origin + Fraction(1, 2))
            for row, most in limited
        ]
        counts = len(schedules) if whole or schedules.facets is None else 0
        reachable = _sum_of_counts if counts else _in_polytope
        constraints += reachable(schedules, lattice, self._rounds)

        deadline = self._deadline.share(_SHARE_FOR_THE_MIP)
        values, final = solve_mip(cost @ lattice.basis, constraints, deadline, counts, whole=whole)
        if values is None:
            return None, final
        totals = lattice.point(values[: len(lattice.basis)])
        possible = 0 <= totals.min() <= totals.max() <= self._rounds
        return (totals, final) if possible else (None, False)


def _sum_of_counts(
    schedules: PrecedenceVectors, lattice: ReducedLattice, rounds: int
) -> Iterator[DenseConstraint]:
    """Equations that make the totals those of counts p, which sum to `rounds`."""
    yield DenseConstraint(rounds, np.array([0] * len(lattice.basis) + [1] * len(schedules)), rounds)
    for steps, start, held in zip(lattice.basis, lattice.origin, schedules.vectors.T, strict=True):
        yield DenseConstraint(start, np.concatenate([-steps, held]), start)


def _in_polytope(
    schedules: PrecedenceVectors, lattice: ReducedLattice, rounds: int
) -> Iterator[DenseConstraint]:
    """Inequalities that follow from `_sum_of_counts`, and need no variable for each schedule."""
    for row, low, high in zip(schedules.inequalities, *schedules.ranges, strict=True):
        start = row @ lattice.origin
        least, most = rounds * int(low) - start, rounds * int(high) - start
        yield DenseConstraint(least, row @ lattice.basis, most)
