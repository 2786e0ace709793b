"""What the user says about a file. Whatever is None is worked out from the content."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any, Self, TypeAlias

from fairopt.errors import InputError, quoted
from fairopt.exact import one_of

Choice: TypeAlias = str | int
"""A column's heading or a sheet's name, or its number from 1."""

_COLUMNS = ("size", "name", "weight", "start", "end")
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
        for option in (*_COLUMNS, "sheet"):
            if isinstance(given[option], bool) or not isinstance(
                given[option], str | Integral | None
            ):
                kind = type(given[option]).__name__
                raise InputError(f"{option} is of type {kind}. Give a name, or a number from 1.")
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
    def choices(self) -> dict[str, Choice]:
        """The columns that are asked for, by option."""
        choices = ((option, getattr(self, option)) for option in _COLUMNS)
        return {option: choice for option, choice in choices if choice is not None}

    @property
    def headings(self) -> list[str]:
        """Those of them that are asked for by heading, by which a header can be told."""
        return [text for text in map(str, self.choices.values()) if not text.isdigit()]

    @property
    def says_size(self) -> bool:
        return self.size is not None or self.start is not None
