"""Refusing a user's function: the errors, and the names, values and lines that they show."""

import linecache
import reprlib
import sysconfig
import traceback
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

from fairopt.errors import InputError, printable

UNREPEATABLE = (
    "does not do the same again when rng gives the same answers: it uses randomness of its own, "
    "or keeps state between calls. Make every random choice with rng, and keep nothing"
)
_FAIROPT = Path(__file__).parents[1]
_WIDTH = 200


class CannotFollow(InputError):
    """The function may be a good mechanism, but its exact lottery cannot be had."""


class TooManyBranches(CannotFollow):
    """The function cannot be judged, but one branch of it can still be drawn."""


class OutOfTime(TooManyBranches):
    """The deadline passed with work still to do."""


class NonlinearRule(InputError):
    """The function can be run on given sizes, but not on unknown ones."""


class Refusal(BaseException):
    """Carries the arguments of `refuse` out of a running function, past `except Exception`."""


current: ContextVar[list[Refusal]] = ContextVar("refusals")
"""The refusals raised in the current run, so that not even a bare `except:` can hide one."""


def refuse(cause: str, kind: type[InputError] = CannotFollow) -> NoReturn:
    """End the current run. Its caller gets a `kind` that says "The mechanism <cause>"."""
    if (raised := current.get(None)) is None:
        raise kind(f"The mechanism {cause}.")
    raised.append(Refusal(cause, kind))
    raise raised[-1]


def refusing(cause: str, kind: type[InputError] = CannotFollow) -> Any:
    """A method that refuses whatever it is given."""
    return lambda *_, **__: refuse(cause, kind)


@cache
def is_library(filename: str) -> bool:
    """Whether code in this file is Python's, an installed package's or fairopt's."""
    folders = [Path(sysconfig.get_path("stdlib")), _FAIROPT]
    path = Path(filename)
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    compiled = filename.startswith("<frozen") or path.suffix == ".pyx"
    return installed or compiled or any(map(path.is_relative_to, folders))


def shown(value: object) -> str:
    return printable(reprlib.repr(value))


def shown_line(filename: str, number: int) -> str:
    source = printable(linecache.getline(filename, number).strip()[:_WIDTH])
    return f"\n  {printable(filename)}, line {number}" + (f"\n    {source}" if source else "")


def raised_at(error: BaseException) -> str:
    """The user's line nearest to where `error` was raised, to end a message with."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [(frame.f_code.co_filename, number) for frame, number in frames]
    own = [line for line in lines if not is_library(line[0])]
    # If the mechanism is itself an installed package, show the first line outside fairopt.
    called = [line for line in lines if not Path(line[0]).is_relative_to(_FAIROPT)][:1]
    return shown_line(*(own or called)[-1]) if own or called else ""


def described(error: BaseException) -> str:
    """An exception of the user's: its kind, its message and its line."""
    message = printable(str(error)[:_WIDTH]).rstrip(".")
    return f"{type(error).__name__}{': ' if message else ''}{message}.{raised_at(error)}"
