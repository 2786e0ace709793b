"""What the user says about a file. Whatever is None is worked out from the content."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import TypeAlias

from fairopt.errors import InputError, quoted

FilePath: TypeAlias = str | os.PathLike[str]
NameOrNumber: TypeAlias = str | int
"""A column's heading or a sheet's name, or its number from 1."""

_SPELLED_OUT = {"tab": "\t", "\\t": "\t", "space": " ", "semicolon": ";", "pipe": "|"}
_SPELLED_OUT |= {"comma": ",", "point": "."}


@dataclass
class Options:
    separator: str | None = None
    decimal: str | None = None
    header: bool | None = None
    sheet: NameOrNumber | None = None
    columns: Mapping[str, NameOrNumber | None] = field(default_factory=dict)
    """The columns that the user names, each under its keyword, such as "size"."""

    def __post_init__(self) -> None:
        for keyword, given in {**self.columns, "sheet": self.sheet}.items():
            if isinstance(given, bool) or not isinstance(given, str | Integral | None):
                kind = type(given).__name__
                raise InputError(f"{keyword} is of type {kind}. Give a name, or a number from 1.")
        self.columns = {key: given for key, given in self.columns.items() if given is not None}
        if self.decimal is not None:
            self.decimal = _SPELLED_OUT.get(str(self.decimal), self.decimal)
            if self.decimal not in (".", ","):
                raise InputError(
                    f"decimal must be point or comma, not {quoted(str(self.decimal))}."
                )
        if self.header not in (None, True, False):
            raise InputError(f"header must be True, False or None, not {quoted(str(self.header))}.")
        sign = self.separator = _SPELLED_OUT.get(str(self.separator), self.separator)
        is_sign = isinstance(sign, str) and sign and set(sign).isdisjoint('"\r\n\0')
        if sign is not None and not is_sign:
            raise InputError(
                f"{quoted(str(sign))} cannot be the separator. Give a sign, or the word tab."
            )

    @property
    def headings(self) -> list[str]:
        """The headings that the user names. A line that has one of them may be the header."""
        return [text for text in map(str, self.columns.values()) if not text.isdigit()]

    @property
    def names_size(self) -> bool:
        return "size" in self.columns or "start" in self.columns
