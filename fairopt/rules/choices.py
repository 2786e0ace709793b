"""Every method of `rng` is built on one step: taking one of several options, at exact odds."""

import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from fairopt.errors import quoted
from fairopt.exact import Rational

Odds: TypeAlias = int | Sequence[tuple[int, int]]
"""A number of equally likely options, or each one's weight as (numerator, denominator).

Weights get no common denominator: with 1/size for each of many jobs, it would be enormous.
"""
Choose: TypeAlias = Callable[[Odds], int]
"""Returns the index of the option taken. There are two or more, and no weight is 0."""


class Misuse(BaseException):
    """The function did what cannot be followed. Its own `except Exception` must not hide that."""


class TooManyChoices(BaseException):
    """Ends a run that may otherwise never end."""


class TreeTooLarge(BaseException):
    """Ends a run as soon as it shows that there are too many branches."""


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
