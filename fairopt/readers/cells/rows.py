"""The rows of a table whose layout is known."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from fairopt.quantities import is_missing, is_numeric
from fairopt.readers.cells.splitters import LINE_END, BySpaces, Delimited, Splitter
from fairopt.readers.report import Report
from fairopt.readers.source import MAX_ROW_LENGTH, Line, Source, check_length, is_comment
from fairopt.readers.table import Table, TableRow

_FILLER = r'[ \t,;|"=+:-]'
_MAY_NOT_BE_A_ROW = re.compile(rf"\n{_FILLER}*+[\n#]")

_is_empty = re.compile(r'[\s,;|]*|(?:\s*(?:""\s*)?[,;|\t])++\s*(?:"")?\s*').fullmatch
_is_rule = re.compile(rf"\s*+(?:(?=.*(?:---|===|[,;|\t]-)){_FILLER}*+|```\w*)\s*").fullmatch
"""Whether a line is only drawn, as the dashes under a header or Markdown's fences are."""


def is_blank_or_rule(text: str) -> bool:
    return bool(_is_empty(text) or _is_rule(text))


@dataclass
class TableLayout:
    splitter: Splitter
    width: int
    first_line: int
    """The number of the line on which the rows start."""
    header: Sequence[str] | None = None
    header_text: str = ""
    units: dict[int, str | None] = field(default_factory=dict)
    """What a row of units under the header says of each column."""
    comment: str = "#"
    number_columns: Sequence[int] = ()
    """The columns whose numbers will be needed, as far as the first rows show."""
    is_ragged: bool = False
    shortest_row: int | None = None
    """A row may stop after this many cells, since the columns after them hold no numbers."""
    longest_safe_row: int | None = None
    """In a longer row, a stray separator may have pushed a blank last cell past the end."""


def read_rows(source: Source, layout: TableLayout) -> Table:
    """The report counts the lines that are no rows, and rejects the rows that do not fit."""
    return Table.of_rows(
        layout.header or layout.width,
        _rows(source, layout),
        source.report,
        units=layout.units,
        separator=layout.splitter.separator,
        decimal_mark=source.options.decimal,
    )


def _rows(source: Source, layout: TableLayout) -> Iterator[TableRow]:
    blocks, number = source.read(layout.first_line), layout.first_line
    for block in blocks:
        if cells := split_plain_block(block, layout):
            yield number, cells
            number += len(cells) // layout.width
            continue
        lines = deque(block.split("\n"))
        while lines:
            line = Line(number, lines.popleft())
            row, length = _row(line, _following(lines, blocks), layout, source.report)
            if row:
                yield number, row
            number += length


def split_plain_block(block: str, layout: TableLayout) -> list[str] | None:
    """The fast path: all cells of a block at once, or None if some line needs a closer look."""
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
    is_stripped = not may_be_padded or isinstance(layout.splitter, BySpaces)
    return cells if is_stripped else list(map(str.strip, cells))


def reason_to_skip(text: str, layout: TableLayout) -> str | None:
    """What a line is, if it is no row."""
    if text.lstrip().startswith(layout.comment) and not _is_row_with_hash(text, layout):
        return "comment line{s}"
    if _is_empty(text):
        return "empty row{s}"
    if _is_rule(text):
        return "ruled line{s}"
    if layout.header_text and text.strip().lstrip("\ufeff") == layout.header_text:
        return "repeat{s} of the header"
    return None


def wrong_width(cells: int, layout: TableLayout, way_out: str) -> str:
    return f"{cells:,} cell{'s' * (cells != 1)} where {layout.width} are expected. {way_out}."


def _following(lines: deque[str], blocks: Iterator[str]) -> Iterator[str]:
    """The next lines, for a quoted cell that goes on, perhaps into another block."""
    while True:
        while lines:
            yield lines.popleft()
        if (block := next(blocks, None)) is None:
            return
        lines.extend(block.split("\n"))


def _row(
    line: Line, following: Iterator[str], layout: TableLayout, report: Report
) -> tuple[list[str] | None, int]:
    """The row that starts on this line, if there is a good one, and how many lines it takes."""
    check_length(line.number, len(line.text), MAX_ROW_LENGTH, report)
    if reason := reason_to_skip(line.text, layout):
        report.skip(reason, line.number)
        return None, 1
    if is_comment(line.text):
        report.count("counted", 'row{s} starting with "# "', line.number)
    cells, lines = layout.splitter.split(line.text), [line.text]
    if '"' in line.text and isinstance(layout.splitter, Delimited) and layout.splitter.has_quotes:
        quoted_cells, lines = _quoted_row(chain(lines, following), layout.splitter)
        if quoted_cells and not _are_separate_rows(lines, layout):
            cells = quoted_cells
        elif len(lines) > 1 or line.text.count('"') % 2:
            report.reject(line.number, "a quote opens here and is not closed. Close or remove it.")
            return None, len(lines)
    return _at_full_width(cells, layout, line.number, report), len(lines)


def _quoted_row(lines: Iterator[str], splitter: Delimited) -> tuple[list[str], list[str]]:
    """The next row's cells, if its quotes are in order, and the lines that it takes."""
    taken = []

    def take() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield line + "\n"

    return [cell.strip() for cell in splitter.parse(take())], taken


def _are_separate_rows(lines: list[str], layout: TableLayout) -> bool:
    """Whether two stray quotes have joined what would be rows of their own into one cell."""
    ends = (lines[i].replace('"', "").split(layout.splitter.separator) for i in (0, -1))
    return len(lines) > 1 and all(
        len(row) == layout.width and (layout.is_ragged or any(map(is_numeric, row))) for row in ends
    )


def _is_row_with_hash(text: str, layout: TableLayout) -> bool:
    """Whether a line that starts with `#` is a row, as `#12,30` and `# of users,30` can be."""
    if layout.comment != "#":
        return False
    cells, numeric = layout.splitter.split(text), layout.number_columns
    is_all_text = not numeric and layout.is_ragged and layout.splitter.has_quotes
    if is_comment(text):
        is_shaped = len(cells) == layout.width and bool(cells[0].strip("#") and layout.header)
        has_numbers = is_shaped and bool(numeric) and all(is_numeric(cells[i]) for i in numeric)
        return has_numbers or (is_shaped and is_all_text)
    if is_missing(cells[0]):  # A spreadsheet's #N/A or #REF!
        return True
    is_shaped = len(cells) >= layout.width and (is_all_text or any(map(is_numeric, cells)))
    return layout.width > 1 and (text.lstrip()[1].isdigit() or is_shaped)


def _at_full_width(
    cells: list[str], layout: TableLayout, number: int, report: Report
) -> list[str] | None:
    """The row with blank cells added or dropped at its end, or None if it is rejected."""
    missing = layout.width - len(cells)
    if missing > 0 and layout.is_ragged:
        return cells + [""] * missing
    if missing > 0 and len(cells) >= (layout.shortest_row or layout.width):
        report.count("filled up", "short row{s} with blank cells", number)
        return cells + [""] * missing
    if missing <= 0 and not any(cells[layout.width :]):
        if len(cells) <= (layout.longest_safe_row or len(cells)):
            return cells[: layout.width]
        # Under `name,size,note`, the row `a,1,5,` may be the size 1,5 with no note.
        if not any(is_numeric(cells[column + 1]) for column in layout.number_columns):
            report.count("cut the blank end off", "long row{s}", number)
            return cells[: layout.width]
    way_out = "Complete the row" if missing > 0 else "Put quotes round a cell with a separator"
    report.reject(number, wrong_width(len(cells), layout, way_out))
    return None
