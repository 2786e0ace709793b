"""Column generation for too many jobs to price exactly. Both bounds improve until the work ends.

Local search finds the columns, and the bound by machine gives the lower bound. The loop in
`lp.generation` does not serve here: it needs an exact best outcome, and it stops by the clock.
"""

import math
from fractions import Fraction
from random import Random

import numpy as np

from fairopt.lp.master import MasterSolution
from fairopt.lp.problem import Reporter
from fairopt.scheduling.optimum.machines.lagrangian import lagrangian_bounds
from fairopt.scheduling.optimum.machines.local_search import LocalSearch
from fairopt.scheduling.optimum.machines.multipliers import method_of_multipliers
from fairopt.scheduling.optimum.machines.pool import SchedulePool
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.optimum.proof import Optimum

_EXACT_JOBS, _EXACT_BITS = 64, 4000
"""The master is also solved exactly up to so many jobs, and so many bits in all their times."""
_FEW_JOBS = 200
"""With more, pricing at the master's own duals waits until the method of multipliers stalls."""
_BOUNDED_JOBS = 1000
"""With more, the bound by machine is too slow to try."""
_CLOSE_ENOUGH = Fraction(10_001, 10_000)
"""The ratio of the two bounds at which a search stops, if it cannot end in an exact optimum."""
_PRICING_ROUNDS, _RESTARTS, _MOST_STALLS = 100, 30, 3
_MULTIPLIER_DENOMINATOR = 2**32


class HeuristicColumnGeneration:
    """One search, which improves on `known`."""

    def __init__(self, known: Optimum, eps: Fraction, work: Work, reporter: Reporter) -> None:
        instance = known.instance
        self._eps, self._best, self._work, self._reporter = eps, known, work, reporter
        self._pool = SchedulePool(instance, eps, work)
        self._search = LocalSearch(self._pool.sizes, instance.machines, work)
        self._random = Random(0)
        self._jobs = jobs = len(instance)
        self._exact = jobs <= _EXACT_JOBS and jobs * instance.total.bit_length() <= _EXACT_BITS

    def run(self) -> Optimum:
        pool, stalls = self._pool, 0
        guess = np.array(self._best.bound.by_rank(pool.instance), dtype=float)
        more_schedules = method_of_multipliers(self._search, pool, guess)
        while stalls < _MOST_STALLS and self._unfinished:
            gap = self._gap
            next(more_schedules)
            if self._jobs <= _FEW_JOBS or stalls:
                self._price_by_local_search()
                while self._unfinished and self._price_exactly():
                    self._price_by_local_search()
            else:
                self._solve_master()
            stalls = 0 if self._gap < 0.95 * gap else stalls + 1
        if not pool.played:
            return self._best
        return self._best.with_lottery(pool.rounded_lottery(), self._eps)

    @property
    def _cost(self) -> Fraction:
        """That of the best fair lottery, as far as floats can tell."""
        proved, pool = self._best.cost, self._pool
        return proved if pool.cost == math.inf else min(proved, Fraction(pool.cost) * pool.load)

    @property
    def _gap(self) -> float:
        return float(self._cost / self._best.bound.value - 1)

    @property
    def _unfinished(self) -> bool:
        upper, lower = self._best.cost, self._best.bound.value
        closed = upper == lower or (not self._exact and self._cost <= lower * _CLOSE_ENOUGH)
        return self._work.left and not closed

    def _solve_master(self) -> MasterSolution | None:
        solution = self._pool.solve()
        self._reporter.round(self._cost, self._best.bound.value)
        return solution

    def _price_by_local_search(self) -> None:
        """Add schedules that improve the master for as long as any is found. It ends solved."""
        solution = self._solve_master()
        for _ in range(_PRICING_ROUNDS):
            if not (solution and self._unfinished and self._add_improving(solution)):
                return
            solution = self._solve_master()

    def _add_improving(self, solution: MasterSolution) -> bool:
        """Search for a new schedule of negative reduced cost, and say whether one is found.

        It starts from each of the best few in turn, with more and more jobs moved at random.
        """
        pool, random = self._pool, self._random
        best = np.argsort(pool.weighted_costs(pool.weights), kind="stable")[:_RESTARTS]
        for attempt, index in enumerate(best):
            if not self._work.left:
                break
            start = pool.schedules[index].placement.copy()
            for job in random.sample(range(self._jobs), min(self._jobs // 4, attempt // 2)):
                start[job] = random.randrange(pool.instance.machines)
            schedule = self._search.improved(start, pool.weights)
            if solution.is_improved_by(pool.column(schedule)) and schedule not in pool:
                pool.add(schedule)
                return True
        return False

    def _price_exactly(self) -> bool:
        """Raise the lower bound, and say whether that turned up a new schedule for the pool."""
        pool = self._pool
        if pool.cost == math.inf or self._jobs > _BOUNDED_JOBS:
            return False
        if self._exact and (solved := pool.solve_exactly()):
            lottery, multipliers = solved
            self._best = self._best.with_lottery(lottery, self._eps)
        else:
            numerators = np.round((pool.weights - 1) * _MULTIPLIER_DENOMINATOR)
            multipliers = [Fraction(int(each), _MULTIPLIER_DENOMINATOR) for each in numerators]
        bounds = lagrangian_bounds(pool, multipliers)
        while self._unfinished and (found := next(bounds, None)):
            bound, schedule = found
            self._best = self._best.with_bound(bound)
            if schedule and schedule not in pool:
                pool.add(schedule)
                return True
        return False
