"""Sizes as the time from a start to an end."""

from datetime import timedelta
from itertools import compress

from fairopt.errors import quoted
from fairopt.jobs import integers
from fairopt.readers.table import Table
from fairopt.readers.values.dates import is_date, is_time_of_day, read_dates
from fairopt.readers.values.numbers import NumberColumn, read_numbers

_MICROSECOND = timedelta(microseconds=1)
_ANY_DAY = "2000-01-01 "


def read_spans(table: Table, start: int, end: int) -> NumberColumn:
    """Each row's end less its start, which are numbers, dates or times of day."""
    spans = _differences(table, start, end)
    if (is_backwards := spans.units < 0).any():
        for place, (first, last) in compress(table.rows([start, end]), is_backwards):
            table.report.reject(
                place,
                f"the end {quoted(last)} is before the start {quoted(first)}. "
                "Correct one of them, or remove the row.",
            )
    table.report.raise_rejected()
    return spans


def _differences(table: Table, start: int, end: int) -> NumberColumn:
    cells = table.cells(start) + table.cells(end)
    if all(map(is_time_of_day, cells)):
        cells = [_ANY_DAY + cell for cell in cells]
    if not any(map(is_date, [*table.column(start).sample, cells[0]])):
        starts, ends = (read_numbers(table, column, "time") for column in (start, end))
        if starts.unit and ends.unit and starts.unit != ends.unit:
            raise table.report.refusal(
                f"has its starts in {starts.unit} and its ends in {ends.unit}. Give them one unit."
            )
        units = ends.units.astype(object) * starts.scale - starts.units.astype(object) * ends.scale
        return NumberColumn(units, starts.scale * ends.scale, starts.unit or ends.unit)
    dates = read_dates(cells, table.places.tolist() * 2, "time", table.report)
    pairs = zip(dates[: len(table)], dates[len(table) :], strict=True)
    microseconds = [(last - first) // _MICROSECOND for first, last in pairs]
    return NumberColumn(integers(microseconds), 10**6, "s")
