"""The master program in floats, for exact columns, which are scaled to be near 1."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairopt.exact import over_common_denominator
from fairopt.lp.columns import Column
from fairopt.lp.highs import Floats
from fairopt.lp.master import FloatColumn, FloatMaster
from fairopt.lp.program import FairProgram

_LARGEST_COEFFICIENT = 10**9


class ScaledMaster(FloatMaster):
    """Each cap is subtracted in exact arithmetic, which keeps costs like 1e13 + {0, 1, 2} apart.

    The units are chosen from the first `columns`. The arrays hold Python's integers.
    """

    def __init__(self, program: FairProgram[Any], columns: Sequence[Column[Any]]) -> None:
        super().__init__(len(program.caps))
        numerators, self._denominator = over_common_denominator(program.caps)
        self._caps = np.array(numerators, object)
        self._objective = np.array(program.objective, object)
        self._cost_at_caps: int = self._objective @ self._caps
        spread = max(abs(self._excess(column)).max() // column.denominator for column in columns)
        units = [min(abs(cap), spread) or spread or 1 for cap in numerators]
        self._cost_unit: int = (self._objective * np.array(units, object)).max() or max(units)
        self._units = np.array([*units, self._cost_unit], object)
        self.multiplier_units = _ratios(self._cost_unit, self._units[:-1], 10**100)
        """A multiplier of the scaled program, times this, is one of the exact program."""
        self._last: tuple[Column[Any], FloatColumn] | None = None
        for column in columns:
            self.add(self.scaled(column))

    def scaled(self, column: Column[Any]) -> FloatColumn:
        # A search asks for each new column a few times in a row.
        if self._last is None or self._last[0] is not column:
            excess = self._excess(column)
            with_total = np.append(excess, np.array([self._objective @ excess], object))
            scaled = _ratios(with_total, self._units * column.denominator, _LARGEST_COEFFICIENT)
            self._last = column, FloatColumn(float(scaled[-1]), scaled[:-1])
        return self._last[1]

    def real_cost(self, scaled: float) -> Fraction:
        return (self._cost_at_caps + Fraction(scaled) * self._cost_unit) / self._denominator

    def _excess(self, column: Column[Any]) -> NDArray[Any]:
        costs = np.array(column.costs, object) * self._denominator
        return np.asarray(costs - self._caps * column.denominator)


def _ratios(numerators: Any, denominators: NDArray[Any], limit: int) -> Floats:
    """The quotients, kept between ±limit."""
    try:
        quotients = numerators / denominators
    except OverflowError:
        quotients = np.clip(numerators, -limit * denominators, limit * denominators) / denominators
    floats: Floats = np.minimum(np.maximum(quotients.astype(float), -float(limit)), float(limit))
    return floats
