"""A table of jobs in plain text: CSV with any separator, aligned columns, or one size a line.

A line that names a size column settles the header and the separator. Without one they are guessed.
A row that is wrongly taken for the header or a title is a job lost, so in doubt a line is a row.
"""

import re
from dataclasses import replace

from fairopt.errors import quoted
from fairopt.quantities import is_missing, is_numeric
from fairopt.readers import headings
from fairopt.readers.cells import read_cells
from fairopt.readers.cells.layout import (
    HEADER_WITHIN,
    Rows,
    Sample,
    TableStart,
    filled,
    is_one_number,
    numeric_columns,
    usual_width,
)
from fairopt.readers.cells.splitters import (
    SEPARATORS,
    ByGaps,
    BySpaces,
    Delimited,
    Splitter,
    WholeLine,
)
from fairopt.readers.source import Line, Source, is_comment
from fairopt.readers.table import Table, is_counting
from fairopt.readers.values.dates import is_date


def read(source: Source) -> Table:
    return replace(read_cells(source, find_jobs), may_have_totals=True)


def find_jobs(sample: Sample) -> TableStart:
    stated = sample.options.header
    if stated is not False and (start := _header_naming_sizes(sample)):
        return start
    splitter = max(sample.splitters, key=lambda splitter: _merit(splitter, sample))
    rows = sample.rows(splitter)
    header = None if stated is False else _other_header(sample, rows)
    if header is None and stated:
        header = list(map(len, rows)).index(usual_width(rows))
    start = _no_header(sample, splitter) if header is None else _under(header, sample, splitter)
    if stated is None and len(rows) > start.first + 1 and _is_pandas_header(rows[0]):
        number, text = sample.lines[0]
        taken = "the header" if start.header else "a job, but pandas writes such a header"
        sample.report.note(f"took line {number}, {quoted(text)}, for {taken}.")
    return start


def _under(header: int, sample: Sample, splitter: Splitter) -> TableStart:
    cells, *below = sample.rows(splitter)[header:]
    is_short = isinstance(splitter, BySpaces | ByGaps) and usual_width(below) == len(cells) + 1
    has_row_numbers = is_short and is_counting([row[0] for row in below], least=3)
    return TableStart(splitter, header + 1, sample.lines[header], has_corner=not has_row_numbers)


def _header_naming_sizes(sample: Sample) -> TableStart | None:
    """The first line with a heading for sizes that has numbers or dates under it."""
    for index in range(min(len(sample.lines), HEADER_WITHIN)):
        # The last line heads nothing, so it must not turn the jobs above it into titles.
        is_last = index == len(sample.lines) - 1
        if is_last and any(numeric_columns(sample.rows(way)[:-1]) for way in sample.splitters):
            break
        fitting = (way for way in sample.splitters if _names_sizes(sample, way, index))
        best = next(fitting, None)
        if isinstance(best, BySpaces):
            # Only the rows can show whether single spaces separate cells or are inside them.
            widths = {way: list(map(len, sample.rows(way)[index:])) for way in (best, *fitting)}
            best = max(widths, key=lambda way: widths[way].count(widths[way][0]))
        if best:
            return _under(index, sample, best)
    return None


def _names_sizes(sample: Sample, splitter: Splitter, index: int) -> bool:
    rows, given = sample.rows(splitter), sample.options.headings
    cells, below = rows[index], rows[index + 1 :]
    if len(cells) == 1 and splitter.separator:
        return False
    named, numbers = headings.named_columns(cells, given), sum(map(is_numeric, cells))
    if not named or is_numeric(cells[named[0]]) or (numbers and len(cells) - numbers < 2):
        return False
    above = (row for row in rows[:index] if len(row) == len(cells) and not row[0].endswith(":"))
    if any(is_numeric(cell) for row in above for cell in row):
        # The lines above look like jobs, so only a very clear header makes titles of them.
        is_familiar = sum(map(headings.is_familiar, cells)) >= min(2, len(cells))
        if numbers or not (below and sample.follows_gap(index) and is_familiar):
            return False
    if not below:
        return not numbers
    if filled(below[0]) > filled(cells) and headings.named_columns(below[0], given):
        return False  # This is a title, and the header is next.
    if isinstance(splitter, BySpaces | ByGaps) and usual_width(below) != len(cells):
        return False
    return not set(named).isdisjoint(numeric_columns(below)) or any(
        is_date(below[0][column]) for column in named if column < len(below[0])
    )


def _merit(splitter: Splitter, sample: Sample) -> tuple[bool, int]:
    """Whether a splitter finds numbers, and how many rows of one width it gives."""
    lines = [
        line for line in sample.lines if not line.text.lstrip().startswith("#")
    ] or sample.lines
    rows = [splitter.split(line.text) for line in lines]
    if isinstance(splitter, WholeLine):
        count = sum(is_numeric(row[0]) for row in rows)
        # A header of one cell shows that the commas under it are decimal.
        return count > 0, count + any(map(_heads_one_number, lines, lines[1:]))
    width = usual_width(rows)
    rows = [row for row in rows if len(row) == width > 1]
    return any(is_numeric(cell) or is_date(cell) for row in rows for cell in row), len(rows)


