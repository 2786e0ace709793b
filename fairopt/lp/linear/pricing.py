"""Pricing for a linear problem: dives and HiGHS find the columns, and branch and bound proves."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import mul

import numpy as np

from fairopt.deadline import Deadline
from fairopt.exact import over_common_denominator
from fairopt.lp.bound import Bound, cheapest, overshoot, pricing_weights
from fairopt.lp.columns import Column, column_of
from fairopt.lp.highs import Floats
from fairopt.lp.linear.diving import below
from fairopt.lp.linear.optimiser import Optimiser
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.proof import TreeBound
from fairopt.lp.linear.safe_bounds import ScaledObjective
from fairopt.lp.linear.sparse import SparseMatrix
from fairopt.lp.linear.tree import BranchAndBound
from fairopt.lp.model import LinearExpression, Point
from fairopt.lp.pricing import shortened, suggested
from fairopt.lp.problem import Infeasible, Problem, Reporter

Columns = Sequence[Column[LinearOutcome]]

_LOTTERY_SHARE = 0.9
"""Of a time limit. If the lottery needs it all, the rest goes to the tree that proves the bound."""


class TreePricing:
    def __init__(
        self,
        problem: Problem[LinearOutcome],
        optimiser: Optimiser,
        caps: Sequence[Fraction],
        first: Column[LinearOutcome],
        bound: TreeBound,
        deadline: Deadline,
        reporter: Reporter,
    ) -> None:
        self._problem, self._optimiser, self._caps = problem, optimiser, caps
        self._deadline, self._reporter = deadline, reporter
        self._ones = [1] * len(caps)
        self.first, self.bound = first, bound
        self.lottery_deadline = deadline.share(_LOTTERY_SHARE)
        self.confirmed: Bound | None = None
        """The optimum, where HiGHS confirms it and the tree was too large to keep."""

        costs, self._variables = optimiser.model.costs, len(optimiser.model.region.lower)
        rows, divisors = [cost.terms for cost in costs], [cost.denominator for cost in costs]
        self._costs = SparseMatrix.of(self._variables, rows, divisors)
        constants = np.array([cost.constant / cost.denominator for cost in costs])
        self._constant, self._room = constants.sum(), np.array(caps, dtype=float) - constants
        self._found: list[Column[LinearOutcome]] = []
        self._found_points = SparseMatrix.of(self._variables, [], [])
        self._note(first)
        self._promise: Fraction | float = bound.value
        self._promising: Floats | None = None
        """The multipliers at which floats see the highest bound, which is `_promise`."""

    def candidates(self, multipliers: Floats) -> Iterator[Column[LinearOutcome]]:
        if hasattr(self._problem, "suggest"):
            yield suggested(self._problem, 1 + multipliers)
        deadline = self._deadline if self._reporter.cost is None else self.lottery_deadline
        costs = self._costs.weighted(1 + multipliers)
        sizes = np.abs(costs[costs != 0]) if costs.any() else np.ones(1)
        costs /= (unit := max(np.median(sizes), sizes.max() / 2**20))
        constant = self._constant - (multipliers * self._room).sum()

        def best_so_far() -> Column[LinearOutcome]:
            return self._found[np.argmin(self._found_points.times(costs))]

        cutoff = below(self._found_points.times(costs).min())
        for points, least in self._optimiser.heuristics.search(costs, cutoff, deadline):
            if math.isfinite(bound := least * unit + constant):
                self._reporter.note_solver_bound(Fraction(bound))
                if bound > self._promise:
                    self._promise, self._promising = bound, multipliers
            for point in points:
                self._note(self._column(point))
            yield best_so_far()

    def price(
        self, multipliers: Sequence[Fraction], known: Columns
    ) -> Column[LinearOutcome] | None:
        weights = pricing_weights(self._ones, multipliers)
        search = self._bound_at(multipliers, known, until_improved=True)
        if search.best is not None:
            return self._note(self._column(search.best))
        if self._solver_confirms(search, weights, known):
            best = cheapest(known, weights)
            self.confirmed = Bound.from_best(best, multipliers, self._caps, self._ones)
        return None

    def price_ray(self, ray: Sequence[Fraction], known: Columns) -> Column[LinearOutcome] | None:
        search = self._tree(ray, known)
        search.run(until_improved=True)
        if (search.least() or 0) > sum(map(mul, ray, self._caps)):
            raise Infeasible(ray)
        if search.best is not None:
            return self._note(self._column(search.best))
        is_over = overshoot(cheapest(known, ray), ray, self._caps) > 0
        if is_over and self._solver_confirms(search, ray, known):
            raise Infeasible(ray)
        return None

    def finish(self, multipliers: Floats | None, known: Columns) -> Bound:
        if multipliers is not None and not self._deadline.passed:
            chosen = multipliers if self._promising is None else self._promising
            self._bound_at(shortened(chosen), known, until_improved=False)
        return self.bound

    def _bound_at(
        self, multipliers: Sequence[Fraction], known: Columns, *, until_improved: bool
    ) -> BranchAndBound:
        def proved() -> Fraction:
            least = search.least()
            assert least is not None
            return least - allowed

        def report() -> None:
            self._reporter.round(self._reporter.cost, max(self.bound.value, proved()))

        allowed = sum(map(mul, multipliers, self._caps))
        search = self._tree(pricing_weights(self._ones, multipliers), known)
        search.run(until_improved=until_improved, report=report)
        if proved() > self.bound.value:
            self.bound = TreeBound(proved(), tuple(multipliers), *search.proof())
        return search

    def _tree(self, weights: Sequence[Fraction], known: Columns) -> BranchAndBound:
        objective = self._optimiser.objective(weights)
        return self._optimiser.tree(objective, _least(known, weights), self._deadline)

    def _solver_confirms(
        self, search: BranchAndBound, weights: Sequence[Fraction], known: Columns
    ) -> bool:
        """Whether HiGHS sees nothing better, where the tree outgrew its room with no time limit."""
        if search.is_finished or self._deadline.remaining < math.inf:
            return False
        scale = ScaledObjective(self._optimiser.objective(weights), self._variables)
        cutoff = below(scale.scaled(_least(known, weights), -math.inf))
        findings = self._optimiser.heuristics.search(scale.costs, cutoff, self._deadline)
        return any(bound >= cutoff for _, bound in findings)

    def _column(self, point: Point) -> Column[LinearOutcome]:
        return column_of(self._problem, self._optimiser.model.outcome(point), len(self._caps))

    def _note(self, column: Column[LinearOutcome]) -> Column[LinearOutcome]:
        terms, _, denominator = LinearExpression.of(column.outcome.point)
        self._found.append(column)
        point = SparseMatrix.of(self._variables, [terms], [denominator])
        self._found_points = self._found_points.above(point)
        return column


def _least(known: Columns, weights: Sequence[Fraction]) -> Fraction:
    whole, denominator = over_common_denominator(weights)
    return cheapest(known, whole).weighted(whole) / denominator
