"""The cheapest fair lottery of a linear problem.

The LP relaxation with the caps comes first. It gives a bound, and if its solution splits into
outcomes, they are the answer. Otherwise column generation goes on from its multipliers, and only
the last pricing problem is solved with a proof.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from fairopt.deadline import NEVER, Deadline
from fairopt.exact import Rational
from fairopt.lp.bound import Bound
from fairopt.lp.columns import costed, fair_lottery_of
from fairopt.lp.generation import ColumnGeneration
from fairopt.lp.linear.capped import CappedRelaxation
from fairopt.lp.linear.certificate import certified
from fairopt.lp.linear.decomposition import decompose
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.optimiser import Optimiser
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.pricing import TreePricing
from fairopt.lp.linear.proof import TreeBound
from fairopt.lp.linear.tree import MAX_SIZE, Unbounded
from fairopt.lp.model import weighted_sum
from fairopt.lp.problem import CostedLottery, FairOptimum, Infeasible, Problem, Reporter

_LEAST_SECONDS = 0.5
"""What the first steps may take, however short the time limit. It is enough for a small model."""


class LinearSolver:
    def __init__(self, problem: Problem[LinearOutcome], model: LinearModel) -> None:
        self._problem, self._model = problem, model
        self._ones = [1] * len(model.costs)
        self._optimiser = Optimiser(model)
        self._played: list[LinearOutcome] = []

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        incumbent: CostedLottery[LinearOutcome] | None = None,
    ) -> FairOptimum[LinearOutcome]:
        reporter.note_solver_bound(None)
        start = deadline.at_least(_LEAST_SECONDS)
        with self._explaining_unbounded(start):
            try:
                point, bound = self._capped.solve(caps, start)
            except Infeasible:
                self._optimiser.require_outcome(start)
                raise
            reporter.round(None, bound.value)
            self._optimiser.cuts = cuts = self._capped.cuts
            region = self._optimiser.pool.region_with(cuts)
            parts = [] if point is None else list(decompose(region, point, start))
            lottery = [(share, self._model.outcome(part)) for share, part in parts]
            if sum(share for share, _ in lottery) == 1:
                optimum = bound.with_lottery(
                    costed(self._problem, lottery, len(caps)), caps, self._ones
                )
                reporter.round(optimum.cost, bound.value)
                return self._certified(optimum, bound)

            outcomes = [outcome for _, outcome in lottery] or self._first_outcome(bound, start)
            if deadline.passed or not outcomes:
                return self._certified(self._best_given(caps, bound, incumbent), bound)
            first = outcomes[0].point
            pricing = TreePricing(
                self._problem, self._optimiser, caps, first, bound, deadline, reporter
            )
            optimum = ColumnGeneration(
                self._problem, caps, deadline, reporter, pricing=pricing
            ).run(
                [*outcomes, *self._played],
                incumbent=incumbent,
                smooth=True,
                lottery_deadline=pricing.lottery_deadline,
            )

        optimum = self._certified(optimum, pricing.bound)
        if confirmed := pricing.confirmed:
            value, multipliers = confirmed.value, confirmed.multipliers
            return replace(optimum, lower_bound=value, multipliers=multipliers, grounds="solver")
        return replace(
            optimum, solver_bound=reporter.solver_bound(optimum.cost, optimum.lower_bound)
        )

    def best(self, weights: Sequence[Rational]) -> LinearOutcome:
        with self._explaining_unbounded(NEVER):
            point, _ = self._optimiser.minimise(
                weighted_sum(self._model.costs, weights), NEVER, math.inf
            )
        assert point is not None
        return self._model.outcome(point)

    def unconstrained(self, deadline: Deadline) -> FairOptimum[LinearOutcome]:
        deadline = deadline.at_least(_LEAST_SECONDS)
        with self._explaining_unbounded(deadline):
            point, least = self._optimiser.minimise(self._model.total_cost, deadline, MAX_SIZE)
        lottery = None
        if point is not None:
            lottery = costed(
                self._problem, [(Fraction(1), self._model.outcome(point))], len(self._ones)
            )
        bound = Bound(least, (Fraction(0),) * len(self._ones))
        return replace(
            bound.with_lottery(lottery, (), self._ones), grounds="exact", problem=self._problem
        )

    @cached_property
    def _capped(self) -> CappedRelaxation:
        return CappedRelaxation(self._model, self._optimiser.pool)

    def _first_outcome(self, bound: Bound, deadline: Deadline) -> list[LinearOutcome]:
        """One that is good at the bound's multipliers, or none if time runs out."""
        if deadline.passed:
            return []
        objective = self._model.priced_cost(bound.multipliers)
        point = self._optimiser.good_point(objective, deadline, any_will_do=True)
        return [] if point is None else [self._model.outcome(point)]

    def _best_given(
        self, caps: Sequence[Fraction], bound: Bound, incumbent: CostedLottery[LinearOutcome] | None
    ) -> FairOptimum[LinearOutcome]:
        given = filter(None, [fair_lottery_of(self._problem, len(caps)), incumbent])
        fair = [lottery for lottery in given if lottery.meets(caps)]
        best = min(fair, key=lambda lottery: lottery.cost(self._ones), default=None)
        return bound.with_lottery(best, caps, self._ones)

    def _certified(
        self, optimum: FairOptimum[LinearOutcome], bound: TreeBound
    ) -> FairOptimum[LinearOutcome]:
        self._played = [outcome for _, outcome in optimum.lottery][: len(self._ones) + 1]
        return certified(self._problem, self._model, optimum, bound)

    @contextmanager
    def _explaining_unbounded(self, deadline: Deadline) -> Iterator[None]:
        try:
            yield
        except Unbounded:
            self._optimiser.require_outcome(deadline)
            raise self._optimiser.unbounded_model() from None
