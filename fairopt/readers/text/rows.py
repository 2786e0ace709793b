"""The rows of a text table whose layout is known."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from fairopt.quantities import is_missing, is_numeric
from fairopt.readers.report import Report
from fairopt.readers.source import MAX_ROW_LENGTH, Line, Source, is_comment
from fairopt.readers.table import Batch
from fairopt.readers.text.splitters import LINE_END, Delimited, Spaced, Splitter

_ROWS_TO_JUDGE_BY = 30
_FILLER = r'[ \t,;|"=+:-]'
_MAY_NOT_BE_A_ROW = re.compile(rf"\n{_FILLER}*+[\n#]")

is_empty = re.compile(r'[\s,;|]*|(?:\s*(?:""\s*)?[,;|\t])++\s*(?:"")?\s*').fullmatch
is_rule = re.compile(rf"\s*+(?:(?=.*(?:---|===|[,;|\t]-)){_FILLER}*+|```\w*)\s*").fullmatch
"""Whether a line is mere drawing, as the dashes under a header are."""


@dataclass(frozen=True)
class Layout:
    splitter: Splitter
    width: int
    first_line: int
    """Where the jobs start."""
    header: list[str] | None = None
    header_text: str = ""
    units: dict[int, str] = field(default_factory=dict)
    """What a row of units under the header says of each column."""
    comment: str = "#"
    size_columns: tuple[int, ...] = ()
    """The columns that may hold the sizes."""
    least_width: int = 0
    """Rows may leave out the cells after these, none of which holds numbers."""
    blank_end_width: int = 0
    """The width of the usual row, if its last cell can be blank and so hide a shift."""


def batches(source: Source, layout: Layout, report: Report) -> Iterator[Batch]:
    """The rows. What is no job is counted in the report, and what does not fit is a problem."""
    blocks, number = source.read(layout.first_line), layout.first_line
    for block in blocks:
        if cells := all_at_once(block, layout):
            first, number = number, number + len(cells) // layout.width
            yield Batch(np.arange(first, number), cells)
            continue
        places, cells, lines = [], [], deque(block.split("\n"))
        while lines:
            line = Line(number, lines.popleft())
            row, length = _row(line, _following(lines, blocks), layout, report)
            if row:
                places.append(number)
                cells += row
            number += length
        yield Batch(places, cells)


def numeric_columns(rows: Sequence[list[str]]) -> list[int]:
    """The columns with a number in any of the first rows."""
    rows = rows[:_ROWS_TO_JUDGE_BY]
    return sorted({column for row in rows for column, cell in enumerate(row) if is_numeric(cell)})


def check_length(line: Line, report: Report) -> None:
    if len(line.text) > MAX_ROW_LENGTH:
        raise report.error(
            line.number,
            f"this row is longer than the limit of {MAX_ROW_LENGTH:,} characters. "
            "Put each job on a line of its own.",
        )


def not_a_job(text: str, layout: Layout) -> str | None:
    """What a line is, if it is no row."""
    if text.lstrip().startswith(layout.comment) and not _is_job_with_hash(text, layout):
        return "comment line{s}"
    if is_empty(text):
        return "empty row{s}"
    if is_rule(text):
        return "ruled line{s}"
    if layout.header_text and text.strip().lstrip("\ufeff") == layout.header_text:
        return "repeat{s} of the header"
    return None


def all_at_once(block: str, layout: Layout) -> list[str] | None:
    """The cells, if every line is plainly a row that fits."""
    if len(block) > MAX_ROW_LENGTH or _MAY_NOT_BE_A_ROW.search(f"\n{block}\n") or "`" in block:
        return None
    if layout.header_text and layout.header_text in block:
        return None
    if layout.comment != "#" and layout.comment in block:
        return None
    cells, width = layout.splitter.split_block(block), layout.width
    breaks, ends = block.count("\n"), slice(width, None, width + 1)
    if len(cells) != (breaks + 1) * width + breaks or cells[ends].count(LINE_END) != breaks:
        return None
    del cells[ends]
    may_be_padded = " " in block or "\t" in block or not block.isascii()
    is_stripped = not may_be_padded or isinstance(layout.splitter, Spaced)
    return cells if is_stripped else list(map(str.strip, cells))


def _following(lines: deque[str], blocks: Iterator[str]) -> Iterator[str]:
    """The next lines, for a quoted cell that goes on, perhaps into another block."""
    while lines:
        yield lines.popleft()
    for block in blocks:
        lines.extend(block.split("\n"))
        while lines:
            yield lines.popleft()


def _row(
    line: Line, following: Iterator[str], layout: Layout, report: Report
) -> tuple[list[str] | None, int]:
    """The row that starts on this line, if there is a good one, and how many lines it takes."""
    check_length(line, report)
    if what := not_a_job(line.text, layout):
        report.skip(what, line.number)
        return None, 1
    if is_comment(line.text):
        report.count("counted", 'job{s} starting with "# "', line.number)
    cells, lines = layout.splitter.split(line.text), [line.text]
    if '"' in line.text and isinstance(layout.splitter, Delimited) and layout.splitter.has_quotes:
        quoted_cells, lines = _quoted_row(chain(lines, following), layout.splitter)
        if quoted_cells and not _swallows(lines, layout):
            cells = quoted_cells
        elif len(lines) > 1 or line.text.count('"') % 2:
            report.problem(line.number, "a quote opens here and is not closed. Close or remove it.")
            return None, len(lines)
    return _fitted(cells, layout, line.number, report), len(lines)


def _quoted_row(lines: Iterator[str], splitter: Delimited) -> tuple[list[str], list[str]]:
    """The next row's cells, if its quotes are in order, and the lines that it takes."""
    taken = []

    def take() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield line + "\n"

    return [cell.strip() for cell in splitter.parse(take())], taken


