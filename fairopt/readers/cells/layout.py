"""How a table is laid out, judged by its first lines: its separator, header and width."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from fairopt.quantities import is_numeric
from fairopt.readers import headings
from fairopt.readers.cells.rows import TableLayout, is_empty, is_rule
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

HEADER_WITHIN = 40
_ROWS_TO_JUDGE_BY = 30
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\s"]|\t| )"?[\s,;]*', re.IGNORECASE)
_DASHES = re.compile(r" *-{2,}( +-+)+ *")
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t]) *"(?:[^"]|"")*+$')
_CLOSING_QUOTE = re.compile(r'(?:[^"]|"")*+" *(?:[,;|\t]|$)')

Rows: TypeAlias = list[list[str]]


class Sample:
    """The first lines that could be rows, and the ways to split them, the likeliest first."""

    def __init__(self, source: Source) -> None:
        self.options, self.report, self.head = source.options, source.report, source.head
        if self.head and (declared := _SEPARATOR_LINE.fullmatch(self.head[0].text)):
            self.options = replace(self.options, separator=self.options.separator or declared[1])
            self.head = self.head[1:]
        for line in source.content:
            self._check_limits(line)
        self.lines = [
            line
            for line in _with_quoted_breaks(self.head)
            if not (is_comment(line.text) or is_rule(line.text) or is_empty(line.text))
        ]
        if not self.lines:
            raise self.report.empty()
        self.splitters = self._splitters()
        self._rows: dict[Splitter, Rows] = {}

    def rows(self, splitter: Splitter) -> Rows:
        if splitter not in self._rows:
            self._rows[splitter] = [splitter.split(line.text) for line in self.lines]
        return self._rows[splitter]

    def follows_gap(self, index: int) -> bool:
        """Whether a line comes first, or after a blank line, a comment or a rule."""
        return index == 0 or self.lines[index].number > _line_after(self.lines[index - 1])

    def _check_limits(self, line: Line) -> None:
        number, text = line
        check_length(number, len(text), MAX_ROW_LENGTH, self.report)
        if max(len(text.split()) - 1, *map(text.count, SEPARATORS)) >= MAX_COLUMNS:
            raise self.report.error(
                number, f"there are more than {MAX_COLUMNS:,} columns, the limit. Use more rows."
            )

    def _splitters(self) -> list[Splitter]:
        if (separator := self.options.separator) == " ":
            return [BySpaces()]
        if separator is not None:
            is_used = any(separator in line.text for line in self.lines)
            return [Delimited(separator, len(separator) == 1) if is_used else WholeLine()]
        with_commas = (line.text for line in self.lines if "," in line.text)
        are_decimal = self.options.decimal == "," and all(map(is_one_number, with_commas))
        separators = SEPARATORS.replace(",", "") if are_decimal else SEPARATORS
        fixed = [
            FixedWidth(starts=(0, *[dashes.start() for dashes in re.finditer("-+", text)][1:]))
            for _, text in self.head[:HEADER_WITHIN]
            if _DASHES.fullmatch(text)
        ]
        return [*fixed[:1], *map(Delimited, separators), WholeLine(), BySpaces(), ByGaps()]


class TableStart(NamedTuple):
    splitter: Splitter
    first: int
    """Which of the sample's lines is the first row, under any titles and header."""
    header: Line | None = None
    has_corner: bool = True
    """False if the header lacks a cell over the first column, as R and pandas print it."""


FindStart: TypeAlias = Callable[[Sample], TableStart]


