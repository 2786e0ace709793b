"""A text file as numbered lines, so that every error can name its place."""

import csv
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from fairopt.errors import InputError
from fairopt.exact import Rational
from fairopt.quantities import evident_mark, parse_value
from fairopt.readers.source import open_source

FilePath: TypeAlias = str | os.PathLike[str]

_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_IN_QUOTES = re.compile(r'"[^"]*"')
# As in "1,5 2,5" or "ann bob 1,5", where the commas separate no cells.
_SPACED_DECIMALS = re.compile(r"\s*(?:-?\d+(?:,\d+)?|[^\s,]+ +[^\s,]+)(?: +-?\d+(?:,\d+)?)+\s*")
_STATED_SEPARATOR = re.compile(r"sep=.")


class Line(NamedTuple):
    file: str
    position: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.file}, line {self.position:,}: {cause}")

    def number(self, cell: str, mark: str = ".") -> Rational:
        """The exact value of one of this line's cells, whose decimal mark is `mark`."""
        if cell.isascii() and cell.isdigit() and len(cell) < 20:
            return int(cell)
        try:
            value = parse_value(cell, mark)
        except InputError as error:
            raise self.error(f"{error}." if cell else f"a cell {error}.") from None
        return value.numerator if value.denominator == 1 else value

    def amount(self, cell: str, name: str) -> Rational:
        """A number that cannot be negative."""
        if (value := self.number(cell)) < 0:
            raise self.error(f"the {name} {cell} is negative. It must be 0 or more.")
        return value


class Row(NamedTuple):
    line: Line
    cells: list[str]


class TextFile:
    """The lines that are not blank, whatever the encoding and the line ends."""

    def __init__(self, path: FilePath) -> None:
        source = open_source(path)
        if source.archive is not None:
            raise InputError(f"{source.label} is a workbook or a zip archive. Save it as CSV.")
        self.label = source.label
        self.lines = [Line(self.label, *line) for line in source.lines()]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name this file in the errors of a problem that is built from it."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.label}: {error}") from None


def split(lines: Iterable[Line]) -> tuple[list[Row], str]:
    """The cells of a table as spreadsheets and programs save one, and its decimal mark."""
    lines = [line for line in lines if not _STATED_SEPARATOR.fullmatch(line.text.strip())]
    bare = [_IN_QUOTES.sub("", line.text) for line in lines]
    separator = next((s for s in "\t;|," if 2 * sum(s in text for text in bare) > len(bare)), "")
    if separator == "," and all(map(_SPACED_DECIMALS.fullmatch, bare)):
        separator = ""
    rows = [Row(line, _cells(line, separator)) for line in lines]
    rows = [row for row in rows if any(row.cells)]
    with_marks = [cell for row in rows for cell in row.cells if not cell.isdigit()]
    has_commas = separator in (";", "") and any(re.fullmatch(r"-?\d+,\d+", c) for c in with_marks)
    return rows, evident_mark(with_marks) or ("," if has_commas else ".")


def _cells(line: Line, separator: str) -> list[str]:
    if not separator:
        return [in_quotes or word for in_quotes, word in _WORD.findall(line.text)]
    try:
        cells = next(csv.reader([line.text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise line.error(f"{error}. Save the table as CSV again.") from None
    return [cell.strip() for cell in cells]


def is_number(cell: str, mark: str = ".") -> bool:
    try:
        parse_value(cell, mark)
    except InputError:
        return False
    return True
