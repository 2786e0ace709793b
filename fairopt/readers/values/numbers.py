"""A column of text as integers over one denominator, at numpy's speed where the text is plain."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError, quoted
from fairopt.exact import MAX_DIGITS, Rational
from fairopt.quantities import is_duration, is_short_clock, parse_value
from fairopt.readers import headings
from fairopt.readers.report import Report
from fairopt.readers.table import BETWEEN_CELLS, Table
from fairopt.readers.values.marks import decimal_mark
from fairopt.scheduling.jobs import Integers, common_denominator, integers

_INT64_DIGITS = 18
_PIECE_LENGTH = 2**17


class Numbers(NamedTuple):
    """Row i has the value `units[i] / scale`."""

    units: Integers
    scale: int
    unit: str | None = None
    mark: str = "."


def read_numbers(table: Table, column: int, noun: str, report: Report) -> Numbers:
    """A column of sizes, weights or times, as `noun` says. The denominator may not be least."""
    text = table.text(column)
    mark = decimal_mark(table, column, report) if "." in text or "," in text else "."
    unit = table.units.get(column) or headings.unit(table.heading(column))
    cells = _CellReader(noun, mark, unit, table, report)
    parts, done = [], 0
    for piece in _pieces(text):
        count = piece.count(BETWEEN_CELLS) + 1
        parts.append(cells.read(piece, table.places[done : done + count]))
        done += count
    report.raise_problems()
    cells.explain(table.heading(column))
    scale = _common_scale([scale for _, scale in parts], noun, len(table), report)
    units = np.concatenate([_times(units, scale // own) for units, own in parts])
    return Numbers(units, scale, "s" if cells.duration else unit, mark)


def lowest_terms(units: Integers, scale: int) -> tuple[Integers, int]:
    """The same sizes over their least common denominator."""
    divisor = scale
    for start in range(0, len(units), 4096):
        if divisor == 1:
            break
        divisor = math.gcd(divisor, *units[start : start + 4096].tolist())
    if divisor > 1 and units.any():
        units = units // divisor
    return integers(units) if units.dtype == object else units, scale // divisor


class _CellReader:
    """Reads a column piece by piece, and remembers which ways of writing it has met."""

    def __init__(
        self, noun: str, mark: str, unit: str | None, table: Table, report: Report
    ) -> None:
        self._noun, self._mark, self._unit = noun, mark, unit
        self._unknown, self._count, self._report = table.unknown, len(table), report
        self._has_bare_numbers = False
        self._short_clock: str | None = None
        self.duration: str | None = None

    def read(self, piece: str, places: NDArray[np.int32]) -> tuple[Integers, int]:
        others = _not_plain(piece, self._mark)
        self._has_bare_numbers |= len(others) < len(places)
        if not others:
            return _plain(piece, self._mark)
        cells = piece.split(BETWEEN_CELLS)
        values = self._parsed([cells[row] for row in others], places[others].tolist())
        for row in others:
            cells[row] = "0"
        units, plain_scale = _plain(BETWEEN_CELLS.join(cells), self._mark)
        denominators = {plain_scale, *(value.denominator for value in values)}
        scale = _common_scale(denominators, self._noun, self._count, self._report)
        merged = units.astype(object) * (scale // plain_scale)
        merged[others] = [value.numerator * (scale // value.denominator) for value in values]
        return integers(merged), scale

    def explain(self, heading: str) -> None:
        """Note each way of reading that the user might not expect."""
        if self._short_clock:
            reading = "hours and minutes" if self._unit == "h" else "minutes and seconds"
            self._report.note(f"read {quoted(self._short_clock)} as {reading}.")
        if self._mark == ",":
            self._report.note("read the comma as the decimal mark.")
        if not (self.duration and self._has_bare_numbers):
            return
        if self._unit not in (None, "s"):
            raise InputError(
                f"{self._report.label}: column {quoted(heading)} mixes bare numbers with "
                f"durations such as {quoted(self.duration)}. "
                f"Give all {self._noun}s a unit, or none."
            )
        self._report.note(
            f"bare numbers count as seconds beside durations such as {quoted(self.duration)}."
        )

    def _parsed(self, cells: list[str], places: list[int]) -> list[Rational]:
        known: dict[str, Rational] = {}
        for cell, place in zip(cells, places, strict=True):
            if cell not in known:
                try:
                    known[cell] = self._value(cell)
                except InputError as error:
                    self._report.problem(place, f"{self._noun} {error}.")
        self.duration = self.duration or next(filter(is_duration, known), None)
        self._has_bare_numbers |= not all(map(is_duration, known))
        self._short_clock = self._short_clock or next(filter(is_short_clock, known), None)
        return [known.get(cell, 0) for cell in cells]

    def _value(self, cell: str) -> Rational:
        if self._unknown.fullmatch(cell):
            raise InputError(f"{quoted(cell)} means unknown. Fill it in, or choose another column")
        value = parse_value(cell, self._mark)
        if value < 0:
            raise InputError(f"{quoted(cell.strip())} is negative. A {self._noun} is 0 or more")
        return value * 60 if self._unit == "h" and is_short_clock(cell) else value


def _pieces(text: str) -> Iterator[str]:
    """Runs of whole cells, short enough for numpy's scratch arrays to stay small."""
    start = 0
    while (end := text.find(BETWEEN_CELLS, start + _PIECE_LENGTH)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _common_scale(scales: Iterable[int], noun: str, count: int, report: Report) -> int:
    try:
        return common_denominator(scales, noun, count)
    except InputError as error:
        raise InputError(f"{report.label}: {error}") from None


def _bytes(text: str) -> tuple[bytes, NDArray[np.uint8], NDArray[np.intp]]:
    """Cells as bytes, as an array of them, and where each cell ends."""
    data = (text + BETWEEN_CELLS).encode("ascii", errors="replace")
    array = np.frombuffer(data, dtype=np.uint8)
    return data, array, np.flatnonzero(array == ord(BETWEEN_CELLS))


def _not_plain(text: str, mark: str) -> list[int]:
    """The cells that are anything but digits, within the limit, with at most one decimal mark."""
    data, array, ends = _bytes(text)
    marked = np.searchsorted(ends, np.flatnonzero(array == ord(mark)))
    marks = np.bincount(marked, minlength=len(ends))
    digits = np.diff(ends, prepend=-1) - 1 - marks
    odd = (marks > 1) | (digits == 0) | (digits > MAX_DIGITS)
    plain = f"0123456789{BETWEEN_CELLS}{mark}".encode()
    if data.translate(None, plain):
        odd[np.searchsorted(ends, np.flatnonzero(~np.isin(array, list(plain))))] = True
    return np.flatnonzero(odd).tolist()


def _plain(text: str, mark: str) -> tuple[Integers, int]:
    data, array, ends = _bytes(text)
    marks = np.flatnonzero(array == ord(mark))
    marked = np.searchsorted(ends, marks)
    places = np.zeros(len(ends), dtype=np.int64)
    places[marked] = ends[marked] - marks - 1
    shifts = places.max() - places
    digits = np.diff(ends, prepend=-1) - 1
    digits[marked] -= 1

    data = data.replace(mark.encode(), b"").replace(BETWEEN_CELLS.encode(), b"\n")
    units: NDArray[Any]
    if (digits + shifts).max() <= _INT64_DIGITS:
        units = np.fromstring(data, dtype=np.int64, sep="\n") * 10**shifts
    else:
        powers = np.array([10**shift for shift in range(shifts.max() + 1)], dtype=object)
        units = np.array(list(map(int, data.split())), dtype=object) * powers[shifts]
    return units, 10 ** int(places.max())


def _times(units: Integers, factor: int) -> Integers:
    if factor == 1:
        return units
    fits = units.dtype != object and max(int(units.max()), 1) * factor < 2**63
    return units * factor if fits else units.astype(object) * factor
