"""The Lagrangian bound: every fair lottery costs at least W(objective + λ) − Σ λ_j·cap_j.

W(w) is the least weighted cost of one outcome, and λ is any nonnegative vector. The objective
weighs each agent's cost in the total, and is all ones unless a caller says otherwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress
from operator import mul
from typing import Any

from fairopt.exact import Rational, over_common_denominator
from fairopt.lp.columns import Column
from fairopt.lp.problem import CostedLottery, FairOptimum, Outcome


@dataclass(frozen=True)
class Bound:
    value: Fraction
    multipliers: tuple[Fraction, ...]

    @classmethod
    def from_best(
        cls,
        best: Column[Any],
        multipliers: Sequence[Fraction],
        caps: Sequence[Fraction],
        objective: Sequence[int],
    ) -> "Bound":
        """The bound, given that `best` attains W(objective + λ)."""
        value = best.weighted(objective) + overshoot(best, multipliers, caps)
        return cls(value, tuple(multipliers))

    def with_lottery(
        self,
        lottery: CostedLottery[Outcome] | None,
        caps: Sequence[Fraction],
        objective: Sequence[int],
    ) -> FairOptimum[Outcome]:
        """This bound with a fair lottery, if one is known."""
        if lottery is None:
            return FairOptimum(None, self.value, (), self.multipliers, caps=tuple(caps))
        likeliest_first = tuple(sorted(lottery.entries, key=lambda entry: -entry[0]))
        return FairOptimum(
            lottery.cost(objective),
            self.value,
            likeliest_first,
            self.multipliers,
            expected=tuple(lottery.expected),
            caps=tuple(caps),
        )


def overshoot(
    column: Column[Any], weights: Sequence[Rational], caps: Sequence[Fraction]
) -> Fraction:
    """Σ w_j·(C_j − cap_j)."""
    whole, denominator = over_common_denominator(weights)
    return column.weighted(whole) / denominator - allowance(weights, caps)


def allowance(weights: Sequence[Rational], caps: Sequence[Fraction]) -> Fraction:
    """Σ w_j·cap_j."""
    whole, denominator = over_common_denominator(list(filter(None, weights)))
    limits, cap_denominator = over_common_denominator(list(compress(caps, weights)))
    return Fraction(sum(map(mul, whole, limits)), denominator * cap_denominator)


def cheapest(columns: Sequence[Column[Outcome]], weights: Sequence[Rational]) -> Column[Outcome]:
    """The first column of least weighted cost."""
    whole, _ = over_common_denominator(weights)
    if all(column.denominator == 1 for column in columns):
        return min(columns, key=lambda column: sum(map(mul, whole, column.costs)))
    return min(columns, key=lambda column: column.weighted(whole))


def pricing_weights(objective: Sequence[int], multipliers: Sequence[Fraction]) -> list[Fraction]:
    return [own + multiplier for own, multiplier in zip(objective, multipliers, strict=True)]
