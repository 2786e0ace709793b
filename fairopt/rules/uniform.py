"""`rng.random()`: a uniform number that is never drawn, only narrowed down by comparisons."""

import math
import numbers
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import total_ordering
from typing import Any

from fairopt.errors import quoted
from fairopt.exact import Rational, python_fraction
from fairopt.rules.branches import Choose
from fairopt.rules.refusals import refuse, refusing

_BOTH_WAYS = (
    "compares one rng.random() both with a number and with another rng.random(). "
    "Call it once for each use"
)
_inexact = refusing(
    "uses rng.random() in a way that cannot be followed exactly. Compare it with a number, as in "
    "rng.random() < p, or use rng.choices with weights"
)


def exact(value: object) -> Rational:
    """A number that is given to `rng`, as the rational that it prints as."""
    if type(value) is int or type(value) is Fraction:
        return value
    if isinstance(value, Uniform):
        _inexact()
    if isinstance(value, numbers.Rational):
        return python_fraction(value)
    if not isinstance(value, numbers.Real | Decimal) or not Decimal(str(value)).is_finite():
        refuse(f"gives rng {quoted(str(value))} where it needs a finite number")
    return Fraction(str(value))


@dataclass(eq=False)
class UniformValue:
    """What is known of one value: it is uniform from `low` to `high`, or it has a stand-in."""

    choose: Choose
    stand_ins: list[Rational]
    """0, 1 and between them a number for each value of this run that was compared with another.
    They are in the same order as the values."""
    own_stand_in: Rational | None = None
    low: Rational = 0
    high: Rational = 1

    def is_below(self, bound: Rational) -> bool:
        if self.low < bound < self.high:
            if self.own_stand_in is not None:
                refuse(_BOTH_WAYS)
            below, above = bound - self.low, self.high - bound
            if self.choose((below.as_integer_ratio(), above.as_integer_ratio())) == 0:
                self.high = bound
            else:
                self.low = bound
        return self.high <= bound

    def stand_in(self) -> Rational:
        """A further uniform value is as likely to fall in any gap between the others."""
        if self.own_stand_in is None:
            if (self.low, self.high) != (0, 1):
                refuse(_BOTH_WAYS)
            gaps = len(self.stand_ins) - 1
            gap = self.choose(gaps) if gaps > 1 else 0
            self.own_stand_in = Fraction(self.stand_ins[gap] + self.stand_ins[gap + 1], 2)
            self.stand_ins.insert(gap + 1, self.own_stand_in)
        return self.own_stand_in


@total_ordering
@dataclass
class Uniform:
    """`scale`·U + `shift`, for U uniform from 0 to 1. Equality has probability 0, so < is ≤."""

    _value: UniformValue
    _scale: Rational = 1
    _shift: Rational = 0

    __array_ufunc__ = None  # numpy's numbers then leave the operators to this class.

    def __lt__(self, other: object) -> bool:
        if isinstance(other, Uniform):
            return self._precedes(other)
        if isinstance(other, float) and math.isinf(other):
            return other > 0
        bound = Fraction(exact(other) - self._shift, self._scale)
        return self._value.is_below(bound) == (self._scale > 0)

    def _precedes(self, other: "Uniform") -> bool:
        (low, high), (other_low, other_high) = self._span(), other._span()
        if high <= other_low or other_high <= low or self == other:
            return high <= other_low
        if (self._scale, self._shift) != (other._scale, other._shift):
            refuse(
                "compares values of rng.random() on different scales. Take noise from finitely "
                "many values, as in size * rng.randint(1, 4)"
            )
        return (self._value.stand_in() < other._value.stand_in()) == (self._scale > 0)

    def _span(self) -> list[Rational]:
        ends = self._value.low, self._value.high
        return sorted(self._scale * end + self._shift for end in ends)

    def __add__(self, other: object) -> "Uniform":
        return Uniform(self._value, self._scale, self._shift + exact(other))

    def __mul__(self, other: object) -> "Uniform | int":
        if not (factor := exact(other)):
            return 0
        return Uniform(self._value, self._scale * factor, self._shift * factor)

    def __neg__(self) -> "Uniform":
        return Uniform(self._value, -self._scale, -self._shift)

    def __sub__(self, other: object) -> "Uniform":
        return self + -exact(other)

    def __rsub__(self, other: object) -> "Uniform":
        return -self + other

    def __truediv__(self, other: object) -> "Uniform | int":
        return self * Fraction(1, exact(other))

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

    __float__ = __index__ = __bool__ = __round__ = __abs__ = __pow__ = __rpow__ = _inexact
    __rtruediv__ = __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _inexact
    __hash__ = __str__ = __format__ = _inexact

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(float, name):
            raise AttributeError(name)
        return _inexact()

    def __repr__(self) -> str:
        return "<rng.random()>"
