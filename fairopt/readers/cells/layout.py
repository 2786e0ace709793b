"""What the rows of a table must look like, judged by its top."""

import re
from dataclasses import replace

from fairopt.quantities import is_numeric
from fairopt.readers import headings
from fairopt.readers.cells.rows import TableLayout, is_blank_or_rule, read_rows
from fairopt.readers.cells.top import Rows, TableTop, numeric_columns, usual_width
from fairopt.readers.source import Source
from fairopt.readers.table import Table

_TIGHT_COMMENT = re.compile(r"^ *#[^\d,;|\t\n]+$", re.MULTILINE)
_SPACED_DECIMALS = re.compile(r"\s*(?:-?\d+(?:,\d+)?|[^\s,]+ +[^\s,]+)(?: +-?\d+(?:,\d+)?)+\s*")
_BESIDE_UNITS = re.compile(r"|-+|[(\[].*|units?:?|text|string", re.IGNORECASE)


def read_cells(source: Source, kind: type[TableTop]) -> Table:
    """The table in a file, without titles, comments, rules, empty rows or a row of units."""
    return read_rows(source, find_layout(source, kind))


def as_typed_by_hand(source: Source) -> Source:
    """Allow for two habits in files of numbers: comments such as `#note`, and `1,5 2,5`."""
    source = replace(source, blocks=[_TIGHT_COMMENT.sub("#", block) for block in source.blocks])
    is_spaced = all(_SPACED_DECIMALS.fullmatch(line.text) for line in source.content)
    is_open = source.options.separator is None
    return source.with_options(separator=" ") if is_spaced and is_open else source


def find_layout(source: Source, kind: type[TableTop]) -> TableLayout:
    top = kind(source)
    rows, header = top.rows[top.first :], top.header
    if top.header_line is None:
        layout = TableLayout(top.splitter, usual_width(rows), top.lines[top.first].number)
    else:
        below = top.header_line.next_number
        later = (n for n, text in top.head if n >= below and not is_blank_or_rule(text))
        text = top.header_line.text.strip()
        layout = TableLayout(top.splitter, len(header), next(later, below), header, text)
        if _starts_with_units(rows):
            number = top.lines[top.first].number
            top.report.skip("row{s} of units", number)
            layout.first_line = number + 1
            layout.units = {i: headings.unit(f"({cell})") for i, cell in enumerate(rows.pop(0))}
    _count_lines_above(top, layout)

    numeric, width = numeric_columns(rows), layout.width
    known = [column for column in top.known_columns(header) if column in numeric or not rows]
    layout.number_columns = known or [column for column in numeric if column < width]
    if top.is_ragged:
        # Under a full header, a row that is too long has probably a stray separator.
        longest = usual_width(rows) if len(header) > 2 else max(map(len, rows), default=0)
        layout.is_ragged, layout.width = True, max(width, longest)
        layout.header = [*header, *[""] * (longest - width)] if header else None
    elif top.splitter.has_quotes and numeric:
        layout.shortest_row = numeric[-1] + 1
        full = [row for row in rows if len(row) >= width]
        if any(not is_numeric(row[width - 1]) for row in full):
            layout.longest_safe_row = min(map(len, full))
    return layout


def _starts_with_units(rows: Rows) -> bool:
    """Whether the first row is one such as `,(min),(min)`."""
    if len(rows) < 2 or any(map(is_numeric, rows[0])):
        return False
    numeric = numeric_columns(rows[1:])
    over_numbers = [cell for column, cell in enumerate(rows[0]) if column in numeric]
    others = [cell for column, cell in enumerate(rows[0]) if column not in numeric]
    return any(map(headings.is_unit, over_numbers)) and all(map(_BESIDE_UNITS.fullmatch, others))


def _count_lines_above(top: TableTop, layout: TableLayout) -> None:
    header = top.header_line
    for number, text in top.head:
        is_header = header and header.number <= number < header.next_number
        if number >= layout.first_line or is_header or is_blank_or_rule(text):
            continue
        if text.lstrip().startswith("#"):
            cells = layout.splitter.split(text)
            is_like_row = len(cells) == layout.width and is_numeric(cells[-1])
            if is_like_row or top.report.counts_top_comments:
                top.report.skip("comment line{s}", number)
        elif header is None or number < header.number:
            top.report.skip("title row{s}", number)
