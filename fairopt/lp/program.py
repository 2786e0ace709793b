"""The linear program of the cheapest fair lottery, and its Lagrangian bound.

With C_j agent j's expected cost, it minimises Σ objective_j·C_j subject to C_j ≤ cap_j. For any
multipliers λ ≥ 0, every fair lottery costs at least W(objective + λ) − Σ λ_j·cap_j, where W(w) is
the least weighted cost of one outcome.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import add, le
from typing import Any, Generic

from fairopt.exact import Rational
from fairopt.lp.columns import Column, column_of, exact_dot, fair_lottery_of
from fairopt.lp.problem import Bound, CostedLottery, FairOptimum, Outcome, Problem


class FairProgram(Generic[Outcome]):
    """`objective` gives each agent's weight in the cost, if they are not all 1."""

    def __init__(
        self, problem: Problem[Outcome], caps: Sequence[Fraction], objective: Sequence[int] = ()
    ) -> None:
        self.problem, self.caps = problem, tuple(caps)
        self.objective = objective or [1] * len(caps)

    def column(self, outcome: Outcome, source: str = "best") -> Column[Outcome]:
        return column_of(self.problem, outcome, len(self.caps), source)

    def best(self, weights: Sequence[Fraction]) -> Column[Outcome]:
        return self.column(self.problem.best(list(weights)))

    def weights(self, multipliers: Sequence[Fraction]) -> list[Fraction]:
        """Those at which pricing looks for the best outcome."""
        return list(map(add, self.objective, multipliers))

    def allowance(self, multipliers: Sequence[Rational]) -> Fraction:
        """Σ λ_j·cap_j."""
        return exact_dot(multipliers, self.caps)

    def bound(self, best: Column[Any], multipliers: Sequence[Fraction]) -> Bound:
        """The Lagrangian bound, given that `best` attains W(objective + λ)."""
        least = best.weighted(self.objective) + best.weighted(multipliers)
        return Bound(least - self.allowance(multipliers), tuple(multipliers))

    def cost(self, lottery: CostedLottery[Outcome]) -> Fraction:
        return exact_dot(self.objective, lottery.expected)

    def given(self, incumbent: CostedLottery[Outcome] | None) -> list[CostedLottery[Outcome]]:
        """The lotteries that are known before any search, which need not be fair."""
        return list(filter(None, [fair_lottery_of(self.problem, len(self.caps)), incumbent]))

    def cheapest_fair(
        self, lotteries: Iterable[CostedLottery[Outcome] | None]
    ) -> CostedLottery[Outcome] | None:
        fair = (each for each in lotteries if each and all(map(le, each.expected, self.caps)))
        return min(fair, key=self.cost, default=None)

    def optimum(self, lottery: CostedLottery[Outcome] | None, bound: Bound) -> FairOptimum[Outcome]:
        """The result: a fair lottery if one is known, with its likeliest outcome first."""
        entries, expected = lottery or ((), ())
        return FairOptimum(
            self.cost(lottery) if lottery else None,
            bound.value,
            tuple(sorted(entries, key=lambda entry: -entry[0])),
            bound.multipliers,
            tuple(expected),
            self.caps,
            bound.grounds,
            self.problem,
            bound,
        )
