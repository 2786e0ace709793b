"""Pricing for a linear problem: floats find the columns, and branch and bound proves the bound."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from fairopt.deadline import Deadline
from fairopt.exact import over_common_denominator
from fairopt.lp.bound import Bound, allowance, cheapest
from fairopt.lp.columns import Column, column_of
from fairopt.lp.highs import Floats
from fairopt.lp.linear.diving import below
from fairopt.lp.linear.optimiser import Optimiser
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.proof import TreeBound
from fairopt.lp.linear.safe_bounds import ScaledObjective
from fairopt.lp.linear.sparse import SparseMatrix
from fairopt.lp.linear.tree import BranchAndBound
from fairopt.lp.model import LinearExpression, Point, weighted_sum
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
        first: Point,
        bound: TreeBound,
        deadline: Deadline,
        reporter: Reporter,
    ) -> None:
        self._problem, self._optimiser, self._model = problem, optimiser, optimiser.model
        self._caps, self._deadline, self._reporter = caps, deadline, reporter
        self.bound = bound
        self.lottery_deadline = deadline.share(_LOTTERY_SHARE)
        self.confirmed: Bound | None = None
        """The optimum, where HiGHS confirms it and the tree was too large to keep."""
        self._promise: Fraction | float = bound.value
        self._promising: Floats | None = None
        """The multipliers at which floats see the highest bound, which is `_promise`."""

        costs, self._variables = self._model.costs, len(self._model.region.lower)
        rows, divisors = [cost.terms for cost in costs], [cost.denominator for cost in costs]
        self._costs = SparseMatrix.of(self._variables, rows, divisors)
        self._constants = np.array([cost.constant / cost.denominator for cost in costs])
        self._float_caps = np.array(caps, dtype=float)
        # A search comes upon many outcomes that are not the best then, and may be later.
        self._points: list[Point] = []
        self._point_matrix = SparseMatrix.of(self._variables, [], [])
        self._columns: dict[int, Column[LinearOutcome]] = {}
        self.first = self._column(self._keep(first))

    def candidates(self, multipliers: Floats) -> Iterator[Column[LinearOutcome]]:
        if hasattr(self._problem, "suggest"):
            yield suggested(self._problem, 1 + multipliers)
        deadline = self._deadline if self._reporter.cost is None else self.lottery_deadline
        costs = self._costs.weighted(1 + multipliers)
        sizes = np.abs(costs[costs != 0]) if costs.any() else np.ones(1)
        costs /= (unit := max(np.median(sizes), sizes.max() / 2**20))
        constant = ((1 + multipliers) * self._constants - multipliers * self._float_caps).sum()

        cutoff = below(self._point_matrix.times(costs).min())
        for points, least in self._optimiser.heuristics.search(costs, cutoff, deadline):
            if math.isfinite(bound := float(least * unit + constant)) and bound > self._promise:
                self._promise, self._promising = bound, multipliers
                self._reporter.note_solver_bound(Fraction(bound))
            for point in points:
                self._keep(point)
            yield self._column(int(np.argmin(self._point_matrix.times(costs))))

    def price(
        self, multipliers: Sequence[Fraction], known: Columns
    ) -> Column[LinearOutcome] | None:
        objective = self._model.priced_cost(multipliers)
        incumbent = _least(known, multipliers, 1)
        search = self._prove(multipliers, objective, incumbent, until_improved=True)
        if search.best is not None:
            return self._column(self._keep(search.best))
        if self._solver_confirms(search, objective, incumbent):
            self.confirmed = Bound(
                incumbent - allowance(multipliers, self._caps), tuple(multipliers)
            )
        return None

    def price_ray(self, ray: Sequence[Fraction], known: Columns) -> Column[LinearOutcome] | None:
        objective, incumbent = weighted_sum(self._model.costs, ray), _least(known, ray, 0)
        search = self._optimiser.tree(objective, incumbent, self._deadline)
        search.run(until_improved=True)
        if (search.least() or 0) > (allowed := allowance(ray, self._caps)):
            raise Infeasible(ray)
        if search.best is not None:
            return self._column(self._keep(search.best))
        if incumbent > allowed and self._solver_confirms(search, objective, incumbent):
            raise Infeasible(ray)
        return None

    def finish(self, multipliers: Floats | None, known: Columns) -> Bound:
        if multipliers is not None and not self._deadline.passed:
            exact = shortened(multipliers if self._promising is None else self._promising)
            objective = self._model.priced_cost(exact)
            self._prove(exact, objective, _least(known, exact, 1), until_improved=False)
        return self.bound

    def _prove(
        self,
        multipliers: Sequence[Fraction],
        objective: LinearExpression,
        incumbent: Fraction,
        *,
        until_improved: bool,
    ) -> BranchAndBound:
        """Grow a tree at these multipliers, and keep its bound if that is the highest so far."""

        def proved() -> Fraction:
            least = search.least()
            assert least is not None
            return least - allowed

        def report() -> None:
            self._reporter.round(self._reporter.cost, max(self.bound.value, proved()))

        allowed = allowance(multipliers, self._caps)
        search = self._optimiser.tree(objective, incumbent, self._deadline)
        search.run(until_improved=until_improved, report=report)
        if proved() > self.bound.value:
            self.bound = TreeBound(proved(), tuple(multipliers), *search.proof())
        return search

    def _solver_confirms(
        self, search: BranchAndBound, objective: LinearExpression, incumbent: Fraction
    ) -> bool:
        """Whether HiGHS sees nothing better, where the tree outgrew its room with no time limit."""
        if search.is_finished or self._deadline.remaining < math.inf:
            return False
        scale = ScaledObjective(objective, self._variables)
        cutoff = below(scale.scaled(incumbent, -math.inf))
        findings = self._optimiser.heuristics.search(scale.costs, cutoff, self._deadline)
        return any(bound >= cutoff for _, bound in findings)

    def _keep(self, point: Point) -> int:
        terms, _, denominator = LinearExpression.of(point)
        row = SparseMatrix.of(self._variables, [terms], [denominator])
        self._point_matrix = self._point_matrix.above(row)
        self._points.append(point)
        return len(self._points) - 1

    def _column(self, index: int) -> Column[LinearOutcome]:
        if index not in self._columns:
            outcome = self._model.outcome(self._points[index])
            self._columns[index] = column_of(self._problem, outcome, len(self._caps))
        return self._columns[index]


def _least(known: Columns, multipliers: Sequence[Fraction], base: int) -> Fraction:
    """The least cost of a known column under the weights base + λ."""
    numerators, denominator = over_common_denominator(multipliers)
    weights = [base * denominator + numerator for numerator in numerators]
    return cheapest(known, weights).weighted(weights) / denominator
