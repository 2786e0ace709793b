"""Which of a table's first lines is its header, if any.

A row taken for the header, or for a title above it, is a job lost. So doubt counts against.
"""

import re
from collections import Counter
from collections.abc import Sequence

from fairopt.quantities import is_missing, is_numeric
from fairopt.readers import headings
from fairopt.readers.source import Line
from fairopt.readers.text.splitters import Gapped, Spaced, Splitter
from fairopt.readers.values.dates import is_date

HEADER_WITHIN = 40
_ROWS_TO_JUDGE_BY = 30


def named_header(
    lines: Sequence[Line], splitters: Sequence[Splitter], names: Sequence[str]
) -> tuple[Splitter, int] | None:
    """The first line that names a size column which the lines below bear out, and its splitter."""
    tables = {splitter: [splitter.split(line.text) for line in lines] for splitter in splitters}
    # A last line heads nothing, so it must not turn the jobs above it into titles.
    has_jobs = any(numeric_columns(rows[:-1]) for rows in tables.values())
    for index in range(min(len(lines) - has_jobs, HEADER_WITHIN)):
        is_set_off = index == 0 or lines[index].number > lines[index - 1].number + 1
        matching_rows = {
            splitter: sum(len(row) == len(rows[index]) for row in rows[index:])
            for splitter, rows in tables.items()
            if _heads(rows, index, names, splitter, is_set_off)
        }
        if first := next(iter(matching_rows), None):
            # A header cannot tell whether single spaces separate; only the rows can.
            is_spaced = isinstance(first, Spaced)
            return max(matching_rows, key=matching_rows.__getitem__) if is_spaced else first, index
    return None


def unnamed_header(lines: Sequence[Line], splitter: Splitter) -> int | None:
    """A line above the first job that is a header although it names no size."""
    rows = [splitter.split(line.text) for line in lines]
    if rows[0][0] == "" and numbers_columns(rows[0][1:]):
        return 0
    # Without pandas' index, only a column of text shows that the line is no job.
    if numbers_columns(rows[0]) and 0 < len(numeric_columns(rows[1:])) < len(rows[0]):
        return 0
    width = usual_width(rows)
    first = next(
        (i for i, row in enumerate(rows) if len(row) >= width and any(map(is_numeric, row))), 1
    )
    numeric = numeric_columns(rows[first:])
    header = None
    # The highest candidate is the safest: a job wrongly left under it is reported, not lost.
    for index in reversed(range(first)):
        cells = rows[index]
        if _could_head(cells, numeric, width) and (header is None or all(cells[1:])):
            header = index
        if header is not None and lines[index].number > lines[index - 1].number + 1:
            break
    return header


def _heads(
    rows: list[list[str]], index: int, names: Sequence[str], splitter: Splitter, is_set_off: bool
) -> bool:
    cells, below = rows[index], rows[index + 1 :]
    if len(cells) == 1 and splitter.separator:
        return False
    named = headings.named_columns(cells, names)
    if not named or is_numeric(cells[named[0]]):
        return False
    jobs_above = [
        row
        for row in rows[:index]
        if len(row) == len(cells) and any(map(is_numeric, row)) and not row[0].endswith(":")
    ]
    numbers = sum(map(is_numeric, cells))
    if jobs_above and (numbers or not below or not is_set_off or not _has_familiar_headings(cells)):
        return False
    if numbers and len(cells) - numbers < 2:
        return False
    if not below:
        return not numbers
    if headings.named_columns(below[0], names) and filled(below[0]) > filled(cells):
        return False  # A title, and the header is next.
    if isinstance(splitter, Spaced | Gapped) and usual_width(below) != len(cells):
        return False
    return not set(named).isdisjoint(numeric_columns(below)) or _has_dates(below[0], named)


def _has_dates(row: list[str], columns: list[int]) -> bool:
    return any(is_date(row[column]) for column in columns if column < len(row))


def _has_familiar_headings(cells: list[str]) -> bool:
    return sum(map(headings.is_familiar, cells)) >= min(2, len(cells))


def _could_head(cells: list[str], numeric: list[int], width: int) -> bool:
    if filled(cells) == 1 and width > 1 and cells[0]:
        return False
    # pandas leaves the first heading blank.
    over_numbers = [cells[i] for i in numeric if i < len(cells) and (i > 0 or cells[0])]
    if any(is_missing(cell) or re.match(r"\W?\d", cell) for cell in over_numbers):
        return False
    # One word among numbers may be a slip, but hardly two different ones in a row.
    is_pandas = cells[0] == "" and 0 in numeric and len(numeric) > 1
    return is_pandas or len(set(over_numbers)) > 1 or any(map(headings.is_familiar, cells))


def numbers_columns(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, as pandas heads the columns that have no name."""
    return bool(cells) and cells == list(map(str, range(len(cells))))


def is_units_row(cells: list[str], numeric: list[int]) -> bool:
    if not any(headings.is_unit(cells[column]) for column in numeric if column < len(cells)):
        return False
    return not any(map(is_numeric, cells)) and all(
        column in numeric or re.fullmatch(r"|-+|[(\[].*|units?:?|text|string", cell.lower())
        for column, cell in enumerate(cells)
    )


def numeric_columns(rows: Sequence[list[str]]) -> list[int]:
    """The columns with a number in any of the first rows."""
    rows = rows[:_ROWS_TO_JUDGE_BY]
    return sorted({column for row in rows for column, cell in enumerate(row) if is_numeric(cell)})


def usual_width(rows: Sequence[list[str]]) -> int:
    """The commonest width; of two that are as common, the one that comes later."""
    widths = Counter(map(len, reversed(rows)))
    return max(widths, key=widths.__getitem__, default=0)


def filled(cells: list[str]) -> int:
    return sum(map(bool, cells))
