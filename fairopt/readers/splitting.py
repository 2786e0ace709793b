"""The ways in which a line falls into cells."""

import csv
import re
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Protocol

from fairopt.quantities import SECONDS, is_numeric

_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
# A lone capital is more likely a label than a unit.
_UNITS = {*SECONDS, *(case(u) for u in SECONDS if len(u) > 1 for case in (str.title, str.upper))}
_GAP = re.compile(r"\s{2,}|\t")


class Splitter(Protocol):
    @property
    def separator(self) -> str: ...

    def split(self, line: str) -> list[str]:
        """The cells of one line, without surrounding space."""

    def split_block(self, text: str, width: int) -> tuple[list[str], int] | None:
        """A shortcut, if each line has `width` cells: them all, and the step from row to row."""


@dataclass(frozen=True)
class Delimited:
    separator: str
    quotes: bool = True

    def split(self, line: str) -> list[str]:
        cells = line.split(self.separator)
        if self.quotes and '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def split_block(self, text: str, width: int) -> tuple[list[str], int] | None:
        count = text.count("\n")
        if self.quotes and '"' in text:
            lines = text.split("\n")[:-1]
            try:
                rows = list(
                    csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
                )
            except csv.Error:
                return None
            regular = len(rows) == count and set(map(len, rows)) == {width}
            return (list(chain.from_iterable(rows)), width) if regular else None
        cells = text.replace("\n", f"{self.separator}\0{self.separator}").split(self.separator)
        return _if_regular(cells[:-1], count, width)


@dataclass(frozen=True)
class Undivided:
    """One cell a line."""

    separator: str = ""

    def split(self, line: str) -> list[str]:
        line = line.strip().rstrip(",;")
        is_quoted = len(line) > 1 and line[0] == line[-1] == '"'
        return [line[1:-1].strip() if is_quoted else line]

    def split_block(self, text: str, width: int) -> tuple[list[str], int] | None:
        if '"' in text or ";" in text or ",\n" in text:
            return None
        return text.split("\n")[:-1], 1


@dataclass(frozen=True)
class Spaced:
    """Cells between any white space. A unit stays with its number."""

    separator: str = " "

    def split(self, line: str) -> list[str]:
        cells: list[str] = []
        for in_quotes, word in _WORD.findall(line):
            is_suffix = word in _UNITS and cells and _ends_in_number(cells[-1], word)
            if is_suffix or (cells and word[:1] in "([" and word[1:-1] in SECONDS):
                cells[-1] += f" {word}"
            else:
                cells.append(in_quotes or word)
        return cells

    def split_block(self, text: str, width: int) -> tuple[list[str], int] | None:
        if '"' in text:
            return None
        cells = text.replace("\n", " \0 ").split()
        may_have_units = text.lower() != text.upper()
        if may_have_units and not _UNITS.isdisjoint(cells):
            return None
        return _if_regular(cells, text.count("\n"), width)


@dataclass(frozen=True)
class Gapped:
    """Cells between tabs or two or more spaces, so that a cell may hold single ones."""

    separator: str = " "

    def split(self, line: str) -> list[str]:
        return _GAP.split(line.strip())

    def split_block(self, text: str, width: int) -> None:
        return None


@dataclass(frozen=True)
class Aligned:
    """Cells that start where the dashes under the header start. They may be blank."""

    starts: tuple[int, ...]
    least_length: int = 0
    """Where cells are always padded on the left, a shorter line has lost its end."""
    separator: str = " "

    def split(self, line: str) -> list[str]:
        if any(line[start - 1 : start].strip() for start in self.starts[1:]):
            return _GAP.split(line.strip())  # Slices would cut through a cell of this line.
        cells = [line[start:end].strip() for start, end in pairwise((*self.starts, None))]
        return cells[:-1] if len(line) < self.least_length else cells

    def split_block(self, text: str, width: int) -> None:
        return None


def _ends_in_number(cell: str, unit: str) -> bool:
    """Also true of `a,5`, so that the `min` after it is not left to pass for a heading."""
    return is_numeric(f"{re.split('[,;|]', cell)[-1]} {unit}")


def _if_regular(cells: list[str], count: int, width: int) -> tuple[list[str], int] | None:
    """The cells, if the NUL that stands for each line's end follows every `width` of them."""
    stride = width + 1
    if len(cells) == count * stride and cells[width::stride].count("\0") == count:
        return cells, stride
    return None
