"""A region's LP relaxation, kept warm in HiGHS beside its exact twin.

Rows and the objective are scaled by powers of 2, so that HiGHS sees numbers near 1 whatever the
user's units. What it returns proves nothing until `safe_bound` or the exact simplex confirms it.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, TypeAlias

import highspy
import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import Floats, Status, new_highs, solve_lp
from fairopt.lp.linear.sparse import Bools, Indices, SparseMatrix
from fairopt.lp.model import ZERO, Constraint, FeasibleRegion, Limit, LinearExpression, Point
from fairopt.lp.simplex import Basis, Simplex, Vertex

Restriction: TypeAlias = Mapping[int, tuple[Limit, Limit]]
"""New bounds for some variables."""

INTEGRALITY = 1e-6
_LARGE_FROM = 2000
"""With more variables than this, a first solve uses interior points, and heeds Ctrl-C."""
_WIDEST_BITS = 20
_LARGEST = 10**18
_BASIC, _UPPER = highspy.HighsBasisStatus.kBasic.value, highspy.HighsBasisStatus.kUpper.value
_VALUE_WITHOUT_OPTIMUM = {Status.kInfeasible: math.inf, Status.kUnbounded: -math.inf}


class Relaxation:
    """`region` is the LP as it now stands, and the arrays are the same in floats.

    Row i of `matrix` is constraint i over 2^exponents[i]. `labels[i]` is what its owner calls it,
    which stays the same as other rows are removed. The rows before `first_added` are the region's.
    """

    def __init__(self, region: FeasibleRegion) -> None:
        self.first_added = len(region.constraints)
        self._replaced: dict[int, tuple[Limit, Limit]] = {}
        """The bounds in whose place the last restriction stands."""
        self.region = FeasibleRegion(list(region.lower), list(region.upper), region.integer, [])
        self.is_integer: Bools = np.array(region.integer, dtype=bool)
        self.integers = np.flatnonzero(self.is_integer)
        self.lower = _float_limits(region.lower, -math.inf)
        self.upper = _float_limits(region.upper, math.inf)
        self.matrix = SparseMatrix.of(len(self.lower), [], [])
        self.row_lower, self.row_upper = np.empty(0), np.empty(0)
        self.exponents, self.labels = np.empty(0, np.intp), np.empty(0, np.intp)
        self._highs, self._is_cold = new_highs(), True
        self._highs.addVars(len(self.lower), self.lower, self.upper)
        self.add(region.constraints, range(len(region.constraints)))

    def add(self, constraints: Sequence[Constraint], labels: Sequence[int]) -> None:
        exponents = [typical_exponent(terms.values()) for terms, _, _ in constraints]
        divisors = [1 << exponent for exponent in exponents]
        new = SparseMatrix.of(len(self.lower), [terms for terms, _, _ in constraints], divisors)
        pairs = list(zip(constraints, divisors, strict=True))
        lower = np.array([float_limit(row.lower, -math.inf, divisor) for row, divisor in pairs])
        upper = np.array([float_limit(row.upper, math.inf, divisor) for row, divisor in pairs])
        self._highs.addRows(
            len(pairs), lower, upper, len(new.values), new.starts, new.columns, new.values
        )
        self.region.constraints += constraints
        self.matrix = self.matrix.above(new)
        self.row_lower = np.concatenate([self.row_lower, lower])
        self.row_upper = np.concatenate([self.row_upper, upper])
        self.exponents = np.concatenate([self.exponents, np.array(exponents, np.intp)])
        self.labels = np.concatenate([self.labels, np.array(labels, np.intp)])

    def remove(self, rows: Bools) -> None:
        if rows.any():
            self._highs.deleteRows(int(rows.sum()), np.flatnonzero(rows))
            kept = ~rows
            constraints = list(compress(self.region.constraints, kept))
            self.region = replace(self.region, constraints=constraints)
            self.matrix = self.matrix.only(kept)
            self.row_lower, self.row_upper = self.row_lower[kept], self.row_upper[kept]
            self.exponents, self.labels = self.exponents[kept], self.labels[kept]

    def set_limits(self, index: int, lower: Limit, upper: Limit) -> None:
        """Those of a variable, or for the index ~i those of constraint i."""
        self.region.set_limits(index, lower, upper)
        divisor = 1 << int(self.exponents[~index]) if index < 0 else 1
        low, high = float_limit(lower, -math.inf, divisor), float_limit(upper, math.inf, divisor)
        if index < 0:
            self.row_lower[~index], self.row_upper[~index] = low, high
            self._highs.changeRowBounds(~index, low, high)
        else:
            self.lower[index], self.upper[index] = low, high
            self._highs.changeColBounds(index, low, high)

    def restrict(self, restriction: Restriction) -> None:
        """Put these bounds in place of the last restriction's."""
        for variable in self._replaced.keys() - restriction.keys():
            self.set_limits(variable, *self._replaced.pop(variable))
        for variable, bounds in restriction.items():
            if (present := self.region.limits(variable)) != bounds:
                self._replaced.setdefault(variable, present)
                self.set_limits(variable, *bounds)

    def children(self, restriction: Restriction, variable: int, floor: int) -> list[Restriction]:
        """The restriction with the variable at most `floor`, and with it above that."""
        unrestricted = self._replaced.get(variable) or self.region.limits(variable)
        lower, upper = restriction.get(variable, unrestricted)
        return [{**restriction, variable: side} for side in [(lower, floor), (floor + 1, upper)]]

    def set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs)

    def run(self, deadline: Deadline) -> float:
        """The optimum: inf if infeasible, −inf if unbounded, nan if floats cannot say in time."""
        highs = self._highs
        if large_start := self._is_cold and len(self.lower) > _LARGE_FROM:
            highs.setOptionValue("solver", "ipm")
        status = solve_lp(highs, deadline, interruptible=large_start)
        if self._is_cold:
            # Presolve and interior points help a cold start, but give no ray and no warm start.
            highs.setOptionValue("solver", "simplex")
            highs.setOptionValue("presolve", "off")
            self._is_cold = False
        if status != Status.kOptimal and not deadline.passed and not self.basis().valid:
            highs.clearSolver()
            status = solve_lp(highs, deadline)
        if status == Status.kOptimal:
            return float(highs.getObjectiveValue())
        return _VALUE_WITHOUT_OPTIMUM.get(status, math.nan)

    def point(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        duals = np.array(self._highs.getSolution().row_dual)
        return duals if len(duals) == len(self.labels) else np.zeros(len(self.labels))

    def ray(self) -> Floats:
        """After an infeasible run, a Farkas ray whose largest entry is 1, or else zeros."""
        _, found, ray = self._highs.getDualRay()
        return ray / np.abs(ray).max() if found and ray.any() else np.zeros(len(self.labels))

    def tableau_rows(self, variables: Indices, deadline: Deadline) -> list[Floats]:
        """For those of the variables that are basic, the weights on the rows that isolate each."""
        # HiGHS crashes if asked for these without a factored basis, which only the simplex method
        # leaves. After interior points or presolve, this run makes one and takes no pivot.
        if not (variables.size and self.matrix.values.size and math.isfinite(self.run(deadline))):
            return []
        _, basic = self._highs.getBasicVariables()
        places = np.flatnonzero(np.isin(basic, variables))
        return [self._highs.getBasisInverseRow(place)[1] for place in places]

    def fractional(self, point: Floats) -> Indices:
        """The integer variables that are not whole at this point."""
        values = point[self.integers]
        tolerances = INTEGRALITY + 1e-12 * np.abs(values)
        return self.integers[np.abs(values - np.rint(values)) > tolerances]

    def basis(self) -> Any:
        return self._highs.getBasis()

    def restore(self, basis: Any) -> None:
        if basis.valid:
            self._highs.setBasis(basis)

    def exact(self, objective: LinearExpression, deadline: Deadline) -> Vertex | None:
        """The exact optimum, from the basis of the last run. None if time runs out first."""
        basis, guess = self.basis(), Basis()
        if basis.valid:
            columns = np.array([status.value for status in basis.col_status])
            rows = np.array([status.value for status in basis.row_status])
            at_upper = [*np.flatnonzero(columns == _UPPER).tolist()]
            at_upper += (~np.flatnonzero(rows == _UPPER)).tolist()
            basic, tight = np.flatnonzero(columns == _BASIC), np.flatnonzero(rows != _BASIC)
            guess = Basis(basic.tolist(), tight.tolist(), at_upper)
        simplex = Simplex(self.region, objective, guess)
        while simplex.pivot():
            if deadline.passed:
                return None
        return simplex.vertex()

    def outcome_near(self, point: Floats, deadline: Deadline) -> Point | None:
        """An exactly feasible point with these integer values, and good continuous ones."""
        region, rounded = self.region, np.rint(point[self.integers])
        if len(self.integers) == len(point):
            whole: Point = {v: int(rounded[v]) for v in np.flatnonzero(rounded).tolist()}
            return whole if region.contains(whole) else None

        fixed = zip(self.integers.tolist(), map(int, rounded), strict=True)
        self.restrict({variable: (value, value) for variable, value in fixed})
        vertex = self.exact(ZERO, deadline) if math.isfinite(self.run(deadline)) else None
        self.restrict({})
        if vertex and vertex.status == "optimal" and region.contains(vertex.values):
            return vertex.values
        return None


def typical_exponent(coefficients: Iterable[int]) -> int:
    """The median's binary exponent, unless that would leave the largest too large for HiGHS."""
    lengths = sorted(map(int.bit_length, coefficients)) or [1]
    return max(lengths[len(lengths) // 2], lengths[-1] - _WIDEST_BITS) - 1


def _float_limits(limits: Sequence[Limit], missing: float) -> Floats:
    floats = {limit: float_limit(limit, missing) for limit in set(limits)}
    return np.fromiter(map(floats.__getitem__, limits), float, len(limits))


def float_limit(limit: Limit, missing: float, divisor: int = 1) -> float:
    """limit / divisor. One that is too large for HiGHS is moved towards `missing`, an infinity."""
    if limit is None:
        return missing
    top, bottom = limit.numerator, limit.denominator * divisor
    if abs(top) <= _LARGEST * bottom:
        return top / bottom
    return missing if (top > 0) == (missing > 0) else math.copysign(_LARGEST, -missing)
