"""`rng.random()`: a uniform number that is never drawn, only narrowed down by comparisons."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NoReturn

from fairopt.exact import Rational
from fairopt.rules.choices import Choose, Misuse, exact

_WAY_OUT = "Compare it with a number, as in rng.random() < p, or use rng.choices with weights"


@dataclass(eq=False)
class UniformValue:
    """What is known of one value: it is uniform from `low` to `high`, or it has a `place`."""

    low: Rational = 0
    high: Rational = 1
    place: Fraction | None = None
    """A stand-in that has the value's rank among the values compared with each other."""


class UniformValues:
    """The values that `rng.random()` has given in one run."""

    def __init__(self, choose: Choose) -> None:
        self._choose = choose
        self._places = [Fraction(0), Fraction(1)]

    def is_below(self, point: UniformValue, bound: Rational) -> bool:
        if not point.low < bound < point.high:
            return bound >= point.high
        if point.place is not None:
            raise _compared_both_ways()
        parts = bound - point.low, point.high - bound
        if self._choose([part.as_integer_ratio() for part in parts]) == 0:
            point.high = bound
            return True
        point.low = bound
        return False

    def place(self, point: UniformValue) -> Fraction:
        """A further uniform value is as likely to fall in any gap between the others."""
        if point.place is None:
            if (point.low, point.high) != (0, 1):
                raise _compared_both_ways()
            gaps = len(self._places) - 1
            gap = self._choose(gaps) if gaps > 1 else 0
            point.place = (self._places[gap] + self._places[gap + 1]) / 2
            self._places.insert(gap + 1, point.place)
        return point.place


def _compared_both_ways() -> Misuse:
    return Misuse(
        "compares one rng.random() both with a number and with another rng.random(). "
        "Call it once for each use"
    )


class Uniform:
    """`scale`·U + `shift`, for U uniform from 0 to 1. Equality has probability 0, so < is ≤."""

    __array_ufunc__ = None  # numpy's numbers then leave the operators to this class.

    def __init__(
        self, points: UniformValues, point: UniformValue, scale: Rational = 1, shift: Rational = 0
    ) -> None:
        self._points, self._point, self._scale, self._shift = points, point, scale, shift

    def __lt__(self, other: object) -> bool:
        if isinstance(other, Uniform):
            return self._precedes(other)
        if isinstance(other, float) and math.isinf(other):
            return other > 0
        bound = Fraction(exact(other) - self._shift, self._scale)
        return self._points.is_below(self._point, bound) == (self._scale > 0)

    def __gt__(self, other: object) -> bool:
        return self != other and not self < other

    def __le__(self, other: object) -> bool:
        return self == other or self < other

    def __ge__(self, other: object) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Uniform) and vars(self) == vars(other)

    def _precedes(self, other: "Uniform") -> bool:
        (low, high), (other_low, other_high) = self._span(), other._span()
        if high <= other_low or other_high <= low or self == other:
            return high <= other_low
        if (self._scale, self._shift) != (other._scale, other._shift):
            raise Misuse(
                "compares values of rng.random() on different scales. Take noise from finitely "
                "many values, as in size * rng.randint(1, 4)"
            )
        below = self._points.place(self._point) < self._points.place(other._point)
        return below == (self._scale > 0)

    def _span(self) -> list[Rational]:
        ends = self._point.low, self._point.high
        return sorted(self._scale * end + self._shift for end in ends)

    def __add__(self, other: object) -> "Uniform":
        return Uniform(self._points, self._point, self._scale, self._shift + self._number(other))

    def __mul__(self, other: object) -> "Uniform | int":
        if not (factor := self._number(other)):
            return 0
        return Uniform(self._points, self._point, self._scale * factor, self._shift * factor)

    def __neg__(self) -> "Uniform":
        return Uniform(self._points, self._point, -self._scale, -self._shift)

    def __sub__(self, other: object) -> "Uniform":
        return self + -self._number(other)

    def __rsub__(self, other: object) -> "Uniform":
        return -self + other

    def __truediv__(self, other: object) -> "Uniform | int":
        return self * Fraction(1, self._number(other))

    __radd__, __rmul__ = __add__, __mul__

    def __floor__(self) -> int:
        start, end = self._span()
        low, high = math.floor(start), math.ceil(end)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self < middle else (middle, high)
        return low

    def __int__(self) -> int:
        return (floor := math.floor(self)) + (floor < 0)

    def _number(self, other: object) -> Rational:
        return self._inexact() if isinstance(other, Uniform) else exact(other)

    def _inexact(self, *_: object) -> NoReturn:
        raise Misuse(f"uses rng.random() in a way that cannot be followed exactly. {_WAY_OUT}")

    __float__ = __index__ = __bool__ = __round__ = __abs__ = __pow__ = __rpow__ = _inexact
    __rtruediv__ = __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _inexact
    __hash__ = __str__ = __format__ = _inexact

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(float, name):
            raise AttributeError(name)
        self._inexact()

    def __repr__(self) -> str:
        return "<rng.random()>"
