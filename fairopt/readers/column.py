"""What a column of a table seems to hold, judged by its heading and its first cells."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Self

from fairopt.quantities import is_missing, is_numeric
from fairopt.readers.headings import Role, is_id, plain, roles
from fairopt.readers.names import name_key

_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}(?![\d.,])")
_MISTYPED_NUMBER = re.compile(r"[-+~<>$€£]? ?[\d.,]*\d ?[^\W\d]{0,8}[%?]?")
_JSON_VALUES = {"{...}", "[...]", "true", "false"}


class InputColumn(int):
    """A column's position from 0, which serves as an index, with its heading and first cells."""

    heading: str
    sample: Sequence[str]
    is_index = False
    """Whether it comes first and labels the rows: with a blank heading, or counting them."""

    def __new__(cls, position: int, heading: str = "", sample: Sequence[str] = ()) -> Self:
        column = super().__new__(cls, position)
        column.heading, column.sample = heading, sample
        return column

    @cached_property
    def words(self) -> str:
        """The heading in plain words of lower case."""
        return plain(self.heading)

    def says(self, pattern: re.Pattern[str]) -> bool:
        return pattern.search(self.words) is not None

    def has_role(self, role: Role) -> bool:
        return bool(role & roles(self.heading))

    def count_among(self, keys: Collection[str]) -> int:
        """How many of the first cells spell one of these names."""
        return sum(name_key(cell) in keys for cell in self.sample if cell)

    @property
    def is_id(self) -> bool:
        """Whether numbers in it would tell the rows apart rather than measure them."""
        return self.is_index or is_id(self.heading)

    @cached_property
    def has_numbers(self) -> bool:
        """One number is enough, so that a column with bad cells is refused and not passed over."""
        cells = [cell for cell in self.sample if cell and not _DATE.match(cell)]
        return any(map(is_numeric, cells)) or (
            bool(cells) and all(_MISTYPED_NUMBER.fullmatch(cell[:100]) for cell in cells)
        )

    @cached_property
    def has_text(self) -> bool:
        texts = filter(is_text, self.sample)
        return any(not (_DATE.match(cell) or cell in _JSON_VALUES) for cell in texts)

    @property
    def has_names(self) -> bool:
        """Whether most cells are text or dates."""
        return 2 * sum(map(is_text, self.sample)) > len(self.sample)


def saying(pattern: re.Pattern[str], columns: Iterable[InputColumn]) -> list[InputColumn]:
    """The columns whose headings have these words."""
    return [column for column in columns if column.says(pattern)]


def without(columns: Iterable[InputColumn], *others: int | None) -> list[InputColumn]:
    left_out = set(others)
    return [column for column in columns if column not in left_out]


def is_text(cell: str) -> bool:
    """Whether a cell is neither a number nor a stand-in for one."""
    return not (cell.isdigit() or is_missing(cell) or is_numeric(cell) or not cell.strip("–—∞"))


def is_counting(cells: Sequence[str], least: int = 1) -> bool:
    """Whether there are at least so many cells, and they are 0, 1, 2, … or 1, 2, 3, …"""
    counters = ([str(first + step) for step in range(len(cells))] for first in (0, 1))
    return len(cells) >= least and list(cells) in counters
