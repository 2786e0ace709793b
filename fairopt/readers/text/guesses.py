"""The layout of a text table in which no line names a size column.

A row taken for the header, or for a title above it, is a job lost. So doubt counts against.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fairopt.errors import quoted
from fairopt.quantities import is_missing, is_numeric
from fairopt.readers import headings
from fairopt.readers.choice import counts_rows
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Line, is_comment
from fairopt.readers.text.rows import Layout, numeric_columns
from fairopt.readers.text.splitters import SEPARATORS, Delimited, Splitter, Undivided
from fairopt.readers.values.dates import is_date


def splitter_and_header(
    lines: Sequence[Line], splitters: Sequence[Splitter], options: Options
) -> tuple[Splitter, int | None]:
    """How to split the lines, and which of them is the header, if any."""
    splitter = _best_splitter(lines, splitters)
    rows = [splitter.split(line.text) for line in lines]
    header = None if options.header is False else _unnamed_header(lines, rows)
    if header is None and options.header:
        header = list(map(len, rows)).index(usual_width(rows))
    return splitter, header


def _best_splitter(lines: Sequence[Line], splitters: Sequence[Splitter]) -> Splitter:
    """The one that gives the most rows of one width, with a number in some."""
    lines = [line for line in lines if not line.text.lstrip().startswith("#")] or lines

    def merit(splitter: Splitter) -> tuple[bool, int]:
        rows = [splitter.split(line.text) for line in lines]
        if isinstance(splitter, Undivided):
            count = sum(is_numeric(row[0]) for row in rows)
            # A header of one cell shows that the commas under it are decimal.
            return count > 0, count + any(map(_heads_one_number, lines, lines[1:]))
        width = usual_width(rows)
        rows = [row for row in rows if len(row) == width > 1]
        return any(is_numeric(cell) or is_date(cell) for row in rows for cell in row), len(rows)

    return max(splitters, key=merit)


def _heads_one_number(line: Line, below: Line) -> bool:
    is_one_cell = all(len(Delimited(sign).split(line.text)) == 1 for sign in SEPARATORS)
    is_heading = is_one_cell and _is_word(line.text.strip(' "'))
    return is_heading and below.number == line.number + 1 and is_one_number(below.text)


def _unnamed_header(lines: Sequence[Line], rows: list[list[str]]) -> int | None:
    """A line above the first job that is a header although it names no size."""
    if rows[0][0] == "" and _numbers_columns(rows[0][1:]):
        return 0
    # Without pandas' index, only a column of text shows that the line is no job.
    if _numbers_columns(rows[0]) and 0 < len(numeric_columns(rows[1:])) < len(rows[0]):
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


def _could_head(cells: list[str], numeric: list[int], width: int) -> bool:
    if _filled(cells) == 1 and width > 1 and cells[0]:
        return False
    # pandas leaves the first heading blank.
    over_numbers = [cells[i] for i in numeric if i < len(cells) and (i > 0 or cells[0])]
    if any(is_missing(cell) or re.match(r"\W?\d", cell) for cell in over_numbers):
        return False
    # One word among numbers may be a slip, but hardly two different ones in a row.
    is_pandas = cells[0] == "" and 0 in numeric and len(numeric) > 1
    return is_pandas or len(set(over_numbers)) > 1 or any(map(headings.is_familiar, cells))


def without_header(
    head: Sequence[Line],
    lines: Sequence[Line],
    rows: list[list[str]],
    splitter: Splitter,
    options: Options,
    report: Report,
) -> Layout:
    """The layout where no line is plainly a header. A comment or an odd first row may yet be."""
    width = usual_width(rows)
    first = next((i for i, row in enumerate(rows) if any(map(is_numeric, row))), 0)
    if not _are_titles(lines[: first + 1], rows[:first], width):
        first = 0
    start = lines[first]
    layout = Layout(splitter, width, start.number)

    above = next((line.text for line in head if line.number == start.number - 1), "")
    if is_comment(above) and options.header is None:
        for cells in map(splitter.split, (above.lstrip("# "), above)):
            if len(cells) == width > 1 and headings.named_columns(cells, options.headings):
                return replace(layout, header=cells, header_text=above.strip())

    # Decimals hardly count 1, 2, 3, 4, 5 before the comma, as ids do.
    has_ids = len(rows) - first >= 5 and counts_rows([row[0] for row in rows[first:]])
    may_be_list = width > 1 and all(is_one_number(line.text) for line in lines[first:])
    if may_be_list and not (options.choices or options.separator or has_ids):
        raise report.error(
            start.number,
            f"{quoted(start.text.strip())} could be one number or {width} columns. "
            'Add the header "size" for the first, or choose a column with --size.',
        )
    if options.header is None and first == 0 and len(rows[0]) == width and start.text[0] != "#":
        return _after_odd_first_row(layout, start, rows, report)
    return layout


def _after_odd_first_row(
    layout: Layout, start: Line, rows: list[list[str]], report: Report
) -> Layout:
    """Take a first row with a word above the only numbers for the header, and say so."""
    words = [rows[0][i] for i in numeric_columns(rows[1:]) if i < layout.width]
    if len(words) != 1 or not _is_word(words[0]):
        return layout
    layout = replace(layout, first_line=start.number + 1)
    # A word with a digit in it, such as "about 12", is more likely a size gone wrong.
    if re.search(r"\d", words[0]):
        report.problem(
            start.number,
            f"size {quoted(words[0])} is not a number. "
            f"If this line is the header, say so with --header or --size {quoted(words[0])}.",
        )
        return layout
    report.note(f"took line {start.number}, {quoted(start.text)}, for the header.")
    return replace(layout, header=rows[0], header_text=start.text.strip())


def note_pandas_header(first: Line, layout: Layout, report: Report) -> None:
    if _numbers_columns(layout.splitter.split(first.text)):
        taken = "the header" if layout.header else "a job, but pandas writes such a header"
        report.note(f"took line {first.number}, {quoted(first.text)}, for {taken}.")


def _are_titles(lines: Sequence[Line], rows: list[list[str]], width: int) -> bool:
    """Whether the lines before the last are set off from it, and look like no job gone wrong."""
    return (
        len(lines) > 1
        and lines[-1].number > lines[-2].number + 1
        and all(_filled(row) == 1 and (len(row) < width or " " in row[0]) for row in rows)
        and not any(row[0][:1].isdigit() for row in rows)
    )


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_missing(cell) and not is_numeric(cell)


def is_one_number(text: str) -> bool:
    return re.fullmatch(r"\d+,\d+|\d{1,3}([, ]\d{3})+([.,]\d+)?", text.strip()) is not None


def usual_width(rows: Sequence[list[str]]) -> int:
    """The commonest width; of two that are as common, the one that comes later."""
    widths = Counter(map(len, reversed(rows)))
    return max(widths, key=widths.__getitem__, default=0)


def _numbers_columns(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, as pandas heads the columns that have no name."""
    return bool(cells) and cells == list(map(str, range(len(cells))))


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))
