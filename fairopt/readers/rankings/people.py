"""Who gave each row of a table: people answer twice, vary their names, and share them."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any

from fairopt.errors import InputError, quoted
from fairopt.readers.column import InputColumn, is_counting, saying, without
from fairopt.readers.names import name_key
from fairopt.readers.options import NameOrNumber
from fairopt.readers.rankings import words
from fairopt.readers.rankings.answers import Answer
from fairopt.readers.report import Report, some
from fairopt.readers.table import Table
from fairopt.readers.values.dates import is_date, read_dates

_NOBODY = {"", "anonymous"}


class People:
    """The columns that say who answered and when, and the `others` that may hold the answers."""

    def __init__(self, table: Table, given: NameOrNumber | None, taken: Collection[int]) -> None:
        """`given` is the user's column of names. The `taken` columns hold choices."""
        free = without(table.columns, *taken)
        self.times = list(filter(_is_time, free))
        # A form fills Email with "anonymous", and leaves Name blank, if it does not record them.
        free = [column for column in without(free, *self.times) if {*column.sample} - _NOBODY]
        all_ids = list(filter(_is_id, free))
        is_form = bool(self.times) or len(all_ids) > 1
        ids = [column for column in all_ids if not (is_form and _numbers_answers(table, column))]
        ids.sort(key=lambda column: column.sample.count(""))
        free = without(free, *all_ids)
        if given is not None:
            self.names = [table.find(given, "--name")]
        elif named := _headed_names(free) or ids[:1]:
            self.names = named
        else:
            free = without(free, *saying(words.REMARK, free))
            if taken:  # There is a row for each person, so the names vary the most.
                free.sort(key=_variety, reverse=True)
            self.names = _first_if_names(table, free)
        self.ids = without(ids[:1], *self.names)
        self.columns = {*self.names, *all_ids, *self.times}
        self.others = list(filter(self._may_hold_answers, without(table.columns, *self.columns)))

    def _may_hold_answers(self, column: InputColumn) -> bool:
        if not column.words:  # Left of the names, this is an index.
            return column > min(self.names, default=-1)
        is_remark = column.says(words.REMARK) and not column.has_numbers
        is_unfilled_name = column.says(words.NAME) and not any(column.sample)
        return not (is_remark or is_unfilled_name or column.says(words.OTHER_FACT))

    def of_rows(self, table: Table) -> list[str]:
        """A name for each row, which is the same for two rows only if the person is."""
        names, ids = _joined(table, self.names), _joined(table, self.ids)
        report, places = table.report, table.places.tolist()
        for row, place in enumerate(places):
            if not (names[row] or ids[row]):
                report.count("named", f"answer{{s}} without a name by {report.place_noun}", place)
            names[row] = names[row] or ids[row] or f"{report.place_noun} {place}"
        persons = _persons(names, ids, report)
        # People who share a name are told apart by their ids, or else by their lines.
        first = {person: row for row, person in reversed(list(enumerate(persons)))}
        uses = Counter(name_key(names[row]) for row in first.values())
        shared = [row for row in sorted(first.values()) if uses[name_key(names[row])] > 1]
        labels = {person: names[row] for person, row in first.items()}
        for row in shared:
            labels[persons[row]] += f" ({ids[row] or f'{report.place_noun} {places[row]}'})"
        if shared:
            examples = some(quoted(labels[persons[row]], 60) for row in shared)
            report.note(f"told apart people with the same name: {examples}.")
        spellings = ((name, names[first[p]]) for name, p in zip(names, persons, strict=True))
        if varied := {f"{quoted(a)} for {quoted(b)}": None for a, b in spellings if a != b}:
            report.note(f"took {some(varied)}.")
        return [labels[person] for person in persons]

    def latest(self, table: Table, answers: Sequence[Answer]) -> dict[str, Answer]:
        """Each person's last answer that has a choice, by its time or else by its line."""
        names = self.of_rows(table)
        order: Sequence[Any] = table.places.tolist()
        repeated = [name for name, uses in Counter(names).items() if uses > 1]
        if repeated:
            later = "the one further down"
            for column in self.times[:1]:
                with suppress(InputError):  # Some dates are missing, or in an unclear order.
                    order = read_dates(
                        list(map(_timestamp, table.cells(column))), order, "", Report("")
                    )
                    later = "the latest"
            examples = some(map(quoted, repeated))
            table.report.note(f"{examples} answered more than once, and {later} counts.")
        rows = sorted(range(len(names)), key=lambda row: (bool(answers[row].ranked), order[row]))
        last = {names[row]: answers[row] for row in rows}
        return {name: last[name] for name in names}


