"""People's ranked choices, the items' capacities, and limits on groups of items.

`preflib` or one of the `layouts` of a table gives the `answers` as written. `people` decides which
rows belong to one person, and `capacities` reads the other two tables.
"""

import re
from dataclasses import dataclass

from fairopt.exact import one_of
from fairopt.readers.headings import plain
from fairopt.readers.names import name_key
from fairopt.readers.options import FilePath, NameOrNumber, Options
from fairopt.readers.rankings import words
from fairopt.readers.rankings.answers import item_spellings, ranking
from fairopt.readers.rankings.capacities import join_groups, read_limits
from fairopt.readers.rankings.detection import LAYOUTS
from fairopt.readers.rankings.layouts import read_answers
from fairopt.readers.rankings.preflib import is_preflib, read_preflib
from fairopt.readers.source import open_source

_BETWEEN_NAMES = re.compile(r'[,;:|\t"\[\]]')


@dataclass(frozen=True)
class Rankings:
    choices: dict[str, list[list[str]]]
    """Each person's ranks, best first, each a list of tied items. It may have no ranks at all."""
    items: list[str]
    """All that are known, also those that nobody chose."""
    capacities: dict[str, int] | None
    """None if no file gives any."""
    groups: dict[str, tuple[list[str], int]]
    """Each group's items, and the most people that they may take between them."""
    notes: list[str]
    """What was done about repeats, gaps, second answers and spellings."""


def read_rankings(
    choices: FilePath,
    capacities: FilePath | None = None,
    groups: FilePath | None = None,
    *,
    layout: str | None = None,
    name: NameOrNumber | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    sheet: NameOrNumber | None = None,
) -> Rankings:
    """Read the three files, which may be sheets of one workbook. Any failure is an `InputError`.

    `layout` is "choices", "ranks" or "long", and `name` is the column of the people's names. These
    and the other keywords overrule what would be worked out about the file of `choices`.
    """
    stated = None if layout is None else one_of("layout", layout, LAYOUTS)
    options = Options(separator, decimal, header, sheet, {"name": name})
    source = open_source(choices, options, is_wanted=_is_about_choices)
    report = source.report
    report.if_empty = "has no choices. Give a row for each person, with their choices across."
    cells = {name_key(cell) for _, text in source.head for cell in _BETWEEN_NAMES.split(text)}
    of_items = None if capacities is None else read_limits(capacities, cells, of_groups=False)
    of_groups = None if groups is None else read_limits(groups, (), of_groups=True)
    if of_items and of_items.lists_items and not of_groups:
        of_items, of_groups = None, of_items
    places = {item: limit.most for item, limit in of_items.by_name.items()} if of_items else {}

    if is_preflib(source):
        answers = read_preflib(source)
    else:
        answers = read_answers(source, stated, set(map(name_key, places)))
    if not any(answer.ranked for answer in answers.by_person.values()):
        raise report.empty()
    if of_items and answers.capacities:
        report.note(f"the capacities in {of_items.report.label} replace those in this table.")
    places = places or answers.capacities
    meant = item_spellings(answers, places, report)
    ranked = {person: ranking(own, meant, report) for person, own in answers.by_person.items()}
    items = list(places or answers.items or dict.fromkeys(meant.values()))

    if of_items and not of_groups and any(row.related for row in of_items.by_name.values()):
        of_items.report.note("its groups limit nothing, since no table of their limits is given.")
    joined = join_groups(of_groups, of_items, items) if of_groups else {}
    reports = [report, *(table.report for table in (of_items, of_groups) if table)]
    notes = [note for each in reports for note in each.notes]
    return Rankings(ranked, items, places or None, joined, notes)


def _is_about_choices(row: list[str]) -> bool:
    is_limits = any(words.LIMIT.search(plain(cell)) for cell in row[1:])
    is_choices = any(words.is_choice_heading(cell) or words.is_about_person(cell) for cell in row)
    return is_choices and not is_limits
