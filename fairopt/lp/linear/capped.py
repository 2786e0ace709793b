"""The LP relaxation with the caps as constraints, which bounds the cost of every fair lottery.

A lottery's mean lies in the relaxation and meets the caps. The caps' duals are the multipliers, and
the other duals prove a tree of one leaf under them.
"""

from collections.abc import Sequence
from fractions import Fraction
from operator import itemgetter

import numpy as np

from fairopt.deadline import NEVER, Deadline
from fairopt.lp.bound import allowance
from fairopt.lp.linear.cuts.pool import CutPool
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.proof import Leaf, TreeBound, renumbered
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.safe_bounds import ScaledObjective, safe_bound
from fairopt.lp.linear.tree import Unbounded
from fairopt.lp.model import ZERO, Constraint, LinearExpression, Point
from fairopt.lp.problem import Infeasible


class CappedRelaxation:
    def __init__(self, model: LinearModel, pool: CutPool) -> None:
        self._model, self._pool = model, pool
        self._costs, self._region, self._total = model.costs, model.region, model.total_cost
        self._first_cap = len(model.region.constraints)
        self._relaxation: Relaxation | None = None

    @property
    def cuts(self) -> list[int]:
        """The labels of those that the last solution needed."""
        labels = self._relaxation.labels if self._relaxation else []
        return [label for label in labels if label >= self._first_cap]

    def solve(self, caps: Sequence[Fraction], deadline: Deadline) -> tuple[Point | None, TreeBound]:
        """The optimum, if there is time for it, and a bound. Raises `Infeasible` or `Unbounded`."""
        if deadline.passed and (bound := self._bound(ZERO, caps)):
            return None, bound
        relaxation, scale = (
            self._capped_at(caps),
            ScaledObjective(self._total, len(self._region.lower)),
        )
        relaxation.set_costs(scale.costs)
        self._pool.tighten(relaxation, deadline)
        vertex = None if deadline.passed else relaxation.exact(self._total, deadline)
        if vertex is None:
            # Whatever duals HiGHS has reached prove something, though perhaps less than none do.
            guesses = relaxation.duals(), np.zeros(len(relaxation.labels))
            proofs = (safe_bound(relaxation, scale.costs, duals) for duals in guesses)
            short = max(proofs, key=itemgetter(0))[1]
            if bound := self._bound(short.exact(scale.exponent, relaxation.exponents), caps):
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
        multipliers = [Fraction(0)] * len(self._costs)
        for row, dual in duals.terms.items():
            if 0 <= (agent := row - self._first_cap) < len(multipliers):
                multipliers[agent] = Fraction(
                    -dual * self._costs[agent].denominator, duals.denominator
                )
        return multipliers

    def _bound(
        self, duals: LinearExpression, caps: Sequence[Fraction], optimum: Point | None = None
    ) -> TreeBound | None:
        """What the duals prove. If they are optimal, that is the objective at the `optimum`."""
        multipliers, region = self._multipliers(duals), self._pool.region
        labels = self._relaxation.labels if self._relaxation else []
        others = {labels[row]: dual for row, dual in duals.terms.items() if labels[row] >= 0}
        leaf = duals._replace(terms=others)
        objective = self._model.priced_cost(multipliers)
        least = region.dual_bound(objective, leaf) if optimum is None else objective.at(optimum)
        if least is None:
            return None
        value = objective.round_up(least, region.step(objective)) - allowance(multipliers, caps)
        cuts, numbers = self._pool.proof_of(others)
        return TreeBound(value, tuple(multipliers), [Leaf(renumbered(leaf, numbers))], cuts)
