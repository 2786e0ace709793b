"""Columns of text as exact numbers. `quantities.parse_value` reads each cell that is not plain."""

import math
import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError, quoted
from fairopt.exact import MAX_DIGITS, Rational
from fairopt.jobs import Integers, common_denominator, integers
from fairopt.quantities import is_duration, is_short_clock, parse_value
from fairopt.readers.report import Report
from fairopt.readers.source import pieces
from fairopt.readers.table import BETWEEN_CELLS, Table, cell_bytes
from fairopt.readers.values.marks import decimal_mark

_INT64_DIGITS = 18
_ONLY_DIGITS = re.compile(f"(?:[0-9]{{1,{MAX_DIGITS}}}{BETWEEN_CELLS})++")


class NumberColumn(NamedTuple):
    """Row i has the value `units[i] / scale`."""

    units: Integers
    scale: int
    unit: str | None = None
    mark: str = "."

    def in_lowest_terms(self) -> tuple[Integers, int]:
        """`units` and `scale`, with the least common denominator."""
        units, scale = self.units, self.scale
        divisor = math.gcd(scale, int(np.gcd.reduce(units))) if scale > 1 else 1
        if divisor > 1 and units.any():
            units = units // divisor
        return integers(units) if units.dtype == object else units, scale // divisor

    def over(self, scale: int) -> Integers:
        """The units over a multiple of their denominator."""
        units, factor = self.units, scale // self.scale
        fits = units.dtype != object and int(units.max(initial=1)) * factor < 2**63
        return units * factor if fits else units.astype(object) * factor


