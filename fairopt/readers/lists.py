"""Sizes on one line."""

import re
from collections.abc import Iterator
from functools import partial

from fairopt.errors import InputError, quoted
from fairopt.quantities import SECONDS, is_numeric
from fairopt.readers.report import Report
from fairopt.readers.source import BLOCK_BYTES
from fairopt.readers.table import Batch, Table, too_many_jobs
from fairopt.scheduling.jobs import MAX_JOBS

_UNIT_AFTER_SPACE = re.compile(rf"(?<=\d) +(?=(?:{'|'.join(SECONDS)})\b)", re.IGNORECASE)
_BETWEEN_ITEMS = re.compile(r"\s*[,;]\s*|\s+")
_GLUE = "\0"


def argument_table(text: str) -> Table:
    """Sizes typed on the command line, where commas and spaces always separate."""
    glued = _UNIT_AFTER_SPACE.sub(
        _GLUE, re.sub(r" ?/ ?", "/", text).strip().removesuffix(",").strip()
    )
    items = [item.replace(_GLUE, " ") for item in _BETWEEN_ITEMS.split(glued) if glued]
    batches = [Batch(range(1, len(items) + 1), items, 1)] if items else []
    return Table(1, None, [], lambda _: iter(batches), place="item", decimal_mark=".")


def line_table(text: str, label: str) -> Table | None:
    """A file's only line as a list of sizes; None if it is rather one row of a table."""
    text = text.strip()
    separator = next((sign for sign in ";\t|," if sign in text), " ")
    start = [item.strip(' "') for item in _items(text[:1000], separator)]
    numbers = sum(map(is_numeric, start))
    if len(start) < 2 or not (is_numeric(start[0]) or numbers > len(start) / 2):
        return None
    if separator == ",":
        _refuse_commas_in_numbers(text, label)
    text = text.removesuffix(separator)
    if text.count(separator) >= MAX_JOBS and _count(text, separator) > MAX_JOBS:
        raise too_many_jobs(label)
    batches = partial(_batches, text, separator)
    mark = "." if separator == "," else None
    return Table(1, None, [], batches, place="item", separator=separator, decimal_mark=mark)


def _refuse_commas_in_numbers(text: str, label: str) -> None:
    """Nobody writes the size 50 as 050, so in `1,050` the comma does not separate."""
    padded = re.search(r",0\d", text)
    spaced = re.search(r" (?<=\d )\d", text) if " " in text else None
    if found := padded or spaced:
        around = text[max(found.start() - 8, 0) : found.end() + 8]
        raise InputError(
            f"{label}: the commas in {quoted(around)} could separate sizes or be part of them. "
            "Put one size on each line."
        )


def _items(text: str, separator: str) -> list[str]:
    if separator != " ":
        return text.replace('"', "").split(separator)
    if text.lower() == text.upper():
        return text.split()
    return [item.replace(_GLUE, " ") for item in _UNIT_AFTER_SPACE.sub(_GLUE, text).split()]


def _pieces(text: str, separator: str) -> Iterator[list[str]]:
    cut = re.compile(r" (?=\d)" if separator == " " else re.escape(separator))
    start = 0
    while found := cut.search(text, start + BLOCK_BYTES):
        yield _items(text[start : found.start()], separator)
        start = found.end()
    yield _items(text[start:], separator)


def _count(text: str, separator: str) -> int:
    count = 0
    for items in _pieces(text, separator):
        count += len(items)
        if count > MAX_JOBS:
            break
    return count


def _batches(text: str, separator: str, report: Report) -> Iterator[Batch]:
    first = 1
    for items in _pieces(text, separator):
        if items:
            yield Batch(range(first, first + len(items)), items, 1)
        first += len(items)
