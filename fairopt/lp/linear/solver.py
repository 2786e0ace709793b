"""The cheapest fair lottery of a linear problem.

The LP relaxation with the caps as rows comes first. Its duals give the multipliers and a bound, and
if its solution splits into outcomes, that is the answer. Otherwise column generation goes on from
there.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from operator import mul

from fairopt.deadline import Deadline
from fairopt.exact import Rational
from fairopt.lp.bound import Bound, pricing_weights
from fairopt.lp.columns import Column, column_of, fair_lottery_of, lottery_over
from fairopt.lp.generation import ColumnGeneration
from fairopt.lp.linear.certificate import certified
from fairopt.lp.linear.cuts import ROOM_TO_SEARCH
from fairopt.lp.linear.decomposition import decompose
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.optimiser import GRACE_SECONDS, Optimiser, empty_model, unbounded_model
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.pricing import TreePricing
from fairopt.lp.linear.proof import Leaf, TreeBound
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.tree import MAX_SIZE, BranchAndBound, Node, Unbounded
from fairopt.lp.model import Constraint, LinearExpression, Point, weighted_sum
from fairopt.lp.problem import CostedLottery, FairOptimum, Infeasible, Problem, Reporter

_SPLITTING_SECONDS = 5.0


class LinearSolver:
    def __init__(self, problem: Problem[LinearOutcome], model: LinearModel) -> None:
        self._problem, self._model, self._forms = problem, model, model.costs
        self._ones = [1] * len(self._forms)
        self._optimiser = Optimiser(problem, model)
        self._pool = self._optimiser.pool
        self._played: list[LinearOutcome] = []

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        incumbent: CostedLottery[LinearOutcome] | None = None,
    ) -> FairOptimum[LinearOutcome]:
        with self._explaining_unbounded(deadline):
            point, bound = self._relax(caps, deadline.at_least(GRACE_SECONDS))
            reporter.round(None, bound.value)
            lottery = [] if point is None else self._split(point, deadline)
            if sum(share for share, _ in lottery) == 1:
                solution = bound.with_lottery(lottery_over(lottery), caps, self._ones)
                reporter.round(solution.cost, bound.value)
                return self._certified(solution, bound)

            first = lottery[0][1] if lottery else self._first_column(bound, deadline)
            if first is None:
                return self._certified(bound.with_lottery(None, caps, self._ones), bound)
            pricing = TreePricing(self._optimiser, caps, first, bound, deadline, reporter)
            search = ColumnGeneration(self._problem, caps, deadline, reporter, pricing=pricing)
            start = [*(column.outcome for _, column in lottery), *self._played]
            solution = search.run(
                start, incumbent=incumbent, smooth=True, lottery_deadline=pricing.enough
            )

        solution = self._certified(solution, pricing.bound)
        if unproved := pricing.unproved:
            value, multipliers = unproved.value, unproved.multipliers
            return replace(solution, lower_bound=value, multipliers=multipliers, grounds="solver")
        return solution

    def best(self, weights: Sequence[Rational]) -> LinearOutcome:
        with self._explaining_unbounded(Deadline()):
            search = self._optimiser.minimise(weights, Deadline(), math.inf)
        assert search.best is not None
        return self._model.outcome(search.best)

    def unconstrained(self, deadline: Deadline) -> FairOptimum[LinearOutcome]:
        with self._explaining_unbounded(deadline):
            search = self._optimiser.minimise(self._ones, deadline, MAX_SIZE)
        best = search.best
        lottery = (
            None if best is None else lottery_over([(Fraction(1), self._optimiser.column(best))])
        )
        solution = self._bound_without_caps(search.root).with_lottery(lottery, (), self._ones)
        return replace(solution, grounds="exact", problem=self._problem)

    @cached_property
    def _capped(self) -> Relaxation:
        """Its first rows are the caps."""
        model, caps = (
            self._model.region,
            [Constraint(form.terms, None, None) for form in self._forms],
        )
        relaxation = Relaxation(replace(model, constraints=caps + model.constraints))
        relaxation.set_objective(weighted_sum(self._forms, self._ones))
        return relaxation

    def _relax(
        self, caps: Sequence[Fraction], deadline: Deadline
    ) -> tuple[Point | None, TreeBound]:
        """The capped relaxation's optimum, if there is time for it, and its bound."""
        agents = len(caps)
        for agent, (form, cap) in enumerate(zip(self._forms, caps, strict=True)):
            self._capped.set_row(agent, None, Constraint.of(form, None, cap).upper)
        value = self._pool.tighten(self._capped, deadline, room=ROOM_TO_SEARCH, skip=agents)
        if math.isnan(value) and deadline.passed:
            root = BranchAndBound(self._optimiser.aim(self._ones, deadline), None, deadline).root
            return None, self._bound_without_caps(root)

        status, point, duals = self._capped.exact()
        if status == "unbounded":
            raise Unbounded
        multipliers = [
            Fraction(-duals.terms.get(agent, 0) * form.denominator, duals.denominator)
            for agent, form in enumerate(self._forms)
        ]
        if status == "infeasible":
            self._optimiser.require_outcome(deadline)
            raise Infeasible(multipliers)

        # The other rows' duals prove that the point is best under the weights 1 + λ.
        objective = weighted_sum(self._forms, pricing_weights(self._ones, multipliers))
        others = {row - agents: dual for row, dual in duals.terms.items() if row >= agents}
        least = objective.round_up(objective.at(point), self._pool.model.step(objective))
        leaf = Leaf(LinearExpression(others, 0, duals.denominator))
        return point, TreeBound(
            least - sum(map(mul, multipliers, caps)), tuple(multipliers), [leaf]
        )

    def _split(
        self, point: Point, deadline: Deadline
    ) -> list[tuple[Fraction, Column[LinearOutcome]]]:
        parts = decompose(self._pool.model, point, deadline.at_least(_SPLITTING_SECONDS))
        return [(share, self._optimiser.column(values)) for share, values in parts]

    def _first_column(self, bound: Bound, deadline: Deadline) -> Column[LinearOutcome] | None:
        # Even one outcome may take a whole LP, so a late search makes do with a given one.
        if deadline.passed and (given := self._given_column()):
            return given
        weights = pricing_weights(self._ones, bound.multipliers)
        values = self._optimiser.good_outcome(weights, deadline)
        return self._given_column() if values is None else self._optimiser.column(values)

    def _given_column(self) -> Column[LinearOutcome] | None:
        given = fair_lottery_of(self._problem, len(self._ones))
        return column_of(self._problem, given.entries[0][1], len(self._ones)) if given else None

    def _bound_without_caps(self, tree: Node) -> TreeBound:
        if (least := tree.least()) is None:
            raise empty_model(tree)
        return TreeBound(least, (Fraction(0),) * len(self._ones), tree.proof())

    def _certified(
        self, solution: FairOptimum[LinearOutcome], bound: TreeBound
    ) -> FairOptimum[LinearOutcome]:
        self._played = [outcome for _, outcome in solution.lottery]
        return certified(
            self._problem, self._model, solution, replace(bound, cuts=tuple(self._pool.cuts))
        )

    @contextmanager
    def _explaining_unbounded(self, deadline: Deadline) -> Iterator[None]:
        try:
            yield
        except Unbounded:
            self._optimiser.require_outcome(deadline)
            raise unbounded_model(self._model) from None