def find_layout(source: Source, find_start: FindStart, *, is_ragged: bool = False) -> TableLayout:
    sample = Sample(source)
    splitter, first, header_line, has_corner = find_start(sample)
    rows = sample.rows(splitter)[first:]
    if header_line is None:
        layout = TableLayout(splitter, usual_width(rows), sample.lines[first].number)
    else:
        header = [cell.replace("\n", " ") for cell in splitter.split(header_line.text)]
        header = header if has_corner else ["", *header]
        below = _line_after(header_line)
        filled = (n for n, text in sample.head if not (is_rule(text) or is_empty(text)))
        below = next((number for number in filled if number >= below), below)
        layout = TableLayout(splitter, len(header), below, header, header_line.text.strip())
        if (units := _row_of_units(rows)) is not None:
            sample.report.skip("row{s} of units", sample.lines[first].number)
            layout = replace(layout, first_line=sample.lines[first].number + 1, units=units)
            rows = rows[1:]
    _count_lines_above(sample, layout, header_line)

    numeric = [column for column in numeric_columns(rows) if column < layout.width]
    named = headings.named_columns(layout.header or [], sample.options.headings)
    named = [column for column in named if column in numeric or not rows]
    layout = replace(layout, number_columns=tuple(named or numeric))
    if is_ragged:
        # Under a full header, a row that is too long has probably a stray separator.
        is_full = layout.header is not None and layout.width > 2
        width = max(layout.width, usual_width(rows) if is_full else max(map(len, rows), default=0))
        padded = layout.header and [*layout.header, *[""] * (width - layout.width)]
        return replace(layout, width=width, header=padded, is_ragged=True)
    return _with_tolerances(layout, rows)


def _with_quoted_breaks(lines: Sequence[Line]) -> Iterator[Line]:
    """The lines, joined where a cell in quotes runs over several."""
    index = 0
    while index < len(lines):
        line, index = lines[index], index + 1
        while line.text.count('"') % 2 and _OPEN_QUOTE.search(line.text):
            last = next((i for i in range(index, len(lines)) if '"' in lines[i].text), None)
            if last is None or is_comment(line.text) or not _CLOSING_QUOTE.match(lines[last].text):
                break
            for number, text in lines[index : last + 1]:
                line = Line(line.number, line.text + "\n" * (number + 1 - _line_after(line)) + text)
            index = last + 1
        yield line


def _line_after(line: Line) -> int:
    return line.number + line.text.count("\n") + 1


def _row_of_units(rows: Rows) -> dict[int, str] | None:
    """The unit of each column, if the first row is one such as `,(min),(min)`."""
    if len(rows) < 2 or any(map(is_numeric, cells := rows[0])):
        return None
    numeric = numeric_columns(rows[1:])
    is_units = any(headings.is_unit(cells[i]) for i in numeric if i < len(cells)) and all(
        i in numeric or re.fullmatch(r"|-+|[(\[].*|units?:?|text|string", cell.lower())
        for i, cell in enumerate(cells)
    )
    units = {i: unit for i, cell in enumerate(cells) if (unit := headings.unit(f"({cell})"))}
    return units if is_units else None


def _count_lines_above(sample: Sample, layout: TableLayout, header: Line | None) -> None:
    for number, text in sample.head:
        is_header = header and header.number <= number < _line_after(header)
        if number >= layout.first_line or is_header or is_empty(text) or is_rule(text):
            continue
        if text.lstrip().startswith("#"):
            cells = layout.splitter.split(text)
            is_like_row = len(cells) == layout.width and is_numeric(cells[-1])
            if is_like_row or sample.report.counts_top_comments:
                sample.report.skip("comment line{s}", number)
        elif header is None or number < header.number:
            sample.report.skip("title row{s}", number)


def _with_tolerances(layout: TableLayout, rows: Rows) -> TableLayout:
    """Add how much shorter or longer a row of CSV may be without a number having moved."""
    numeric, width = numeric_columns(rows), layout.width
    if not layout.splitter.has_quotes or not numeric:
        return layout
    full = [row for row in rows if len(row) >= width]
    may_end_blank = any(not is_numeric(row[width - 1]) for row in full)
    longest = min(map(len, full)) if may_end_blank else None
    return replace(layout, shortest_row=numeric[-1] + 1, longest_safe_row=longest)


def numeric_columns(rows: Sequence[list[str]]) -> list[int]:
    """The columns with a number in any of the first rows."""
    rows = rows[:_ROWS_TO_JUDGE_BY]
    return sorted({column for row in rows for column, cell in enumerate(row) if is_numeric(cell)})


def usual_width(rows: Sequence[list[str]]) -> int:
    """The commonest width; of two that are as common, the one that comes later."""
    widths = Counter(map(len, reversed(rows)))
    return max(widths, key=widths.__getitem__, default=0)


def filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def is_one_number(text: str) -> bool:
    """Whether a line with a comma could be a single number, as `1,5` and `1,200.5` could."""
    return re.fullmatch(r"\d+,\d+|\d{1,3}([, ]\d{3})+([.,]\d+)?", text.strip()) is not None
