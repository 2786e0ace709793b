"""PrefLib's ordinal data: .soc, .soi, .toc and .toi.

A line `2: 4,{1,3}` is two people who rank item 4 first, and tie 1 and 3 after it. Comments give the
counts and the names. The older form has those in plain lines, and a comma in place of the colon.
"""

import re
from collections import Counter

from fairopt.errors import quoted
from fairopt.readers.names import name_key
from fairopt.readers.rankings.answers import Answer, Answers
from fairopt.readers.source import Line, Source

MAX_PEOPLE = MAX_ITEMS = 1_000_000

_COUNT = re.compile(r"\s*#\s*NUMBER\s([A-Z]+)\s*:\s*([0-9]{1,18})\b", re.IGNORECASE)
_NAME = re.compile(r"\s*#\s*ALTERNATIVE\sNAME\s(\d{1,9})\s*:(.*)", re.IGNORECASE)
_DATA_TYPE = re.compile(r"#\s*DATA TYPE:\s*[st]o[ci]\b")
_RANK = r"(?:\d{1,9}|\{[\d,\s]*\})"
_ORDER = re.compile(rf"\s*(\d{{1,18}})\s*[:,]\s*((?:{_RANK}\s*(?:,\s*|$))*+)")
_OLD_NAME = re.compile(r"\s*(\d{1,9}),(.*)")


def is_preflib(source: Source) -> bool:
    has_type = any(_DATA_TYPE.match(text) for _, text in source.head)
    are_orders = (_ORDER.fullmatch(text) and ": " in text for _, text in source.content)
    return has_type or bool(_old_form(source) or (source.content and all(are_orders)))


def read_preflib(source: Source) -> Answers:
    report = source.report
    names, stated, lines = _old_form(source) or _current_form(source)
    orders = []
    for number, text in lines:
        if not (order := _ORDER.fullmatch(text.rstrip())):
            raise report.error(number, 'expected a count and a ranking, as in "2: 4,{1,3}".')
        ranks = enumerate(re.findall(_RANK, order[2]), 1)
        ranked = [(rank, item) for rank, tied in ranks for item in re.findall(r"\d+", tied)]
        if unknown := [item for _, item in ranked if names and item not in names]:
            raise report.error(number, f"{quoted(unknown[0])} is not one of the alternatives.")
        orders.append((int(order[1]), number, ranked))
    people = sum(count for count, _, _ in orders)
    report.check_limit(people, "people", MAX_PEOPLE)
    report.check_announced(stated, people, "voters")
    names = told_apart(names)
    answers: list[Answer] = []
    for count, number, ranked in orders:
        answers += [
            Answer(number, [(rank, names.get(item, item)) for rank, item in ranked])
        ] * count
    return Answers({f"voter {n}": own for n, own in enumerate(answers, 1)}, list(names.values()))


def read_comments(source: Source) -> tuple[dict[str, int], dict[str, str], list[Line]]:
    """What any file of PrefLib's says in its comments, and its other lines.

    That is its counts, under keys such as "VOTERS", and the alternatives' names by their numbers.
    """
    lines = list(source.lines())
    comments = [text for _, text in lines if "#" in text]
    counts = {found[1].upper(): int(found[2]) for found in map(_COUNT.match, comments) if found}
    named = (found.groups() for found in map(_NAME.match, comments) if found)
    names = {number: name.strip().rstrip(",; ") or number for number, name in named}
    return counts, names, [line for line in lines if not line.text.lstrip().startswith("#")]


def told_apart(names: dict[str, str]) -> dict[str, str]:
    """The names by their numbers, with the number added to any that is not unique."""
    uses = Counter(map(name_key, names.values()))
    return {n: f"{name} ({n})" if uses[name_key(name)] > 1 else name for n, name in names.items()}


def _current_form(source: Source) -> tuple[dict[str, str], int | None, list[Line]]:
    """Each alternative's name by its number, the number of voters, and the lines of rankings."""
    counts, names, lines = read_comments(source)
    items = counts.get("ALTERNATIVES", 0)
    source.report.check_limit(items, "alternatives", MAX_ITEMS)
    if len(names) < items:
        names = {str(n): str(n) for n in range(1, items + 1)} | names
    return names, counts.get("VOTERS"), lines


def _old_form(source: Source) -> tuple[dict[str, str], int, list[Line]] | None:
    """The same of a file that starts with the number of alternatives, their names and 3 counts."""
    if not source.content or not re.fullmatch(r"\s*[1-9]\d{0,5}\s*", source.content[0].text):
        return None
    items, lines = int(source.content[0].text), list(source.lines(source.content[0].number + 1))
    names = [_OLD_NAME.match(text) for _, text in lines[:items]]
    counts = items < len(lines) and re.fullmatch(r"\s*\d+,(\d{1,18}),\d+\s*", lines[items].text)
    if not counts or [name and int(name[1]) for name in names] != list(range(1, items + 1)):
        return None
    return {n[1]: n[2].strip() or n[1] for n in names if n}, int(counts[1]), lines[items + 1 :]
