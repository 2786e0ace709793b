"""The ways to cut a line into cells."""

import csv
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import pairwise

from fairopt.quantities import SECONDS, is_numeric

SEPARATORS = "\t;|,"
"""The usual ones, in the order in which they are tried."""
LINE_END = "\0"

_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
# A lone capital is more likely a label than a unit.
_UNITS = {*SECONDS, *(case(u) for u in SECONDS if len(u) > 1 for case in (str.title, str.upper))}
_DAYS_AND_CLOCK = re.compile(r"\d+-\d\d:\d\d:\d\d")
_GAP = re.compile(r"\s{2,}|\t")


@dataclass(frozen=True)
class Splitter(ABC):
    separator: str
    has_quotes: bool = False
    """Whether cells are quoted as in CSV."""

    @abstractmethod
    def split(self, line: str) -> list[str]:
        """The cells of one line, without surrounding space."""

    def split_block(self, block: str) -> list[str]:
        """The cells of many lines, perhaps padded, with a `LINE_END` between one line and the next.

        They form one long list, since making a list for each line would double the time.
        """
        return [cell for line in block.split("\n") for cell in (*self.split(line), LINE_END)][:-1]


@dataclass(frozen=True)
class Delimited(Splitter):
    """Cells between separators. With quotes that is CSV, and the separator is one character."""

    has_quotes: bool = True

    def parse(self, row: str, *, strict: bool = True) -> list[str]:
        """The cells of a row of CSV; none if its quotes are out of order."""
        reader = csv.reader([row], delimiter=self.separator, skipinitialspace=True, strict=strict)
        try:
            return next(reader)
        except csv.Error:
            return []

    def split(self, line: str) -> list[str]:
        cells = self.parse(line, strict=False) if self.has_quotes and '"' in line else []
        return [cell.strip() for cell in cells or line.split(self.separator)]

    def split_block(self, block: str) -> list[str]:
        row = block.replace("\n", f"{self.separator}{LINE_END}{self.separator}")
        return self.parse(row) if self.has_quotes and '"' in row else row.split(self.separator)


@dataclass(frozen=True)
class WholeLine(Splitter):
    """One cell a line."""

    separator: str = ""

    def split(self, line: str) -> list[str]:
        line = line.strip().rstrip(",;")
        is_quoted = len(line) > 1 and line[0] == line[-1] == '"'
        return [(line[1:-1] if is_quoted else line).strip()]

    def split_block(self, block: str) -> list[str]:
        if '"' in block or ";" in block or ",\n" in f"{block}\n":
            return super().split_block(block)
        return block.replace("\n", f"\n{LINE_END}\n").split("\n")


@dataclass(frozen=True)
class BySpaces(Splitter):
    """Cells between any white space. A unit stays with its number."""

    separator: str = " "

    def split(self, line: str) -> list[str]:
        cells: list[str] = []
        for in_quotes, word in _WORD.findall(line):
            is_suffix = word in _UNITS and cells and _ends_in_number(cells[-1], word)
            if is_suffix or (cells and word[:1] in "([" and word[1:-1] in SECONDS):
                cells[-1] += f" {word}"
            else:
                cells.append(in_quotes.strip() or word)
        return cells

    def split_block(self, block: str) -> list[str]:
        words = block.replace("\n", f" {LINE_END} ").split()
        if '"' in block or (block.lower() != block.upper() and not _UNITS.isdisjoint(words)):
            return super().split_block(block)
        return words


@dataclass(frozen=True)
class ByGaps(Splitter):
    """Cells between tabs or two or more spaces, so that a cell may hold single ones."""

    separator: str = " "

    def split(self, line: str) -> list[str]:
        return [cell.strip() for cell in _GAP.split(line.strip())]


@dataclass(frozen=True)
class FixedWidth(Splitter):
    """Cells that start at fixed positions, as the dashes under a header show. They may be blank."""

    separator: str = " "
    starts: tuple[int, ...] = (0,)
    least_length: int = 0
    """A shorter line was cut off, so its last cell is left out and the row is rejected."""
    in_bytes: bool = False
    """Whether positions count the bytes of UTF-8, as C's printf does, rather than letters."""

    def split(self, line: str) -> list[str]:
        if self.in_bytes and not line.isascii():
            data = line.encode()
            if cells := self._slices(data.decode("ascii", errors="surrogateescape")):
                return [cell.encode(errors="surrogateescape").decode() for cell in cells]
        return self._slices(line) or ByGaps().split(line)

    def _slices(self, line: str) -> list[str] | None:
        """The cells, or None if a word crosses into the next column.

        The exception is a time such as 100-00:00:00, after which sacct shifts the rest of the line.
        """
        cells, rest = [], line
        for start, end in pairwise(self.starts):
            cell, rest = rest[: end - start], rest[end - start :]
            if len(cell) == end - start and not cell[-1].isspace():
                overflow, _, rest = rest.partition(" ")
                cell += overflow
                if not _DAYS_AND_CLOCK.fullmatch(cell):
                    return None
            cells.append(cell.strip())
        return cells if len(line) < self.least_length else [*cells, rest.strip()]


def _ends_in_number(cell: str, unit: str) -> bool:
    """Also true of `a,5`: if the line `a,5 min` were split there, `min` would seem a heading."""
    return is_numeric(f"{re.split('[,;|]', cell)[-1]} {unit}")
