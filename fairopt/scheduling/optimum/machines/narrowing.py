"""Column generation past the reach of exact pricing: both bounds improve until the work ends."""

import math
import random
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from fairopt.lp.problem import Progress
from fairopt.scheduling.exact_ratios import quotients
from fairopt.scheduling.exact_sums import products
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.machines.exact_mix import ExactProgram, rounded
from fairopt.scheduling.optimum.machines.lagrangian import bounds_at
from fairopt.scheduling.optimum.machines.local_search import LocalSearch, Placement
from fairopt.scheduling.optimum.machines.pool import Mix, Pool, Schedule
from fairopt.scheduling.optimum.machines.proximal import ProximalSearch
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.optimum.proof import Proof

_EXACT_JOBS = 64
_EXACT_BITS = 4000
"""Roughly the most that the probabilities of an exact optimum may take."""
_FEW_JOBS = 200
"""With more, the linear program's own duals are tried only when the proximal search stalls."""
_PRICED_JOBS = 1000
_CLOSE_ENOUGH = Fraction(10_001, 10_000)
"""Where a search stops that cannot end in an exact optimum."""
_PROXIMAL_STEPS = 40
_SIMPLEX_STEPS = 100
_FRESH_STARTS = 30
_PATIENCE = 3
_MULTIPLIER_STEPS = 2**32


class Narrowing:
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
        self._sizes = quotients(products(instance.array, instance.machines), instance.total)
        caps = np.array([float(cap / self._load) for cap in self._caps])
        self._search = LocalSearch(self._sizes, instance.machines, work)
        self._pool = Pool(caps, work)
        multipliers = np.array(list(map(float, proof.lower.by_rank(instance))))
        self._proximal = ProximalSearch(self._search, self._pool, caps, multipliers)
        self._random = random.Random(0)
        self._mix: Mix | None = None

        jobs = len(instance)
        small = jobs <= _EXACT_JOBS and jobs * instance.total.bit_length() <= _EXACT_BITS
        self._exact = ExactProgram(instance, self._caps, self._pool, work) if small else None

    def run(self) -> Proof:
        stalls = 0
        while stalls < _PATIENCE and self._open:
            width = self._width
            self._add_proximal_schedules()
            if len(self._instance) <= _FEW_JOBS or stalls:
                self._generate_columns()
                while self._open and self._price_exactly():
                    self._generate_columns()
            else:
                self._remix()
            if self._mix is None or self._mix.cost == math.inf:
                self._proximal.stiffen()
            stalls = 0 if self._width < 0.95 * width else stalls + 1
        if self._mix and (lottery := rounded(self._instance, self._eps, self._mix)):
            # An exact optimum of the same program is cheaper still, and is kept.
            return self._proof.improved(lottery)
        return self._proof

    @property
    def _cost(self) -> Fraction:
        """That of the best fair lottery, as far as floats can tell."""
        proved = self._proof.upper.cost
        if self._mix is None or self._mix.cost == math.inf:
            return proved
        return min(proved, Fraction(self._mix.cost) * self._load)

    @property
    def _width(self) -> float:
        return float(self._cost / self._proof.lower.value - 1)

    @property
    def _open(self) -> bool:
        upper, lower = self._proof.upper.cost, self._proof.lower.value
        closed = upper == lower or (not self._exact and self._cost <= lower * _CLOSE_ENOUGH)
        return self._work.left and not closed

    def _remix(self) -> Mix | None:
        if mix := self._pool.mix():
            self._mix = mix
        if self._progress:
            self._progress(Progress(len(self._pool.schedules), self._cost, self._proof.lower.value))
        return mix

    def _add_proximal_schedules(self) -> None:
        for _ in range(_PROXIMAL_STEPS):
            if self._work.left:
                self._proximal.step()

    def _generate_columns(self) -> None:
        """Add what local search finds at the program's own duals. End with the program solved."""
        steps = _SIMPLEX_STEPS
        while (mix := self._remix()) and (steps := steps - 1) >= 0 and self._open:
            for start in self._starts(mix):
                placement = self._search.improved(start, mix.weights)
                schedule = Schedule.of(self._sizes, placement, self._sizes / mix.weights)
                if (schedule.times * mix.weights).sum() < mix.threshold:
                    self._pool.add(schedule)
                    break
            else:
                return

    def _starts(self, mix: Mix) -> Iterator[Placement]:
        """The best few schedules, and then others with some jobs thrown about."""
        best, jobs = np.argsort(self._pool.costs(mix.weights), kind="stable"), len(self._sizes)
        for attempt, index in enumerate(best[:_FRESH_STARTS]):
            if not self._work.left:
                return
            placement = self._pool.schedules[index].placement.copy()
            for job in self._random.sample(range(jobs), min(jobs // 4, attempt // 2)):
                placement[job] = self._random.randrange(self._instance.machines)
            yield placement

    def _price_exactly(self) -> bool:
        """Raise the lower bound. Return whether that turned up a schedule which helps."""
        mix = self._mix
        if mix is None or mix.cost == math.inf or len(self._instance) > _PRICED_JOBS:
            return False
        if self._exact and (solved := self._exact.solve()):
            lottery, multipliers = solved
            self._proof = self._proof.improved(lottery)
        else:
            steps = np.round((mix.weights - 1) * _MULTIPLIER_STEPS)
            multipliers = [Fraction(int(count), _MULTIPLIER_STEPS) for count in steps]
        if not self._open:
            return False
        for bound, schedule in bounds_at(
            self._instance, self._caps, multipliers, self._sizes, mix, self._work
        ):
            self._proof = self._proof.raised(bound)
            if schedule and schedule not in self._pool:
                self._pool.add(schedule)
                return True
            if not self._open:
                break
        return False
