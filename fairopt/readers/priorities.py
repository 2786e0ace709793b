"""A column of priorities: numbers, durations or dates."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational
from fairopt.quantities import is_numeric, parse_value
from fairopt.readers.marks import decimal_mark
from fairopt.readers.report import Report
from fairopt.readers.table import Table

_TIME = r"(?:,?[T ] ?(\d\d?):(\d\d.*?) ?([ap]m)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}", re.IGNORECASE)
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_TIME}", re.IGNORECASE)
_MONTH_NAME = re.compile(r"(?:(\d\d?)[ -]([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d\d?)),?[ -](?=\d{4})")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)


def parse_priorities(
    cells: Sequence[str], places: Sequence[int], table: Table, column: int, report: Report
) -> list[Any]:
    """One value for each cell, all of a kind: the kind of the first that can be read."""
    cells = [_month_as_number(cell.strip()) for cell in cells]
    first = next((cell for cell in cells if _is_date(cell) or is_numeric(cell)), "")
    values: list[Any]
    if _is_date(first):
        values = _dates(cells, places, report)
    else:
        has_marks = any("." in cell or "," in cell for cell in cells)
        mark = decimal_mark(table, column, report) if has_marks else "."
        values = [
            _number(cell, place, mark, table.unknown_size, report)
            for cell, place in zip(cells, places, strict=True)
        ]
    report.raise_problems()
    return values


def _number(cell: str, place: int, mark: str, unknown: str | None, report: Report) -> Rational:
    if cell.isascii() and cell.isdigit() and len(cell) < 19:
        return int(cell)
    if cell == unknown:
        report.problem(place, f"priority {cell} means unknown. Choose another column.")
        return 0
    try:
        return parse_value(cell, mark)
    except InputError as error:
        report.problem(place, f"priority {error}.")
        return 0


def _is_date(cell: str) -> bool:
    return bool(_YEAR_FIRST.match(cell) or _YEAR_LAST.match(cell))


def _month_as_number(cell: str) -> str:
    """`5 Mar 2024` and `March 5, 2024` as `2024-3-5`."""
    if named := _MONTH_NAME.match(cell.lower()):
        name, rest = named[2] or named[3], cell[named.end() :]
        for number, month in enumerate(_MONTHS, 1):
            if month.startswith(name):
                return f"{rest[:4]}-{number}-{named[1] or named[4]}{rest[4:]}"
    return cell


def _dates(cells: Sequence[str], places: Sequence[int], report: Report) -> list[datetime]:
    day_first = _is_day_first(cells, places, report)
    dates: list[datetime] = []
    for cell, place in zip(cells, places, strict=True):
        try:
            date = _date(cell, day_first)
        except (ValueError, OverflowError):
            report.problem(
                place, f"priority {quoted(cell)} is not a date. Write it as 2024-03-31T14:30:00."
            )
            continue
        if dates and (date.tzinfo is None) != (dates[0].tzinfo is None):
            report.problem(
                place, f"priority {quoted(cell)}: give a time zone with all dates, or with none."
            )
        dates.append(date)
    return dates


def _is_day_first(cells: Sequence[str], places: Sequence[int], report: Report) -> bool:
    """The order that a date such as 31/01/2024 proves. Without one the column is refused."""
    doubtful = None
    for cell, place in zip(cells, places, strict=True):
        if date := _YEAR_LAST.match(cell):
            first, second = int(date[1]), int(date[2])
            if max(first, second) > 12:
                return first > 12
            if first != second:
                doubtful = doubtful or (place, cell)
    if doubtful:
        raise report.error(
            doubtful[0],
            f"priority {quoted(doubtful[1])} could have the day or the month first. "
            "Write dates as 2024-03-31.",
        )
    return True


def _date(cell: str, day_first: bool) -> datetime:
    if parts := _YEAR_FIRST.fullmatch(cell):
        year, month, day = parts.group(1, 2, 3)
    elif parts := _YEAR_LAST.fullmatch(cell):
        year, month, day = parts.group(3, 2, 1) if day_first else parts.group(3, 1, 2)
    else:
        raise ValueError(cell)
    hour, rest, half = int(parts[4] or 0), parts[5] or "00", parts[6]
    if half:
        hour = hour % 12 + 12 * (half.lower() == "pm")
    rest = rest.replace(" ", "").replace("UTC", "Z")
    date = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:02}:{rest}")
    return date.astimezone(UTC) if date.tzinfo else date
