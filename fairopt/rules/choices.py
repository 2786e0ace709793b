"""Every method of `rng` is built on one step: taking one of several options, at exact odds."""

import numbers
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational

Odds: TypeAlias = int | Sequence[tuple[int, int]]
"""A number of equally likely options, or each one's weight as (numerator, denominator).

Weights get no common denominator: with 1/size for each of many jobs, it would be enormous.
"""
Choose: TypeAlias = Callable[[Odds], int]
"""Returns the index of the option taken. There are two or more, and no weight is 0."""


interruptions: ContextVar[list["RunStopped"]] = ContextVar("interruptions")
"""Those raised in the current run of a function."""


class CannotFollow(InputError):
    """The function may be a good mechanism, but its exact lottery cannot be had."""


class RunStopped(BaseException):
    """Ends a run from inside. It is recorded, so that not even a bare `except:` can hide it."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        interruptions.get([]).append(self)


class Misuse(RunStopped):
    """The function did what cannot be followed exactly. The message completes "The rule ..."."""

    error: type[InputError] = CannotFollow
    """What the caller gets in its place."""


class ChangedInput(Misuse):
    """The function tried to change its argument."""

    error = InputError


class EndlessRun(RunStopped):
    """The run may never end."""


class TreeTooLarge(RunStopped):
    """The run has shown that there are too many branches."""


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
