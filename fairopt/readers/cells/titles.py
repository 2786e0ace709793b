"""Where a table starts if its headings are the user's own words, as in a matrix or an edge list."""

import re
from collections.abc import Callable
from dataclasses import replace

from fairopt.quantities import is_numeric
from fairopt.readers.cells.layout import (
    HEADER_WITHIN,
    Rows,
    Sample,
    TableStart,
    filled,
    find_layout,
    numeric_columns,
    usual_width,
)
from fairopt.readers.cells.rows import read_rows
from fairopt.readers.cells.splitters import Delimited, Splitter
from fairopt.readers.headings import is_unit
from fairopt.readers.source import Source
from fairopt.readers.table import Table

_SEPARATOR_IN_WORD = re.compile(r"[;|]|(?<!\d),|,(?!\d)|,\d+[,.]")
_TIGHT_COMMENT = re.compile(r"^ *#[^\d,;|\t\n]+$", re.MULTILINE)
_SPACED_DECIMALS = re.compile(r"\s*(?:-?\d+(?:,\d+)?|[^\s,]+ +[^\s,]+)(?: +-?\d+(?:,\d+)?)+\s*")


def read_ragged(source: Source, is_header: Callable[[Rows], bool]) -> Table:
    """A table whose rows may have any length, as lists of choices do."""
    layout = find_layout(
        source, lambda sample: start_under_titles(sample, is_header), is_ragged=True
    )
    return read_rows(source, layout)


def start_under_titles(sample: Sample, is_header: Callable[[Rows], bool]) -> TableStart:
    """`is_header` says whether the first of some rows is the header of the others."""
    splitter = _separating_most_lines(sample)
    rows, stated = sample.rows(splitter), sample.options.header
    first = 0
    for index in range(1, min(len(rows), HEADER_WITHIN)):
        above, row, after_gap = rows[first:index], rows[index], sample.follows_gap(index)
        if filled(row) < 2 or row in above:
            continue
        if all(filled(title) == 1 for title in above):
            # A lone cell with separators after it could also be a row that is otherwise blank.
            is_bare = len(above[-1]) == 1 and not above[-1][0][0].isdigit()
            is_title = after_gap or stated or is_bare or is_header(_trim(rows[index:]))
        else:
            wide = [title for title in above if filled(title) >= filled(row)]
            may_be_rows = len(wide) > 1 or any(map(is_numeric, wide[0] if wide else ()))
            # With no gap, only text that is narrower than the header is a title.
            is_apart = after_gap or not (
                wide or numeric_columns(above) or all(map(is_unit, filter(None, row[1:])))
            )
            is_title = is_apart and not may_be_rows and is_header(_trim(rows[index:]))
        first = index if is_title else first
    if is_header(_trim(rows[first:])) if stated is None else stated:
        return TableStart(splitter, first + 1, sample.lines[first])
    return TableStart(splitter, first)


def as_typed_by_hand(source: Source) -> Source:
    """Allow for two habits in files of numbers: comments such as `#note`, and `1,5 2,5`."""
    source = replace(source, blocks=[_TIGHT_COMMENT.sub("#", block) for block in source.blocks])
    is_spaced = all(_SPACED_DECIMALS.fullmatch(line.text) for line in source.content)
    is_open = source.options.separator is None
    return source.with_options(separator=" ") if is_spaced and is_open else source


def _separating_most_lines(sample: Sample) -> Splitter:
    """Spaces are also inside names, so they count only where they give rows of one width."""

    def lines_split(splitter: Splitter) -> int:
        rows = [row for row in sample.rows(splitter) if len(row) > 1]
        if isinstance(splitter, Delimited):
            return len(rows)
        rows = [row for row in rows if not _SEPARATOR_IN_WORD.search(" ".join(row))]
        # The header may be one cell short.
        width = usual_width(rows)
        return sum(len(row) == width - (i == 0 and len(row) < width) for i, row in enumerate(rows))

    return max(sample.splitters, key=lines_split)


def _trim(rows: Rows) -> Rows:
    """The rows without the blank columns to their left and right."""
    used = [column for row in rows for column, cell in enumerate(row) if cell]
    columns = slice(min(used, default=0), max(used, default=0) + 1)
    return [row[columns] or [""] for row in rows]
