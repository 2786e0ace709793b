"""What the user says about a file. Whatever is None is worked out from the content."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any, Self, TypeAlias

from fairopt.errors import InputError, quoted
from fairopt.exact import one_of

Choice: TypeAlias = str | int
"""A column's heading or a sheet's name, or its number from 1."""

_CHOICES = ("size", "name", "weight", "start", "end", "sheet")
_SPELLED_OUT = {"tab": "\t", "\\t": "\t", "space": " ", "semicolon": ";", "pipe": "|"}
_SPELLED_OUT |= {"comma": ",", "point": "."}


@dataclass(frozen=True)
class Options:
    size: Choice | None = None
    name: Choice | None = None
    weight: Choice | None = None
    start: Choice | None = None
    end: Choice | None = None
    format: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: bool | None = None
    sheet: Choice | None = None

    @classmethod
    def checked(cls, **given: Any) -> Self:
        for option in ("separator", "decimal"):
            if isinstance(given[option], str):
                given[option] = _SPELLED_OUT.get(given[option], given[option])
        options = cls(**given)
        for option in _CHOICES:
            _check_choice(option, given[option])
        if (options.start is None) != (options.end is None):
            raise InputError("--start and --end go together. Give a column to each.")
        if options.start is not None and options.size is not None:
            raise InputError("--size and --start with --end each say what the size is. Give one.")
        if options.decimal is not None:
            one_of("decimal", options.decimal, (".", ","))
        if options.header not in (None, True, False):
            raise InputError(
                f"header must be True, False or None, not {quoted(str(options.header))}."
            )
        sign = options.separator
        if sign is not None and (
            not isinstance(sign, str) or not sign or set(sign) & set('"\r\n\0')
        ):
            raise InputError(
                f"{quoted(str(sign))} cannot be the separator. Give a sign, or the word tab."
            )
        return options

    @property
    def columns(self) -> list[str]:
        """The columns that are asked for."""
        choices = (self.size, self.start, self.end, self.name, self.weight)
        return [str(choice) for choice in choices if choice is not None]

    @property
    def headings(self) -> list[str]:
        """Those of them that are asked for by heading, by which a header can be told."""
        return [choice for choice in self.columns if not choice.isdigit()]

    @property
    def says_size(self) -> bool:
        return self.size is not None or self.start is not None


def _check_choice(option: str, choice: object) -> None:
    if isinstance(choice, bool) or not isinstance(choice, str | Integral | None):
        raise InputError(
            f"{option} is of type {type(choice).__name__}. Give a name, or a number from 1."
        )
