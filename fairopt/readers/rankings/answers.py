"""What every layout of ranked choices is read into, and how one answer becomes a ranking."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

from fairopt.errors import quoted, suggestion
from fairopt.readers.names import name_key
from fairopt.readers.report import Report, some

_MOST_ITEMS_TO_COMPARE = 500
_LABEL = re.compile(r"\d+|\b\w\b|\b[IVX]+\b")
"""What tells `Room 12` from `Room 13`, and `Lab A` from `Lab B`."""


class Answer(NamedTuple):
    place: int
    ranked: list[tuple[int, str]]
    """Each rank and item as written, in any order."""


@dataclass
class Answers:
    by_person: dict[str, Answer]
    items: Sequence[str] = ()
    """The items that the file lists, whether or not anyone chose them."""
    capacities: dict[str, int] = field(default_factory=dict)


def item_spellings(answers: Answers, known: Collection[str], report: Report) -> dict[str, str]:
    """The item that each spelling means: one of the `known`, or else the commonest spelling."""
    uses = Counter(item for answer in answers.by_person.values() for _, item in answer.ranked)
    by_key = {name_key(item): item for item in known}
    if known:
        unknown = {item for item in uses if name_key(item) not in by_key}
        _reject_unknown(answers, unknown, known, report)
    # The order is fixed, so that the order of the rows cannot decide the spelling.
    for item in [*answers.items, *sorted(uses, key=lambda item: (-uses[item], item))]:
        by_key.setdefault(name_key(item), item)
    meant = {item: by_key[name_key(item)] for item in uses}
    if respelled := [item for item in meant if meant[item] != item]:
        report.note(f"read {some(f'{quoted(i)} as {quoted(meant[i])}' for i in respelled)}.")
    if not (known or answers.items) and len(by_key) <= _MOST_ITEMS_TO_COMPARE:
        _note_likely_typos(Counter(meant[item] for item in uses.elements()), report)
    return meant


def ranking(answer: Answer, meant: Mapping[str, str], report: Report) -> list[list[str]]:
    """The ranks, best first, each a list of tied items. Repeats are dropped, and gaps closed."""
    by_rank: dict[int, list[str]] = {}
    seen = set()
    for rank, spelling in sorted(answer.ranked):
        tied = by_rank.setdefault(rank, [])
        if (item := meant[spelling]) in seen:
            report.count("kept only the best rank of", "repeated choice{s}", answer.place)
        else:
            seen.add(item)
            tied.append(item)
    if not by_rank:
        report.count("gave nothing to", "answer{s} without a choice", answer.place)
    # After a tie, people go on with either rank: 1, 1, 2 or 1, 1, 3.
    elif max(by_rank) > len(answer.ranked):
        report.count("closed up the gaps in", "ranking{s}", answer.place)
    return [tied for tied in by_rank.values() if tied]


def _reject_unknown(
    answers: Answers, unknown: set[str], known: Collection[str], report: Report
) -> None:
    for place, ranked in answers.by_person.values() if unknown else ():
        for _, item in ranked:
            if item in unknown:
                unknown.remove(item)
                report.reject(
                    place,
                    f"{quoted(item)} is not among the capacities.{suggestion(item, known)} "
                    "Correct it, or give it a capacity.",
                )
    report.raise_rejected()


def _note_likely_typos(uses: Counter[str], report: Report) -> None:
    """Without a list of the items, a misspelled one would be a place that nobody else wants."""
    common = [item for item in uses if uses[item] > 1]
    pairs = [
        f"{quoted(item)} beside {quoted(other)}"
        for item in uses
        if uses[item] == 1
        for other in get_close_matches(item, common, n=1, cutoff=0.8)
        if _LABEL.findall(item) == _LABEL.findall(other)
    ]
    if pairs:
        report.note(f"counted {some(pairs)} as an item of its own. Correct it if it is a typo.")