def read_numbers(table: Table, column: int, noun: str) -> NumberColumn:
    """A column of numbers that are 0 or more, at numpy's speed. Errors call a cell a `noun`."""
    parser = _CellParser(table, [column], noun, may_be_negative=False)
    label, parts, done = table.report.label, [], 0
    for piece in pieces(table.packed[column], BETWEEN_CELLS):
        part, is_plain = _plain_numbers(piece, parser.mark)
        if not is_plain.all():
            cells = list(compress(piece.split(BETWEEN_CELLS), (~is_plain).tolist()))
            values = parser.values(cells, table.places[done + np.flatnonzero(~is_plain)].tolist())
            scales = {part.scale, *(value.denominator for value in values.values())}
            scale = common_denominator(scales, noun, len(table), label)
            whole = {cell: n.numerator * (scale // n.denominator) for cell, n in values.items()}
            units = np.empty(len(is_plain), dtype=object)
            units[is_plain], units[~is_plain] = part.over(scale), [whole.get(c, 0) for c in cells]
            part = NumberColumn(integers(units), scale)
        parts.append(part)
        done += len(is_plain)
    unit = parser.finish(len(table))
    scale = common_denominator((part.scale for part in parts), noun, len(table), label)
    units = np.concatenate([p.units if p.scale == scale else p.over(scale) for p in parts])
    return NumberColumn(units, scale, unit, parser.mark)


def read_values(
    table: Table, columns: Sequence[int], noun: str, blank: re.Pattern[str] | None = None
) -> list[list[Rational | None]]:
    """Columns of numbers of any sign, with one decimal mark. A `blank` cell gives None."""
    parser, places = _CellParser(table, columns, noun, may_be_negative=True), table.places.tolist()
    result, count = list[list[Rational | None]](), 0
    for column in columns:
        cells = table.cells(column)
        if _ONLY_DIGITS.fullmatch(table.packed[column] + BETWEEN_CELLS):
            result.append(list(map(int, cells)))
            count += len(cells)
            continue
        blanks = set(filter(blank.fullmatch, set(cells))) if blank else set()
        is_filled = [cell not in blanks for cell in cells]
        values = parser.values(list(compress(cells, is_filled)), list(compress(places, is_filled)))
        result.append(list(map(values.get, cells)))
        count += sum(is_filled)
    parser.finish(count)
    return result


def number_on_line(cell: str, line: int, report: Report, noun: str = "") -> Rational:
    """A number in a format that has decimal points. If it has a `noun`, it must be 0 or more."""
    try:
        value = parse_value(cell)
    except InputError as error:
        raise report.error(line, f"{error}.") from None
    if noun and value < 0:
        raise report.error(line, f"the {noun} {cell} is negative. It must be 0 or more.")
    return value


class _CellParser:
    """Reads cells one by one, and remembers what the user should be told about them."""

    def __init__(
        self, table: Table, columns: Sequence[int], noun: str, *, may_be_negative: bool
    ) -> None:
        self.table, self.noun, self.may_be_negative = table, noun, may_be_negative
        self.mark = decimal_mark(table, columns)
        self.column = column = columns[0]
        self.unit = table.unit(column)
        self.durations = 0
        self.first_duration = self.first_short_clock = ""

    def values(self, cells: list[str], places: list[int]) -> dict[str, Rational]:
        """The value of each distinct cell. A bad one is rejected, and has none."""
        values: dict[str, Rational] = {}
        for cell, place in zip(cells, places, strict=True):
            if cell not in values:
                try:
                    values[cell] = self._value(cell)
                except InputError as error:
                    self.table.report.reject(place, f"{self.noun} {error}.")
        if durations := dict.fromkeys(filter(is_duration, values)):
            self.durations += sum(map(durations.__contains__, cells))
            self.first_duration = self.first_duration or next(iter(durations))
            short_clocks = filter(is_short_clock, durations)
            self.first_short_clock = self.first_short_clock or next(short_clocks, "")
        return values

    def finish(self, count: int) -> str | None:
        """Raise the errors and write the notes on all `count` cells. Returns their unit."""
        report, duration = self.table.report, quoted(self.first_duration)
        report.raise_rejected()
        if self.first_short_clock:
            reading = "hours and minutes" if self.unit == "h" else "minutes and seconds"
            report.note(f"read {quoted(self.first_short_clock)} as {reading}.")
        if self.mark == ",":
            report.note("read the comma as the decimal mark.")
        if 0 < self.durations < count:
            if self.unit not in (None, "s"):
                raise report.refusal(
                    f"mixes bare numbers with durations such as {duration} in column "
                    f"{self.table.title(self.column)}. Give all of them a unit, or none."
                )
            report.note(f"bare numbers count as seconds beside durations such as {duration}.")
        return "s" if self.durations else self.unit

    def _value(self, cell: str) -> Rational:
        if self.table.unknown.fullmatch(cell):
            raise InputError(f"{quoted(cell)} means unknown. Fill it in, or choose another column")
        value = parse_value(cell, self.mark)
        if not self.may_be_negative and value < 0:
            raise InputError(f"{quoted(cell.strip())} is negative. A {self.noun} is 0 or more")
        return value * 60 if self.unit == "h" and is_short_clock(cell) else value


def _plain_numbers(piece: str, mark: str) -> tuple[NumberColumn, NDArray[np.bool_]]:
    """The cells that are only digits and at most one decimal mark, and which cells those are."""
    data, ends = cell_bytes(piece)
    lengths = np.diff(ends, prepend=-1)
    marks = np.flatnonzero(data == ord(mark))
    marked = np.searchsorted(ends, marks)
    mark_counts = np.bincount(marked, minlength=len(ends))
    digits = lengths - 1 - mark_counts
    decimals = np.zeros(len(ends), dtype=np.int64)
    decimals[marked] = ends[marked] - marks - 1

    is_plain = (mark_counts <= 1) & (digits > 0) & (digits <= MAX_DIGITS)
    is_foreign = ((data < ord("0")) | (data > ord("9"))) & (data != ord(mark))
    is_foreign[ends] = False
    is_plain[np.searchsorted(ends, np.flatnonzero(is_foreign))] = False
    if not is_plain.all():
        data = data[np.repeat(is_plain, lengths)]
        digits, decimals = digits[is_plain], decimals[is_plain]

    most = int(decimals.max(initial=0))
    shifts = most - decimals
    words = data.tobytes().replace(mark.encode(), b"").replace(BETWEEN_CELLS.encode(), b" ")
    units: Integers
    if (digits + shifts).max(initial=0) <= _INT64_DIGITS:
        units = np.fromstring(words, dtype=np.int64, sep=" ") * 10**shifts
    else:
        powers = np.array([10**shift for shift in range(most + 1)], dtype=object)
        units = np.array(list(map(int, words.split())), dtype=object) * powers[shifts]
    return NumberColumn(units, 10**most), is_plain
