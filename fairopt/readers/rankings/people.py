"""Who gave each row of a table: people answer twice, vary their names, and share them."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any

from fairopt.errors import InputError, quoted
from fairopt.readers.names import name_key
from fairopt.readers.options import NameOrNumber
from fairopt.readers.rankings import words
from fairopt.readers.rankings.answers import Answer
from fairopt.readers.rankings.words import plain
from fairopt.readers.report import Report, some
from fairopt.readers.table import Table, is_counting
from fairopt.readers.values.dates import is_date, read_dates


class People:
    """The columns that say who answered, and when."""

    def __init__(self, table: Table, given: NameOrNumber | None, taken: Collection[int]) -> None:
        """`given` is the user's column of names. The `taken` columns hold choices."""
        free = [column for column in table.used_columns() if column not in taken]
        self.times = [column for column in free if _is_time(table, column)]
        # A form fills Email with "anonymous", and leaves Name blank, if it does not record them.
        free = [i for i in free if i not in self.times and {*table.sample[i]} - {"", "anonymous"}]
        all_ids = [column for column in free if _is_id(table, column)]
        is_form = bool(self.times) or len(all_ids) > 1
        ids = [i for i in all_ids if not (is_form and _numbers_the_answers(table, i))]
        ids.sort(key=lambda column: table.sample[column].count(""))
        others = [column for column in free if column not in all_ids]
        if given is not None:
            self.names = [table.find(given, "--name")]
        elif named := _headed_names(table, others) or ids[:1]:
            self.names = named
        else:
            others = [i for i in others if not words.REMARK.search(plain(table.headings[i]))]
            if taken:  # There is a row for each person, so the names vary the most.
                others.sort(key=lambda column: -len(set(table.sample[column])))
            self.names = _first_if_names(table, others)
        self.ids = [column for column in ids[:1] if column not in self.names]
        self.columns = {*self.names, *all_ids, *self.times}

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


def _first_if_names(table: Table, columns: list[int]) -> list[int]:
    """The first column, where no heading says "name", unless it holds ranks or items."""
    if not columns:
        return []
    first, *others = columns
    cells, heading = table.sample[first], table.headings[first]
    if table.has_header and not heading:
        # After pandas' index, the names may follow.
        is_index = others and is_counting(cells, least=2) and table.has_text(others[0])
        return (is_index and _first_if_names(table, others)) or [first]
    if table.has_text(first):
        chosen = {cell for column in others for cell in table.sample[column] if cell}
        are_items = 2 * sum(cell in chosen for cell in cells) > len(cells)
        return [] if are_items or words.grid_label(heading) else [first]
    are_ranks = all((words.rank_in(cell) or 0) <= len(columns) for cell in cells)
    return [] if are_ranks and table.has_header else [first]


def _headed_names(table: Table, columns: list[int]) -> list[int]:
    """The column headed as names, or the two of a first and a last name."""
    titles = {column: plain(table.headings[column]) for column in columns}
    names = [column for column in columns if words.NAME.fullmatch(titles[column])]
    # A name may be somebody else's, as under "Tutor name". The person's own varies the most.
    own = [
        i
        for i in names
        if not (words.GROUP.search(titles[i]) or words.OTHER_PERSON.search(titles[i]))
    ]
    names = own or names
    if not any(words.NAME_PART.search(titles[i]) for i in names):
        names.sort(key=lambda column: -len({*map(name_key, table.sample[column])}))
    return names[: 2 if any(words.NAME_PART.search(titles[i]) for i in names[:2]) else 1]


def _is_time(table: Table, column: int) -> bool:
    """Under a heading such as "2", dates are items that people chose."""
    heading, first = table.headings[column], table.sample[column][0]
    return is_date(_timestamp(first)) and not words.numbered(heading)


def _timestamp(cell: str) -> str:
    """A form's time without its zone, which all answers share, and with its year in full."""
    cell = re.sub(r" GMT[+-][\d:]+$", "", cell)
    return re.sub(r"^(\d\d?[/.]\d\d?[/.])(\d\d )", r"\g<1>20\2", cell)


def _is_id(table: Table, column: int) -> bool:
    title = plain(table.headings[column])
    # An item of a rank matrix may be called "Address Book".
    is_address = table.has_text(column) or words.is_about_person(title)
    return bool(words.ID.fullmatch(title) or (words.ADDRESS.search(title) and is_address))


def _numbers_the_answers(table: Table, column: int) -> bool:
    """Whether an id in a form's export belongs to the answer, and not to the person."""
    title, cells = plain(table.headings[column]), table.sample[column]
    if "response" in title or "submission" in title:
        return True
    # The answers are numbered from 1, though some may have been deleted since.
    are_low = all(cell.isdecimal() and len(cell) <= len(str(len(table))) + 1 for cell in cells)
    return title in ("id", "no", "nr") and are_low and len(set(cells)) == len(cells)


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
