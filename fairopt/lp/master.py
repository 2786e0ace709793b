"""The program in floats, kept warm in HiGHS. Whatever comes out of it is only a hint."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from fairopt.exact import over_common_denominator
from fairopt.lp.columns import Column
from fairopt.lp.program import Program
from fairopt.lp.simplex import Basis

_TOLERANCE = 1e-9
_LARGEST_COEFFICIENT = 10**9
_PENALTIES = (1e3, 1e6, 1e9)
_PRIMAL_SIMPLEX = 4


@dataclass(frozen=True)
class Hint:
    multipliers: NDArray[np.float64]
    cost: Fraction | None
    """None while the columns need to overstep the caps."""


class Excess(NamedTuple):
    """By how much a column's costs exceed the caps, each and in the objective, in one unit."""

    over_caps: NDArray[np.float64]
    total: float

    def lagrangian(self, multipliers: NDArray[np.float64]) -> float:
        return self.total + float(self.over_caps @ multipliers)


class Master:
    """The program over the columns so far, scaled so that its coefficients are near 1.

    Probabilities sum to 1, so each row can hold C_j − cap_j in place of C_j. That is taken in
    exact arithmetic, and keeps costs such as 1e13 + {0, 1, 2} apart.
    """

    def __init__(
        self, caps: Sequence[Fraction], columns: Sequence[Column[Any]], objective: Sequence[int]
    ) -> None:
        self._objective = objective
        self._caps, self._denominator = over_common_denominator(caps)
        spread = max(
            max(map(abs, self._overshoots(column))) // column.denominator for column in columns
        )
        scales = [min(abs(cap), spread) or spread or 1 for cap in self._caps]
        # The objective comes last, and is scaled like one more row.
        widest = max(map(mul, objective, scales)) or max(scales)
        self._scales = [*scales, widest]
        self._dual_scales = np.array([_ratio(widest, scale, 10**100) for scale in scales])
        self._penalties = list(_PENALTIES)
        penalty = self._penalties.pop(0) * len(caps)

        *costs, totals = zip(*map(self._coefficients, columns), strict=True)
        program = Program(totals, costs, [0.0] * len(caps), penalty=penalty)
        self._highs = program.solve(
            presolve="off",
            primal_feasibility_tolerance=_TOLERANCE,
            dual_feasibility_tolerance=_TOLERANCE,
        )
        # A new column leaves the last basis feasible, which is where the primal method starts.
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._rows = np.arange(len(caps) + 1, dtype=np.int32)
        self._duals: NDArray[np.float64] | None = None

    def solve(self) -> Hint | None:
        """The optimum over the columns so far, or None if floats cannot find it."""
        self._duals = None
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._highs.clearSolver()
            self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
        solution = self._highs.getSolution()
        self._duals = np.array(solution.row_dual)
        multipliers = np.maximum(-self._duals[:-1], 0.0) * self._dual_scales
        if solution.col_value[0] > _TOLERANCE:
            return Hint(multipliers, None)
        overshoot = Fraction(self._highs.getObjectiveValue()) * self._scales[-1]
        at_caps = sum(map(mul, self._objective, self._caps))
        return Hint(multipliers, (at_caps + overshoot) / self._denominator)

    def improves(self, column: Column[Any]) -> bool:
        """Whether the column's reduced cost looks negative at the last solution."""
        *costs, total = self._coefficients(column)
        return self._duals is not None and bool(total - self._duals @ [*costs, 1.0] < -_TOLERANCE)

    def reaches(self, hint: Hint, bound: Fraction) -> bool:
        """Whether the cost looks as low as the bound."""
        unit = Fraction(self._scales[-1], self._denominator)
        return hint.cost is not None and (hint.cost - bound) / unit < _TOLERANCE

    def excess(self, column: Column[Any]) -> Excess:
        *costs, total = self._coefficients(column)
        return Excess(np.array(costs) / self._dual_scales, total)

    def add(self, column: Column[Any]) -> None:
        *costs, total = self._coefficients(column)
        entries = np.array([*costs, 1.0])
        self._highs.addCol(total, 0.0, math.inf, len(entries), self._rows, entries)

    def raise_penalty(self) -> bool:
        """Make overstepping the caps dearer, unless it is already as dear as floats can bear."""
        if not self._penalties:
            return False
        self._highs.changeColCost(0, self._penalties.pop(0) * len(self._caps))
        return True

    def basis(self) -> Basis:
        basis = self._highs.getBasis()
        basic = highspy.HighsBasisStatus.kBasic
        return Basis(
            columns=[index for index, status in enumerate(basis.col_status[1:]) if status == basic],
            tight=[agent for agent, status in enumerate(basis.row_status[:-1]) if status != basic],
        )

    def _overshoots(self, column: Column[Any]) -> list[int]:
        return [
            cost * self._denominator - cap * column.denominator
            for cost, cap in zip(column.costs, self._caps, strict=True)
        ]

    def _coefficients(self, column: Column[Any]) -> list[float]:
        overshoots = self._overshoots(column)
        total = sum(map(mul, self._objective, overshoots))
        return [
            _ratio(overshoot, scale * column.denominator, _LARGEST_COEFFICIENT)
            for overshoot, scale in zip([*overshoots, total], self._scales, strict=True)
        ]


def _ratio(numerator: int, denominator: int, limit: int) -> float:
    if abs(numerator) < limit * denominator:
        return numerator / denominator
    return float(limit if numerator > 0 else -limit)
