"""Rows that have no size, because the job has not finished or its time was not recorded."""

import re
from collections.abc import Sequence

from fairopt.quantities import is_missing
from fairopt.readers import headings
from fairopt.readers.table import BETWEEN_CELLS, Table

_RUNNING = re.compile("running|in_?progress|started|active|executing", re.IGNORECASE)
_NOT_RUN = re.compile(
    "pending|queued|waiting.*|created|new|submitted|scheduled|requested|preparing|manual|blocked"
    "|on_hold|not_?run.*|not_?started|skip(ped)?|cancell?ed|aborted|broken",
    re.IGNORECASE,
)
_GO_ZERO_TIME = "0001-01-01"
"""What programs in Go, such as gh, print for a time that is not set."""
_PLAIN = f"0123456789.:{BETWEEN_CELLS}".encode()


def unfinished_rows(table: Table, sizes: Sequence[int]) -> dict[int, str]:
    """The rows to skip, with the reason for each. `sizes` is one column, or a start and an end.

    A status alone skips no row: in a list of things to do, every job is pending.
    """
    statuses = [
        column
        for column in range(table.width - table.nested)
        if headings.is_status(table.heading(column))
    ]
    if len(sizes) == 2:
        return _without_span(table, sizes, statuses)
    running = _still_running(table, statuses) if headings.is_size(table.heading(sizes[0])) else {}
    return running | _without_size(table, sizes[0], statuses)


def _without_size(table: Table, size: int, statuses: list[int]) -> dict[int, str]:
    if not statuses and not table.text(size).encode().translate(None, _PLAIN):
        return {}
    cells = table.cells(size)
    distinct = set(cells)
    reasons = {
        cell: f"job{{s}} whose size is {cell}, unknown"
        for cell in filter(table.unknown.fullmatch, distinct)
    }
    rows = {row: reasons[cell] for row, cell in enumerate(cells) if cell in reasons}
    if missing := set(filter(is_missing, distinct)) - reasons.keys():
        unfinished = _rows_with(table, statuses, _RUNNING) | _rows_with(table, statuses, _NOT_RUN)
        rows |= {row: "unfinished job{s}" for row in unfinished if cells[row] in missing}
    return rows


def _still_running(table: Table, statuses: list[int]) -> dict[int, str]:
    """A job with a start, no end and such a status has only its time so far."""
    header = (table.header or ())[: table.width - table.nested]
    is_building = [column for column, heading in enumerate(header) if heading == "building"]
    rows = _rows_with(table, is_building, re.compile("true"))  # As Jenkins says it.
    if (span := headings.span(header)) and (running := _rows_with(table, statuses, _RUNNING)):
        starts, ends = map(table.cells, span)
        has_started = (row for row in running if not _is_no_time(table, starts[row]))
        rows.update(row for row in has_started if _is_no_time(table, ends[row]))
    return dict.fromkeys(rows, "running job{s}")


def _without_span(table: Table, span: Sequence[int], statuses: list[int]) -> dict[int, str]:
    starts, ends = map(table.cells, span)
    rows = {
        row: reason
        for cells, reason in (
            (ends, "job{s} without an end"),
            (starts, "job{s} that never started"),
        )
        for row, cell in enumerate(cells)
        if _is_no_time(table, cell)
    }
    # GitHub gives a job that it skips a start and an end all the same, the end often the earlier.
    for row in _rows_with(table, statuses, re.compile("skipped")):
        rows[row] = "job{s} that never started"
    return rows


def _is_no_time(table: Table, cell: str) -> bool:
    if cell[:1].isdigit():
        return cell.startswith(_GO_ZERO_TIME)
    return is_missing(cell) or table.unknown.fullmatch(cell) is not None


def _rows_with(table: Table, columns: list[int], status: re.Pattern[str]) -> set[int]:
    rows: set[int] = set()
    for cells in map(table.cells, columns):
        if found := set(filter(status.fullmatch, set(cells))):
            rows.update(row for row, cell in enumerate(cells) if cell in found)
    return rows
