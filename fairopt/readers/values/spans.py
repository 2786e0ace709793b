"""Sizes as the time from a start to an end."""

from collections.abc import Sequence
from datetime import timedelta

from fairopt.errors import InputError, quoted
from fairopt.jobs import integers
from fairopt.readers.report import Report
from fairopt.readers.table import Table
from fairopt.readers.values.dates import is_date, is_time_of_day, read_dates
from fairopt.readers.values.numbers import Numbers, read_numbers

_MICROSECOND = timedelta(microseconds=1)
_ANY_DAY = "2000-01-01 "


def read_spans(table: Table, columns: Sequence[int], report: Report) -> Numbers:
    """Each row's end less its start, which are numbers, dates or times of day."""
    start, end = columns
    spans = _differences(table, start, end, report)
    if backwards := (spans.units < 0).nonzero()[0].tolist():
        starts, ends = table.cells(start), table.cells(end)
        for row in backwards:
            report.problem(
                int(table.places[row]),
                f"the end {quoted(ends[row])} is before the start {quoted(starts[row])}. "
                "Correct one of them, or remove the row.",
            )
        report.raise_problems()
    return spans


def _differences(table: Table, start: int, end: int, report: Report) -> Numbers:
    cells = table.cells(start) + table.cells(end)
    if all(map(is_time_of_day, cells)):
        cells = [_ANY_DAY + cell for cell in cells]
    if not any(map(is_date, table.sample[start] + cells[:1])):
        starts, ends = (read_numbers(table, column, "time", report) for column in (start, end))
        if starts.unit and ends.unit and starts.unit != ends.unit:
            raise InputError(
                f"{report.label} has its starts in {starts.unit} and its ends in {ends.unit}. "
                "Give them the same unit."
            )
        units = ends.units.astype(object) * starts.scale - starts.units.astype(object) * ends.scale
        return Numbers(units, starts.scale * ends.scale, starts.unit or ends.unit)
    dates = read_dates(cells, table.places.tolist() * 2, "time", report)
    pairs = zip(dates[: len(table)], dates[len(table) :], strict=True)
    return Numbers(integers([(last - first) // _MICROSECOND for first, last in pairs]), 10**6, "s")
