"""The bounded simplex method in exact arithmetic: it confirms a solver's basis, or pivots on.

With n variables, index n + i stands for the activity of row i, which lies between that row's
bounds. Until all bounds hold, the objective is the sum of the violations, and if that cannot reach
0 its duals are a Farkas ray.
"""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from flint import fmpq

from fairopt.exact import Rational
from fairopt.lp.linear.elimination import solve_sparse
from fairopt.lp.linear.model import ZERO, Form, Model, Values

_STALLS_BEFORE_BLAND = 20


class Vertex(NamedTuple):
    status: Literal["optimal", "infeasible", "unbounded"]
    values: Values
    duals: Form
    """A Farkas ray if the status is infeasible."""


def solve_exactly(
    model: Model, objective: Form, basic: Collection[int], at_upper: Collection[int]
) -> Vertex:
    """The LP relaxation's optimum, starting from a guess at its basis, however wrong."""
    try:
        simplex = _Simplex(model, set(basic), set(at_upper))
    except ZeroDivisionError:
        slacks = range(len(model.lower), len(model.lower) + len(model.rows))
        simplex = _Simplex(model, set(slacks), set(at_upper))
    return simplex.minimise(objective)


class _Simplex:
    def __init__(self, model: Model, basic: set[int], at_upper: set[int]) -> None:
        self._variables = count = len(model.lower)
        self._rows = [{**row.terms, count + index: -1} for index, row in enumerate(model.rows)]
        self._lower = [*model.lower, *(row.lower for row in model.rows)]
        self._upper = [*model.upper, *(row.upper for row in model.rows)]
        self._basic = basic
        self._stalls = 0

        resting = {}
        for index, (lower, upper) in enumerate(zip(self._lower, self._upper, strict=True)):
            limit = upper if lower is None or (index in at_upper and upper is not None) else lower
            if limit and index not in basic:
                resting[index] = _fmpq(limit)
        self._values = resting | self._response(resting)

    def minimise(self, objective: Form) -> Vertex:
        while True:
            violations = self._violations()
            costs = violations or objective.terms
            duals = self._duals(costs)
            entering = self._entering(costs, duals)
            if entering is None and violations:
                return Vertex("infeasible", {}, duals)
            if entering is None:
                values = {
                    i: _exact(x) for i, x in self._values.items() if x and i < self._variables
                }
                denominator = duals.denominator * objective.denominator
                return Vertex("optimal", values, Form(duals.terms, 0, denominator))
            if not self._pivot(*entering, violations):
                return Vertex("unbounded", {}, ZERO)

    def _response(self, nonbasic: Mapping[int, Any]) -> dict[int, Any]:
        """The basic values that keep every row true, given the others."""
        equations = [{i: a for i, a in row.items() if i in self._basic} for row in self._rows]
        sides = [
            -sum(a * nonbasic[i] for i, a in row.items() if i in nonbasic) for row in self._rows
        ]
        if len(self._basic) != len(equations):
            raise ZeroDivisionError
        return solve_sparse(equations, sides)

    def _violations(self) -> dict[int, int]:
        """−1 for each basic value below its bounds, and 1 for each above."""
        signs = {}
        for index in self._basic:
            lower, upper = self._lower[index], self._upper[index]
            if lower is not None and self._values[index] < _fmpq(lower):
                signs[index] = -1
            elif upper is not None and self._values[index] > _fmpq(upper):
                signs[index] = 1
        return signs

    def _duals(self, costs: Mapping[int, int]) -> Form:
        columns: dict[int, dict[int, int]] = {index: {} for index in self._basic}
        for place, row in enumerate(self._rows):
            for index in row.keys() & self._basic:
                columns[index][place] = row[index]
        duals = solve_sparse(list(columns.values()), [costs.get(index, 0) for index in columns])
        return Form.of({place: _exact(dual) for place, dual in duals.items() if dual})

    def _entering(self, costs: Mapping[int, int], duals: Form) -> tuple[int, int] | None:
        """An index whose reduced cost improves the objective, and the way that it must move."""
        reduced = [costs.get(index, 0) * duals.denominator for index in range(len(self._lower))]
        for place, dual in duals.terms.items():
            for index, coefficient in self._rows[place].items():
                reduced[index] -= dual * coefficient
        improving = []
        for index, rate in enumerate(reduced):
            if rate:
                limit = self._lower[index] if rate > 0 else self._upper[index]
                value = self._values.get(index)
                if limit is None or limit != (_exact(value) if value else 0):
                    improving.append(index)
        if not improving:
            return None
        # The steepest choice can cycle on a degenerate vertex; the first choice cannot.
        steepest = max(improving, key=lambda index: abs(reduced[index]))
        index = improving[0] if self._stalls > _STALLS_BEFORE_BLAND else steepest
        return index, -1 if reduced[index] > 0 else 1

    def _pivot(self, entering: int, sign: int, violations: Mapping[int, int]) -> bool:
        """Move until a value reaches a bound, or return False if none ever does."""
        direction = {entering: fmpq(sign)}
        direction |= self._response(direction)
        steps = []
        for index, rate in direction.items():
            violation = violations.get(index, 0)
            if rate and violation * rate <= 0:
                upwards = violation > 0 if violation else rate > 0
                limit = self._upper[index] if upwards else self._lower[index]
                if limit is not None:
                    steps.append(((_fmpq(limit) - self._values.get(index, 0)) / rate, index))
        if not steps:
            return False
        step, leaving = min(steps)
        for index, rate in direction.items():
            self._values[index] = self._values.get(index, 0) + step * rate
        self._basic.add(entering)
        self._basic.remove(leaving)
        self._stalls = 0 if step else self._stalls + 1
        return True


def _fmpq(value: Rational) -> Any:
    return fmpq(value.numerator, value.denominator)


def _exact(value: Any) -> Rational:
    return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))
