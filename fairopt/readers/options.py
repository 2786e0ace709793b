"""What the user says about a file. Whatever is None is worked out from the content."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Self, TypeAlias

from fairopt.errors import InputError, quoted
from fairopt.exact import one_of

Choice: TypeAlias = str | int
"""A column's heading or a sheet's name, or its number from 1."""

_SPELLED_OUT = {"tab": "\t", "\\t": "\t", "space": " ", "semicolon": ";", "pipe": "|"}
_SPELLED_OUT |= {"comma": ",", "point": "."}


@dataclass(frozen=True)
class Options:
    choices: Mapping[str, Choice]
    """The columns that are asked for, by option."""
    headings: Sequence[str]
    """Those of them that are asked for by heading, by which a header can be told."""
    says_size: bool
    format: str | None
    separator: str | None
    decimal: str | None
    header: bool | None
    sheet: Choice | None

    @classmethod
    def checked(cls, columns: Mapping[str, Choice | None], **given: Any) -> Self:
        for option, choice in {**columns, "sheet": given["sheet"]}.items():
            if isinstance(choice, bool) or not isinstance(choice, str | Integral | None):
                kind = type(choice).__name__
                raise InputError(f"{option} is of type {kind}. Give a name, or a number from 1.")
        choices = {option: choice for option, choice in columns.items() if choice is not None}
        if ("start" in choices) != ("end" in choices):
            raise InputError("--start and --end go together. Give a column to each.")
        if "start" in choices and "size" in choices:
            raise InputError("--size and --start with --end each say what the size is. Give one.")

        for option in ("separator", "decimal"):
            if isinstance(given[option], str):
                given[option] = _SPELLED_OUT.get(given[option], given[option])
        sign, decimal, header = given["separator"], given["decimal"], given["header"]
        if decimal is not None:
            one_of("decimal", decimal, (".", ","))
        if header not in (None, True, False):
            raise InputError(f"header must be True, False or None, not {quoted(str(header))}.")
        is_sign = isinstance(sign, str) and sign and set(sign).isdisjoint('"\r\n\0')
        if sign is not None and not is_sign:
            raise InputError(
                f"{quoted(str(sign))} cannot be the separator. Give a sign, or the word tab."
            )
        headings = [text for text in map(str, choices.values()) if not text.isdigit()]
        return cls(choices, headings, "size" in choices or "start" in choices, **given)
