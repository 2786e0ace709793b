"""The master program in exact arithmetic.

Constraint j is agent j's cap, and the last one makes the probabilities sum to 1. Variable s is
column s's probability over its denominator, which makes the coefficients whole.
"""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import Generic

from fairopt.lp.columns import Column
from fairopt.lp.model import Constraint, FeasibleRegion, LinearExpression
from fairopt.lp.problem import Outcome
from fairopt.lp.simplex import Basis, Simplex


class ExactMaster(Generic[Outcome]):
    """A vertex of the program over `columns`, a list to which the caller may append.

    `guess` has the columns that are played and the agents who are held at their caps.
    """

    def __init__(
        self,
        caps: Sequence[Fraction],
        columns: Sequence[Column[Outcome]],
        guess: Basis,
        objective: Sequence[int],
    ) -> None:
        self._agents, self._columns, self._weights = len(caps), columns, objective
        constraints = [*(Constraint({}, None, cap) for cap in caps), Constraint({}, 1, 1)]
        self._region = FeasibleRegion([], [], [], constraints)
        self._objective = LinearExpression({})
        self._add_new_columns()
        basis = Basis(guess.variables, [*guess.tight, self._agents])
        self._simplex = Simplex(self._region, self._objective, basis)

    @property
    def feasible(self) -> bool:
        """Whether the vertex is a fair lottery. Until it is, pivots aim at fairness alone."""
        return self._simplex.feasible

    def pivot(self) -> bool:
        """Move to a next vertex, or return False if there is no better one."""
        self._add_new_columns()
        return self._simplex.pivot()

    def lottery(self) -> list[tuple[Fraction, Column[Outcome]]]:
        played = [(x, self._columns[index]) for index, x in sorted(self._simplex.point().items())]
        return [(Fraction(share * column.denominator), column) for share, column in played]

    def basis(self) -> Basis:
        basis = self._simplex.basis()
        return Basis(basis.variables, [agent for agent in basis.tight if agent < self._agents])

    def multipliers(self) -> list[Fraction]:
        """The price of each cap. None is negative once `pivot` has returned False."""
        duals, _, denominator = self._simplex.duals()
        return [Fraction(-duals.get(agent, 0), denominator) for agent in range(self._agents)]

    def _add_new_columns(self) -> None:
        region, known = self._region, len(self._region.lower)
        new = self._columns[known:]
        region.lower += [0] * len(new)
        region.upper += [None] * len(new)
        region.integer += [False] * len(new)
        for index, column in enumerate(new, known):
            self._objective.terms[index] = sum(map(mul, self._weights, column.costs))
        rows = zip(*((*column.costs, column.denominator) for column in new), strict=True)
        for constraint, row in zip(region.constraints, rows, strict=False):
            constraint.terms.update((i, value) for i, value in enumerate(row, known) if value)
