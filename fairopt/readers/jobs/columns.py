"""Which columns hold the sizes, the names and the weights."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from fairopt.errors import InputError
from fairopt.quantities import SECONDS, is_numeric, parse_value
from fairopt.readers import headings
from fairopt.readers.headings import Role, having
from fairopt.readers.options import Options
from fairopt.readers.table import Table, is_counting
from fairopt.readers.values.dates import is_date, is_time_of_day

_NO_CONSTRAINT = {"", "-1", "[]"}
_ABOVE_ONE = re.compile(r"[2-9]|1\d")
_UNIX_TIME = re.compile(r"(?:1[1-9]|20)\d{8}(?:\d{3}){0,3}(?:\.\d*)?")
"""From 2004 to 2036, in seconds or in a finer unit."""
_DAYTIME = re.compile(r"(?:0?[5-9]|1\d|2[0-3]):\d\d:\d\d(?:\.\d*)?")
_EVENT_HEADINGS = {"event", "eventtype", "action", "level", "msg", "message"}
_EVENT = re.compile("start|begin|done|end$|finish|stop", re.IGNORECASE)
_WAY_OUT = "Add a column of sizes, or choose with --size, or with --start and --end."


class JobColumns(NamedTuple):
    sizes: Sequence[int]
    """The column of the sizes, or those of a start and an end."""
    name: int | None
    weight: int | None


def choose_columns(table: Table, options: Options) -> JobColumns:
    """The columns that the user names, and for the others those with the best evidence."""
    given = {key: table.find(name or 0, f"--{key}") for key, name in options.columns.items()}
    name, weight = given.get("name"), given.get("weight")
    others = [column for column in range(table.width) if column != name]
    stated = [given[key] for key in ("size", "start", "end") if key in given]
    evident = stated or table.size_columns or _sizes_by_heading(table, others)
    sizes = evident or _only_numbers(table, others, weight)
    if not (stated or table.size_columns) and len(sizes) == 1:
        _refuse_clock(table, sizes[0])
    if name is None:
        name = _name_column(table, sizes)

    if not stated and (table.has_header or table.width > 1):
        names = "" if name is None else f", names from column {table.title(name)}"
        source = " less column ".join(map(table.title, reversed(sizes)))
        is_guess = not evident and table.width > (1 if table.has_header else 2)
        is_guess = is_guess or _may_be_bytes(table, sizes[0])
        guess = " (a guess: check it, or choose one with --size)" * is_guess
        table.report.note(f"sizes from column {source}{guess}{names}.")
    for column in having(Role.CONSTRAINT, table.headings):
        if column not in (*sizes, name, weight) and set(table.sample[column]) - _NO_CONSTRAINT:
            table.report.note(
                f"column {table.title(column)} is ignored as a constraint: "
                "all jobs are ready at once and may run in any order."
            )
    for column in having(Role.PROCESSORS, table.headings):
        if column not in (*sizes, weight) and _ABOVE_ONE.search(table.packed[column]):
            table.report.note(
                f"column {table.title(column)} is ignored: each job is taken to use one machine."
            )
            break
    return JobColumns(sizes, name, weight)


def unit_beside(table: Table, size: int) -> str | None:
    """The unit, if the column after the sizes holds one. It must be the same in every row."""
    if size + 1 == table.width:
        return None
    units = {cell.lower() for cell in table.sample[size + 1]}
    is_labelled = headings.spelling(table.headings[size + 1]) in ("unit", "units")
    if not units <= SECONDS.keys() or not (is_labelled or any(len(unit) > 1 for unit in units)):
        return None
    names = {headings.unit(f"({unit})") for unit in set(table.cells(size + 1))} - {None}
    if len(names) > 1:
        raise table.report.refusal(
            f"has different units in column {table.title(size + 1)}. "
            'Put each in the cell of its size, as in "5 h".'
        )
    return names.pop()


def _sizes_by_heading(table: Table, columns: list[int]) -> Sequence[int]:
    """The columns that the headings point to, if any. The surest sign is tried first."""
    own = {i: table.headings[i] for i in columns if i < table.width - table.nested}
    nested = {i: table.headings[i].rpartition(".")[2] for i in columns if i not in own}
    if "max" in map(headings.spelling, own.values()):  # Beside "max", "min" is not minutes.
        own = {i: heading for i, heading in own.items() if headings.spelling(heading) != "min"}
    found = [i for i, heading in own.items() if Role.SIZE in headings.roles(heading)]
    found = found or _numbers_under(Role.LIKELY_SIZE, table, own)
    if not found and (span := _start_and_end(table, own)):
        return span
    found = found or _numbers_under(Role.SIZE, table, nested)
    if len(found) > 1:
        raise _several(table, found)
    return found or _start_and_end(table, nested)


def _refuse_clock(table: Table, column: int) -> None:
    """A column that says when things happened rises from row to row.

    So do sorted sizes, so the column must also hold Unix times or times of day, or time events.
    """
    cells, heading = table.sample[column], table.headings[column]
    is_bare_list = table.width == 1 and not table.has_header
    if Role.SIZE in headings.roles(heading) or len(set(cells)) < 2 or is_bare_list:
        return
    kinds = {headings.spelling(other): table.sample[i] for i, other in enumerate(table.headings)}
    is_events = kinds.keys() & _EVENT_HEADINGS or any(map(_EVENT.search, kinds.get("type", ())))
    is_clock = any(all(map(form.fullmatch, cells)) for form in (_UNIX_TIME, _DAYTIME))
    times = []
    if is_clock or (is_events and headings.stem(heading) == "time"):
        with suppress(InputError):  # Bad cells are reported when the sizes are read.
            times = [parse_value(cell) for cell in cells if cell]
    if times and times == sorted(times):
        raise table.report.refusal(
            f"has times that only rise in {table.titles([column])}, as a clock's do. If they are "
            "sizes all the same, choose them with --size. If not, give each job's duration."
        )


def _may_be_bytes(table: Table, column: int) -> bool:
    """Beside a column such as "time", one headed "size" may well be the size of a file."""
    others = {i: heading for i, heading in enumerate(table.headings) if i != column}
    is_size = headings.spelling(table.headings[column]) == "size"
    return is_size and bool(_numbers_under(Role.LIKELY_SIZE, table, others))


def _numbers_under(role: Role, table: Table, header: dict[int, str]) -> list[int]:
    return [i for i, key in header.items() if role in headings.roles(key) and table.has_numbers(i)]


def _start_and_end(table: Table, header: dict[int, str]) -> list[int]:
    pair = [list(header)[i] for i in headings.start_and_end(list(header.values()))]
    is_moment = (is_date, is_numeric, is_time_of_day)
    has_moments = (any(any(map(test, table.sample[i])) for test in is_moment) for i in pair)
    return pair if all(has_moments) else []


def _only_numbers(table: Table, columns: list[int], weight: int | None) -> list[int]:
    """The one column of numbers that is no id. A choice among several is left to the user."""
    header = table.headings
    if table.width == 1 and headings.name_rank(header[0]) is None:
        found = [0]
    else:
        found = [i for i in columns if i < table.width - table.nested and table.has_numbers(i)]
        if table.has_header:
            # pandas leaves the heading of its index blank; a blank elsewhere is merely missing.
            found = [i for i in found if (i and not header[i]) or not headings.is_id(header[i])]
        elif len(found) > 1 and found[0] == 0 and is_counting(table.sample[0], least=3):
            found = found[1:]
        found = [i for i in found if i not in (weight, table.name_column)] or found
    if not found:
        raise table.report.refusal(
            f"has no sizes in {table.titles(range(table.width))}. {_WAY_OUT}"
        )
    if all(Role.NOT_SIZE in headings.roles(header[column]) for column in found):
        raise table.report.refusal(
            f"has numbers only in {table.titles(found)}, which is no heading for sizes. {_WAY_OUT}"
        )
    if len(found) > 1:
        raise _several(table, found)
    return found


def _several(table: Table, columns: list[int]) -> InputError:
    return table.report.refusal(
        f"could have its sizes in any of {table.titles(columns)}. Choose one with --size."
    )


def _name_column(table: Table, sizes: Sequence[int]) -> int | None:
    """The first that tells jobs apart: the format's, one with a usual heading, text, an index."""
    columns = [column for column in range(table.width - table.nested) if column not in sizes]
    ranks = {i: r for i in columns if (r := headings.name_rank(table.headings[i])) is not None}
    statuses = having(Role.STATUS, table.headings)
    # An index of 0, 1, 2, … says no more than the jobs' positions do.
    has_index = 0 in columns and table.has_header and not table.headings[0]
    has_ids = has_index and any(c not in ("", str(row)) for row, c in enumerate(table.sample[0]))
    for column in chain(
        [] if table.name_column is None else [table.name_column],
        sorted(ranks, key=ranks.__getitem__),
        (column for column in columns if column not in statuses and table.has_text(column)),
        [0] if has_ids else [],
    ):
        varies = len(set(table.sample[column])) > 1 or len(set(table.cells(column))) > 1
        if varies or len(table) == 1:
            return column
    return None
