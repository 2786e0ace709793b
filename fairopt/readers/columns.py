"""Which column holds the sizes, and which the names."""

import re
from collections.abc import Iterable
from numbers import Integral
from typing import TypeAlias

from fairopt.errors import InputError, quoted
from fairopt.quantities import SECONDS, is_missing, is_numeric
from fairopt.readers import headings
from fairopt.readers.table import Table

Choice: TypeAlias = str | int
"""A column's heading, or its number from 1."""

_MOST_LISTED = 20
_UNIT_HEADINGS = ("unit", "units")
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}(?![\d.,])")
_MISTYPED_NUMBER = re.compile(r"[-+~<>$€£]? ?[\d.,]*\d ?[^\W\d]{0,8}[%?]?")


def chosen_column(table: Table, choice: Choice, option: str, label: str) -> int:
    """The column that the user names. Digits in a string are a heading if there is such a one."""
    if isinstance(choice, bool) or not isinstance(choice, str | Integral):
        raise InputError(
            f"{option.lstrip('-')} is of type {type(choice).__name__}. "
            "Give a column's heading, or its number from 1."
        )
    found = headings.matches(choice, list(table.header or ())) if isinstance(choice, str) else []
    choice = str(choice)
    if len(found) == 1:
        return found[0]
    if re.fullmatch(r"[0-9]{1,9}", choice) and 1 <= int(choice) <= table.width:
        return int(choice) - 1
    if found:
        raise InputError(
            f"{label} has several columns called {quoted(choice)}. Give {option} the number of "
            f"one: {_listed((str(column + 1) for column in found), 'or')}."
        )
    if table.header is None:
        raise InputError(
            f"{label} has no header, and no column {quoted(choice)}. "
            f"Give {option} a column's number, from 1 to {table.width}."
        )
    raise InputError(
        f"{label} has no column {quoted(choice)}. "
        f"Give {option} one of {_titles(table, range(table.width), 'or')}."
    )


def size_column(table: Table, label: str, name: int | None) -> int:
    """The one column that can hold the sizes. A choice among several is left to the user."""
    if table.size_column is not None:
        return table.size_column
    if table.width == 1 and (not table.header or headings.name_rank(table.header[0]) is None):
        candidates = [0]
    else:
        columns = [column for column in range(table.width) if column != name]
        candidates = _named_sizes(table, columns) or _numeric_columns(table, columns)
    if (
        table.header
        and candidates
        and all(headings.is_not_size(table.header[i]) for i in candidates)
    ):
        titles = _listed((title(table, column) for column in candidates), "and")
        raise InputError(
            f"{label} has numbers only under {titles}, which is no heading for sizes. "
            "Add a column of sizes, or choose one with --size."
        )
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        raise InputError(
            f"{label} could have its sizes in any of {_titles(table, candidates, 'and')}. "
            "Choose one with --size."
        )
    raise InputError(
        f"{label} has no sizes in {_titles(table, range(table.width), 'and')}. "
        "Add one, or choose one with --size."
    )


def refuse_separate_units(table: Table, size: int, label: str) -> None:
    """Sizes in `5,h` and `30,min` would be compared as 5 and 30."""
    if size + 1 < table.width:
        units = {cell.lower() for cell in _cells(table, size + 1)}
        is_labelled = table.header and headings.spelling(table.header[size + 1]) in _UNIT_HEADINGS
        is_plain = is_labelled or any(len(unit) > 1 for unit in units)
        if is_plain and units <= SECONDS.keys() and len({SECONDS[unit] for unit in units}) > 1:
            raise InputError(
                f"{label} has different units in column {title(table, size + 1)}. "
                'Put each in the cell of its size, as in "5 h".'
            )


def name_column(table: Table, size: int) -> int | None:
    """The column with a usual heading for names, the first of text, or an index of ids."""
    if table.name_column is not None:
        return table.name_column
    columns = [column for column in range(table.width) if column != size]
    if header := table.header:
        ranks = [(headings.name_rank(header[column]), column) for column in columns]
        if ranked := [(rank, column) for rank, column in ranks if rank is not None]:
            return min(ranked)[1]
    is_index = bool(header and not header[0]) and size != 0
    has_ids = is_index and any(
        cell not in ("", str(row)) for row, cell in enumerate(_cells(table, 0))
    )
    return next((column for column in columns if _is_text(table, column)), 0 if has_ids else None)


def title(table: Table, column: int) -> str:
    """A column as messages call it: by its heading if that tells it apart, else by its number."""
    if table.header and table.header[column] and table.header.count(table.header[column]) == 1:
        return quoted(table.header[column])
    return str(column + 1)


def _named_sizes(table: Table, columns: list[int]) -> list[int]:
    if not (header := table.header):
        return []
    return [column for column in columns if headings.is_size(header[column])] or [
        column
        for column in columns
        if headings.is_likely_size(header[column]) and _has_numbers(table, column)
    ]


def _numeric_columns(table: Table, columns: list[int]) -> list[int]:
    numeric = [column for column in columns if _has_numbers(table, column)]
    if header := table.header:
        # pandas leaves the heading of its index blank; a blank elsewhere is merely missing.
        return [
            column
            for column in numeric
            if not headings.is_identifier(header[column]) or (column > 0 and not header[column])
        ]
    if len(numeric) > 1 and numeric[0] == 0 and counts_rows(_cells(table, 0)):
        return numeric[1:]
    return numeric


def counts_rows(cells: list[str]) -> bool:
    """Whether these are the numbers from 0 or 1 on, and too many to be so by chance."""
    counters = ([str(first + row) for row in range(len(cells))] for first in (0, 1))
    return len(cells) >= 3 and cells in counters


def _has_numbers(table: Table, column: int) -> bool:
    """One number is enough: bad cells must not hand the choice to another column."""
    cells = [cell for cell in _cells(table, column) if cell and not _DATE.match(cell)]
    return any(map(is_numeric, cells)) or (
        bool(cells) and all(_MISTYPED_NUMBER.fullmatch(cell[:100]) for cell in cells)
    )


def _is_text(table: Table, column: int) -> bool:
    return any(
        not (is_missing(cell) or is_numeric(cell) or _DATE.match(cell))
        for cell in _cells(table, column)
    )


def _cells(table: Table, column: int) -> list[str]:
    return [row[column].strip() for row in table.sample if column < len(row)]


def _titles(table: Table, columns: Iterable[int], conjunction: str) -> str:
    return f"the columns {_listed((title(table, column) for column in columns), conjunction)}"


def _listed(items: Iterable[str], conjunction: str) -> str:
    *others, last = items
    if len(others) >= _MOST_LISTED:
        others, last = others[:_MOST_LISTED], f"{len(others) + 1 - _MOST_LISTED} more"
    return f"{', '.join(others)} {conjunction} {last}" if others else last
