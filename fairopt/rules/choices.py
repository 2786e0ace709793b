"""What every method of `rng` comes down to: one of several options, at exact odds."""

import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from fairopt.errors import quoted
from fairopt.exact import Rational

Odds: TypeAlias = int | Sequence[tuple[int, int]]
"""So many equally likely options, or each one's weight as (numerator, denominator).

Weights such as 1/size are kept apart, since for many jobs their common denominator is enormous.
"""
Choose: TypeAlias = Callable[[Odds], int]
"""Takes one option, by its index. There are two or more, and no weight is 0."""


class Misuse(BaseException):
    """The function did what cannot be followed. Its own `except Exception` must not hide that."""


def exact(value: object) -> Rational:
    """A number as the rational that it prints as."""
    if type(value) is int or type(value) is Fraction:
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    try:
        if isinstance(value, numbers.Real | Decimal):
            return Fraction(str(value))
    except ValueError:
        pass
    raise Misuse(f"gives rng {quoted(str(value))} where it needs a finite number")
