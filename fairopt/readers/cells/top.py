"""The top of a table: what separates its cells, and where its titles end and its rows begin."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TypeAlias

from fairopt.quantities import is_numeric
from fairopt.readers import headings
from fairopt.readers.cells.rows import is_blank_or_rule, split_lines
from fairopt.readers.cells.splitters import (
    SEPARATORS,
    ByGaps,
    BySpaces,
    Delimited,
    FixedWidth,
    Splitter,
    WholeLine,
)
from fairopt.readers.source import MAX_ROW_LENGTH, Line, Source, check_length, is_comment
from fairopt.readers.table import MAX_COLUMNS
from fairopt.readers.values.dates import is_date

_HEADER_WITHIN = 40
_ROWS_TO_JUDGE_BY = 30
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\s"]|\t| )"?[\s,;]*', re.IGNORECASE)
_DASHES = re.compile(r" *-{2,}( +-+)+ *")
_SENTENCE = re.compile(r"\D.* ")
_SEPARATOR_IN_WORD = re.compile(r"[;|]|(?<!\d),|,(?!\d)|,\d+[,.]")

is_one_number = re.compile(r"\s*(?:\d+,\d+|\d{1,3}([, ]\d{3})+([.,]\d+)?)\s*").fullmatch
"""Whether a line with a comma could be a single number, as `1,5` and `1,200.5` could."""

Rows: TypeAlias = list[list[str]]


class TableTop(ABC):
    """A table's first lines. Each kind of table has a subclass that knows its headers.

    A line with a known heading over numbers settles both the header and the separator. Without
    one, the separator is the one that splits most lines, and the titles are known by their shape.

    Attributes:
        lines: The first lines that could be titles, a header or rows.
        split: Gives their cells by any splitter.
        rows: Their cells by the `splitter` that fits.
        width: How many cells most of them have.
        first: Which of them is the first row.
        header_line: The line with the headings, if there is one.
        header: Its cells.
    """

    is_ragged = False
    """Whether rows may have any length and no numbers, as lists of choices do."""
    may_be_one_column = False
    """If so, a line with a single cell may be a row, and is a title only if it stands apart."""

    def __init__(self, source: Source) -> None:
        self.options, self.report, self.head = source.options, source.report, source.head
        separator = self.options.separator
        if self.head and (declared := _SEPARATOR_LINE.fullmatch(self.head[0].text)):
            separator, self.head = separator or declared[1], self.head[1:]
        self.is_separator_given = separator is not None
        self.lines = lines = _possible_rows(source, self.head)
        self.split = cache(lambda splitter: [splitter.split(text) for _, text in lines])

        splitters, stated = self._splitters(separator), self.options.header
        known = None if stated is False else self._known_header(splitters)
        top, self.splitter = known or (0, max(splitters, key=self.fit))
        self.rows = self.split(self.splitter)
        self.width = usual_width(self.rows)
        self.first = top if known else self._count_titles()
        self.header_line: Line | None = None
        self.header: list[str] = []
        if known or (self._starts_with_header(self.first) if stated is None else stated):
            self.take_header(self.lines[self.first])
            self.first += 1

    @abstractmethod
    def is_header(self, first: list[str], below: Rows) -> bool:
        """Whether a row is the header of those below it, although no heading is a known one."""

    def known_columns(self, cells: Sequence[str]) -> list[int]:
        """The cells that are sure to head the numbers that are wanted, as `Run time` is."""
        return []

    def fit(self, splitter: Splitter) -> tuple[int, ...]:
        """How well a splitter suits the table, as a key to compare: how many lines it splits."""
        rows = [row for row in self.split(splitter) if len(row) > 1]
        if isinstance(splitter, Delimited):
            return (len(rows),)
        # Spaces are also inside names, so they count only where they give rows of one width.
        # The header may be one cell short.
        rows = [row for row in rows if not _SEPARATOR_IN_WORD.search(" ".join(row))]
        width = usual_width(rows)
        is_short = bool(rows) and len(rows[0]) == width - 1
        return (sum(len(row) == width for row in rows) + is_short,)

    def take_header(self, line: Line) -> None:
        self.header_line = line
        self.header = [cell.replace("\n", " ") for cell in self.splitter.split(line.text)]

    def is_header_one_short(self) -> bool:
        """R and pandas print no heading over the first column."""
        return bool(self.header) and usual_width(self.rows[self.first :]) == len(self.header) + 1

    def _splitters(self, separator: str | None) -> list[Splitter]:
        """The ways to split the lines, the likeliest first."""
        if separator == " ":
            return [BySpaces()]
        if separator is not None:
            is_used = any(separator in line.text for line in self.lines)
            return [Delimited(separator, len(separator) == 1) if is_used else WholeLine()]
        with_commas = (line.text for line in self.lines if "," in line.text)
        are_decimal = self.options.decimal == "," and all(map(is_one_number, with_commas))
        separators = SEPARATORS.replace(",", "") if are_decimal else SEPARATORS
        fixed = [
            FixedWidth(starts=(0, *[dashes.start() for dashes in re.finditer("-+", text)][1:]))
            for _, text in self.head[:_HEADER_WITHIN]
            if _DASHES.fullmatch(text)
        ]
        whole = [WholeLine()] if self.may_be_one_column else []
        return [*fixed[:1], *map(Delimited, separators), *whole, BySpaces(), ByGaps()]

    def _known_header(self, splitters: list[Splitter]) -> tuple[int, Splitter] | None:
        """The first line that has a known heading over numbers or dates, and how it splits."""
        for index in range(min(len(self.lines), _HEADER_WITHIN)):
            if fitting := [way for way in splitters if self._is_known_header(index, way)]:
                # Only the rows can show whether single spaces separate cells or are inside them.
                ways = fitting if isinstance(fitting[0], BySpaces) else fitting[:1]
                widths = {way: list(map(len, self.split(way)[index:])) for way in ways}
                return index, max(ways, key=lambda way: widths[way].count(widths[way][0]))
        return None

    def _is_known_header(self, index: int, splitter: Splitter) -> bool:
        rows = self.split(splitter)
        above, cells, below = rows[:index], rows[index], rows[index + 1 :]
        if not (known := self.known_columns(cells)) or (len(cells) == 1 and splitter.separator):
            return False
        numbers = sum(map(is_numeric, cells))
        # A job may be called "time", but then its row has a number and hardly any other text.
        if is_numeric(cells[known[0]]) or (numbers and len(cells) - numbers < 2):
            return False
        if not below:  # The last line heads nothing, so it must not turn rows into titles.
            return not (numbers or any(re.search(r"\d", text) for _, text in self.lines[:-1]))
        as_wide = [row for row in above if len(row) == len(cells) and not _is_label_and_value(row)]
        if has_numbers(as_wide):
            # The lines above look like rows, so only a very clear header makes titles of them.
            is_familiar = sum(map(headings.is_familiar, cells)) >= min(2, len(cells))
            if numbers or not (self._follows_gap(index) and is_familiar):
                return False
        if filled(below[0]) > filled(cells) and self.known_columns(below[0]):
            return False  # This is a title, and the header is next.
        if isinstance(splitter, BySpaces | ByGaps) and usual_width(below) != len(cells):
            return False
        dates = [column for column, cell in enumerate(below[0]) if is_date(cell)]
        return not set(known).isdisjoint(numeric_columns(below) + dates)

    def _count_titles(self) -> int:
        titles = 0
        for index in range(1, min(len(self.rows), _HEADER_WITHIN)):
            if self._are_titles(self.rows[titles:index], index):
                titles = index
        return titles

    def _are_titles(self, above: Rows, index: int) -> bool:
        """Whether the lines right `above` a row are titles. In doubt they are rows."""
        row, is_apart = self.rows[index], self._follows_gap(index)
        least = min(2, self.width) if self.may_be_one_column else 2
        if row in above or filled(row) < least:
            return False
        unlabelled = [title for title in above if not _is_label_and_value(title)]
        wide = [title for title in unlabelled if filled(title) >= filled(row)]
        if self.splitter.separator == " " and not self.is_ragged:
            # Spaces cut a title into any number of cells.
            wide = [title for title in wide if len(title) == len(row)]
        if has_numbers(wide) or (self.is_ragged and len(wide) > 1):
            return False
        if all(filled(title) == 1 for title in above):
            return self._are_captions(above, row, is_apart) or self._starts_with_header(index)
        # With no gap, a title is narrower than the header, or lacks its familiar words.
        if not self.is_ragged and _has_familiar([row]) and not _has_familiar(wide):
            wide = []
        may_be_rows = wide or has_numbers(title for title in unlabelled if len(title) >= len(row))
        is_units = all(map(headings.is_unit, filter(None, row[1:])))
        return (is_apart or not (may_be_rows or is_units)) and self._starts_with_header(index)

    def _are_captions(self, above: Rows, row: list[str], is_apart: bool) -> bool:
        """Whether lone cells are titles even if no header follows, and not rows left blank."""
        are_bare = [len(title) < len(row) and not title[0][:1].isdigit() for title in above]
        if not self.may_be_one_column:
            return is_apart or are_bare[-1] or bool(self.options.header)
        if self.options.header:
            return all(are_bare)
        return is_apart and (all(are_bare) or all(_SENTENCE.match(title[0]) for title in above))

    def _starts_with_header(self, index: int) -> bool:
        """Whether the table from this row on has a header. Blank columns beside it do not count."""
        used = [column for row in self.rows[index:] for column, cell in enumerate(row) if cell]
        columns = slice(min(used, default=0), max(used, default=0) + 1)
        first, *below = (row[columns] or [""] for row in self.rows[index:])
        if _is_label_and_value(first) and len(first) == 2:
            follows_another = index > 0 and _is_label_and_value(self.rows[index - 1])
            if follows_another or usual_width(below) > 2:
                return False
        return self.is_header(first, below)

    def _follows_gap(self, index: int) -> bool:
        """Whether a line comes after a blank line, a comment or a rule."""
        return self.lines[index].number > self.lines[index - 1].next_number


def _possible_rows(source: Source, head: list[Line]) -> list[Line]:
    """The head without comments and rules."""
    for number, text in source.content:
        check_length(number, len(text), MAX_ROW_LENGTH, source.report)
        if max(len(text.split()) - 1, *map(text.count, SEPARATORS)) >= MAX_COLUMNS:
            raise source.report.error(
                number, f"there are more than {MAX_COLUMNS:,} columns, the limit. Use more rows."
            )
    texts = dict(head)
    whole = "\n".join(texts.get(number, "") for number in range(1, max(texts, default=0) + 1))
    lines = split_lines(whole, 1, SEPARATORS)
    rows = [line for line in lines if not (is_comment(line.text) or is_blank_or_rule(line.text))]
    if not rows:
        raise source.report.empty()
    return rows


def _is_label_and_value(row: list[str]) -> bool:
    """Whether a line is one such as `Version:,2`, which is a title in spite of its number."""
    return row[0].endswith(":")


def _has_familiar(rows: Rows) -> bool:
    return any(headings.is_familiar(cell) for row in rows for cell in row)


def has_numbers(rows: Iterable[list[str]]) -> bool:
    return any(is_numeric(cell) for row in rows for cell in row)


def numeric_columns(rows: Rows) -> list[int]:
    """The columns with a number in any of the first rows."""
    rows = rows[:_ROWS_TO_JUDGE_BY]
    return sorted({column for row in rows for column, cell in enumerate(row) if is_numeric(cell)})


def usual_width(rows: Rows) -> int:
    """The commonest width; of two that are as common, the one that comes later."""
    widths = Counter(map(len, reversed(rows)))
    return max(widths, key=widths.__getitem__, default=0)


def filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))
