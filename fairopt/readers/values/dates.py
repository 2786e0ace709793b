"""A column of dates and times."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from fairopt.errors import quoted
from fairopt.readers.report import Report

_TIME = r"(?:,?[T ] ?(\d\d?):(\d\d.*?) ?([ap]m)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}", re.IGNORECASE)
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_TIME}", re.IGNORECASE)
_MONTH_NAME = re.compile(r"(?:(\d\d?)[ -]([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d\d?)),?[ -](?=\d{4})")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)? ?([ap]m)?", re.IGNORECASE)
# As C's ctime and the date command write it: Tue May  2 11:04:04 2017.
_CTIME = re.compile(r"[A-Z][a-z]{2} ([A-Z][a-z]{2}) +(\d\d?) ([\d:.]+)( UTC)? (\d{4})")


def is_date(cell: str) -> bool:
    cell = _month_as_number(cell)
    return bool(_YEAR_FIRST.match(cell) or _YEAR_LAST.match(cell))


def is_time_of_day(cell: str) -> bool:
    return _TIME_OF_DAY.fullmatch(cell) is not None


def read_dates(
    cells: Sequence[str], places: Sequence[int], noun: str, report: Report
) -> list[datetime]:
    """Dates that can be compared with each other. `noun` is what an error calls one."""
    if (dates := _all_iso(cells)) is None:
        cells = [_month_as_number(cell.strip()) for cell in cells]
        day_first = _is_day_first(cells, places, noun, report)
        dates = []
        for cell, place in zip(cells, places, strict=True):
            try:
                dates.append(_date(cell, day_first))
            except (ValueError, OverflowError):
                report.reject(
                    place, f"{noun} {quoted(cell)} is not a date. Write it as 2024-03-31T14:30:00."
                )
        report.raise_rejected()
    for date, cell, place in zip(dates, cells, places, strict=True):
        if (date.tzinfo is None) != (dates[0].tzinfo is None):
            raise report.error(
                place, f"{noun} {quoted(cell)}: give a time zone with all dates, or with none."
            )
    return dates


def _all_iso(cells: Sequence[str]) -> list[datetime] | None:
    try:
        return list(map(datetime.fromisoformat, cells))
    except ValueError:
        return None


def _month_as_number(cell: str) -> str:
    """`5 Mar 2024` and `March 5, 2024` as `2024-3-5`."""
    if parts := _CTIME.fullmatch(cell):
        cell = parts.expand(r"\1 \2 \5 \3\4")
    if named := _MONTH_NAME.match(cell.lower()):
        name, rest = named[2] or named[3], cell[named.end() :]
        for number, month in enumerate(_MONTHS, 1):
            if month.startswith(name):
                return f"{rest[:4]}-{number}-{named[1] or named[4]}{rest[4:]}"
    return cell


def _is_day_first(cells: Sequence[str], places: Sequence[int], noun: str, report: Report) -> bool:
    """A date such as 31/01/2024 shows the order. If none does, the column is refused."""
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
            f"{noun} {quoted(doubtful[1])} could have the day or the month first. "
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
