"""Which columns hold the sizes, the names and the weights."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from fairopt.errors import InputError, quoted
from fairopt.quantities import SECONDS, is_missing, is_numeric
from fairopt.readers import headings
from fairopt.readers.headings import Role, having
from fairopt.readers.options import Choice, Options
from fairopt.readers.report import Report, listed
from fairopt.readers.table import Table
from fairopt.readers.values.dates import is_date, is_time_of_day

_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}(?![\d.,])")
_MISTYPED_NUMBER = re.compile(r"[-+~<>$€£]? ?[\d.,]*\d ?[^\W\d]{0,8}[%?]?")
_NO_NAME = {"{...}", "[...]", "true", "false"}
_NO_CONSTRAINT = {"", "-1", "[]"}


class Chosen(NamedTuple):
    sizes: Sequence[int]
    """The column of the sizes, or those of a start and an end."""
    name: int | None
    weight: int | None


def choose_columns(table: Table, options: Options, report: Report) -> Chosen:
    """The columns that the user names, and for the others those with the best evidence."""
    given = {
        option: find_column(table, choice, f"--{option}", report.label)
        for option, choice in options.choices.items()
    }
    name, weight = given.get("name"), given.get("weight")
    others = [column for column in range(table.width) if column != name]
    stated = [given[option] for option in ("size", "start", "end") if option in given]
    evident = stated or _evident_sizes(table, others, report.label)
    sizes = evident or _guessed_size(table, others, weight, report.label)
    if name is None:
        name = _name_column(table, sizes)

    if not stated and (table.has_header or table.width > 1):
        names = "" if name is None else f", names from column {table.title(name)}"
        source = " less column ".join(map(table.title, reversed(sizes)))
        is_guess = not evident and table.width > (1 if table.has_header else 2)
        is_guess = is_guess or _may_be_bytes(table, sizes[0])
        guess = " (a guess: check it, or choose one with --size)" * is_guess
        report.note(f"sizes from column {source}{guess}{names}.")
    for column in having(Role.CONSTRAINT, table.headings):
        if column not in (*sizes, name, weight) and set(table.sample[column]) - _NO_CONSTRAINT:
            report.note(
                f"column {table.title(column)} is ignored as a constraint: "
                "all jobs are ready at once and may run in any order."
            )
    return Chosen(sizes, name, weight)


def find_column(table: Table, choice: Choice, option: str, label: str) -> int:
    """The column that the user names. Digits in a string are a heading if there is such a one."""
    found = headings.matches(choice, table.headings) if isinstance(choice, str) else []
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
    if not table.has_header:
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
    is_labelled = headings.spelling(table.headings[size + 1]) in ("unit", "units")
    if not units <= SECONDS.keys() or not (is_labelled or any(len(unit) > 1 for unit in units)):
        return None
    names = {headings.unit(f"({unit})") for unit in set(table.cells(size + 1))} - {None}
    if len(names) > 1:
        raise InputError(
            f"{label} has different units in column {table.title(size + 1)}. "
            'Put each in the cell of its size, as in "5 h".'
        )
    return names.pop()


def _evident_sizes(table: Table, columns: list[int], label: str) -> Sequence[int]:
    """The columns that the format or the headings point to, if any; the surest sign decides."""
    if table.size_columns:
        return table.size_columns
    own = {i: table.headings[i] for i in columns if i < table.width - table.nested}
    nested = {i: table.headings[i].rpartition(".")[2] for i in columns if i not in own}
    if "max" in map(headings.spelling, own.values()):  # Then min is no unit.
        own = {i: heading for i, heading in own.items() if headings.spelling(heading) != "min"}
    found = [i for i, heading in own.items() if Role.SIZE in headings.roles(heading)]
    found = found or _with_numbers(table, own, Role.LIKELY_SIZE)
    if not found and (span := _span(table, own)):
        return span
    found = found or _with_numbers(table, nested, Role.SIZE)
    if len(found) > 1:
        raise _several(table, found, label)
    return found or _span(table, nested)


def _may_be_bytes(table: Table, column: int) -> bool:
    """Beside a column such as "time", one headed "size" may well be a file's."""
    if headings.spelling(table.headings[column]) != "size":
        return False
    others = {i: heading for i, heading in enumerate(table.headings) if i != column}
    return bool(_with_numbers(table, others, Role.LIKELY_SIZE))


def _with_numbers(table: Table, keys: dict[int, str], role: Role) -> list[int]:
    return [i for i, key in keys.items() if role in headings.roles(key) and _has_numbers(table, i)]


def _span(table: Table, keys: dict[int, str]) -> list[int]:
    pair = [list(keys)[i] for i in headings.span(list(keys.values()))]
    is_moment = (is_date, is_numeric, is_time_of_day)
    has_moments = (any(any(map(test, table.sample[i])) for test in is_moment) for i in pair)
    return pair if all(has_moments) else []


def _guessed_size(table: Table, columns: list[int], weight: int | None, label: str) -> list[int]:
    """The one column of numbers that is no id. A choice among several is left to the user."""
    if table.width == 1 and headings.name_rank(table.headings[0]) is None:
        found = [0]
    else:
        found = [i for i in columns if i < table.width - table.nested and _has_numbers(table, i)]
        if table.has_header:
            header = table.headings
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
    if all(Role.NOT_SIZE in headings.roles(table.headings[column]) for column in found):
        raise InputError(
            f"{label} has numbers only under {listed(map(table.title, found), 'and')}, which is no "
            "heading for sizes. Add a column of sizes, or choose with --size, "
            "or with --start and --end."
        )
    if len(found) > 1:
        raise _several(table, found, label)
    return found


def _several(table: Table, columns: list[int], label: str) -> InputError:
    return InputError(
        f"{label} could have its sizes in any of {_titles(table, columns, 'and')}. "
        "Choose one with --size."
    )


def _name_column(table: Table, sizes: Sequence[int]) -> int | None:
    """The first that tells jobs apart: the format's, one with a usual heading, text, an index."""
    columns = [column for column in range(table.width - table.nested) if column not in sizes]
    ranks = {
        i: rank for i in columns if (rank := headings.name_rank(table.headings[i])) is not None
    }
    statuses = having(Role.STATUS, table.headings)
    for column in chain(
        [] if table.name_column is None else [table.name_column],
        sorted(ranks, key=ranks.__getitem__),
        (column for column in columns if column not in statuses and _is_text(table, column)),
        (column for column in columns[:1] if column == 0 and _has_index_of_ids(table)),
    ):
        if (
            len(table) == 1
            or len(set(table.sample[column])) > 1
            or len(set(table.cells(column))) > 1
        ):
            return column
    return None


def _has_index_of_ids(table: Table) -> bool:
    is_index = table.has_header and not table.headings[0]
    return is_index and any(cell not in ("", str(row)) for row, cell in enumerate(table.sample[0]))


def _has_numbers(table: Table, column: int) -> bool:
    """One number is enough: bad cells must not hand the choice to another column."""
    cells = [cell for cell in table.sample[column] if cell and not _DATE.match(cell)]
    return any(map(is_numeric, cells)) or (
        bool(cells) and all(_MISTYPED_NUMBER.fullmatch(cell[:100]) for cell in cells)
    )


def _is_text(table: Table, column: int) -> bool:
    return any(
        not (is_missing(cell) or is_numeric(cell) or _DATE.match(cell) or cell in _NO_NAME)
        for cell in table.sample[column]
    )


def _titles(table: Table, columns: Iterable[int], conjunction: str) -> str:
    return f"the columns {listed(map(table.title, columns), conjunction)}"
