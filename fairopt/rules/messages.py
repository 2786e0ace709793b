"""The parts of a message about a user's function: its name, its values and its lines."""

import inspect
import linecache
import reprlib
import sysconfig
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path

from fairopt.errors import printable

_FAIROPT = Path(__file__).parents[1]
_WIDTH = 200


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


def title(function: Callable[..., object]) -> str:
    """How a message about a user's function starts."""
    name = getattr(inspect.unwrap(function), "__name__", "")
    return f"The mechanism {name}" if name.isidentifier() else "The mechanism"


def takes_two(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function).bind(None, None)
    except (TypeError, ValueError):
        return False
    return True
