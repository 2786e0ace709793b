"""Unknown numbers that a user's function can add, scale and compare as if they were fractions."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import Any, TypeAlias

from fairopt.rules.refusals import NonlinearRule, refuse, refusing

Vector: TypeAlias = tuple[int, ...]
"""A coefficient for each unknown, and last a constant."""
IsPositive: TypeAlias = Callable[[Vector], bool]
"""Says whether a linear expression in the unknowns is above 0."""


def unknowns(count: int, is_positive: IsPositive) -> list[Fraction]:
    return [SymbolicNumber(unit(place, count + 1), 1, is_positive) for place in range(count)]


def unit(place: int, length: int) -> Vector:
    return tuple([int(other == place) for other in range(length)])


@cache
def difference(first: int, second: int, length: int) -> Vector:
    """One unknown less another."""
    return combined(1, unit(first, length), -1, unit(second, length))


def combined(first_factor: int, first: Vector, second_factor: int, second: Vector) -> Vector:
    return tuple([first_factor * a + second_factor * b for a, b in zip(first, second, strict=True)])


def reduced(vector: Vector) -> Vector:
    """The shortest vector of integers in the same direction."""
    divisor = math.gcd(*vector)
    return tuple([entry // divisor for entry in vector]) if divisor > 1 else vector


def negated(vector: Vector) -> Vector:
    return tuple([-entry for entry in vector])


_refusal = partial(refusing, kind=NonlinearRule)
_needs_value = _refusal(
    "needs the value of a size, as float, int, round, Fraction and a probability do"
)
_multiplies = _refusal(
    "multiplies or divides by a size. If it compares a ratio with a number, multiply out: "
    "write a < eps * b for a / b < eps"
)


class SymbolicNumber(Fraction):
    """The linear expression `terms`/`scale`. Only a comparison learns anything of its value.

    It is a `Fraction` so that `isinstance` answers as it does for a real size. Whatever is not
    defined here reads the numerator or the denominator, and is refused for that.
    """

    __slots__ = ("_is_positive", "_scale", "_terms")
    _terms: Vector
    _scale: int
    _is_positive: IsPositive

    def __new__(cls, terms: Vector, scale: int, is_positive: IsPositive) -> "SymbolicNumber":
        self = object.__new__(cls)
        self._terms, self._scale, self._is_positive = terms, scale, is_positive
        return self

    numerator = denominator = _numerator = _denominator = property(_needs_value)
    __float__ = __int__ = _needs_value
    __rtruediv__ = __pow__ = __rpow__ = _multiplies
    __hash__ = _refusal("hashes a size, as a set of sizes or a dict with sizes as keys does")
    __str__ = __format__ = _refusal("turns a size into text")

    def __repr__(self) -> str:
        return "<unknown size>"

    def __deepcopy__(self, _: object = None) -> "SymbolicNumber":
        return self

    __copy__ = __pos__ = __deepcopy__

    def _new(self, terms: Vector, scale: int) -> Fraction:
        if not any(terms[:-1]):
            return Fraction(terms[-1], scale)
        if scale > 1:
            whole = reduced((*terms, scale))
            terms, scale = whole[:-1], whole[-1]
        return SymbolicNumber(terms, scale, self._is_positive)

    def _sum(self, sign: int, other: Any, other_sign: int) -> Any:
        if type(other) is SymbolicNumber:
            terms, scale = other._terms, other._scale
        elif (constant := _constant(other)) is None:
            return NotImplemented
        else:
            terms, scale = (0,) * (len(self._terms) - 1) + constant[:1], constant[1]
        total = combined(sign * scale, self._terms, other_sign * self._scale, terms)
        return self._new(total, scale * self._scale)

    def __add__(self, other: Any) -> Any:
        return self._sum(1, other, 1)

    def __sub__(self, other: Any) -> Any:
        return self._sum(1, other, -1)

    def __rsub__(self, other: Any) -> Any:
        return self._sum(-1, other, 1)

    def __mul__(self, other: Any) -> Any:
        if (constant := _constant(other)) is None:
            return NotImplemented
        terms = tuple([constant[0] * term for term in self._terms])
        return self._new(terms, constant[1] * self._scale)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> Any:
        if (constant := _constant(other)) is None:
            return NotImplemented
        return self * Fraction(constant[1], constant[0])

    def __neg__(self) -> Any:
        return self * -1

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def _compare(self, other: Any, sign: int, negate: bool) -> Any:
        """Whether sign·(self − other) is above 0, or with `negate` whether it is not."""
        if isinstance(other, float | Decimal):
            if math.isinf(other):
                return (sign * other < 0) != negate
            other = Fraction(other)  # Python compares a fraction with a float's exact value.
        difference = self._sum(sign, other, -sign)
        if type(difference) is SymbolicNumber:
            return self._is_positive(reduced(difference._terms)) != negate
        return NotImplemented if difference is NotImplemented else (difference > 0) != negate

    def __gt__(self, other: Any) -> Any:
        return self._compare(other, 1, negate=False)

    def __lt__(self, other: Any) -> Any:
        return self._compare(other, -1, negate=False)

    def __le__(self, other: Any) -> Any:
        return self._compare(other, 1, negate=True)

    def __ge__(self, other: Any) -> Any:
        return self._compare(other, -1, negate=True)

    def __eq__(self, other: object) -> Any:
        at_most = self.__le__(other)
        return self.__ge__(other) if at_most is True else at_most

    def __bool__(self) -> bool:
        return self != 0


def _constant(value: Any) -> tuple[int, int] | None:
    """A number's numerator and denominator, or None for an object such as an array."""
    if type(value) is SymbolicNumber:
        _multiplies()
    if isinstance(value, int | numbers.Rational):
        return int(value.numerator), int(value.denominator)
    if isinstance(value, numbers.Real):
        # On real sizes Python rounds the result, so a proof in exact numbers could be false.
        cause = f"computes with a size and the float {value}, which rounds the result"
        if math.isfinite(value):
            exact = Fraction(str(value))
            cause += f". Write {repr(exact) if exact.denominator > 1 else exact} in its place"
        refuse(cause, NonlinearRule)
    return None
