"""Linear expressions and constraints in exact numbers, and the bound that duals prove."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from fairopt.exact import Rational, over_common_denominator, plain

Point: TypeAlias = dict[int, Rational]
"""A value for each variable, by its index. A variable that is left out is 0."""

Limit: TypeAlias = Rational | None
"""A lower or upper bound, or None if there is none."""

Numbering: TypeAlias = Mapping[int, int] | Sequence[int]
"""A new index for each old one."""


class LinearExpression(NamedTuple):
    """(Σ terms[i]·x_i + constant) / denominator. Duals are stored so too, by constraint."""

    terms: dict[int, int]
    constant: int = 0
    denominator: int = 1

    @classmethod
    def of(cls, terms: Mapping[int, Rational], constant: Rational = 0) -> "LinearExpression":
        (whole, *numerators), denominator = over_common_denominator([constant, *terms.values()])
        pairs = zip(terms, numerators, strict=True)
        return cls({index: value for index, value in pairs if value}, whole, denominator)

    def at(self, point: Point) -> Fraction:
        return Fraction(dot(self.terms, point) + self.constant, self.denominator)

    def negated(self) -> "LinearExpression":
        terms = {index: -value for index, value in self.terms.items()}
        return LinearExpression(terms, -self.constant, self.denominator)

    def renumbered(self, numbers: Numbering) -> "LinearExpression":
        return self._replace(terms={numbers[index]: value for index, value in self.terms.items()})

    def round_up(self, bound: Fraction, step: Fraction) -> Fraction:
        """The least value from `bound` on, if the expression moves in multiples of `step`."""
        start = Fraction(self.constant, self.denominator)
        return start + math.ceil((bound - start) / step) * step if step else bound


ZERO = LinearExpression({})


def dot(terms: Mapping[int, int], point: Mapping[int, Rational]) -> Rational:
    return sum(terms[index] * point[index] for index in terms.keys() & point.keys())


def weighted_sum(
    expressions: Sequence[LinearExpression], weights: Sequence[Rational]
) -> LinearExpression:
    pairs = zip(expressions, weights, strict=True)
    factors, denominator = over_common_denominator(
        [w if part.denominator == 1 else Fraction(w, part.denominator) for part, w in pairs]
    )
    terms: dict[int, int] = defaultdict(int)
    constant = 0
    for expression, factor in zip(expressions, factors, strict=True):
        constant += factor * expression.constant
        for index, value in expression.terms.items():
            terms[index] += factor * value
    nonzero = {index: value for index, value in terms.items() if value}
    return LinearExpression(nonzero, constant, denominator)


class Constraint(NamedTuple):
    """lower ≤ Σ terms[i]·x_i ≤ upper. The sum is called the constraint's activity."""

    terms: dict[int, int]
    lower: Limit
    upper: Limit

    @classmethod
    def of(cls, expression: LinearExpression, lower: Limit, upper: Limit) -> "Constraint":
        """lower ≤ expression ≤ upper, multiplied through by the expression's denominator."""
        lower, upper = (
            None if limit is None else plain(limit * expression.denominator - expression.constant)
            for limit in (lower, upper)
        )
        return cls(expression.terms, lower, upper)


def within(value: Rational, lower: Limit, upper: Limit) -> bool:
    return (lower is None or lower <= value) and (upper is None or value <= upper)


