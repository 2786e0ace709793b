"""Which columns hold the sizes, the names and the weights."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from fairopt.errors import InputError, quoted
from fairopt.quantities import SECONDS, is_missing, is_numeric
from fairopt.readers import headings
from fairopt.readers.options import Choice, Options
from fairopt.readers.report import Report, listed
from fairopt.readers.table import Table
from fairopt.readers.values.dates import is_date, is_time_of_day

_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}(?![\d.,])")
_MISTYPED_NUMBER = re.compile(r"[-+~<>$€£]? ?[\d.,]*\d ?[^\W\d]{0,8}[%?]?")
_NO_CONSTRAINT = {"", "-1", "[]"}


class Chosen(NamedTuple):
    sizes: tuple[int, ...]
    """The column of the sizes, or those of a start and an end."""
    name: int | None
    weight: int | None


def choose_columns(table: Table, options: Options, report: Report) -> Chosen:
    """The columns that the user names, and for the others those with the best evidence."""
    given = {
        option: find_column(table, choice, f"--{option}", report.label)
        for option, choice in options.choices.items()
    }
    sizes = tuple(given[option] for option in ("size", "start", "end") if option in given)
    name, weight = given.get("name"), given.get("weight")
    is_guess = False
    if not sizes:
        columns = [column for column in range(table.width) if column != name]
        sizes = _evident_sizes(table, columns, report.label)
    if not sizes:
        sizes = (_guessed_size(table, columns, weight, report.label),)
        is_guess = table.width > (1 if table.header else 2)
    if name is None:
        name = _name_column(table, sizes)

    if not options.says_size and (table.header or table.width > 1):
        names = "" if name is None else f", names from column {table.title(name)}"
        source = " less column ".join(map(table.title, reversed(sizes)))
        guess = " (a guess: check it, or choose one with --size)" * is_guess
        report.note(f"sizes from column {source}{guess}{names}.")
    _note_ignored(table, {*sizes, name, weight}, report)
    return Chosen(sizes, name, weight)


def find_column(table: Table, choice: Choice, option: str, label: str) -> int:
    """The column that the user names. Digits in a string are a heading if there is such a one."""
    found = headings.matches(choice, table.header or ()) if isinstance(choice, str) else []
    choice = str(choice)
    if len(found) == 1:
        return found[0]
    if re.fullmatch(r"[0-9]{1,9}", choice) and 1 <= int(choice) <= table.width:
        return int(choice) - 1
    if found:
        raise InputError(
            f"{label} has several columns called {quoted(choice)}. Give {option} the number of "
            f"one: {listed((str(column + 1) for column in found), 'or')}."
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


def counts_rows(cells: list[str]) -> bool:
    """Whether these are the numbers from 0 or 1 on, and too many to be so by chance."""
    counters = ([str(first + row) for row in range(len(cells))] for first in (0, 1))
    return len(cells) >= 3 and cells in counters


def unit_beside(table: Table, size: int, label: str) -> str | None:
    """The unit in the column after the sizes. `5,h` and `30,min` would compare as 5 and 30."""
    if size + 1 == table.width:
        return None
    units = {cell.lower() for cell in table.sample[size + 1]}
    is_labelled = headings.spelling(table.heading(size + 1)) in ("unit", "units")
    if not units <= SECONDS.keys() or not (is_labelled or any(len(unit) > 1 for unit in units)):
        return None
    names = {headings.unit(f"({unit})") for unit in set(table.cells(size + 1))} - {None}
    if len(names) > 1:
        raise InputError(
            f"{label} has different units in column {table.title(size + 1)}. "
            'Put each in the cell of its size, as in "5 h".'
        )
    return names.pop()


def _evident_sizes(table: Table, columns: list[int], label: str) -> tuple[int, ...]:
    """The columns that the format or the headings point to, if any; the surest sign decides."""
    if table.size_column is not None:
        return (table.size_column,)
    if table.span or not table.header:
        return table.span or ()
    own = [column for column in columns if column < table.width - table.nested]
    numeric = [column for column in own if _has_numbers(table, column)]
    found = [column for column in own if headings.is_size(table.heading(column))]
    found = found or [
        column for column in numeric if headings.is_likely_size(table.heading(column))
    ]
    if not found and (span := _span(table, own)):
        return span
    nested = [column for column in columns if column not in own]
    found = found or [
        column
        for column in nested
        if headings.is_size(_key(table, column)) and _has_numbers(table, column)
    ]
    return (_only(table, found, label),) if found else _span(table, nested)


def _span(table: Table, columns: list[int]) -> tuple[int, ...]:
    pair = [columns[i] for i in headings.span([_key(table, column) for column in columns]) or ()]
    is_moment = (is_date, is_numeric, is_time_of_day)
    has_moments = (any(any(map(test, table.sample[i])) for test in is_moment) for i in pair)
    return tuple(pair) if all(has_moments) else ()


def _key(table: Table, column: int) -> str:
    """A heading, but of a nested column only its last part."""
    heading = table.heading(column)
    return heading if column < table.width - table.nested else heading.rpartition(".")[2]


def _guessed_size(table: Table, columns: list[int], weight: int | None, label: str) -> int:
    """The one column of numbers that is no id. A choice among several is left to the user."""
    if table.width == 1 and headings.name_rank(table.heading(0)) is None:
        found = [0]
    else:
        found = [i for i in columns if i < table.width - table.nested and _has_numbers(table, i)]
        if header := table.header:
            # pandas leaves the heading of its index blank; a blank elsewhere is merely missing.
            found = [
                i for i in found if not headings.is_identifier(header[i]) or (i and not header[i])
            ]
        elif len(found) > 1 and found[0] == 0 and counts_rows(table.sample[0]):
            found = found[1:]
        found = [i for i in found if i not in (weight, table.name_column)] or found
    if not found:
        raise InputError(
            f"{label} has no sizes in {_titles(table, range(table.width), 'and')}. "
            "Add one, or choose with --size, or with --start and --end."
        )
    if all(headings.is_not_size(table.heading(column)) for column in found):
        raise InputError(
            f"{label} has numbers only under {listed(map(table.title, found), 'and')}, which is no "
            "heading for sizes. Add a column of sizes, or choose with --size, "
            "or with --start and --end."
        )
    return _only(table, found, label)


def _only(table: Table, columns: list[int], label: str) -> int:
    if len(columns) > 1:
        raise InputError(
            f"{label} could have its sizes in any of {_titles(table, columns, 'and')}. "
            "Choose one with --size."
        )
    return columns[0]


def _name_column(table: Table, sizes: tuple[int, ...]) -> int | None:
    """A column with a usual heading for names, the first of text, or an index of ids."""
    if table.name_column is not None and _tells_apart(table, table.name_column):
        return table.name_column
    columns = [column for column in range(table.width - table.nested) if column not in sizes]
    ranks = ((headings.name_rank(table.heading(column)), column) for column in columns)
    found = [column for _, column in sorted((rank, i) for rank, i in ranks if rank is not None)]
    found += [column for column in columns if _is_text(table, column)]
    is_index = table.header and not table.heading(0) and 0 in columns
    if is_index and any(cell not in ("", str(row)) for row, cell in enumerate(table.sample[0])):
        found.append(0)
    return next((column for column in found if _tells_apart(table, column)), None)


def _tells_apart(table: Table, column: int) -> bool:
    return (
        len(table) == 1 or len(set(table.sample[column])) > 1 or len(set(table.cells(column))) > 1
    )


def _note_ignored(table: Table, used: set[int | None], report: Report) -> None:
    for column, heading in enumerate(table.header or ()):
        if column in used or _NO_CONSTRAINT.issuperset(table.sample[column]):
            continue
        if headings.is_constraint(heading):
            report.note(
                f"column {table.title(column)} is ignored as a constraint: "
                "all jobs are ready at once and may run in any order."
            )


def _has_numbers(table: Table, column: int) -> bool:
    """One number is enough: bad cells must not hand the choice to another column."""
    cells = [cell for cell in table.sample[column] if cell and not _DATE.match(cell)]
    return any(map(is_numeric, cells)) or (
        bool(cells) and all(_MISTYPED_NUMBER.fullmatch(cell[:100]) for cell in cells)
    )


def _is_text(table: Table, column: int) -> bool:
    return any(
        not (
            is_missing(cell) or is_numeric(cell) or _DATE.match(cell) or cell in ("{...}", "[...]")
        )
        for cell in table.sample[column]
    )


def _titles(table: Table, columns: Iterable[int], conjunction: str) -> str:
    return f"the columns {listed(map(table.title, columns), conjunction)}"