def _first_if_names(table: Table, columns: list[InputColumn]) -> list[InputColumn]:
    """The first column, where no heading says "name", unless it holds ranks or items."""
    if not columns:
        return []
    first, *others = columns
    if table.has_header and not first.heading:
        # After pandas' index, the names may follow.
        is_index = others and is_counting(first.sample, least=2) and others[0].has_text
        return (is_index and _first_if_names(table, others)) or [first]
    if first.has_text:
        chosen = {name_key(cell) for column in others for cell in column.sample}
        are_items = 2 * first.count_among(chosen) > len(first.sample)
        return [] if are_items or words.grid_label(first.heading) else [first]
    are_ranks = all((words.rank_in(cell) or 0) <= len(columns) for cell in first.sample)
    return [] if are_ranks and table.has_header else [first]


def _headed_names(columns: list[InputColumn]) -> list[InputColumn]:
    """The column headed as names, or the two of a first and a last name."""
    names = saying(words.NAME, columns)
    # A name may be somebody else's, as under "Tutor name". The person's own varies the most.
    names = without(names, *saying(words.GROUP, names), *saying(words.OTHER_PERSON, names)) or names
    if not saying(words.NAME_PART, names):
        names.sort(key=_variety, reverse=True)
    return names[: 2 if saying(words.NAME_PART, names[:2]) else 1]


def _variety(column: InputColumn) -> int:
    return len(set(map(name_key, column.sample)))


def _is_time(column: InputColumn) -> bool:
    """Under a heading such as "2", dates are items that people chose."""
    return is_date(_timestamp(column.sample[0])) and not words.numbered(column.heading)


def _timestamp(cell: str) -> str:
    """A form's time without its zone, which all answers share, and with its year in full."""
    cell = re.sub(r" GMT[+-][\d:]+$", "", cell)
    return re.sub(r"^(\d\d?[/.]\d\d?[/.])(\d\d )", r"\g<1>20\2", cell)


def _is_id(column: InputColumn) -> bool:
    # An item of a rank matrix may be called "Address Book".
    is_address = column.has_text or words.is_about_person(column.heading)
    return column.says(words.ID) or (column.says(words.ADDRESS) and is_address)


def _numbers_answers(table: Table, column: InputColumn) -> bool:
    """Whether an id in a form's export belongs to the answer, and not to the person."""
    if "response" in column.words or "submission" in column.words:
        return True
    # The answers are numbered from 1, though some may have been deleted since.
    cells = column.sample
    are_low = all(cell.isdecimal() and len(cell) <= len(str(len(table))) + 1 for cell in cells)
    return column.words in ("id", "no", "nr") and are_low and len(set(cells)) == len(cells)


def _joined(table: Table, columns: Sequence[int]) -> list[str]:
    if not columns:
        return [""] * len(table)
    return [" ".join(" ".join(cells).split()) for _, cells in table.rows(columns)]


def _persons(names: list[str], ids: list[str], report: Report) -> list[tuple[str, str]]:
    """For each row, an id and a name that are the same for the rows of one person."""
    keys = [(name_key(own), name_key(name)) for own, name in zip(ids, names, strict=True)]
    names_of: dict[str, list[str]] = defaultdict(list)
    with_name: dict[str, set[tuple[str, str]]] = defaultdict(set)
    person = {}
    for own, name in dict.fromkeys(key for key in keys if key[0]):
        # Siblings may share an address, so the names must be alike as well.
        same = next((other for other in names_of[own][:20] if _are_alike(name, other)), name)
        names_of[own] += [name] if same == name else []
        person[own, name] = own, same
        with_name[name].add((own, same))
    if shared := [quoted(own) for own, different in names_of.items() if len(different) > 1]:
        report.note(f"counted each name with the address or id {some(shared)} as a person.")
    # A row without an id goes with the person of that name, if there is only one.
    for own, name in keys:
        if not own and len(with_name[name]) == 1:
            person[own, name] = next(iter(with_name[name]))
    return [person.get(key, key) for key in keys]


def _are_alike(first: str, second: str) -> bool:
    """Whether one name is part of the other, as "ann" is of "ann lee", or differs by a slip."""
    one, other = (set(name.replace(",", " ").split()) for name in (first, second))
    is_slip = SequenceMatcher(None, first, second).ratio() > 0.9 and first[-1:].isalpha()
    return one <= other or other <= one or is_slip
