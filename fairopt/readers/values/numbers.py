"""A column of text as integers over one denominator, at numpy's speed where the text is plain."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError, quoted
from fairopt.exact import MAX_DIGITS, Rational
from fairopt.jobs import Integers, common_denominator, integers
from fairopt.quantities import is_duration, is_short_clock, parse_value
from fairopt.readers import headings
from fairopt.readers.report import Report
from fairopt.readers.source import pieces
from fairopt.readers.table import BETWEEN_CELLS, Table, cell_bytes
from fairopt.readers.values.marks import decimal_mark

_INT64_DIGITS = 18


class Numbers(NamedTuple):
    """Row i has the value `units[i] / scale`."""

    units: Integers
    scale: int
    unit: str | None = None
    mark: str = "."


def read_numbers(table: Table, column: int, noun: str, report: Report) -> Numbers:
    """A column of sizes, weights or times, as `noun` says. The denominator may not be least."""
    text = table.packed[column]
    mark = decimal_mark(table, column, report) if "." in text or "," in text else "."
    unit = table.units.get(column) or headings.unit(table.headings[column])
    others = _OtherCells(table, noun, mark, unit, report)
    parts, done = [], 0
    for piece in pieces(text, BETWEEN_CELLS):
        part, is_plain = _plain_numbers(piece, mark)
        parts.append(part if is_plain.all() else others.fill_in(part, piece, ~is_plain, done))
        done += len(is_plain)
    report.raise_problems()

    if others.short_clock:
        reading = "hours and minutes" if unit == "h" else "minutes and seconds"
        report.note(f"read {quoted(others.short_clock)} as {reading}.")
    if mark == ",":
        report.note("read the comma as the decimal mark.")
    if others.duration and others.durations < len(table):
        if unit not in (None, "s"):
            raise InputError(
                f"{report.label}: column {quoted(table.headings[column])} mixes bare numbers with "
                f"durations such as {quoted(others.duration)}. Give all {noun}s a unit, or none."
            )
        report.note(
            f"bare numbers count as seconds beside durations such as {quoted(others.duration)}."
        )
    scale = common_denominator((part.scale for part in parts), noun, len(table), report.label)
    units = np.concatenate([p.units if p.scale == scale else _over(p, scale) for p in parts])
    return Numbers(units, scale, "s" if others.duration else unit, mark)


def lowest_terms(numbers: Numbers) -> tuple[Integers, int]:
    """The same values over their least common denominator."""
    units, scale = numbers.units, numbers.scale
    divisor = math.gcd(scale, int(np.gcd.reduce(units))) if scale > 1 else 1
    if divisor > 1 and units.any():
        units = units // divisor
    return integers(units) if units.dtype == object else units, scale // divisor


def _plain_numbers(piece: str, mark: str) -> tuple[Numbers, NDArray[np.bool_]]:
    """The cells that are digits, within the limit, with at most one mark; and which those are."""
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
    return Numbers(units, 10**most), is_plain


@dataclass
class _OtherCells:
    """Reads the cells that are not plain one by one, and remembers what kinds it has met."""

    table: Table
    noun: str
    mark: str
    unit: str | None
    report: Report
    short_clock: str | None = None
    duration: str | None = None
    durations: int = 0

    def fill_in(self, plain: Numbers, piece: str, where: NDArray[np.bool_], first: int) -> Numbers:
        """All numbers of a piece that starts in row `first`, given the plain ones."""
        cells = list(compress(piece.split(BETWEEN_CELLS), where.tolist()))
        places = self.table.places[first + np.flatnonzero(where)].tolist()
        known: dict[str, Rational] = {}
        for cell, place in zip(cells, places, strict=True):
            if cell not in known:
                try:
                    known[cell] = self._value(cell)
                except InputError as error:
                    self.report.problem(place, f"{self.noun} {error}.")
        durations = dict.fromkeys(filter(is_duration, known))
        self.durations += sum(map(durations.__contains__, cells))
        self.duration = self.duration or next(iter(durations), None)
        self.short_clock = self.short_clock or next(filter(is_short_clock, durations), None)

        scales = {plain.scale, *(value.denominator for value in known.values())}
        scale = common_denominator(scales, self.noun, len(self.table), self.report.label)
        whole = {cell: n.numerator * (scale // n.denominator) for cell, n in known.items()}
        units = np.empty(len(where), dtype=object)
        units[~where], units[where] = _over(plain, scale), [whole.get(cell, 0) for cell in cells]
        return Numbers(integers(units), scale)

    def _value(self, cell: str) -> Rational:
        if self.table.unknown.fullmatch(cell):
            raise InputError(f"{quoted(cell)} means unknown. Fill it in, or choose another column")
        value = parse_value(cell, self.mark)
        if value < 0:
            raise InputError(f"{quoted(cell.strip())} is negative. A {self.noun} is 0 or more")
        return value * 60 if self.unit == "h" and is_short_clock(cell) else value


def _over(numbers: Numbers, scale: int) -> Integers:
    """The units over a multiple of their denominator."""
    units, factor = numbers.units, scale // numbers.scale
    fits = units.dtype != object and int(units.max(initial=1)) * factor < 2**63
    return units * factor if fits else units.astype(object) * factor
