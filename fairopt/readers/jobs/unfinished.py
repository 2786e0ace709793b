"""Rows that have no size, because the job has not finished or its time was not recorded."""

import re
from collections.abc import Sequence

from fairopt.quantities import is_missing
from fairopt.readers.headings import Role, having, roles, start_and_end
from fairopt.readers.table import BETWEEN_CELLS, Table

_RUNNING = re.compile("running|in_?progress|started|active|executing", re.IGNORECASE)
_UNFINISHED = re.compile(
    "pending|queued|waiting.*|created|new|submitted|scheduled|requested|preparing|manual|blocked"
    f"|on_hold|not_?run.*|not_?started|skip(ped)?|cancell?ed|aborted|broken|{_RUNNING.pattern}",
    re.IGNORECASE,
)
_NOT_DONE = re.compile(f"failed|failure|rejected|{_UNFINISHED.pattern}", re.IGNORECASE)
_ZERO = re.compile("[0:.]+")
_GO_ZERO_TIME = "0001-01-01"
"""What programs in Go, such as gh, print for a time that is not set."""
_PLAIN = f"0123456789.:{BETWEEN_CELLS}".encode()


def without_unfinished(table: Table, sizes: Sequence[int]) -> Table:
    """The table without such rows. `sizes` is one column, or a start and an end.

    A status alone skips no row: in a list of things to do, every job is pending.
    """
    header = table.headings[: table.width - table.nested]
    statuses = having(Role.STATUS, header)
    if len(sizes) == 2:
        return table.skipping(_without_span(table, sizes, statuses))
    (size,) = sizes
    reasons: dict[int, str] = {}
    if (statuses or "building" in header) and Role.SIZE in roles(table.headings[size]):
        is_building = [column for column, heading in enumerate(header) if heading == "building"]
        rows = _rows_with(table, is_building, re.compile("true"))  # As Jenkins says it.
        reasons |= dict.fromkeys(rows, "running job{s}")
        if pair := start_and_end(header):
            reasons |= _not_done(table, [*pair, size], statuses)
    if statuses or table.packed[size].encode().translate(None, _PLAIN):
        reasons |= _without_size(table, size, statuses)
    return table.skipping(reasons)


def _without_size(table: Table, size: int, statuses: list[int]) -> dict[int, str]:
    unfinished = _rows_with(table, statuses, _UNFINISHED)
    unknown = _rows_with(table, [size], table.unknown)
    cells = table.cells(size) if unfinished or unknown else []
    rows = {row: "unfinished job{s}" for row in unfinished if is_missing(cells[row])}
    return rows | {row: f"job{{s}} whose size is {cells[row]}, unknown" for row in unknown}


def _not_done(table: Table, columns: list[int], statuses: list[int]) -> dict[int, str]:
    """The jobs whose start, end and size, in these `columns`, bear out a status of not done.

    One that runs has only its time so far, and one that never started has a blank or 0.
    """
    if not (rows := _rows_with(table, statuses, _NOT_DONE)):
        return {}
    running, reasons = _rows_with(table, statuses, _RUNNING), {}
    starts, ends, sizes = map(table.cells, columns)
    for row in rows:
        if _is_no_time(table, starts[row]):
            if is_missing(sizes[row]) or _ZERO.fullmatch(sizes[row]):
                reasons[row] = "job{s} that never started"
        elif row in running and _is_no_time(table, ends[row]):
            reasons[row] = "running job{s}"
    return reasons


def _without_span(table: Table, pair: Sequence[int], statuses: list[int]) -> dict[int, str]:
    starts, ends = map(table.cells, pair)
    rows = {row: "job{s} without an end" for row, end in enumerate(ends) if _is_no_time(table, end)}
    unstarted = {row for row, start in enumerate(starts) if _is_no_time(table, start)}
    # GitHub gives even a skipped job a start and an end, and the end is often the earlier.
    unstarted |= _rows_with(table, statuses, re.compile("skipped"))
    return rows | dict.fromkeys(unstarted, "job{s} that never started")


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
