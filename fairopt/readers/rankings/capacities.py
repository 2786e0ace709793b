"""A table of the items' capacities, and one of the limits on groups of items."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from fairopt.errors import quoted, suggestion
from fairopt.quantities import is_missing, is_numeric
from fairopt.readers.cells.layout import read_cells
from fairopt.readers.cells.top import Rows, TableTop, numeric_columns
from fairopt.readers.column import is_counting, saying, without
from fairopt.readers.headings import plain
from fairopt.readers.names import name_key
from fairopt.readers.options import FilePath, Options
from fairopt.readers.rankings import words
from fairopt.readers.report import Report, some
from fairopt.readers.source import open_source
from fairopt.readers.table import Table
from fairopt.readers.totals import without_total_rows

_MINIMUM = re.compile(r"\b(?:min|minimum|lower|least)\b")


class Limit(NamedTuple):
    """A row of either table."""

    place: int
    most: int
    related: str
    """An item's group, or a group's items, if the table has such a column."""


class Limits(NamedTuple):
    by_name: dict[str, Limit]
    lists_items: bool
    """Whether the rows are groups that each list their items."""
    report: Report


def read_limits(path: FilePath, mentioned: Collection[str], *, of_groups: bool) -> Limits:
    """Rows of a name and a whole number: items with their capacities, or groups with limits.

    A table may have both codes and titles. The names are those of which more are `mentioned`.
    """

    def is_wanted(row: list[str]) -> bool:
        titles = [plain(cell) for cell in row if cell]
        is_groups = bool(titles and words.GROUP.search(titles[0]))
        return any(map(words.LIMIT.search, titles)) and is_groups == of_groups

    source = open_source(path, Options(), is_wanted=is_wanted)
    report = source.report
    report.if_empty = 'is empty. Give a name and a number on each line, as in "Robots,2".'
    table = _upright(read_cells(source, _LimitsTop))
    name, number, related, lists_items = _columns(table, mentioned, of_groups=of_groups)
    table = without_total_rows(table, name)
    by_key: dict[str, tuple[str, Limit]] = {}
    for place, cells in table.rows():
        others = "" if related is None or is_missing(cells[related]) else cells[related]
        limit = Limit(place, read_count(cells[number], place, report), others)
        _, first = by_key.setdefault(name_key(cells[name]), (cells[name], limit))
        if not cells[name]:
            report.reject(place, "the name is missing. Fill it in, or remove the row.")
        elif first[1:] != limit[1:]:
            report.reject(place, f"{quoted(cells[name])} is in the table twice. Keep one row.")
    report.raise_rejected()
    return Limits(dict(by_key.values()), lists_items, report)


def read_count(cell: str, place: int, report: Report) -> int:
    if (count := words.whole_number_in(cell)) is not None:
        return count
    report.reject(place, f"{quoted(cell)} is not a number of places. Write a whole number.")
    return 0


def join_groups(
    groups: Limits, capacities: Limits | None, items: Iterable[str]
) -> dict[str, tuple[list[str], int]]:
    """Each group's items and limit. Either table may say which items are in which group."""
    members: dict[str, list[str]] = {name: [] for name in groups.by_name}
    if groups.lists_items:
        _add_listed_items(members, groups, list(items))
    elif capacities and any(limit.related for limit in capacities.by_name.values()):
        names = {name_key(name): name for name in members}
        for item, (place, _, group) in capacities.by_name.items():
            if name_key(group) in names:
                members[names[name_key(group)]].append(item)
            elif group:
                capacities.report.reject(
                    place,
                    f"the group {quoted(group)} is not in {groups.report.label}."
                    f"{suggestion(group, members)} Correct it, or give it a limit.",
                )
        capacities.report.raise_rejected()
    else:
        raise groups.report.refusal(
            "has limits on groups, but no item is in one. Add a column Group to the capacities."
        )
    if empty := [quoted(name) for name in members if not members[name]]:
        groups.report.note(f"no item is in the group {some(empty)}.")
    return {name: (own, groups.by_name[name].most) for name, own in members.items() if own}


