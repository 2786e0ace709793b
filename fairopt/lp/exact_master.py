"""The master program in exact arithmetic.

Constraint j is agent j's cap, and the last one makes the probabilities sum to 1. Each variable is a
column's probability over its denominator, which makes the coefficients whole.
"""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import Generic

from fairopt.exact import over_common_denominator
from fairopt.lp.columns import Column, cheapest
from fairopt.lp.model import Constraint, FeasibleRegion, LinearExpression
from fairopt.lp.problem import Outcome
from fairopt.lp.simplex import Basis, Simplex


class ExactMaster(Generic[Outcome]):
    """A vertex of the program over `columns`, a list to which the caller may append.

    `guess` has the columns that are played and the agents who are held at their caps. Any other
    column enters the program only once it would improve it, which is known as sifting.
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
        self._working: list[Column[Outcome]] = []
        for index in guess.variables or [0]:
            self._enter(columns[index])
        basis = Basis(range(len(guess.variables)), [*guess.tight, self._agents])
        self._simplex = Simplex(self._region, self._objective, basis)

    @property
    def feasible(self) -> bool:
        """Whether the vertex is a fair lottery. Until it is, pivots aim at fairness alone."""
        return self._simplex.feasible

    def pivot(self) -> bool:
        """Move to a next vertex, or return False if there is no better one."""
        if self._simplex.pivot():
            return True
        # Until the vertex is feasible, the multipliers are a Farkas ray and the cost plays no part.
        prices, denominator = over_common_denominator(self.multipliers())
        unit = denominator * self.feasible
        weights = [unit * own + price for own, price in zip(self._weights, prices, strict=True)]
        # A working column comes first, and so wins a tie.
        if (best := cheapest([*self._working, *self._columns], weights)) in self._working:
            return False
        self._enter(best)
        self._simplex.pivot()
        return True

    def lottery(self) -> list[tuple[Fraction, Column[Outcome]]]:
        played = [(x, self._working[index]) for index, x in sorted(self._simplex.point().items())]
        return [(Fraction(share * column.denominator), column) for share, column in played]

    def cost(self) -> Fraction:
        return self._objective.at(self._simplex.point())

    def basis(self) -> Basis:
        basis = self._simplex.basis()
        played = [self._columns.index(self._working[variable]) for variable in basis.variables]
        return Basis(played, [agent for agent in basis.tight if agent < self._agents])

    def multipliers(self) -> list[Fraction]:
        """The price of each cap. None is negative once `pivot` has returned False."""
        duals, _, denominator = self._simplex.duals()
        return [Fraction(-duals.get(agent, 0), denominator) for agent in range(self._agents)]

    def _enter(self, column: Column[Outcome]) -> None:
        region, variable = self._region, len(self._working)
        self._working.append(column)
        region.lower.append(0)
        region.upper.append(None)
        region.integer.append(False)
        self._objective.terms[variable] = sum(map(mul, self._weights, column.costs))
        entries = (*column.costs, column.denominator)
        for constraint, entry in zip(region.constraints, entries, strict=True):
            if entry:
                constraint.terms[variable] = entry
