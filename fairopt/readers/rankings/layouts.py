"""The answers in a table, in each of its layouts."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from itertools import compress, pairwise

from fairopt.errors import quoted
from fairopt.quantities import is_numeric
from fairopt.readers.cells.layout import read_cells
from fairopt.readers.column import InputColumn, saying, without
from fairopt.readers.names import name_key
from fairopt.readers.rankings import detection, words
from fairopt.readers.rankings.answers import Answer, Answers
from fairopt.readers.rankings.capacities import read_count
from fairopt.readers.rankings.detection import RankingLayout, holds_ranks
from fairopt.readers.rankings.people import People
from fairopt.readers.rankings.words import rank_in
from fairopt.readers.source import Source
from fairopt.readers.table import Table
from fairopt.readers.totals import without_total_rows

_NAME_AND_COLON = re.compile(r"^([^,;:|\t\n]+): (?=[^;|\t\n]*$)", re.MULTILINE)
"""The start of a line such as `ann: Robots, Maps`."""


def read_answers(source: Source, layout: RankingLayout | None, known: Collection[str]) -> Answers:
    """`known` has the keys of the items in the capacities, if those are given."""
    if all(_NAME_AND_COLON.match(text) for _, text in source.content):
        source = replace(source, blocks=[_NAME_AND_COLON.sub(r"\1,", b) for b in source.blocks])
    if any("ImportId" in text and "QID" in text for _, text in source.content):
        raise source.report.refusal(
            "has the three rows of headings of a Qualtrics export. Keep only the row of questions."
        )
    table = read_cells(source, detection.ChoicesTop)
    table.report.raise_rejected()
    if not table.has_header and source.options.header is None:
        detection.require_known_first_row(table, known)
    headed = detection.choice_columns(table) if layout in (None, "choices") else []
    given = source.options.columns.get("name")
    for names in People(table, given, headed).names[:1]:
        table = without_total_rows(table, names)
    people = People(table, given, headed)
    is_stated = layout is not None
    layout = layout or ("choices" if headed else detection.detect(table, people, known))
    if layout == "choices":
        columns = headed or _unnumbered_choices(table, people, known, is_stated)
        return _choices_across(table, people, columns, known)
    return _long_rows(table, people) if layout == "long" else _rank_matrix(table, people, is_stated)


def _unnumbered_choices(
    table: Table, people: People, known: Collection[str], is_stated: bool
) -> list[InputColumn]:
    columns = people.others
    found = {column: words.numbered(column.heading) for column in columns}
    numbers = {column: heading.number for column, heading in found.items() if heading}
    if len(set(numbers.values())) < len(numbers):  # As where "Supervisor 1" follows "Project 1".
        numbers = {column: numbers[column] for column in saying(words.ITEM, numbers)}
        if not numbers or len(set(numbers.values())) < len(numbers):
            raise table.report.refusal(
                'has two columns with the same number. Head the choices "Choice 1" and so on.'
            )
    if len(numbers) > 1:
        return sorted(numbers, key=numbers.__getitem__)
    if named := saying(words.CHOICE, columns):
        # One heading, "Choices", may stand over several columns.
        return sorted(named + [other for other in columns if other > named[0] and not other.words])
    with_known = [column for column in columns if column.count_among(known)]
    if with_known and table.has_header:
        return with_known
    if not columns or (table.has_header and not is_stated):
        raise table.report.refusal(
            'has no headings such as "Choice 1", and no ranks. If every column after the names '
            "holds a choice, best first, give --layout choices."
        )
    return columns


def _choices_across(
    table: Table, people: People, columns: list[InputColumn], known: Collection[str]
) -> Answers:
    """A row for each person, and a column for each of their choices."""
    _note_columns(table, people, "choices", columns)
    alone = {name_key(cell) for column in columns for cell in set(table.cells(column))}
    is_list = len(columns) == 1 and not words.numbered(columns[0].heading)
    # Some forms put a whole ranking into one cell, as "Robots;Maps;Bees;".
    sign = next((s for s in ";>," if s in table.packed[columns[0]]), None) if is_list else None
    persons = {cells for _, cells in table.rows([*people.names, *people.ids] or columns)}
    if is_list and not sign and people.names and 3 * len(persons) <= 2 * len(table):
        raise table.report.refusal(
            "has several rows for each person, and no ranks. Add a column headed Rank."
        )

    @cache
    def tied_items(cell: str) -> list[str]:
        if name_key(cell) in known:
            return [cell]
        if words.is_blank(cell):
            return []
        # An item's name may hold a comma, so a cell is a tie only if each part is an item.
        parts = [part.strip() for part in re.split("[;,=]", cell.strip("{}")) if part.strip()]
        if len(parts) > 1 and all(name_key(part) in (known or alone) for part in parts):
            table.report.note("read several items in one cell as a tie.")
            return parts
        return [cell]

    answers = []
    for place, cells in table.rows(columns):
        if error := next(filter(words.SPREADSHEET_ERROR.fullmatch, cells), None):
            raise table.report.error(place, f"{quoted(error)} is no item. Correct the formula.")
        if sign and name_key(cells[0]) not in known:
            cells = [cell.strip() for cell in cells[0].split(sign)]
        ranked = [(rank, item) for rank, cell in enumerate(cells, 1) for item in tied_items(cell)]
        answers.append(Answer(place, ranked))
    return Answers(people.latest(table, answers))


def _rank_matrix(table: Table, people: People, is_stated: bool) -> Answers:
    """A row for each person and a column for each item, or the reverse beside capacities."""
    report = table.report
    in_grid = [column for column in people.others if words.grid_label(column.heading)]
    columns = [
        column
        for column in in_grid or people.others
        if any(map(rank_in, column.sample)) or not column.has_text
    ]
    if not columns:
        raise report.refusal("has no columns of ranks such as 1 or 1st. Leave out --layout.")
    if people.names and any(words.is_capacity(column.heading) for column in columns):
        report.note("read a row for each item and a column for each person.")
        table = table.transposed(["", *table.cells(people.names[0])], columns)
        people, columns = People(table, 1, ()), table.columns[1:]
    else:
        _note_columns(table, people, "ranks", columns)
    items = [
        words.grid_label(column.heading) or column.heading or str(position)
        for position, column in enumerate(columns, 1)
    ]
    if len({*map(name_key, items)}) < len(items):
        twice = next(i for i in items if sum(name_key(i) == name_key(j) for j in items) > 1)
        raise report.refusal(f"has the item {quoted(twice)} twice. Keep one, or rename the other.")

    capacities = {}
    names = table.cells(people.names[0]) if people.names else []
    if labels := {name for name in names if words.is_capacity(name)}:
        report.note("read the capacities from this table.")
        rows = list(table.rows())
        place, cells = rows[max(map(names.index, labels))]
        for item, column in zip(items, columns, strict=True):
            capacities[item] = read_count(cells[column], place, report)
        table = table.with_rows(compress(rows, (name not in labels for name in names)))

    answers = [Answer(place, []) for place in table.places.tolist()]
    most = None if is_stated else len(items)
    for item, column in zip(items, columns, strict=True):
        for answer, rank in zip(answers, _ranks(table, column, most), strict=True):
            if rank is not None:
                answer.ranked.append((rank, item))
    report.raise_rejected()
    return Answers(people.latest(table, _without_zeros(answers, table)), items, capacities)


def _long_rows(table: Table, people: People) -> Answers:
    """A row for each person and item, with its rank."""
    ranks = list(filter(holds_ranks, people.others))
    ranks = saying(words.RANK, ranks) or ranks
    ranks = [column for column in ranks if "choice" not in column.words] or ranks
    items = without(people.others, *ranks[-1:])
    items = saying(words.ITEM, items) or items
    if not (ranks and items and people.names):
        raise table.report.refusal("needs three columns: the person, the item and its rank.")
    item, rank, name = items[0], ranks[-1], people.names[0]
    _note_columns(table, people, f"items from {table.titles([item])} and ranks", [rank], item)

    # A spreadsheet with merged cells names each person once, on the first of their rows.
    rows = [(place, list(cells)) for place, cells in table.rows()]
    for (_, above), (_, cells) in pairwise(rows):
        if not any(cells[column] for column in (name, *people.ids)):
            for column in people.columns:
                cells[column] = above[column]
    table = table.with_rows(rows)

    by_person: dict[str, Answer] = {}
    for person, (place, cells), number in zip(
        people.of_rows(table), rows, _ranks(table, rank, None), strict=True
    ):
        answer = by_person.setdefault(person, Answer(place, []))
        if number is None or not cells[item]:
            table.report.skip("row{s} without an item or a rank", place)
        else:
            answer.ranked.append((number, cells[item]))
    table.report.raise_rejected()
    answers = _without_zeros(list(by_person.values()), table)
    return Answers(dict(zip(by_person, answers, strict=True)))


def _ranks(table: Table, column: int, most: int | None) -> list[int | None]:
    """None where the cell is blank. A cell that is no rank, or above `most`, is rejected."""
    cells = table.cells(column)
    ranks = {cell: rank_in(cell) for cell in dict.fromkeys(cells)}
    for cell, rank in ranks.items():
        if rank is None and not words.is_blank(cell):
            cause = "is not a rank. Write 1 or 1st for the best, or leave the cell blank"
        elif rank and most and rank > most and is_numeric(cell):
            cause = (
                f"is more than the {most:,} items. If it is a rank all the same, give --layout "
                "ranks. For scores, use fairopt solve assignment --utilities"
            )
        else:
            continue
        place = int(table.places[cells.index(cell)])
        table.report.reject(place, f"{quoted(cell)} in {table.titles([column])} {cause}.")
    return list(map(ranks.__getitem__, cells))


def _without_zeros(answers: list[Answer], table: Table) -> list[Answer]:
    """0 stands for an item that is not wanted, unless it may be everyone's first choice."""
    zeros = [sum(rank == 0 for rank, _ in answer.ranked) for answer in answers if answer.ranked]
    if not any(zeros):
        return answers
    if set(zeros) == {1}:
        raise table.report.refusal(
            "has one rank 0 for each person, which could be the best or mean unwanted. "
            "Count the ranks from 1, and leave unwanted items blank."
        )
    table.report.note("read a rank of 0 as an item that is not wanted.")
    return [Answer(place, [pair for pair in ranked if pair[0]]) for place, ranked in answers]


def _note_columns(
    table: Table, people: People, what: str, columns: list[InputColumn], *more: int
) -> None:
    """Say where the names and `what` come from, and which other columns are not used."""
    names = f"names from {table.titles(people.names)}, " if people.names else ""
    shown = table.titles(columns)
    if len(columns) > 3:
        shown = f"{len(columns):,} columns, {table.title(columns[0])} to {table.title(columns[-1])}"
    best = ", with 1 the best" if what.endswith("ranks") else ""
    table.report.note(f"{names}{what} from {shown}{best}.")
    table.note_unused([*people.columns, *columns, *more])
