"""Which layout a table of ranked choices has, and which of its columns hold the choices."""

from collections import defaultdict
from collections.abc import Collection
from typing import Literal, TypeAlias

from fairopt.errors import quoted
from fairopt.quantities import is_missing, is_numeric
from fairopt.readers.cells.top import Rows, TableTop
from fairopt.readers.column import InputColumn, is_counting, saying, without
from fairopt.readers.names import name_key
from fairopt.readers.rankings import words
from fairopt.readers.rankings.people import People
from fairopt.readers.rankings.words import is_choice_heading, rank_in
from fairopt.readers.table import Table

RankingLayout: TypeAlias = Literal["choices", "ranks", "long"]
LAYOUTS: tuple[RankingLayout, ...] = ("choices", "ranks", "long")


class ChoicesTop(TableTop):
    is_ragged = True

    def is_header(self, first: list[str], below: Rows) -> bool:
        corner, *rest = first
        if _has_chosen_item(rest, below, ()):
            return False
        if any(map(words.is_about_person, first)):
            return True
        under = [cell for row in below[:20] for cell in row[1:]]
        if any(map(is_choice_heading, rest)):
            return not any(map(is_choice_heading, under))  # A grid has "1st" in its cells.
        has_ranks_under = any(map(_is_rank, under))
        if is_counting([cell for cell in rest if cell]):
            return not corner or (bool(below) and not has_ranks_under)
        return not any(map(_is_rank, rest)) and (has_ranks_under or not corner)


def require_known_first_row(table: Table, known: Collection[str]) -> None:
    """A first row whose items nobody else chose may be a header in words that we do not know."""
    first, *below = (list(cells) for _, cells in table.rows(table.columns))
    rest = [cell for cell in first[1:] if cell]
    are_words = rest and not any(map(is_numeric, rest))
    if below and are_words and not _has_chosen_item(rest, below, known):
        raise table.error(
            0,
            f"nobody else chose {quoted(rest[0])}, so this could be a person or the headings. "
            "Say which with --no-header or --header.",
        )


def choice_columns(table: Table) -> list[InputColumn]:
    """The columns whose headings say that they hold choices, best first."""
    headed: dict[int, InputColumn] = {}
    for column in table.columns:
        found = words.numbered(column.heading)
        if found and found.is_choice and headed.setdefault(found.number, column) != column:
            both = table.titles([headed[found.number], column])
            raise table.report.refusal(
                f"has the same choice in {both}. Keep one, or rename the other."
            )
    columns = [headed[number] for number in sorted(headed)]
    if len(headed) >= (last := max(headed, default=0)):
        return columns
    # Some numbers are missing, as where "Top choice" comes before "Second choice".
    run = [column for column in table.columns if 0 <= columns[-1] - column < last]
    chosen = {name_key(cell) for column in columns for cell in column.sample}
    is_in_order = len(run) == last and run[0] > 0 and all(run[n - 1] == headed[n] for n in headed)
    unnumbered = without(run, *columns, *saying(words.CHOICE, run))
    if is_in_order and all(column.count_among(chosen) for column in unnumbered):
        return run
    if min(headed) > 1:
        later = table.titles(columns[:1])
        raise table.report.refusal(f'has {later}, but no first choice. Head that "Choice 1".')
    return columns


def detect(table: Table, people: People, known: Collection[str]) -> RankingLayout:
    """The layout of a table in which no heading is like `Choice 1`."""
    columns = people.others
    if not (ranks := list(filter(holds_ranks, columns))):
        return "choices"
    rank_headings = [column.words for column in saying(words.RANK, ranks)]
    if rank_headings and (len(columns) == 1 or len(set(rank_headings)) < len(rank_headings)):
        return "choices"
    if rank_headings and len(ranks) <= 2:
        return "long"
    if len(ranks) == 1 and any(any(column.sample) for column in without(columns, *ranks)):
        if not ranks[0].says(words.SCORE) and _counts_from_1(table, people.names, ranks[0]):
            return "long"
        raise table.report.refusal(
            f"has numbers in {table.titles(ranks)} that may not be ranks. If they are, with 1 the "
            "best, give --layout long. For scores, use fairopt solve assignment --utilities."
        )

    if not table.has_header and len(ranks) == 2 and _counts_from_1(table, people.names, ranks[1]):
        return "long"

    headings = [column.heading for column in ranks]
    labels = [words.grid_label(heading) or heading for heading in headings]
    numbers = [words.numbered(heading) for heading in headings]
    are_positions = all(numbers) and is_counting([str(n.number) for n in numbers if n])
    rows = [cells for _, cells in table.rows(ranks)]
    cells = {cell for row in rows for cell in row if cell}
    are_bare = all(is_numeric(cell) or is_missing(cell) for cell in cells)
    if not are_bare or any(map(words.grid_label, headings)) or (all(labels) and not are_positions):
        return "ranks"
    # The headings could be items or positions, and the numbers could be ranks or items.
    if known and all(name_key(label) in known and not label.isdigit() for label in labels):
        return "ranks"
    if any((rank_in(cell) or 0) > len(columns) for cell in cells):
        return "choices"
    if 2 * sum(not row[0] and any(row) for row in rows) > len(rows):  # Few skip a first choice.
        return "ranks"
    raise table.report.refusal(
        "has numbers that could be ranks or items. Give --layout ranks if each column is an item, "
        "or --layout choices if the columns are the first choice, the second and so on."
    )


def holds_ranks(column: InputColumn) -> bool:
    cells = [cell for cell in column.sample if not is_missing(cell)]
    return bool(cells) and 2 * sum(map(_is_rank, cells)) >= len(cells)


def _counts_from_1(table: Table, names: list[InputColumn], ranks: int) -> bool:
    """Whether people have several rows, and each one's numbers are 1, 2, 3… in some order."""
    by_person = defaultdict(list)
    for _, (*name, cell) in table.rows([*names, ranks]):
        by_person[name_key(" ".join(name))].append(rank_in(cell) or 0)
    are_ranks = (sorted(own) == list(range(1, len(own) + 1)) for own in by_person.values())
    return len(by_person) < len(table) and all(are_ranks)


def _has_chosen_item(cells: list[str], below: Rows, known: Collection[str]) -> bool:
    chosen = {name_key(cell) for row in below for cell in row[1:]}.union(known)
    return any(name_key(cell) in chosen for cell in cells if cell and not _is_rank(cell))


def _is_rank(cell: str) -> bool:
    return rank_in(cell) is not None