def _add_listed_items(members: dict[str, list[str]], groups: Limits, items: list[str]) -> None:
    """A cell lists items by name, or by the number that ends it, as 7 does "Project 7"."""
    by_number = {item.split()[-1]: item for item in items if item.split()[-1].isdigit()}
    by_key = by_number | {name_key(item): item for item in items}
    for group, (place, _, cell) in groups.by_name.items():
        are_numbers = all(map(str.isdigit, cell.split()))
        parts = cell.split() if are_numbers else re.split("[;|]" if ";" in cell else "[,|]", cell)
        for part in [cell] if name_key(cell) in by_key else filter(None, map(str.strip, parts)):
            if name_key(part) in by_key:
                members[group].append(by_key[name_key(part)])
            else:
                cause = f"{quoted(part)} is not an item.{suggestion(part, items)}"
                groups.report.reject(place, f"{cause} Correct or remove it.")
    groups.report.raise_rejected()


def _upright(table: Table) -> Table:
    """Turn a row of names over a row of numbers into a row for each name."""
    has_numbers = all(column.has_numbers for column in table.columns)
    is_across = table.has_header and len(table) == 1 and has_numbers
    if not is_across or saying(words.LIMIT, table.columns):
        return table
    return table.transposed(2, table.columns)


class _LimitsTop(TableTop):
    is_ragged = True

    def is_header(self, first: list[str], below: Rows) -> bool:
        numeric = numeric_columns(below)
        if any(map(is_numeric, first)):
            return first == ["0", "1"] and numeric == [1]  # As pandas writes it.
        # A first row whose number is missing or mistyped is not a header.
        over_numbers = [cell for column, cell in enumerate(first) if column in numeric]
        has_word = any(cell[:1].isalpha() and not re.search(r"\d", cell) for cell in over_numbers)
        return has_word or any(words.LIMIT.search(plain(cell)) for cell in first[1:])


def _columns(
    table: Table, mentioned: Collection[str], *, of_groups: bool
) -> tuple[int, int, int | None, bool]:
    """Those of the names, the numbers and what is related, and whether that is a list of items."""
    first, *columns = table.columns
    if not (table.has_header and first.is_index and is_counting(first.sample) and len(columns) > 1):
        columns.insert(0, first)
    upper = without(columns, *saying(_MINIMUM, columns))
    numeric = [column for column in upper if column.has_numbers]
    numbers = [column for column in upper if words.is_capacity(column.words)]
    numbers = numbers or saying(words.LIMIT, upper) or without(numeric, columns[0]) or numeric
    others = without(columns, *numbers)
    if len(numbers) != 1 or not others:
        raise table.report.refusal(
            'needs a column of names and one of whole numbers. Head the numbers "Capacity".'
        )
    if table.has_header and not (saying(words.LIMIT, numbers) or saying(words.COUNT, numbers)):
        raise table.report.refusal(
            f"has numbers in {table.titles(numbers)} that may not be places. "
            'If they are, head them "Capacity".'
        )
    groups = [column for column in saying(words.GROUP, others) if "size" not in column.words]
    rest = without(others, *groups)
    items = saying(words.ITEM, rest)
    # A table such as "Supervisor, Capacity, Projects" is one of groups, wherever it is given.
    is_plural = bool(groups and items) and groups[0] < items[0] and items[0].words.endswith("s")
    if of_groups or is_plural:
        name = (groups or others)[0]
        related = without(items, name)
    else:
        name = max(
            rest or others,
            key=lambda column: (column.count_among(mentioned), column.has_text, column in items),
        )
        related = without(groups if table.has_header else others, name)
    table.note_unused([name, *numbers, *related[:1]])
    return name, numbers[0], next(iter(related), None), bool(related) and (of_groups or is_plural)
