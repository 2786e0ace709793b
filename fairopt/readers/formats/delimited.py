"""A table in plain text: CSV with any separator, columns between spaces, or one size a line.

A line that names a size column settles both the separator and the header. Without one they are
left to `guesses`. A row taken for the header, or for a title, is a job lost: doubt counts against.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from fairopt.quantities import is_numeric
from fairopt.readers import headings
from fairopt.readers.choice import counts_rows
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Line, Source, is_comment
from fairopt.readers.table import MAX_COLUMNS, Table
from fairopt.readers.text import guesses
from fairopt.readers.text.guesses import is_one_number, usual_width
from fairopt.readers.text.rows import (
    Layout,
    batches,
    check_length,
    is_empty,
    is_rule,
    numeric_columns,
)
from fairopt.readers.text.splitters import (
    SEPARATORS,
    Aligned,
    Delimited,
    Gapped,
    Spaced,
    Splitter,
    Undivided,
)
from fairopt.readers.values.dates import is_date

HEADER_WITHIN = 40
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\s"]|\t| )"?[\s,;]*', re.IGNORECASE)
_DASHES = re.compile(r" *-{2,}( +-+)+ *")


def read(source: Source, options: Options, report: Report, layout: Layout | None = None) -> Table:
    layout = layout or find_layout(source.head, options, report)
    return Table.of_batches(
        layout.header or layout.width,
        batches(source, layout, report),
        report,
        units=layout.units,
        separator=layout.splitter.separator,
        may_have_totals=True,
    )


def find_layout(head: Sequence[Line], options: Options, report: Report) -> Layout:
    """The layout of the table that starts with these lines."""
    for line in head:
        if len(line.text) >= MAX_COLUMNS and not is_comment(line.text):
            _check_limits(line, report)
    if head and (declared := _SEPARATOR_LINE.fullmatch(head[0].text)):
        head, options = head[1:], replace(options, separator=options.separator or declared[1])
    lines = [line for line in head if not (is_comment(line.text) or is_rule(line.text))]
    lines = [line for line in lines if not is_empty(line.text)]
    if not lines:
        raise report.no_jobs()

    splitters = _splitters(head, lines, options)
    named = None if options.header is False else _named_header(lines, splitters, options.headings)
    splitter, header = named or guesses.splitter_and_header(lines, splitters, options)
    rows = [splitter.split(line.text) for line in lines]
    if header is None:
        layout = guesses.without_header(head, lines, rows, splitter, options, report)
    else:
        layout = _under_header(head, lines[header:], rows[header:], splitter, report)
    _count_preamble(head, layout, None if header is None else lines[header].number, report)

    jobs = [row for line, row in zip(lines, rows, strict=True) if line.number >= layout.first_line]
    if not named and options.header is None and len(jobs) > 1:
        guesses.note_pandas_header(lines[0], layout, report)
    return _with_shape(layout, jobs, options)


def _check_limits(line: Line, report: Report) -> None:
    check_length(line, report)
    separators = max(len(line.text.split()) - 1, *map(line.text.count, SEPARATORS))
    if separators >= MAX_COLUMNS:
        raise report.error(
            line.number,
            f"there are more than {MAX_COLUMNS:,} columns, which is the limit. "
            "Put each job on a line of its own.",
        )


def _splitters(head: Sequence[Line], lines: Sequence[Line], options: Options) -> list[Splitter]:
    """The ways to split that are worth trying, best first."""
    if (separator := options.separator) is not None:
        if separator == " ":
            return [Spaced()]
        is_used = any(separator in line.text for line in lines)
        return [Delimited(separator, has_quotes=len(separator) == 1) if is_used else Undivided()]
    with_commas = (line.text for line in lines if "," in line.text)
    are_decimal = options.decimal == "," and all(map(is_one_number, with_commas))
    separators = SEPARATORS.replace(",", "") if are_decimal else SEPARATORS
    aligned = [
        Aligned(starts=(0, *[dashes.start() for dashes in re.finditer("-+", line.text)][1:]))
        for line in head[:HEADER_WITHIN]
        if _DASHES.fullmatch(line.text)
    ]
    return [*aligned[:1], *map(Delimited, separators), Undivided(), Spaced(), Gapped()]


def _named_header(
    lines: Sequence[Line], splitters: Sequence[Splitter], names: Sequence[str]
) -> tuple[Splitter, int] | None:
    """The first line that names a size column which the lines below bear out, and its splitter."""
    rows_by = cache(lambda splitter: [splitter.split(line.text) for line in lines])
    for index, line in enumerate(lines[:HEADER_WITHIN]):
        # A last line heads nothing, so it must not turn the jobs above it into titles.
        if line is lines[-1] and any(numeric_columns(rows_by(way)[:-1]) for way in splitters):
            break
        is_set_off = index == 0 or line.number > lines[index - 1].number + 1
        fitting = (way for way in splitters if _heads(rows_by(way), index, names, way, is_set_off))
        best = next(fitting, None)
        if isinstance(best, Spaced):  # A header cannot tell whether single spaces separate.
            widths = {way: list(map(len, rows_by(way)[index:])) for way in (best, *fitting)}
            best = max(widths, key=lambda way: widths[way].count(widths[way][0]))
        if best:
            return best, index
    return None


def _heads(
    rows: list[list[str]], index: int, names: Sequence[str], splitter: Splitter, is_set_off: bool
) -> bool:
    cells, below = rows[index], rows[index + 1 :]
    if len(cells) == 1 and splitter.separator:
        return False
    named, numbers = headings.named_columns(cells, names), sum(map(is_numeric, cells))
    if not named or is_numeric(cells[named[0]]) or (numbers and len(cells) - numbers < 2):
        return False
    above = (row for row in rows[:index] if len(row) == len(cells) and not row[0].endswith(":"))
    if any(is_numeric(cell) for row in above for cell in row):
        # Under what look like jobs, only a very clear header will do.
        is_familiar = sum(map(headings.is_familiar, cells)) >= min(2, len(cells))
        if numbers or not (below and is_set_off and is_familiar):
            return False
    if not below:
        return not numbers
    if sum(map(bool, below[0])) > sum(map(bool, cells)) and headings.named_columns(below[0], names):
        return False  # A title, and the header is next.
    if isinstance(splitter, Spaced | Gapped) and usual_width(below) != len(cells):
        return False
    return not set(named).isdisjoint(numeric_columns(below)) or any(
        is_date(below[0][column]) for column in named if column < len(below[0])
    )


def _under_header(
    head: Sequence[Line],
    lines: Sequence[Line],
    rows: list[list[str]],
    splitter: Splitter,
    report: Report,
) -> Layout:
    """The layout where the first of the `lines`, and of their `rows`, is the header."""
    line, (header, *below) = lines[0], rows
    following = (row for row in head if row.number > line.number)
    first_line = next(
        (row.number for row in following if not (is_rule(row.text) or is_empty(row.text))),
        line.number + 1,
    )
    units = {}
    if len(below) > 1 and not any(map(is_numeric, below[0])) and _starts_with_units(below):
        report.skip("row{s} of units", lines[1].number)
        first_line = lines[1].number + 1
        units = {i: unit for i, cell in enumerate(below[0]) if (unit := headings.unit(f"({cell})"))}
    # pandas and R print no heading over the row numbers.
    if isinstance(splitter, Spaced | Gapped) and usual_width(below) == len(header) + 1:
        header = [""] * counts_rows([row[0] for row in below]) + header
    return Layout(splitter, len(header), first_line, header, line.text.strip(), units)


def _starts_with_units(rows: list[list[str]]) -> bool:
    cells, numeric = rows[0], numeric_columns(rows[1:])
    return any(headings.is_unit(cells[i]) for i in numeric if i < len(cells)) and all(
        i in numeric or re.fullmatch(r"|-+|[(\[].*|units?:?|text|string", cell.lower())
        for i, cell in enumerate(cells)
    )


def _count_preamble(
    head: Sequence[Line], layout: Layout, header: int | None, report: Report
) -> None:
    for number, text in (line for line in head if line.number < layout.first_line):
        if text.strip() == layout.header_text or is_empty(text) or is_rule(text):
            continue
        if text.lstrip().startswith("#"):
            report.skip("comment line{s}", number)
        elif header is None or number < header:
            report.skip("title row{s}", number)


def _with_shape(layout: Layout, rows: list[list[str]], options: Options) -> Layout:
    """The layout, with what its first rows show of how far another row may differ from them."""
    numeric, width = numeric_columns(rows), layout.width
    named = headings.named_columns(layout.header or [], options.headings)
    named = [i for i in named if i in numeric or not rows]
    layout = replace(layout, size_columns=tuple(named or [i for i in numeric if i < width]))
    if not layout.splitter.has_quotes or not numeric:
        return layout
    may_end_blank = any(len(row) >= width and not is_numeric(row[width - 1]) for row in rows)
    usual = min((len(row) for row in rows if len(row) >= width), default=width)
    return replace(layout, least_width=numeric[-1] + 1, blank_end_width=usual * may_end_blank)
