"""From exact columns to floats near 1 for the master program, and back."""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np

from fairopt.exact import over_common_denominator
from fairopt.lp.columns import Column
from fairopt.lp.master import FloatColumn

_LARGEST_COEFFICIENT = 10**9


class Scaling:
    """Each cap is subtracted in exact arithmetic, which keeps costs like 1e13 + {0, 1, 2} apart.

    The `columns` are a sample, from which the units are chosen.
    """

    def __init__(
        self, caps: Sequence[Fraction], columns: Sequence[Column[Any]], objective: Sequence[int]
    ) -> None:
        self._objective = objective
        self._caps, self._denominator = over_common_denominator(caps)
        self._cost_at_caps = sum(map(mul, objective, self._caps))
        spread = max(
            max(map(abs, self._excess(column))) // column.denominator for column in columns
        )
        self._units = [min(abs(cap), spread) or spread or 1 for cap in self._caps]
        self._cost_unit = max(map(mul, objective, self._units)) or max(self._units)
        self.multiplier_units = np.array(
            [_ratio(self._cost_unit, unit, 10**100) for unit in self._units]
        )
        """A multiplier of the scaled program, times this, is one of the exact program."""

    def column(self, column: Column[Any]) -> FloatColumn:
        excess, denominator = self._excess(column), column.denominator
        total = sum(map(mul, self._objective, excess))
        scaled = [
            _ratio(over, unit * denominator, _LARGEST_COEFFICIENT)
            for over, unit in zip(excess, self._units, strict=True)
        ]
        cost = _ratio(total, self._cost_unit * denominator, _LARGEST_COEFFICIENT)
        return FloatColumn(cost, np.array(scaled))

    def real_cost(self, scaled: float) -> Fraction:
        return (self._cost_at_caps + Fraction(scaled) * self._cost_unit) / self._denominator

    def _excess(self, column: Column[Any]) -> list[int]:
        return [
            cost * self._denominator - cap * column.denominator
            for cost, cap in zip(column.costs, self._caps, strict=True)
        ]


def _ratio(numerator: int, denominator: int, limit: int) -> float:
    if abs(numerator) < limit * denominator:
        return numerator / denominator
    return float(limit if numerator > 0 else -limit)
