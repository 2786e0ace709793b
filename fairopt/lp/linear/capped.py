"""The LP relaxation with the caps as constraints, which bounds the cost of every fair lottery.

A lottery's mean lies in the relaxation and meets the caps. The caps' duals are the multipliers, and
the other duals prove a tree of one leaf under them.
"""

from fractions import Fraction
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from fairopt.deadline import NEVER, Deadline
from fairopt.lp.linear.certificate import Leaf, TreeBound
from fairopt.lp.linear.cuts.pool import CutPool
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.safe_bounds import ScaledObjective, safe_bound
from fairopt.lp.linear.tree import Unbounded
from fairopt.lp.model import ZERO, Constraint, LinearExpression, Point
from fairopt.lp.problem import Infeasible
from fairopt.lp.program import FairProgram


class CappedRelaxation:
    """Its rows are the model's constraints, then the caps, and then cuts."""

    def __init__(self, model: LinearModel, pool: CutPool) -> None:
        self._model, self._pool = model, pool
        self._first_cap = len(model.region.constraints)
        self.cuts: list[int] = []
        """The labels of those that the last solution needed."""

    @cached_property
    def _relaxation(self) -> Relaxation:
        relaxation, costs = Relaxation(self._model.region), self._model.costs
        relaxation.add([Constraint(cost.terms, None, None) for cost in costs], [-1] * len(costs))
        return relaxation

    def solve(
        self, program: FairProgram[Any], deadline: Deadline
    ) -> tuple[Point | None, TreeBound]:
        """The optimum, if there is time for it, and a bound. Raises `Infeasible` or `Unbounded`."""
        if deadline.passed and (bound := self._bound(program, ZERO)):
            return None, bound
        relaxation, total = self._relaxation, self._model.total_cost
        for agent, (cost, cap) in enumerate(zip(self._model.costs, program.caps, strict=True)):
            relaxation.set_limits(~(self._first_cap + agent), *Constraint.of(cost, None, cap)[1:])
        scale = ScaledObjective(total, len(relaxation.lower))
        relaxation.set_costs(scale.costs)
        self._pool.tighten(relaxation, deadline)
        self.cuts = relaxation.labels[relaxation.labels >= self._first_cap].tolist()
        vertex = None if deadline.passed else relaxation.exact(total, deadline)
        if vertex is None:
            # Whatever duals HiGHS has reached prove something, though perhaps less than none do.
            guesses = relaxation.duals(), np.zeros(len(relaxation.labels))
            proofs = (safe_bound(relaxation, scale.costs, duals) for duals in guesses)
            short = max(proofs, key=itemgetter(0))[1]
            if bound := self._bound(program, short.exact(scale.exponent, relaxation.exponents)):
                return None, bound
            # Where variables lack bounds, only the optimum's duals may prove anything.
            relaxation.run(NEVER)
            vertex = relaxation.exact(total, NEVER)
            assert vertex is not None

        if vertex.status == "unbounded":
            raise Unbounded
        if vertex.status == "infeasible":
            raise Infeasible(self._multipliers(vertex.duals))
        bound = self._bound(program, vertex.duals)
        assert bound is not None
        return vertex.values, bound

    def _multipliers(self, duals: LinearExpression) -> tuple[Fraction, ...]:
        return tuple(
            Fraction(-duals.terms.get(row, 0) * cost.denominator, duals.denominator)
            for row, cost in enumerate(self._model.costs, self._first_cap)
        )

    def _bound(self, program: FairProgram[Any], duals: LinearExpression) -> TreeBound | None:
        """What the duals prove, or None if they call for a bound that the model lacks."""
        labelled = {int(self._relaxation.labels[row]): dual for row, dual in duals.terms.items()}
        labelled.pop(-1, None)
        multipliers, leaf = self._multipliers(duals), duals._replace(terms=labelled)
        least = self._pool.region.dual_bound(self._model.priced_cost(multipliers), leaf)
        if least is None:
            return None
        cuts, numbers = self._pool.proof_of(labelled)
        value = least - program.allowance(multipliers)
        return TreeBound(value, multipliers, [Leaf(leaf.renumbered(numbers))], cuts)
