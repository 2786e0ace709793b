"""The LP relaxation with the caps as constraints, which bounds the cost of every fair lottery.

A lottery's mean lies in the relaxation and meets the caps. The caps' duals are the multipliers, and
the other duals prove a tree of one leaf under them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from operator import mul

from fairopt.deadline import NEVER, Deadline
from fairopt.lp.bound import pricing_weights
from fairopt.lp.linear.cuts.pool import CutPool
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.proof import Leaf, TreeBound, renumbered
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.safe_bounds import ScaledObjective, safe_bound
from fairopt.lp.linear.tree import Unbounded
from fairopt.lp.model import ZERO, Constraint, FeasibleRegion, LinearExpression, Point, weighted_sum
from fairopt.lp.problem import Infeasible


class CappedRelaxation:
    def __init__(self, model: LinearModel, pool: CutPool) -> None:
        self._costs, self._pool = model.costs, pool
        self._ones = [1] * len(model.costs)
        self._total = weighted_sum(model.costs, self._ones)
        self._first_cap = len(model.region.constraints)
        self._relaxation: Relaxation | None = None
        self._region = model.region

    @property
    def region(self) -> FeasibleRegion:
        """The model's, with the cuts that the last solution needed."""
        labels = self._relaxation.labels if self._relaxation else range(self._first_cap)
        constraints = [self._pool.region.constraints[label] for label in labels if label >= 0]
        return replace(self._region, constraints=constraints)

    def solve(self, caps: Sequence[Fraction], deadline: Deadline) -> tuple[Point | None, TreeBound]:
        """The optimum, if there is time for it, and a bound. Raises `Infeasible` or `Unbounded`."""
        if deadline.passed and (bound := self._bound(ZERO, caps)):
            return None, bound
        relaxation, scale = (
            self._capped_at(caps),
            ScaledObjective(self._total, len(self._region.lower)),
        )
        relaxation.set_costs(scale.costs)
        value = self._pool.tighten(relaxation, deadline)
        vertex = None if deadline.passed else relaxation.exact(self._total, deadline)
        if vertex is None:
            short = safe_bound(relaxation, scale.costs, relaxation.duals())[1]
            guesses = [short.exact(scale.exponent, relaxation.exponents)] * math.isfinite(value)
            for duals in [*guesses, ZERO]:
                if bound := self._bound(duals, caps):
                    return None, bound
            # Where variables lack bounds, only the optimum's duals may prove anything.
            relaxation.run(NEVER)
            vertex = relaxation.exact(self._total, NEVER)
            assert vertex is not None

        if vertex.status == "unbounded":
            raise Unbounded
        if vertex.status == "infeasible":
            raise Infeasible(self._multipliers(vertex.duals))
        bound = self._bound(vertex.duals, caps, vertex.values)
        assert bound is not None
        return vertex.values, bound

    def _capped_at(self, caps: Sequence[Fraction]) -> Relaxation:
        rows = [Constraint.of(cost, None, cap) for cost, cap in zip(self._costs, caps, strict=True)]
        if self._relaxation is None:
            self._relaxation = Relaxation(self._region)
            self._relaxation.add(rows, [-1] * len(rows))
        else:
            for index, row in enumerate(rows, self._first_cap):
                self._relaxation.set_limits(index, None, row.upper)
        return self._relaxation

    def _multipliers(self, duals: LinearExpression) -> list[Fraction]:
        return [
            Fraction(-duals.terms.get(row, 0) * cost.denominator, duals.denominator)
            for row, cost in enumerate(self._costs, self._first_cap)
        ]

    def _bound(
        self, duals: LinearExpression, caps: Sequence[Fraction], optimum: Point | None = None
    ) -> TreeBound | None:
        """What the duals prove. If they are optimal, that is the objective at the `optimum`."""
        multipliers, region = self._multipliers(duals), self._pool.region
        labels = self._relaxation.labels if self._relaxation else []
        others = {labels[row]: dual for row, dual in duals.terms.items() if labels[row] >= 0}
        leaf = duals._replace(terms=others)
        objective = self._total
        if any(multipliers):
            objective = weighted_sum(self._costs, pricing_weights(self._ones, multipliers))
        least = region.dual_bound(objective, leaf) if optimum is None else objective.at(optimum)
        if least is None:
            return None
        value = objective.round_up(least, region.step(objective)) - sum(map(mul, multipliers, caps))
        cuts, numbers = self._pool.proof_of(others)
        return TreeBound(value, tuple(multipliers), [Leaf(renumbered(leaf, numbers))], cuts)
