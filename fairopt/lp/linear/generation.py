"""Column generation for a linear problem: floats find the columns, and a tree proves the bound."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.columns import Column, cheapest
from fairopt.lp.generation import ColumnGeneration, shortened
from fairopt.lp.highs import Floats
from fairopt.lp.linear.certificate import TreeBound
from fairopt.lp.linear.diving import below
from fairopt.lp.linear.optimiser import Optimiser
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.sparse import SparseMatrix
from fairopt.lp.linear.tree import BranchAndBound
from fairopt.lp.model import LinearExpression, Point, weighted_sum
from fairopt.lp.problem import Bound, FairOptimum, Infeasible, Reporter
from fairopt.lp.program import FairProgram

_LOTTERY_SHARE = 0.9
"""Of a time limit. If the lottery needs it all, the rest goes to the tree that proves the bound."""


class TreeGeneration(ColumnGeneration[LinearOutcome]):
    def __init__(
        self,
        program: FairProgram[LinearOutcome],
        optimiser: Optimiser,
        first: Point,
        bound: TreeBound,
        deadline: Deadline,
        reporter: Reporter,
    ) -> None:
        self._optimiser, self._model = optimiser, optimiser.model
        super().__init__(
            program, program.column(self._model.outcome(first)), bound, deadline, reporter
        )
        self._lottery_deadline = deadline.share(_LOTTERY_SHARE)
        self._cost: Fraction | None = None
        """That of the last report."""
        self._confirmed: Bound | None = None
        """The optimum, where HiGHS confirms it and the tree was too large to keep."""
        self._promise = bound.value
        self._promising: Floats | None = None
        """The multipliers at which floats see the highest bound, which is `_promise`."""

        costs, variables = self._model.costs, len(self._model.region.lower)
        self._costs = _matrix(variables, costs)
        self._constants = np.array([cost.constant / cost.denominator for cost in costs])
        self._float_caps = np.array(program.caps, dtype=float)
        # A search comes upon many outcomes that are not the best then, and may be later.
        self._points: list[Point] = []
        self._point_matrix = _matrix(variables, [])
        self._keep([first])

    def _guesses(self, multipliers: Floats) -> Iterator[Column[LinearOutcome]]:
        deadline = self._deadline if self._cost is None else self._lottery_deadline
        costs = self._costs.weighted(1 + multipliers)
        sizes = np.abs(costs[costs != 0]) if costs.any() else np.ones(1)
        costs /= (unit := max(np.median(sizes), sizes.max() / 2**20))
        constant = ((1 + multipliers) * self._constants - multipliers * self._float_caps).sum()

        cutoff = below(self._point_matrix.times(costs).min())
        for points, least in self._optimiser.heuristics.search(costs, cutoff, deadline):
            if math.isfinite(bound := float(least * unit + constant)) and bound > self._promise:
                self._promise, self._promising = Fraction(bound), multipliers
            self._keep(points)
            best = self._points[int(np.argmin(self._point_matrix.times(costs)))]
            yield self._program.column(self._model.outcome(best))

    def _price(self, multipliers: Sequence[Fraction]) -> Column[LinearOutcome] | None:
        search = self._prove(multipliers, until_improved=True)
        if (least := self._least_by_solver(search)) is not None:
            value = least - self._program.allowance(multipliers)
            self._confirmed = Bound(value, tuple(multipliers), grounds="solver")
        return self._found_by(search)

    def _price_ray(self, ray: Sequence[Fraction]) -> Column[LinearOutcome] | None:
        search = self._tree(weighted_sum(self._model.costs, ray), ray)
        search.run(until_improved=True)
        least = self._least_by_solver(search)
        if (search.least() if least is None else least) > self._program.allowance(ray):
            raise Infeasible(ray)
        return self._found_by(search)

    def _finish(self, multipliers: Floats | None) -> None:
        if multipliers is not None and not self._deadline.passed:
            best = multipliers if self._promising is None else self._promising
            self._prove(shortened(best), until_improved=False)

    def with_solver_bound(self, optimum: FairOptimum[LinearOutcome]) -> FairOptimum[LinearOutcome]:
        """The result of `run`, with what HiGHS says beyond its proof."""
        if bound := self._confirmed:
            return replace(
                optimum, lower_bound=bound.value, multipliers=bound.multipliers, grounds="solver"
            )
        return replace(optimum, solver_bound=self._solver_bound(optimum.cost, optimum.lower_bound))

    def _report(self, cost: Fraction | None, lower_bound: Fraction) -> None:
        self._cost = cost
        self._reporter.round(cost, lower_bound, self._solver_bound(cost, lower_bound))

    def _solver_bound(self, cost: Fraction | None, lower_bound: Fraction) -> Fraction | None:
        bound = self._promise if cost is None else min(self._promise, cost)
        return bound if bound > lower_bound else None

    def _tree(self, objective: LinearExpression, weights: Sequence[Fraction]) -> BranchAndBound:
        """A search for an outcome that beats the known columns. `objective` has these weights."""
        incumbent = cheapest(self._columns, weights).weighted(weights)
        return self._optimiser.tree(objective, incumbent, self._deadline)

    def _prove(self, multipliers: Sequence[Fraction], *, until_improved: bool) -> BranchAndBound:
        """Grow a tree at these multipliers, and keep its bound if that is the highest so far."""

        def report() -> None:
            self._report(self._cost, max(self._bound.value, search.least() - allowed))

        allowed = self._program.allowance(multipliers)
        search = self._tree(
            self._model.priced_cost(multipliers), self._program.weights(multipliers)
        )
        search.run(until_improved=until_improved, report=report)
        if (value := search.least() - allowed) > self._bound.value:
            self._bound = TreeBound(value, tuple(multipliers), *search.proof())
        return search

    def _least_by_solver(self, search: BranchAndBound) -> Fraction | None:
        """The incumbent, if the tree outgrew its room with no time limit, and HiGHS confirms it."""
        if search.is_finished or search.best is not None or self._deadline.remaining < math.inf:
            return None
        assert search.incumbent is not None
        cutoff = below(search.scale.scaled(search.incumbent, -math.inf))
        steps = self._optimiser.heuristics.search(search.scale.costs, cutoff, self._deadline)
        return search.incumbent if any(bound >= cutoff for _, bound in steps) else None

    def _found_by(self, search: BranchAndBound) -> Column[LinearOutcome] | None:
        if search.best is None:
            return None
        self._keep([search.best])
        return self._program.column(self._model.outcome(search.best))

    def _keep(self, points: list[Point]) -> None:
        rows = _matrix(self._costs.width, list(map(LinearExpression.of, points)))
        self._points, self._point_matrix = self._points + points, self._point_matrix.above(rows)


def _matrix(width: int, rows: Sequence[LinearExpression]) -> SparseMatrix:
    return SparseMatrix.of(width, [row.terms for row in rows], [row.denominator for row in rows])
