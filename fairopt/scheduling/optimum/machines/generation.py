"""Column generation for too many jobs to price exactly. Both bounds improve until the work ends.

Local search finds the columns, and the bound by machine gives the lower bound. The loop in
`lp.generation` does not serve here: it needs an exact best outcome, and it stops by the clock.
"""

import math
import random
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from fairopt.lp.master import MasterSolution
from fairopt.lp.problem import Progress
from fairopt.scheduling.exact_ratios import quotients
from fairopt.scheduling.exact_sums import products
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.machines.lagrangian import lagrangian_bounds
from fairopt.scheduling.optimum.machines.local_search import Indices, LocalSearch
from fairopt.scheduling.optimum.machines.multipliers import AugmentedLagrangian
from fairopt.scheduling.optimum.machines.pool import SchedulePool
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.optimum.proof import Proof

_EXACT_JOBS, _EXACT_BITS = 64, 4000
"""The master is also solved exactly up to so many jobs, and so many bits in all their times."""
_FEW_JOBS = 200
"""With more, pricing at the master's own duals waits until the method of multipliers stalls."""
_BOUNDED_JOBS = 1000
"""With more, the bound by machine is too slow to try."""
_CLOSE_ENOUGH = Fraction(10_001, 10_000)
"""The ratio of the two bounds at which a search stops, if it cannot end in an exact optimum."""
_MULTIPLIER_STEPS, _PRICING_ROUNDS, _RESTARTS, _MOST_STALLS = 40, 100, 30, 3
_MULTIPLIER_DENOMINATOR = 2**32


class HeuristicColumnGeneration:
    """One search, which improves on `proof`. Its floats are in units of a machine's mean load."""

    def __init__(
        self,
        instance: Instance,
        eps: Fraction,
        proof: Proof,
        work: Work,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self._instance, self._eps, self._proof = instance, eps, proof
        self._work, self._progress = work, progress
        self._load = Fraction(instance.total, instance.machines)
        self._caps = instance.caps_by_rank(eps)
        sizes = quotients(products(instance.array, instance.machines), instance.total)
        self._search = LocalSearch(sizes, instance.machines, work)
        caps = np.array([float(cap / self._load) for cap in self._caps])
        self._pool = SchedulePool(instance, caps, work)
        self._random = random.Random(0)
        jobs = len(instance)
        self._exact = jobs <= _EXACT_JOBS and jobs * instance.total.bit_length() <= _EXACT_BITS

    def run(self) -> Proof:
        multipliers = np.array(list(map(float, self._proof.bound.by_rank(self._instance))))
        augmented, stalls = AugmentedLagrangian(self._search, self._pool, multipliers), 0
        while stalls < _MOST_STALLS and self._unfinished:
            gap = self._gap
            for _ in range(_MULTIPLIER_STEPS):
                if self._work.left:
                    augmented.add_schedule()
            if len(self._instance) <= _FEW_JOBS or stalls:
                self._price_by_local_search()
                while self._unfinished and self._price_exactly():
                    self._price_by_local_search()
            else:
                self._solve_master()
            if self._pool.cost == math.inf:
                augmented.raise_penalty()
            stalls = 0 if self._gap < 0.95 * gap else stalls + 1
        if not self._pool.played:
            return self._proof
        return self._proof.with_lottery(self._pool.rounded_lottery(), self._eps)

    @property
    def _cost(self) -> Fraction:
        """That of the best fair lottery, as far as floats can tell."""
        proved, estimate = self._proof.cost, self._pool.cost
        return proved if estimate == math.inf else min(proved, Fraction(estimate) * self._load)

    @property
    def _gap(self) -> float:
        return float(self._cost / self._proof.bound.value - 1)

    @property
    def _unfinished(self) -> bool:
        upper, lower = self._proof.cost, self._proof.bound.value
        closed = upper == lower or (not self._exact and self._cost <= lower * _CLOSE_ENOUGH)
        return self._work.left and not closed

    def _solve_master(self) -> MasterSolution | None:
        solution = self._pool.solve()
        if self._progress:
            self._progress(Progress(len(self._pool.schedules), self._cost, self._proof.bound.value))
        return solution

    def _price_by_local_search(self) -> None:
        """Add schedules that improve the master for as long as any is found. It ends solved."""
        pool, solution = self._pool, self._solve_master()
        for _ in range(_PRICING_ROUNDS):
            if solution is None or not self._unfinished:
                return
            found = (self._search.improved(start, pool.weights) for start in self._starts())
            if not any(pool.add_if_improving(schedule, solution) for schedule in found):
                return
            solution = self._solve_master()

    def _starts(self) -> Iterator[Indices]:
        """The placements of the best few schedules, with more and more jobs moved at random."""
        pool, jobs = self._pool, len(self._instance)
        best = np.argsort(pool.weighted_costs(pool.weights), kind="stable")
        for attempt, index in enumerate(best[:_RESTARTS]):
            if not self._work.left:
                return
            placement = pool.schedules[index].placement.copy()
            for job in self._random.sample(range(jobs), min(jobs // 4, attempt // 2)):
                placement[job] = self._random.randrange(self._instance.machines)
            yield placement

    def _price_exactly(self) -> bool:
        """Raise the lower bound, and say whether that turned up a new schedule for the pool."""
        pool = self._pool
        if pool.cost == math.inf or len(self._instance) > _BOUNDED_JOBS:
            return False
        if self._exact and (solved := pool.solve_exactly(self._caps)):
            lottery, multipliers = solved
            self._proof = self._proof.with_lottery(lottery, self._eps)
        else:
            numerators = np.round((pool.weights - 1) * _MULTIPLIER_DENOMINATOR)
            multipliers = [Fraction(int(each), _MULTIPLIER_DENOMINATOR) for each in numerators]
        if not self._unfinished:
            return False
        for bound, schedule in lagrangian_bounds(
            self._instance, self._caps, multipliers, self._search.sizes, pool.played, self._work
        ):
            self._proof = self._proof.with_bound(bound)
            if schedule and schedule not in pool:
                pool.add(schedule)
                return True
            if not self._unfinished:
                break
        return False
