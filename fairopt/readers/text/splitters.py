"""The ways in which a line falls into cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

from fairopt.quantities import SECONDS, is_numeric
from fairopt.readers.source import lines_of

_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
# A lone capital is more likely a label than a unit.
_UNITS = {*SECONDS, *(case(u) for u in SECONDS if len(u) > 1 for case in (str.title, str.upper))}
_LINE_END = "\0"
_DAYS_AND_CLOCK = re.compile(r"\d+-\d\d:\d\d:\d\d")
_GAP = re.compile(r"\s{2,}|\t")


@dataclass(frozen=True)
class Splitter:
    """Cells between separators, with no quoting."""

    separator: str

    def split(self, line: str) -> list[str]:
        """The cells of one line, without surrounding space."""
        return [cell.strip() for cell in line.split(self.separator)]

    def split_block(self, block: str, width: int) -> list[str] | None:
        """The cells of many lines, end to end, if each line has `width` of them."""
        rows = list(map(self.split, lines_of(block)))
        return list(chain.from_iterable(rows)) if set(map(len, rows)) == {width} else None


@dataclass(frozen=True)
class Delimited(Splitter):
    """CSV, with any one character as the separator."""

    def reader(self, lines: Iterable[str], *, strict: bool = True) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)

    def split(self, line: str) -> list[str]:
        if not 0 < len(line) < csv.field_size_limit():
            return super().split(line)
        return [cell.strip() for cell in next(self.reader([line], strict=False))]

    def split_block(self, block: str, width: int) -> list[str] | None:
        # As one long row, since a list for each line would take as long as all the parsing.
        row = block[:-1].replace("\n", f"{self.separator}{_LINE_END}{self.separator}")
        try:
            cells = next(self.reader([row])) if '"' in row else row.split(self.separator)
        except csv.Error:
            return None
        return _if_regular(_stripped(cells, block), block, width)


@dataclass(frozen=True)
class Undivided(Splitter):
    """One cell a line."""

    separator: str = ""

    def split(self, line: str) -> list[str]:
        line = line.strip().rstrip(",;")
        is_quoted = len(line) > 1 and line[0] == line[-1] == '"'
        return [(line[1:-1] if is_quoted else line).strip()]

    def split_block(self, block: str, width: int) -> list[str] | None:
        if '"' in block or ";" in block or ",\n" in block:
            return super().split_block(block, width)
        return _stripped(lines_of(block), block)


@dataclass(frozen=True)
class Spaced(Splitter):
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

    def split_block(self, block: str, width: int) -> list[str] | None:
        words = block[:-1].replace("\n", f" {_LINE_END} ").split()
        if '"' in block or (block.lower() != block.upper() and not _UNITS.isdisjoint(words)):
            return super().split_block(block, width)
        return _if_regular(words, block, width)


@dataclass(frozen=True)
class Gapped(Splitter):
    """Cells between tabs or two or more spaces, so that a cell may hold single ones."""

    separator: str = " "

    def split(self, line: str) -> list[str]:
        return [cell.strip() for cell in _GAP.split(line.strip())]


@dataclass(frozen=True)
class Aligned(Splitter):
    """Cells that start at fixed positions, as the dashes under a header show. They may be blank."""

    separator: str = " "
    starts: tuple[int, ...] = (0,)
    least_length: int = 0
    """Where cells are always padded on the left, a shorter line has lost its end."""
    in_bytes: bool = False
    """Whether positions count the bytes of UTF-8, as C's printf does, rather than letters."""

    def split(self, line: str) -> list[str]:
        if self.in_bytes and not line.isascii():
            data = line.encode()
            if cells := self._slices(data.decode("ascii", errors="surrogateescape")):
                return [cell.encode(errors="surrogateescape").decode() for cell in cells]
        return self._slices(line) or Gapped().split(line)

    def _slices(self, line: str) -> list[str] | None:
        """None if they would cut through a cell. But a long time just pushes the rest along."""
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


def separated_by(separator: str) -> Splitter:
    if separator == " ":
        return Spaced()
    return Delimited(separator) if len(separator) == 1 else Splitter(separator)


def _if_regular(cells: list[str], block: str, width: int) -> list[str] | None:
    """The cells without the marks for the ends of lines, if one follows every `width` of them."""
    count, ends = block.count("\n"), slice(width, None, width + 1)
    if len(cells) != count * (width + 1) - 1 or cells[ends].count(_LINE_END) != count - 1:
        return None
    del cells[ends]
    return cells


def _stripped(cells: list[str], text: str) -> list[str]:
    may_be_padded = " " in text or "\t" in text or not text.isascii()
    return list(map(str.strip, cells)) if may_be_padded else cells


def _ends_in_number(cell: str, unit: str) -> bool:
    """Also true of `a,5`, so that the `min` after it is not left to pass for a heading."""
    return is_numeric(f"{re.split('[,;|]', cell)[-1]} {unit}")
