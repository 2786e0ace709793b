"""Sizes side by side on one line; on any number of lines if the format is asked for."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from fairopt.errors import InputError, quoted
from fairopt.quantities import SECONDS, is_numeric
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source, pieces
from fairopt.readers.table import Table, TableRow

_UNIT_AFTER_SPACE = re.compile(rf"(?<=\d) +(?=(?:{'|'.join(SECONDS)})\b)", re.IGNORECASE)
_GLUE = "\0"


def recognises(source: Source) -> bool:
    """Whether the file's only line is a list of sizes, rather than one row of a table."""
    if len(source.content) != 1 or source.options.columns or source.options.header:
        return False
    text = source.content[0].text.strip()
    start = _items(text[:1000], _separator(text, source.options))
    return len(start) > 1 and (is_numeric(start[0]) or sum(map(is_numeric, start)) > len(start) / 2)


def read(source: Source) -> Table:
    lines = [line.text.strip() for line in source.records()]
    separator = _separator(lines[0], source.options)
    text = separator.join(line.removesuffix(separator) for line in lines)
    if separator == "," and not (source.options.separator or source.options.decimal):
        _refuse_commas_in_numbers(text, source.report.label)
    cut = r" (?=\d)" if separator == " " else re.escape(separator)
    parts = (_items(piece, separator) for piece in pieces(text, cut))
    mark = "." if separator == "," else None
    return list_table(parts, source.report, separator=separator, decimal_mark=mark)


def argument_table(text: str) -> Table:
    """Sizes typed on the command line, where commas and spaces always separate."""
    text = re.sub(r" ?/ ?", "/", text).strip().removesuffix(",").strip()
    items = [item for part in re.split("[,;]", text) if text for item in _items(part, " ") or [""]]
    return list_table([items], Report("--sizes"), decimal_mark=".")


def list_table(parts: Iterable[list[str]], report: Report, **known: Any) -> Table:
    """A table of one column, whose items are numbered from 1."""

    def rows(first: int = 1) -> Iterator[TableRow]:
        for items in parts:
            yield first, items
            first += len(items)

    report.place_noun = "item"
    return Table.of_rows(1, rows(), report, **known)


def _separator(text: str, options: Options) -> str:
    signs = ";\t|" if options.decimal == "," else ";\t|,"
    return options.separator or next((sign for sign in signs if sign in text), " ")


def _refuse_commas_in_numbers(text: str, label: str) -> None:
    """In `1,050` and in `1,5 2,5` the commas are probably inside the numbers."""
    padded = re.search(r",0\d", text)
    spaced = re.search(r" (?<=\d )\d", text) if " " in text else None
    if found := padded or spaced:
        around = text[max(found.start() - 8, 0) : found.end() + 8]
        raise InputError(
            f"{label}: the commas in {quoted(around)} could separate sizes or be part of them. "
            "Put one size on each line, or give --separator."
        )


def _items(text: str, separator: str) -> list[str]:
    if separator != " ":
        return list(map(str.strip, text.replace('"', "").split(separator)))
    if text.lower() == text.upper():
        return text.split()
    return [item.replace(_GLUE, " ") for item in _UNIT_AFTER_SPACE.sub(_GLUE, text).split()]