def _swallows(lines: list[str], layout: Layout) -> bool:
    """Whether two stray quotes have joined what would be rows of their own into one cell."""
    ends = [
        line.replace('"', "").split(layout.splitter.separator) for line in (lines[0], lines[-1])
    ]
    return len(lines) > 1 and all(
        len(row) == layout.width and any(map(is_numeric, row)) for row in ends
    )


def _is_job_with_hash(text: str, layout: Layout) -> bool:
    """Whether a line that starts as a comment does is a row, as `#12,30` or `# of users,30` is."""
    if layout.comment != "#":
        return False
    cells = layout.splitter.split(text)
    if is_comment(text):
        is_shaped = len(cells) == layout.width and bool(cells[0].strip("#"))
        return (
            is_shaped
            and bool(layout.header and layout.size_columns)
            and all(is_numeric(cells[column]) for column in layout.size_columns)
        )
    if is_missing(cells[0]):  # A spreadsheet's #N/A or #REF!
        return True
    is_shaped = len(cells) >= layout.width and any(map(is_numeric, cells))
    return layout.width > 1 and (text.lstrip()[1].isdigit() or is_shaped)


def _fitted(cells: list[str], layout: Layout, number: int, report: Report) -> list[str] | None:
    """The row at the table's width. Only blank cells at its end are added or dropped."""
    missing = layout.width - len(cells)
    if missing > 0 and len(cells) >= layout.least_width > 0:
        report.count("filled up", "short row{s} with blank cells", number)
        return cells + [""] * missing
    if missing == 0 or (missing < 0 and _has_spare_blanks(cells, layout)):
        if len(cells) > layout.blank_end_width > 0:
            report.count("cut the blank end off", "long row{s}", number)
        return cells[: layout.width]
    way_out = "Complete the row" if missing > 0 else "Put quotes round a cell with a separator"
    report.problem(number, misfit(len(cells), layout, way_out))
    return None


def misfit(cells: int, layout: Layout, way_out: str) -> str:
    return f"{cells:,} cell{'s' * (cells != 1)} where {layout.width} are expected. {way_out}."


def _has_spare_blanks(cells: list[str], layout: Layout) -> bool:
    """Not so `a,1,5,` under `name,size,note`, which may be the size 1,5 with no note."""
    may_be_shifted = len(cells) > layout.blank_end_width > 0 and any(
        is_numeric(cells[column + 1]) for column in layout.size_columns
    )
    return not any(cells[layout.width :]) and not may_be_shifted
