"""The bounded simplex method in exact arithmetic: it confirms a solver's basis, or pivots on.

The index ~i, which is negative, stands for the activity of constraint i. A constraint that is not
held at a limit takes no part in the linear systems, so they are only as large as the number of
basic variables. Until all bounds hold, the objective is the sum of the violations. If that cannot
reach 0, its duals are a Farkas ray.
"""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from flint import fmpq, fmpq_mat

from fairopt.exact import Rational
from fairopt.lp.elimination import solve_sparse
from fairopt.lp.model import ZERO, FeasibleRegion, LinearExpression, Point, dot

_STALLS_BEFORE_BLAND = 30


class Basis(NamedTuple):
    """A guess at the optimal basis, which may be wrong or singular."""

    variables: Collection[int] = ()
    """The basic ones."""
    tight: Collection[int] = ()
    """The constraints that are held at a limit."""
    at_upper: Collection[int] = ()
    """The other variables that rest at their upper bound, and ~i for such a constraint i."""


class Vertex(NamedTuple):
    status: Literal["optimal", "infeasible", "unbounded"]
    values: Point
    duals: LinearExpression
    """One for each constraint: a Farkas ray if the status is infeasible."""


class Simplex:
    """It minimises the objective over the region, with no variable held to integers.

    Between pivots the caller may add variables with a lower bound of 0, and their terms.
    """

    def __init__(self, region: FeasibleRegion, objective: LinearExpression, guess: Basis) -> None:
        self._region, self._objective = region, objective
        self._stalls = 0
        self._unbounded = False
        try:
            self._start(guess)
        except ZeroDivisionError:
            self._start(Basis(at_upper=guess.at_upper))

    @property
    def feasible(self) -> bool:
        return not self._violations

    def basis(self) -> Basis:
        return Basis(sorted(self._basic), sorted(self._tight))

    def point(self) -> Point:
        return {index: _exact(x) for index, x in self._values.items() if x and index >= 0}

    def duals(self) -> LinearExpression:
        """Those of the objective, or while the point is not feasible those of the violations."""
        terms, _, denominator = self._dual_solution()
        scale = self._objective.denominator if self.feasible else 1
        return LinearExpression(terms, 0, denominator * scale)

    def vertex(self) -> Vertex:
        """The answer, once `pivot` has returned False."""
        if self._unbounded:
            return Vertex("unbounded", {}, ZERO)
        if not self.feasible:
            return Vertex("infeasible", {}, self.duals())
        return Vertex("optimal", self.point(), self.duals())

    def pivot(self) -> bool:
        """Move to a next vertex, or return False if there is no better one."""
        if (move := self._entering()) is None:
            return False
        entering, sign = move
        direction = self._completed({entering: fmpq(sign)})
        steps = []
        for index, rate in direction.items():
            violation = self._violations.get(index, 0)
            # A value that is out of bounds stops where it comes in, and never if it moves away.
            if rate and violation * rate <= 0:
                upwards = violation > 0 if violation else rate > 0
                if (limit := self._region.limits(index)[upwards]) is not None:
                    steps.append(((_fmpq(limit) - self._values.get(index, 0)) / rate, index))
        if not steps:
            self._unbounded = True
            return False

        step, leaving = min(steps)
        for index, rate in direction.items():
            self._values[index] = self._values.get(index, 0) + step * rate
        for index in (entering, leaving):
            if index >= 0:
                self._basic ^= {index}
            else:
                self._tight ^= {~index}
        self._stalls = 0 if step else self._stalls + 1
        self._note_violations()
        return True

    def _start(self, guess: Basis) -> None:
        self._basic, self._tight = set(guess.variables), set(guess.tight)
        at_upper, resting = set(guess.at_upper), {}
        for index in [*range(len(self._region.lower)), *(~row for row in self._tight)]:
            lower, upper = self._region.limits(index)
            limit = upper if lower is None or (index in at_upper and upper is not None) else lower
            if limit and index not in self._basic:
                resting[index] = _fmpq(limit)
        self._values = self._completed(resting)
        self._note_violations()

    def _completed(self, nonbasic: dict[int, Any]) -> dict[int, Any]:
        """These nonbasic values, with the basic values and the activities that follow from them."""
        constraints, basic = self._region.constraints, self._basic
        if len(basic) != len(self._tight):
            raise ZeroDivisionError
        equations, sides = [], []
        for row in sorted(self._tight):
            terms = constraints[row].terms
            equations.append({index: terms[index] for index in terms.keys() & basic})
            sides.append(nonbasic.get(~row, 0) - dot(terms, nonbasic))
        values = nonbasic | solve_sparse(equations, sides)

        numerators, _, denominator = _over_one_denominator(values)
        for row, (terms, _, _) in enumerate(constraints):
            if row not in self._tight:
                values[~row] = fmpq(dot(terms, numerators), denominator)
        return values

    def _note_violations(self) -> None:
        """−1 for each value below its bounds, and 1 for each above."""
        self._violations: dict[int, int] = {}
        self._duals: LinearExpression | None = None
        for index, value in self._values.items():
            lower, upper = self._region.limits(index)
            if lower is not None and value < _fmpq(lower):
                self._violations[index] = -1
            elif upper is not None and value > _fmpq(upper):
                self._violations[index] = 1

    def _dual_solution(self) -> LinearExpression:
        """The duals that leave every basic variable and activity a reduced cost of 0."""
        if self._duals is None:
            constraints, costs = self._region.constraints, self._violations or self._objective.terms
            sides = {index: costs.get(index, 0) for index in self._basic}
            duals = {~index: fmpq(-sign) for index, sign in self._violations.items() if index < 0}
            for row, dual in duals.items():
                for index in constraints[row].terms.keys() & self._basic:
                    sides[index] -= dual * constraints[row].terms[index]
            columns: dict[int, dict[int, int]] = {index: {} for index in sides}
            for row in self._tight:
                terms = constraints[row].terms
                for index in terms.keys() & self._basic:
                    columns[index][row] = terms[index]
            duals |= solve_sparse(list(columns.values()), list(sides.values()))
            self._duals = _over_one_denominator(duals)
        return self._duals

    def _entering(self) -> tuple[int, int] | None:
        """An index whose reduced cost improves the objective, and the way that it must move."""
        duals, _, denominator = self._dual_solution()
        costs = self._violations or self._objective.terms
        reduced = [costs.get(index, 0) * denominator for index in range(len(self._region.lower))]
        for row, dual in duals.items():
            for index, coefficient in self._region.constraints[row].terms.items():
                reduced[index] -= dual * coefficient
        improving = {}
        for index, rate in [*((~row, duals.get(row)) for row in self._tight), *enumerate(reduced)]:
            if rate:
                limit, value = self._region.limits(index)[rate < 0], self._values.get(index)
                if limit is None or limit != (_exact(value) if value else 0):
                    improving[index] = rate
        if not improving:
            return None
        # The steepest choice can cycle on a degenerate vertex. Bland's rule, the first, cannot.
        steepest = max(improving, key=lambda index: abs(improving[index]))
        index = min(improving) if self._stalls > _STALLS_BEFORE_BLAND else steepest
        return index, -1 if improving[index] > 0 else 1


def _over_one_denominator(values: Mapping[int, Any]) -> LinearExpression:
    numerators, denominator = fmpq_mat(1, len(values), list(values.values())).numer_denom()
    pairs = zip(values, map(int, numerators.entries()), strict=True)
    return LinearExpression({index: value for index, value in pairs if value}, 0, int(denominator))


def _fmpq(value: Rational) -> Any:
    return fmpq(value.numerator, value.denominator)


def _exact(value: Any) -> Rational:
    return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))
