"""The rows of a table whose layout is known."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from fairopt.quantities import is_missing, is_numeric
from fairopt.readers.cells.splitters import LINE_END, BySpaces, Delimited, Splitter
from fairopt.readers.report import Report
from fairopt.readers.source import MAX_ROW_LENGTH, Line, Source, check_length, is_comment
from fairopt.readers.table import Table, TableRow

_LONGEST_QUOTED_CELL = 131_072
_QUOTED_TEXT = '(?:[^"]++|"")*+'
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
    quoting = layout.splitter.separator if layout.splitter.has_quotes else ""
    for block in blocks:
        if cells := split_plain_block(block, layout):
            yield number, cells
            number += len(cells) // layout.width
            continue
        while _ends_in_open_quote(block, quoting) and (more := next(blocks, None)) is not None:
            block += f"\n{more}"
        for line in split_lines(block, number, quoting):
            if row := _row(line, layout, source.report):
                yield line.number, row
        number += block.count("\n") + 1


def split_lines(text: str, number: int, separators: str) -> Iterator[Line]:
    """The lines, numbered from `number`. A cell in quotes between `separators` may span several."""
    lines = text.split("\n")
    if separators and '"' in text:
        sign = f"[{re.escape(separators)}]"
        in_quotes = rf'(?:^|(?<={sign})) *"{_QUOTED_TEXT}"(?= *(?:{sign}|$))'
        # A comment ends with its line, unless it has the cells of a row: `# of users,30,"a`.
        comment = rf' *#[# ](?!.*\d{sign}").*'
        lines = re.findall(rf'(?m)^(?:{comment}|(?:{in_quotes}|[^" \n]++|.)*+)', text)
    for line in lines:
        yield Line(number, line)
        number += line.count("\n") + 1


def _ends_in_open_quote(block: str, separators: str) -> bool:
    opening = re.compile(rf'(?:^|[\n{re.escape(separators)}]) *"{_QUOTED_TEXT}\Z')
    return bool(separators and opening.search(block, len(block) - _LONGEST_QUOTED_CELL))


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


def _row(line: Line, layout: TableLayout, report: Report) -> list[str] | None:
    """The cells of a line, unless it is skipped or rejected."""
    number, text = line
    check_length(number, len(text), MAX_ROW_LENGTH, report)
    if reason := reason_to_skip(text, layout):
        report.skip(reason, number)
        return None
    if is_comment(text):
        report.count("counted", 'row{s} starting with "# "', number)
    if '"' in text and _has_stray_quote(text, layout):
        report.reject(number, "a quote opens here and is not closed. Close or remove it.")
        return None
    return _at_full_width(layout.splitter.split(text), layout, number, report)


def _has_stray_quote(text: str, layout: TableLayout) -> bool:
    """Whether a quote is left open, or two have joined what would be rows into one cell."""
    splitter, lines = layout.splitter, text.split("\n")
    if not (isinstance(splitter, Delimited) and splitter.has_quotes):
        return False
    if len(lines) == 1:
        return text.count('"') % 2 == 1 and not splitter.parse(text)
    ends = (lines[i].replace('"', "").split(splitter.separator) for i in (0, -1))
    return not splitter.parse(text) or all(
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
