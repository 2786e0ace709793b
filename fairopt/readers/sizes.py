"""A column of text as integers over one denominator, at numpy's speed where the text is plain."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError, quoted
from fairopt.exact import MAX_DIGITS, Rational
from fairopt.quantities import SECONDS, is_short_clock, parse_size
from fairopt.readers.headings import seconds_in_unit
from fairopt.readers.marks import decimal_mark
from fairopt.readers.report import Report
from fairopt.readers.table import Batch, Table
from fairopt.scheduling.jobs import MAX_SCALE, Integers, integers, scaled

_INT64_DIGITS = 18
_PLAIN_BYTES = b"0123456789\n"


class SizeColumn:
    """Gathers the sizes batch by batch. Bad cells go to the report."""

    def __init__(self, table: Table, column: int, report: Report) -> None:
        self._table, self._column, self._report = table, column, report
        self._unit = seconds_in_unit(table.header[column]) if table.header else 1
        self._in_hours = self._unit == SECONDS["h"]
        self._mark: str | None = None
        self._parts: list[tuple[Integers, int]] = []
        self._scale = 1
        self._has_bare_numbers = False
        self._duration: str | None = None
        self._short_clock: str | None = None

    @property
    def unit(self) -> str | None:
        return "s" if self._duration else {60: "min", 3600: "h"}.get(int(self._unit))

    def add(self, batch: Batch) -> None:
        cells = batch.column(self._column)
        text = "\n".join(cells)
        if " " in text:
            cells = list(map(str.strip, cells))
            text = "\n".join(cells)
        if self._mark is None and ("." in text or "," in text):
            self._mark = decimal_mark(self._table, self._column, self._report)
        mark = self._mark or "."

        others = _not_plain(text, len(cells), mark)
        if not others:
            self._keep(*_plain(text, mark))
            self._has_bare_numbers = True
            return
        units, scale = self._parsed([cells[i] for i in others], [batch.places[i] for i in others])
        if len(others) < len(cells):
            self._has_bare_numbers = True
            for i in others:
                cells[i] = "0"
            plain_units, plain_scale = _plain("\n".join(cells), mark)
            common = math.lcm(scale, plain_scale)
            merged = _times(plain_units, common // plain_scale).astype(object)
            merged[others] = _times(units, common // scale)
            units, scale = integers(merged), common
        self._keep(units, scale)

    def finish(self) -> tuple[Integers, int]:
        """All the sizes, over a common denominator that need not be the least."""
        if self._short_clock:
            reading = "hours and minutes" if self._in_hours else "minutes and seconds"
            self._report.note(f"read {quoted(self._short_clock)} as {reading}.")
        if self._mark == ",":
            self._report.note("read the comma as the decimal mark.")
        if self._duration and self._has_bare_numbers:
            header = self._table.header
            if header and self._unit != 1:
                raise InputError(
                    f"{self._report.label}: column {quoted(header[self._column])} mixes bare "
                    f"numbers with durations such as {quoted(self._duration)}. "
                    "Give all sizes a unit, or none."
                )
            self._report.note(
                f"bare numbers count as seconds beside durations such as {quoted(self._duration)}."
            )
        parts = [_times(units, self._scale // scale) for units, scale in self._parts]
        return np.concatenate(parts or [integers([])]), self._scale

    def _parsed(self, cells: list[str], places: list[int]) -> tuple[Integers, int]:
        known: dict[str, Rational] = {}
        for cell, place in zip(cells, places, strict=True):
            if cell not in known:
                try:
                    known[cell] = parse_size(cell, self._mark or ".")
                    if self._in_hours and is_short_clock(cell):
                        known[cell] *= 60
                except InputError as error:
                    self._report.problem(place, f"size {error}.")
        self._duration = self._duration or next(filter(_is_duration, known), None)
        self._has_bare_numbers = self._has_bare_numbers or not all(map(_is_duration, known))
        self._short_clock = self._short_clock or next(filter(is_short_clock, known), None)
        try:
            return scaled([known.get(cell, 0) for cell in cells])
        except InputError:
            raise self._too_fine() from None

    def _keep(self, units: Integers, scale: int) -> None:
        self._scale = math.lcm(self._scale, scale)
        if self._scale > MAX_SCALE:
            raise self._too_fine()
        self._parts.append((units, scale))

    def _too_fine(self) -> InputError:
        return InputError(
            f"{self._report.label}: the sizes' common denominator has more than "
            f"{len(str(MAX_SCALE)) - 1} digits. Round them to decimals."
        )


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


def _is_duration(cell: str) -> bool:
    return ":" in cell or cell[-1].isalpha()


def _bytes(text: str) -> tuple[bytes, NDArray[np.uint8], NDArray[np.intp]]:
    """Cells joined by line feeds: as bytes, as an array of them, and where each cell ends."""
    data = (text + "\n").encode("ascii", errors="replace")
    array = np.frombuffer(data, dtype=np.uint8)
    return data, array, np.flatnonzero(array == ord("\n"))


def _not_plain(text: str, count: int, mark: str) -> Sequence[int]:
    """The cells that are anything but digits, within the limit, with at most one decimal mark."""
    data, array, ends = _bytes(text)
    if len(ends) != count:
        return range(count)
    marks = np.bincount(np.searchsorted(ends, np.flatnonzero(array == ord(mark))), minlength=count)
    digits = np.diff(ends, prepend=-1) - 1 - marks
    odd = (marks > 1) | (digits == 0) | (digits > MAX_DIGITS)
    plain = _PLAIN_BYTES + mark.encode()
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

    data = data.replace(mark.encode(), b"")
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