@dataclass
class FeasibleRegion:
    """Each variable's bounds and whether it is an integer, and the constraints, which may grow.

    Where the two are treated alike, the index ~i, which is negative, stands for the activity of
    constraint i.
    """

    lower: list[Limit]
    upper: list[Limit]
    integer: list[bool]
    constraints: list[Constraint]

    def __post_init__(self) -> None:
        # Most of a point's values are 0. Indexing the constraints by variable lets a check visit
        # only those that its other values touch, and those that 0 would break.
        self._columns: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._broken_by_zero: set[int] = set()
        self._indexed = 0

    def limits(self, index: int) -> tuple[Limit, Limit]:
        """Those of a variable, or for the index ~i those of constraint i."""
        return self.constraints[~index][1:] if index < 0 else (self.lower[index], self.upper[index])

    def set_limits(self, index: int, lower: Limit, upper: Limit) -> None:
        if index < 0:
            self.constraints[~index] = Constraint(self.constraints[~index].terms, lower, upper)
            self._broken_by_zero.add(~index)
        else:
            self.lower[index], self.upper[index] = lower, upper

    def contains(self, point: Point) -> bool:
        return self.broken_variable(point) is None and self.broken_constraint(point) is None

    def broken_variable(self, point: Point) -> int | None:
        """A variable that is out of its bounds, or is not the integer that it must be."""
        suspects = set(point)
        if any(self.lower) or any(upper and upper < 0 for upper in set(self.upper)):
            suspects.update(range(len(self.lower)))
        for variable in sorted(suspects):
            value = point.get(variable, 0)
            whole = value.denominator == 1 or not self.integer[variable]
            if not (whole and within(value, self.lower[variable], self.upper[variable])):
                return variable
        return None

    def broken_constraint(self, point: Point) -> int | None:
        constraints = self.constraints
        for index, (terms, lower, upper) in enumerate(constraints[self._indexed :], self._indexed):
            for variable, coefficient in terms.items():
                self._columns[variable].append((index, coefficient))
            if not within(0, lower, upper):
                self._broken_by_zero.add(index)
        self._indexed = len(constraints)
        activities: dict[int, Rational] = dict.fromkeys(self._broken_by_zero, 0)
        for variable, value in point.items():
            for index, coefficient in self._columns[variable]:
                activities[index] = activities.get(index, 0) + coefficient * value
        broken = (i for i, total in activities.items() if not within(total, *constraints[i][1:]))
        return min(broken, default=None)

    def on_variables(self, free: Sequence[int], fixed: Point) -> "FeasibleRegion":
        """The region of the `free` variables, numbered in that order, with the rest at `fixed`."""
        places = {variable: place for place, variable in enumerate(free)}
        lower, upper = [self.lower[v] for v in free], [self.upper[v] for v in free]
        part = FeasibleRegion(lower, upper, [self.integer[v] for v in free], [])
        for terms, *limits in self.constraints:
            if moving := {places[v]: terms[v] for v in sorted(terms.keys() & places.keys())}:
                used = dot(terms, fixed)
                left = (None if limit is None else limit - used for limit in limits)
                part.constraints.append(Constraint(moving, *left))
        return part

    def written_out(self, terms: Mapping[int, int]) -> dict[int, int]:
        """A weighted sum of variables and activities, in variables alone."""
        total: dict[int, int] = defaultdict(int)
        for index, weight in terms.items():
            if index >= 0:
                total[index] += weight
            elif weight:
                for variable, coefficient in self.constraints[~index].terms.items():
                    total[variable] += weight * coefficient
        return {variable: value for variable, value in total.items() if value}

    def step(self, objective: LinearExpression) -> Fraction:
        """The distance between the objective's values at integer points; 0 if there is none."""
        if not all(map(self.integer.__getitem__, objective.terms)):
            return Fraction(0)
        # The sum is a multiple of the gcd. Long coefficients often share long factors with their
        # neighbours but seldom with the sum, so starting there makes the gcd short at once.
        values = objective.terms.values()
        return Fraction(math.gcd(sum(values), *values), objective.denominator)

    def dual_bound(self, objective: LinearExpression, duals: LinearExpression) -> Fraction | None:
        """A lower bound on the objective at integer points, or None if the duals give none.

        Any duals y will do: c·x = y·Ax + (c − yA)·x, and each term is least at one of its bounds.
        """
        unit = math.lcm(objective.denominator, duals.denominator)
        scale, dual_scale = unit // objective.denominator, unit // duals.denominator
        factors = {~row: dual * dual_scale for row, dual in duals.terms.items()}
        charges = self.written_out(factors)
        for variable in objective.terms.keys() | charges.keys():
            factors[variable] = objective.terms.get(variable, 0) * scale - charges.get(variable, 0)
        least: Rational = objective.constant * scale
        for index, factor in factors.items():
            if factor:
                if (limit := self.limits(index)[factor < 0]) is None:
                    return None
                least += factor * limit
        return objective.round_up(Fraction(least, unit), self.step(objective))
