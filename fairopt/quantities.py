"""A number as people write it, such as `1,234.5`, or a duration, such as `1 h 30 min`."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from fairopt.errors import InputError, quoted
from fairopt.exact import MAX_DIGITS, Rational, parse_number

_UNITS: dict[str, Rational] = {
    "ns nanosecond nanoseconds": Fraction(1, 10**9),
    "us μs microsecond microseconds": Fraction(1, 10**6),
    "ms msec millis millisecond milliseconds": Fraction(1, 1000),
    "s sec secs second seconds": 1,
    "m min mins minute minutes": 60,
    "h hr hrs hour hours": 3600,
    "d day days": 86_400,
    "w wk week weeks": 604_800,
}
SECONDS = {unit: seconds for units, seconds in _UNITS.items() for unit in units.split()}

OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_LONGEST = 3 * MAX_DIGITS

# Groups of two before the last group of three are the Indian way: 12,34,567.
_GROUPED = {
    mark: re.compile(
        rf"([+-]?[1-9]\d{{0,2}}([{other} '’_])(?:(?:\d{{3}}\2)*|(?:\d\d\2)+)\d{{3}})([{mark}]\d*)?"
    )
    for mark, other in OTHER_MARK.items()
}
_CLOCK = re.compile(r"(?:(?:(\d+)(?:-| days?,? ))?(\d+):)?(\d+):([0-5]\d)([.,]\d+)?")
_TERM = re.compile(r" ?([\d.,][\d.,'’/ ]*+(?:e[+-]?\d+)?) ?([^\W\d]+)\.?(?:, )?")
_ISO_DURATION = re.compile(r"p((?:[\d.,]+[wd])*)(?:t((?:[\d.,]+[hms])+))?")
_NUMERIC = re.compile(r"[-+(]?[.,]?\d[\d.,'’_]*(?:\s\d{3}[\d.,]*)*(?:[eE][+-]?\d+|/\d+)?[-)]?")
_MISSING = re.compile(
    r"|[-?.]+|n/?a|nan|nat|<na>|null|none|[+-]?inf(inity)?|#\S+[!?]|#n/a|tb[ad]|invalid|unlimited"
)


def parse_value(text: str, mark: str = ".") -> Rational:
    """A number, or a duration in seconds. An error starts with the quoted text."""
    text = text.strip()
    if text.isascii() and text.isdigit() and len(text) <= MAX_DIGITS:
        return int(text)
    if not text:
        raise InputError("is empty. Fill it in, or remove the row")
    if len(text) > _LONGEST:
        return parse_number(text)
    text = _plain_characters(text)
    if clock := _CLOCK.fullmatch(text):
        value = _clock(clock)
    elif terms := _terms(text):
        value = sum(_term(text, number, unit, mark) for number, unit in terms)
    else:
        value = _number(text, mark)
    return value.numerator if value.denominator == 1 else value


def value_if_any(text: str, mark: str = ".") -> Rational | None:
    try:
        return parse_value(text, mark)
    except InputError:
        return None


def is_numeric(text: str) -> bool:
    """Whether a cell is meant as a number or a duration, even if it is not a valid one."""
    text = _plain_characters(text.strip()[:_LONGEST])
    if _NUMERIC.fullmatch(text) or _CLOCK.fullmatch(text):
        return True
    terms = _terms(text)
    return bool(terms) and all(unit in SECONDS for _, unit in terms)


def is_missing(text: str) -> bool:
    """Whether a cell is one of the usual stand-ins for a number that is not known."""
    return _MISSING.fullmatch(text.strip().lower()) is not None


def is_short_clock(text: str) -> bool:
    """Whether a duration has two parts, as `12:30` has."""
    return text.count(":") == 1


def is_duration(text: str) -> bool:
    """Whether a valid value has a unit or is a clock time, and so is in seconds."""
    return ":" in text or text.rstrip(". ")[-1:].isalpha()


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first text that is a number with one mark and not with the other."""
    for text in texts:
        if ("." in text or "," in text) and is_numeric(text):
            marks = [mark for mark in ".," if value_if_any(text, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def _plain_characters(text: str) -> str:
    """Full-width digits, no-break spaces and the like, as ASCII."""
    if text.isascii():
        return text
    # Normalising everything would turn 10² into 102 and 1½ into 11/2.
    return "".join(
        char if unicodedata.category(char) == "No" else unicodedata.normalize("NFKC", char)
        for char in text.replace("−", "-")
    )


def _number(text: str, mark: str) -> Fraction:
    if grouped := _GROUPED[mark].fullmatch(text):
        whole, separator, places = grouped.groups("")
        return parse_number(whole.replace(separator, "") + places.replace(",", "."))
    other = OTHER_MARK[mark]
    if other not in text:
        try:
            return parse_number(text.replace(",", "."))
        except InputError:
            if "," not in text:
                raise
    elif text.count(other) == 1 and mark not in text and _NUMERIC.fullmatch(text):
        raise InputError(
            f"{quoted(text)} has a decimal {_MARK_NAMES[other]}. "
            f"Write a {_MARK_NAMES[mark]}, as the other numbers do"
        )
    raise InputError(f"{quoted(text)} is not a number")


def _clock(clock: re.Match[str]) -> Rational:
    days, hours, minutes, seconds, places = clock.groups("")
    if len(clock[0]) > MAX_DIGITS:
        raise InputError(f"{quoted(clock[0])} has more than {MAX_DIGITS} digits")
    if hours and int(minutes) >= 60:
        raise InputError(f"{quoted(clock[0])} has more than 59 minutes")
    whole = ((int(days or 0) * 24 + int(hours or 0)) * 60 + int(minutes)) * 60 + int(seconds)
    return whole + Fraction(int(places[1:]), 10 ** (len(places) - 1)) if places else whole


def _terms(text: str) -> list[tuple[str, str]]:
    """The numbers and units of `1 h 30 min` or `PT1H30M`; none if the text is no such thing."""
    if not text.rstrip(".")[-1:].isalpha():
        return []
    # A capital M is mega or months, except inside an ISO 8601 duration.
    if iso := _ISO_DURATION.fullmatch(text.lower()):
        text = "".join(iso.groups(""))
    elif re.fullmatch(r"[\d., ]+M", text):
        return [(text[:-1], "M")]
    text = text.lower()
    terms, position = [], 0
    while term := _TERM.match(text, position):
        terms.append((term[1].strip(), term[2]))
        position = term.end()
    return terms if position == len(text) else []


def _term(text: str, number: str, unit: str, mark: str) -> Rational:
    if unit not in SECONDS:
        raise InputError(f"{quoted(text)} has no unit that I know (ms, s, min, h, d)")
    return _number(number, mark) * SECONDS[unit]
