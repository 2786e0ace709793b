"""A model's LP relaxation, kept warm in HiGHS beside its exact twin.

Rows and the objective are scaled by powers of 2, so that HiGHS sees numbers near 1 whatever the
user's units. What it returns is a hint until `dual_bound` or the exact simplex confirms it.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import Deadline
from fairopt.exact import Rational
from fairopt.lp.model import ZERO, Constraint, FeasibleRegion, Limit, LinearExpression, Point
from fairopt.lp.simplex import Basis, Vertex, solve_exactly

Floats = NDArray[np.float64]

INTEGRALITY = 1e-6
_TOLERANCE = 1e-9
_INTERIOR_POINT_FROM = 2000
_DUAL_BITS = 34
_WIDEST_BITS = 20
_LARGEST = 10**18
_Status = highspy.HighsModelStatus
_VALUE_WITHOUT_OPTIMUM = {_Status.kInfeasible: math.inf, _Status.kUnbounded: -math.inf}


class Relaxation:
    def __init__(self, model: FeasibleRegion) -> None:
        self.model = FeasibleRegion(list(model.lower), list(model.upper), model.integer, [])
        self.objective = ZERO
        self._step = 0.0
        self.integers = np.flatnonzero(model.integer)
        self._all = np.arange(len(model.lower), dtype=np.int32)
        self._row_exponents: list[int] = []
        self._exponent = 0
        self._highs = _quiet_highs()
        for option in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
            self._highs.setOptionValue(option, _TOLERANCE)
        if len(self._all) > _INTERIOR_POINT_FROM:
            self._highs.setOptionValue("solver", "ipm")
        self._highs.addVars(
            len(self._all),
            np.array([_float(limit, -math.inf) for limit in model.lower]),
            np.array([_float(limit, math.inf) for limit in model.upper]),
        )
        self.add_rows(model.constraints)

    def add_rows(self, rows: Sequence[Constraint]) -> None:
        exponents = [_typical_exponent(row.terms.values()) for row in rows]
        pairs = list(zip(rows, exponents, strict=True))
        starts = [0, *accumulate(len(row.terms) for row in rows)]
        self._highs.addRows(
            len(rows),
            np.array([_float(row.lower, -math.inf, exponent) for row, exponent in pairs]),
            np.array([_float(row.upper, math.inf, exponent) for row, exponent in pairs]),
            starts[-1],
            np.array(starts[:-1], dtype=np.int32),
            np.array([variable for row in rows for variable in row.terms], dtype=np.int32),
            np.array([a / (1 << exponent) for row, exponent in pairs for a in row.terms.values()]),
        )
        self.model.constraints += rows
        self._row_exponents += exponents

    def set_row(self, index: int, lower: Limit, upper: Limit) -> None:
        self.model.set_limits(index, lower, upper)
        exponent = self._row_exponents[index]
        self._highs.changeRowBounds(
            index, _float(lower, -math.inf, exponent), _float(upper, math.inf, exponent)
        )

    def set_bounds(self, variable: int, lower: Limit, upper: Limit) -> None:
        self.model.lower[variable], self.model.upper[variable] = lower, upper
        self._highs.changeColBounds(variable, _float(lower, -math.inf), _float(upper, math.inf))

    def set_objective(self, objective: LinearExpression) -> None:
        self.objective = objective
        length = objective.denominator.bit_length()
        self._exponent = _typical_exponent(objective.terms.values()) - length + 1
        scale = Fraction(2) ** -self._exponent / objective.denominator
        numerator, denominator = scale.as_integer_ratio()
        costs = np.zeros(len(self._all))
        costs[list(objective.terms)] = [
            cost * numerator / denominator for cost in objective.terms.values()
        ]
        self._highs.changeColsCost(len(costs), self._all, costs)
        self._step = _float(self.model.step(objective) / Fraction(2) ** self._exponent, 0)

    def scaled(self, value: Fraction) -> float:
        """A value of the objective, as `run` would give it."""
        constant = Fraction(self.objective.constant, self.objective.denominator)
        return _float((value - constant) / Fraction(2) ** self._exponent, 0)

    def below(self, value: float) -> float:
        """What an outcome's scaled objective must be under, to beat one of this value."""
        return value - max(10 * _TOLERANCE * (1 + abs(value)), 0.99 * self._step)

    def run(self, deadline: Deadline | None = None) -> float:
        """The scaled optimum: inf if infeasible, −inf if unbounded, nan if floats cannot say."""
        seconds = deadline.remaining if deadline else math.inf
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        # Presolve and interior points help a cold start, but give no ray and no warm start.
        self._highs.setOptionValue("solver", "simplex")
        self._highs.setOptionValue("presolve", "off")
        status = self._highs.getModelStatus()
        if status not in (_Status.kOptimal, _Status.kTimeLimit) and not self.basis().valid:
            self._highs.clearSolver()
            self._highs.run()
            status = self._highs.getModelStatus()
        if status == _Status.kOptimal:
            return float(self._highs.getObjectiveValue())
        return _VALUE_WITHOUT_OPTIMUM.get(status, math.nan)

    def point(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def fractional(self, point: Floats) -> NDArray[np.intp]:
        """The integer variables that are not whole at this point."""
        values = point[self.integers]
        error = np.abs(values - np.round(values))
        return self.integers[error > INTEGRALITY + 1e-12 * np.abs(values)]

    def basis(self) -> Any:
        return self._highs.getBasis()

    def restore(self, basis: Any) -> None:
        if basis.valid:
            self._highs.setBasis(basis)

    def rounded_duals(self) -> LinearExpression:
        return self._rounded(np.array(self._highs.getSolution().row_dual), self._exponent)

    def rounded_ray(self) -> LinearExpression:
        _, found, ray = self._highs.getDualRay()
        return self._rounded(ray / np.abs(ray).max(), 0) if found and ray.any() else ZERO

    def exact(self) -> Vertex:
        """The exact optimum, from the basis of the last run."""
        basis, guess = self.basis(), Basis()
        if basis.valid:
            columns = np.array([status.value for status in basis.col_status])
            rows = np.array([status.value for status in basis.row_status])
            basic, upper = (
                highspy.HighsBasisStatus.kBasic.value,
                highspy.HighsBasisStatus.kUpper.value,
            )
            at_upper = np.concatenate(
                [np.flatnonzero(columns == upper), ~np.flatnonzero(rows == upper)]
            )
            guess = Basis(
                np.flatnonzero(columns == basic).tolist(),
                np.flatnonzero(rows != basic).tolist(),
                at_upper.tolist(),
            )
        return solve_exactly(self.model, self.objective, guess)

    def outcome_near(self, point: Floats) -> Point | None:
        """An exactly feasible point with these integer values, at its best continuous ones."""
        model, rounded = self.model, np.round(point[self.integers])
        if len(self.integers) == len(self._all):
            values: Point = {v: int(rounded[v]) for v in np.flatnonzero(rounded).tolist()}
            return values if model.contains(values) else None

        saved = [(v, model.lower[v], model.upper[v]) for v in self.integers.tolist()]
        for (variable, _, _), value in zip(saved, map(int, rounded), strict=True):
            self.set_bounds(variable, value, value)
        vertex = self.exact() if math.isfinite(self.run()) else None
        for bounds in saved:
            self.set_bounds(*bounds)
        found = vertex and vertex.status == "optimal" and model.contains(vertex.values)
        return vertex.values if vertex and found else None

    def solve_mip(self, cutoff: float, deadline: Deadline) -> tuple[Floats | None, bool]:
        """HiGHS's own search for a point below the cutoff, and whether it says that none is."""
        if self.run(deadline) == -math.inf:
            return None, False
        highs = _quiet_highs()
        highs.passModel(self._highs.getLp())
        kinds = np.full(len(self.integers), highspy.HighsVarType.kInteger.value, dtype=np.uint8)
        highs.changeColsIntegrality(len(kinds), self.integers.astype(np.int32), kinds)
        highs.setOptionValue("time_limit", deadline.remaining)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_abs_gap", _TOLERANCE)
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("objective_target", min(cutoff, float(_LARGEST)))
        # Python sees Ctrl-C only while it runs code of its own.
        highs.cbMipInterrupt.subscribe(lambda event: None)
        highs.run()
        solution = highs.getSolution()
        if solution.value_valid and highs.getObjectiveValue() < cutoff:
            return np.array(solution.col_value), False
        settled = (_Status.kOptimal, _Status.kInfeasible, _Status.kObjectiveBound)
        return None, highs.getModelStatus() in settled

    def _rounded(self, scaled: Floats, exponent: int) -> LinearExpression:
        """Short exact duals near these, less any whose sign calls for a bound that is missing."""
        whole = np.round(np.nan_to_num(scaled).clip(-_LARGEST, _LARGEST) * 2.0**_DUAL_BITS)
        shifts = {}
        for index in np.flatnonzero(whole).tolist():
            row = self.model.constraints[index]
            if (row.lower if whole[index] > 0 else row.upper) is not None:
                shifts[index] = exponent - self._row_exponents[index] - _DUAL_BITS
        lowest = min([0, *shifts.values()])
        terms = {index: int(whole[index]) << shift - lowest for index, shift in shifts.items()}
        return LinearExpression(terms, 0, 1 << -lowest)


def _quiet_highs() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def _typical_exponent(coefficients: Iterable[int]) -> int:
    """The median's binary exponent, unless that would leave the largest too large for HiGHS."""
    lengths = sorted(map(int.bit_length, coefficients)) or [1]
    return max(lengths[len(lengths) // 2], lengths[-1] - _WIDEST_BITS) - 1


def _float(value: Rational | None, missing: float, exponent: int = 0) -> float:
    if not value:
        return missing if value is None else 0.0
    largest = _LARGEST << exponent
    return float(max(-largest, min(value, largest)) / (1 << exponent))
