"""Which columns hold the sizes, the names and the weights."""

import re
from contextlib import suppress
from itertools import chain

from fairopt.errors import InputError
from fairopt.quantities import SECONDS, is_numeric, parse_value
from fairopt.readers import headings
from fairopt.readers.column import InputColumn, without
from fairopt.readers.headings import Role
from fairopt.readers.options import Options
from fairopt.readers.table import Table
from fairopt.readers.values.dates import is_date, is_time_of_day

_NO_CONSTRAINT = {"", "-1", "[]"}
_ABOVE_ONE = re.compile(r"[2-9]|1\d")
_UNIX_TIME = re.compile(r"(?:1[1-9]|20)\d{8}(?:\d{3}){0,3}(?:\.\d*)?")
"""From 2004 to 2036, in seconds or in a finer unit."""
_DAYTIME = re.compile(r"(?:0?[5-9]|1\d|2[0-3]):\d\d:\d\d(?:\.\d*)?")
_EVENT_HEADINGS = {"event", "eventtype", "action", "level", "msg", "message"}
_EVENT = re.compile("start|begin|done|end$|finish|stop", re.IGNORECASE)
_WAY_OUT = "Add a column of sizes, or choose with --size, or with --start and --end."


def choose_columns(
    table: Table, options: Options
) -> tuple[list[InputColumn], int | None, int | None]:
    """Those of the sizes (or of a start and an end), of the names and of the weights.

    The user may name them. The others are those with the best evidence.
    """
    given = {key: table.find(name or 0, f"--{key}") for key, name in options.columns.items()}
    name, weight = given.get("name"), given.get("weight")
    stated = [given[key] for key in ("size", "start", "end") if key in given]
    known = stated or list(map(table.column, table.size_columns))
    others = without(table.columns, name)
    evident = known or _sizes_by_heading(table, others)
    sizes = evident or _only_numbers(table, others, weight)
    if not known and len(sizes) == 1:
        _refuse_clock(table, sizes[0])
    if name is None:
        name = _name_column(table, without(_own(table, table.columns), *sizes))

    if not stated and (table.has_header or table.width > 1):
        names = "" if name is None else f", names from column {table.title(name)}"
        source = " less column ".join(map(table.title, reversed(sizes)))
        is_guess = not evident and table.width > (1 if table.has_header else 2)
        # Beside a column such as "time", one headed "size" may well be the size of a file.
        times = _numbers_under(Role.LIKELY_SIZE, table.columns)
        is_guess = is_guess or (sizes[0].words == "size" and bool(times))
        guess = " (a guess: check it, or choose one with --size)" * is_guess
        table.report.note(f"sizes from column {source}{guess}{names}.")
    _note_ignored(table, without(table.columns, *sizes, name, weight))
    return sizes, name, weight


def unit_beside(table: Table, size: int) -> str | None:
    """The unit, if the column after the sizes holds one. It must be the same in every row."""
    if size + 1 == table.width:
        return None
    beside = table.column(size + 1)
    units, is_labelled = {cell.lower() for cell in beside.sample}, beside.words in ("unit", "units")
    if not units <= SECONDS.keys() or not (is_labelled or any(len(unit) > 1 for unit in units)):
        return None
    names = {headings.unit(f"({unit})") for unit in set(table.cells(beside))} - {None}
    if len(names) > 1:
        raise table.report.refusal(
            f"has different units in column {table.title(beside)}. "
            'Put each in the cell of its size, as in "5 h".'
        )
    return names.pop()


def _note_ignored(table: Table, columns: list[InputColumn]) -> None:
    for column in columns:
        if column.has_role(Role.CONSTRAINT) and set(column.sample) - _NO_CONSTRAINT:
            table.report.note(
                f"column {table.title(column)} is ignored as a constraint: "
                "all jobs are ready at once and may run in any order."
            )
    for column in columns:
        if column.has_role(Role.PROCESSORS) and _ABOVE_ONE.search(table.packed[column]):
            table.report.note(
                f"column {table.title(column)} is ignored: each job is taken to use one machine."
            )
            break


def _own(table: Table, columns: list[InputColumn]) -> list[InputColumn]:
    """The columns that do not come from JSON objects inside the rows' own."""
    return [column for column in columns if column < table.width - table.nested]


