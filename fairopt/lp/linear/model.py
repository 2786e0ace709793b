"""A mixed-integer model in exact numbers, and the bound that duals prove on it."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from fairopt.exact import Rational, over_common_denominator

Values: TypeAlias = dict[int, Rational]
"""A point, by variable. A variable that is left out is 0."""

Limit: TypeAlias = Rational | None
"""A lower or upper bound, or None if there is none."""


class Form(NamedTuple):
    """(Σ terms[i]·x_i + constant) / denominator. Duals are kept so too, with rows for i."""

    terms: dict[int, int]
    constant: int = 0
    denominator: int = 1

    @classmethod
    def of(cls, terms: Mapping[int, Rational], constant: Rational = 0) -> "Form":
        (whole, *numerators), denominator = over_common_denominator([constant, *terms.values()])
        pairs = zip(terms, numerators, strict=True)
        return cls({index: value for index, value in pairs if value}, whole, denominator)

    def at(self, values: Values) -> Fraction:
        return Fraction(dot(self.terms, values) + self.constant, self.denominator)

    def negated(self) -> "Form":
        terms = {index: -value for index, value in self.terms.items()}
        return Form(terms, -self.constant, self.denominator)


ZERO = Form({})


def dot(terms: Mapping[int, int], values: Mapping[int, Rational]) -> Rational:
    return sum(terms[index] * values[index] for index in terms.keys() & values.keys())


def weighted_sum(forms: Sequence[Form], weights: Sequence[Rational]) -> Form:
    factors, denominator = over_common_denominator(
        [Fraction(weight, form.denominator) for form, weight in zip(forms, weights, strict=True)]
    )
    terms: dict[int, int] = {}
    constant = 0
    for form, factor in zip(forms, factors, strict=True):
        constant += factor * form.constant
        for index, value in form.terms.items():
            terms[index] = terms.get(index, 0) + factor * value
    return Form({index: value for index, value in terms.items() if value}, constant, denominator)


def plain(value: Rational) -> Rational:
    """An int where that will do, since ints are many times as fast as Fractions."""
    return value.numerator if value.denominator == 1 else value


class Row(NamedTuple):
    """lower ≤ Σ terms[i]·x_i ≤ upper."""

    terms: dict[int, int]
    lower: Limit
    upper: Limit

    @classmethod
    def of(cls, form: Form, lower: Limit, upper: Limit) -> "Row":
        """lower ≤ form ≤ upper, multiplied through by the form's denominator."""
        lower, upper = (
            None if limit is None else plain(limit * form.denominator - form.constant)
            for limit in (lower, upper)
        )
        return cls(form.terms, lower, upper)


def within(value: Rational, lower: Limit, upper: Limit) -> bool:
    return (lower is None or lower <= value) and (upper is None or value <= upper)


@dataclass
class Model:
    """Each variable's bounds and whether it is an integer, and the rows, which may grow."""

    lower: list[Limit]
    upper: list[Limit]
    integer: list[bool]
    rows: list[Row]

    def __post_init__(self) -> None:
        # The first `_indexed` rows by variable, since an outcome has few values that are not 0.
        self._columns: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._demanding: set[int] = set()  # The rows that all zeros may break.
        self._indexed = 0

    def admits(self, values: Values) -> bool:
        return self.broken_variable(values) is None and self.broken_row(values) is None

    def broken_variable(self, values: Values) -> int | None:
        """A variable that is out of its bounds, or is not the integer that it must be."""
        suspects = set(values)
        if any(self.lower) or any(upper and upper < 0 for upper in set(self.upper)):
            suspects.update(range(len(self.lower)))
        for variable in sorted(suspects):
            value = values.get(variable, 0)
            whole = value.denominator == 1 or not self.integer[variable]
            if not (whole and within(value, self.lower[variable], self.upper[variable])):
                return variable
        return None

    def broken_row(self, values: Values) -> int | None:
        for index, (terms, lower, upper) in enumerate(self.rows[self._indexed :], self._indexed):
            for variable, coefficient in terms.items():
                self._columns[variable].append((index, coefficient))
            if not within(0, lower, upper):
                self._demanding.add(index)
        self._indexed = len(self.rows)
        activities: dict[int, Rational] = dict.fromkeys(self._demanding, 0)
        for variable, value in values.items():
            for index, coefficient in self._columns[variable]:
                activities[index] = activities.get(index, 0) + coefficient * value
        broken = (i for i, total in activities.items() if not within(total, *self.rows[i][1:]))
        return min(broken, default=None)

    def set_row(self, index: int, lower: Limit, upper: Limit) -> None:
        self.rows[index] = Row(self.rows[index].terms, lower, upper)
        self._demanding.add(index)

    def step(self, objective: Form) -> Fraction:
        """The distance between the objective's values at integer points; 0 if there is none."""
        if not all(map(self.integer.__getitem__, objective.terms)):
            return Fraction(0)
        # Neighbours share long factors. Starting from the sum makes the gcd short at once.
        values = objective.terms.values()
        return Fraction(math.gcd(sum(values), *values), objective.denominator)

    def dual_bound(self, objective: Form, duals: Form) -> Fraction | None:
        """A lower bound on the objective over the LP relaxation, or None if the duals give none.

        Any duals y will do: c·x = y·Ax + (c − yA)·x, and each term is least at one of its bounds.
        """
        unit = math.lcm(objective.denominator, duals.denominator)
        scale, dual_scale = unit // objective.denominator, unit // duals.denominator
        charged = [0] * len(self.lower)
        least: Rational = 0
        for index, dual in duals.terms.items():
            terms, lower, upper = self.rows[index]
            if (limit := lower if dual > 0 else upper) is None:
                return None
            least += dual * limit
            for variable, coefficient in terms.items():
                charged[variable] += dual * coefficient

        least = least * dual_scale + objective.constant * scale
        for variable, charge in enumerate(charged):
            if reduced := objective.terms.get(variable, 0) * scale - charge * dual_scale:
                if (limit := (self.lower if reduced > 0 else self.upper)[variable]) is None:
                    return None
                least += reduced * limit
        return Fraction(least, unit)


def round_up(bound: Fraction, objective: Form, step: Fraction) -> Fraction:
    """The least value from `bound` on that the objective can take at an integer point."""
    start = Fraction(objective.constant, objective.denominator)
    return start + math.ceil((bound - start) / step) * step if step else bound