def _heads_one_number(line: Line, below: Line) -> bool:
    is_one_cell = all(len(Delimited(sign).split(line.text)) == 1 for sign in SEPARATORS)
    is_heading = is_one_cell and _is_word(line.text.strip(' "'))
    return is_heading and below.number == line.number + 1 and is_one_number(below.text)


def _other_header(sample: Sample, rows: Rows) -> int | None:
    """A line above the first job that is a header, although it has no heading for sizes."""
    if rows[0][0] == "" and _is_pandas_header(rows[0][1:]):
        return 0
    # Without pandas' index, only a column of text shows that a line such as `0,1` is no job.
    if _is_pandas_header(rows[0]) and 0 < len(numeric_columns(rows[1:])) < len(rows[0]):
        return 0
    width = usual_width(rows)
    jobs = (i for i, row in enumerate(rows) if len(row) >= width and any(map(is_numeric, row)))
    first = next(jobs, 1)
    numeric, header = numeric_columns(rows[first:]), None
    # The highest candidate is the safest: a bad job left under it is rejected, and not lost.
    for index in reversed(range(first)):
        cells = rows[index]
        if _could_be_header(cells, numeric, width) and (header is None or all(cells[1:])):
            header = index
        if header is not None and sample.follows_gap(index):
            break
    return header


def _could_be_header(cells: list[str], numeric: list[int], width: int) -> bool:
    if filled(cells) == 1 and width > 1 and cells[0]:
        return False
    # pandas leaves the first heading blank.
    over_numbers = [cells[i] for i in numeric if i < len(cells) and (i > 0 or cells[0])]
    if any(is_missing(cell) or re.match(r"\W?\d", cell) for cell in over_numbers):
        return False
    is_pandas = cells[0] == "" and 0 in numeric and len(numeric) > 1
    # One word above numbers may be a mistyped size, but two different words are headings.
    return is_pandas or len(set(over_numbers)) > 1 or any(map(headings.is_familiar, cells))


def _no_header(sample: Sample, splitter: Splitter) -> TableStart:
    """No line is plainly a header, though a comment or an odd first row may still serve as one."""
    rows, options = sample.rows(splitter), sample.options
    width = usual_width(rows)
    first = next((i for i, row in enumerate(rows) if any(map(is_numeric, row))), 0)
    if not (sample.follows_gap(first) and all(_is_title(row, width) for row in rows[:first])):
        first = 0
    number, text = sample.lines[first]

    above = next((line.text for line in sample.head if line.number == number - 1), "")
    if is_comment(above) and options.header is None:
        for header in (above.lstrip("# "), above):
            cells = splitter.split(header)
            if len(cells) == width > 1 and headings.named_columns(cells, options.headings):
                return TableStart(splitter, first, Line(number - 1, header))

    # Lines that count 1, 2, 3, 4, 5 before the comma start with ids, and are no decimals.
    has_ids = is_counting([row[0] for row in rows[first:]], least=5)
    may_be_list = width > 1 and all(is_one_number(line.text) for line in sample.lines[first:])
    if may_be_list and not (options.columns or options.separator or has_ids):
        raise sample.report.error(
            number,
            f"{quoted(text.strip())} could be one number or {width} columns. "
            'Add the header "size" for the first, or choose a column with --size.',
        )

    # An unfamiliar word above the only column of numbers is taken for its heading, with a note.
    may_be_header = options.header is None and first == 0 and text[0] != "#"
    words = [rows[0][i] for i in numeric_columns(rows[1:]) if i < width == len(rows[0])]
    if not (may_be_header and len(words) == 1 and _is_word(words[0])):
        return TableStart(splitter, first)
    if re.search(r"\d", words[0]):  # "about 12" is more likely a mistyped size.
        sample.report.reject(
            number,
            f"size {quoted(words[0])} is not a number. "
            f"If this line is the header, say so with --header or --size {quoted(words[0])}.",
        )
    sample.report.note(f"took line {number}, {quoted(text)}, for the header.")
    return TableStart(splitter, 1, sample.lines[0])


def _is_title(cells: list[str], width: int) -> bool:
    """Whether a row is one cell of text that does not look like a job without its size."""
    is_text = not cells[0][:1].isdigit()
    return filled(cells) == 1 and is_text and (len(cells) < width or " " in cells[0])


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_missing(cell) and not is_numeric(cell)


def _is_pandas_header(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, as pandas heads the columns that have no name."""
    return cells[:1] == ["0"] and is_counting(cells)