def _sizes_by_heading(table: Table, columns: list[InputColumn]) -> list[InputColumn]:
    """The columns that the headings point to, if any. The surest sign is tried first."""
    own = _own(table, columns)
    nested = [
        InputColumn(column, column.heading.rpartition(".")[2], column.sample)
        for column in without(columns, *own)
    ]
    if any(column.words == "max" for column in own):  # Beside "max", "min" is not minutes.
        own = [column for column in own if column.words != "min"]
    found = [column for column in own if column.has_role(Role.SIZE)]
    found = found or _numbers_under(Role.LIKELY_SIZE, own)
    if not found and (span := _start_and_end(own)):
        return span
    return _at_most_one(table, found or _numbers_under(Role.SIZE, nested)) or _start_and_end(nested)


def _numbers_under(role: Role, columns: list[InputColumn]) -> list[InputColumn]:
    return [column for column in columns if column.has_role(role) and column.has_numbers]


def _start_and_end(columns: list[InputColumn]) -> list[InputColumn]:
    def is_moment(cell: str) -> bool:
        return is_date(cell) or is_numeric(cell) or is_time_of_day(cell)

    pair = [columns[i] for i in headings.start_and_end([column.heading for column in columns])]
    return pair if all(any(map(is_moment, column.sample)) for column in pair) else []


def _only_numbers(
    table: Table, columns: list[InputColumn], weight: int | None
) -> list[InputColumn]:
    """The one column of numbers that is no id."""
    if table.width == 1 and headings.name_rank(table.headings[0]) is None:
        found = table.columns
    else:
        found = [column for column in _own(table, columns) if column.has_numbers]
        if table.has_header or len(found) > 1:
            found = [column for column in found if not column.is_id]
        found = without(found, weight, table.name_column) or found
    if not found:
        raise table.report.refusal(f"has no sizes in {table.titles(table.columns)}. {_WAY_OUT}")
    if all(column.has_role(Role.NOT_SIZE) for column in found):
        raise table.report.refusal(
            f"has numbers only in {table.titles(found)}, which is no heading for sizes. {_WAY_OUT}"
        )
    return _at_most_one(table, found)


def _at_most_one(table: Table, columns: list[InputColumn]) -> list[InputColumn]:
    if len(columns) > 1:
        raise table.report.refusal(
            f"could have its sizes in any of {table.titles(columns)}. Choose one with --size."
        )
    return columns


def _refuse_clock(table: Table, column: InputColumn) -> None:
    """A column that says when things happened rises from row to row.

    So do sorted sizes, so the column must also hold Unix times or times of day, or time events.
    """
    cells, is_bare_list = column.sample, table.width == 1 and not table.has_header
    if column.has_role(Role.SIZE) or len(set(cells)) < 2 or is_bare_list:
        return
    kinds = {headings.spelling(other.heading): other.sample for other in table.columns}
    is_events = kinds.keys() & _EVENT_HEADINGS or any(map(_EVENT.search, kinds.get("type", ())))
    is_clock = any(all(map(form.fullmatch, cells)) for form in (_UNIX_TIME, _DAYTIME))
    times = []
    if is_clock or (is_events and headings.stem(column.heading) == "time"):
        with suppress(InputError):  # Bad cells are reported when the sizes are read.
            times = [parse_value(cell) for cell in cells if cell]
    if times and times == sorted(times):
        raise table.report.refusal(
            f"has times that only rise in {table.titles([column])}, as a clock's do. If they are "
            "sizes all the same, choose them with --size. If not, give each job's duration."
        )


def _name_column(table: Table, columns: list[InputColumn]) -> InputColumn | None:
    """The first that tells jobs apart: the format's, one with a usual heading, text, an index."""
    ranks = {column: headings.name_rank(column.heading) for column in columns}
    headed = [column for column in columns if ranks[column] is not None]
    # An index of 0, 1, 2, … says no more than the jobs' positions do.
    index = [column for column in columns if column.is_index and table.has_header]
    has_ids = index and any(cell not in ("", str(row)) for row, cell in enumerate(index[0].sample))
    for column in chain(
        [] if table.name_column is None else [table.column(table.name_column)],
        sorted(headed, key=lambda column: ranks[column] or 0),
        (column for column in columns if column.has_text and not column.has_role(Role.STATUS)),
        index if has_ids else [],
    ):
        if len(set(column.sample)) > 1 or len(set(table.cells(column))) > 1 or len(table) == 1:
            return column
    return None
