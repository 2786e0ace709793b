"""The words with which people head and fill in a table of ranked choices."""

import re
from functools import lru_cache
from typing import NamedTuple

from fairopt.quantities import is_duration, is_missing, is_numeric, value_if_any
from fairopt.readers.headings import plain
from fairopt.readers.names import name_key

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_CHOICE = "choices?|pref(?:erence)?s?|picks?|priority|rank(?:ing)?s?|wish|wunsch|wahl|choix|keuze"
_ITEM = "item|project|option|course|seminar|topic|shift|room|task|workshop|alternative|module"
_PERSON = "student|person|people|agent|participant|applicant|employee|worker|voter|pupil|child|who"
_PLACES = (
    r"capacit(?:y|ies|[eéà])|kapazit[aä]t|slots|places|seats|spots|spaces|pl[aä]tze|quota"
    r"|max(?:imum)? (?:students|people|participants|size|capacity|places|load)"
)
_REMARK = r"why|reasons?|comments?|motivation|explain|justif\w+|notes?|remarks?|feedback"


def _has_words(pattern: str) -> "re.Pattern[str]":
    return re.compile(rf"\b(?:{pattern})\b")


def _is_only(pattern: str) -> "re.Pattern[str]":
    return re.compile(f"^(?:{pattern})$")


CHOICE = _has_words(_CHOICE)
ITEM = _has_words(f"(?:{_ITEM})s?")
REMARK = _has_words(_REMARK)
GROUP = _has_words(
    "groups?|supervisors?|advis[eo]rs?|lecturers?|tutors?|teachers?|labs?|faculty|staff|dept|department|professors?"
)
LIMIT = _has_words(f"{_PLACES}|cap|limit|max|maximum|size|upper")
COUNT = _is_only(
    rf"(?:(?:number|no|n) (?:of )?)?(?:(?:{_PERSON})s?|children)|\d*"
    "|n|num|number|count|amount|quantity|qty|total|available|value|anzahl|aantal|plazas|posti|vagas"
)
"""A heading that does not speak of capacity, but can mean little else in a table of capacities."""
OTHER_PERSON = _has_words("parents?|guardians?|class|school|manager")
ADDRESS = _has_words("e ?mail|address|username|login")
_NUMBER_OF = rf"(?:{_PERSON}|matric\w*|roll|registration) (?:number|no|nr)"
ID = _is_only(rf"(?!.*\b(?:{_ITEM})\b)(?:.* )?id|{_NUMBER_OF}|no|nr")
NAME = _is_only(
    rf"(?!.*\b(?:{_ITEM}|supervisor|group|team)\b).*\b(?:sur|fore)?names?\b\D*|(?:{_PERSON})s?"
)
NAME_PART = _has_words("(?:first|given|last|family) name|surname|forename")
_CAPACITY = re.compile(rf"(?:(?:number|no) of |available |total )?(?:{_PLACES})(?: available)?")
RANK = _is_only(rf"(?:{_CHOICE}|position|order)(?: (?:number|no|order|rank))?")
SCORE = _has_words("scores?|ratings?|points|utility|cost|weight|value|bid|stars")
OTHER_FACT = _is_only("year|age|gpa|grade|class|semester|phone|date|time|total|sum")

_NUMBER = re.compile(r"(\d{1,4})(?:st|nd|rd|th)?")
_RANK_CELL = re.compile(r"#?(\d{1,4})\.?(?: *[-–=(:] *[^\W\d].*)?")
_NO_CHOICE = re.compile(r"no(?: preference| choice| thanks)?|not interested|[–—]", re.IGNORECASE)
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_IN_BRACKETS = re.compile(r".*\[([^\[\]]+)\]\s*", re.DOTALL)


class NumberedHeading(NamedTuple):
    number: int
    is_choice: bool
    """True of `Choice 2` and `2nd`. `Project 2` and `2` could also be the name of an item."""


def is_capacity(label: str) -> bool:
    """Whether a row or a column is labelled as capacities. "Max" alone would be a person."""
    return _CAPACITY.fullmatch(name_key(label).strip(":").replace("_", " ")) is not None


def is_about_person(heading: str) -> bool:
    """Whether a heading says that its column has who answered, or when."""
    text = plain(heading)
    is_form = re.fullmatch("timestamp|e ?mail(?: address)?|username", text)
    return bool(is_form or NAME.fullmatch(text) or ID.fullmatch(text)) and text != "no"


def grid_label(heading: str) -> str | None:
    """`Robots`, of the heading `Rank these [Robots]` that a form gives to a row of its grid."""
    found = _IN_BRACKETS.fullmatch(heading)
    return found[1].strip() if found else None


def numbered(heading: str) -> NumberedHeading | None:
    """The number in a heading such as `Choice 2`, `2` or `Q5. What is your second choice?`."""
    text = plain(grid_label(heading) or heading)
    if REMARK.search(text) or NAME_PART.search(text):
        return None
    parts = text.split()
    for word in parts:
        ordinal = _NUMBER.fullmatch(word) if not word.isdigit() else None
        is_meant = len(parts) == 1 or CHOICE.search(text) or ITEM.search(text)
        if is_meant and (ordinal or word in _ORDINALS):
            return NumberedHeading(int(ordinal[1]) if ordinal else _ORDINALS.index(word) + 1, True)
    beside = re.search(rf"\b(?:{_CHOICE}) (?:(?:no|number) )?(\d{{1,4}})\b", text)
    if beside := beside or re.fullmatch(rf"(\d{{1,4}}) (?:{_CHOICE})", text):
        return NumberedHeading(int(beside[1]), True)
    last = re.fullmatch(r"(?:.* )?(\d{1,4})", text)
    return NumberedHeading(int(last[1]), False) if last else None


def is_choice_heading(heading: str) -> bool:
    found = numbered(heading)
    return found is not None and found.is_choice


def is_blank(cell: str) -> bool:
    """Whether a cell says that there is no choice or no rank, as `-` and `No preference` do."""
    is_none = is_missing(cell) or _NO_CHOICE.fullmatch(cell)
    return bool(is_none) and not SPREADSHEET_ERROR.match(cell)


def whole_number_in(cell: str) -> int | None:
    """Of `2`, `2.0` or `1,200`: the one whole number, 0 or more, that either decimal mark gives."""
    values = {value_if_any(cell, mark) for mark in ".,"}
    whole = [int(n) for n in values if n is not None and n.denominator == 1 and n >= 0]
    return whole[0] if len(whole) == 1 and not is_duration(cell) else None


@lru_cache(maxsize=4096)
def rank_in(cell: str) -> int | None:
    """The rank in a cell such as `2`, `2nd`, `Second choice` or `1 (best)`."""
    if bare := _RANK_CELL.fullmatch(cell):
        return int(bare[1])
    if is_numeric(cell):
        return whole_number_in(cell)
    found = numbered(cell) if len(cell) < 30 and not ITEM.search(cell.lower()) else None
    return found.number if found and found.is_choice else None
