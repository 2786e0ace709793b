"""The form that every table is brought into: columns of text, and the line of each row."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError, quoted
from fairopt.jobs import MAX_JOBS
from fairopt.readers import headings
from fairopt.readers.column import InputColumn, is_counting, without
from fairopt.readers.options import NameOrNumber
from fairopt.readers.report import Report, listed
from fairopt.readers.source import SAMPLE_ROWS

MAX_COLUMNS = 10_000
_PACKED_AT_ONCE = 4000
"""So many cells still fit in the processor's cache."""
BETWEEN_CELLS = "\0"
EARLIER_RUN = "earlier run{s} of a job"

TableRow: TypeAlias = tuple[int, Sequence[str]]
"""A row's place in the file, and its cells."""

MINUS_ONE = re.compile(r"-1(?:\.0*)?")
"""How workloads for simulators say that a time is not known."""
_UNKNOWN_TIME = re.compile("[-–—]|INVALID|UNLIMITED|Partition(?:_Limit|[+])|Unknown|NOT_SET")


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A file's cells, in one row or more, and what its format knows. Columns count from 0."""

    packed: Sequence[str]
    """Each column as one string, which takes a tenth of the memory of a string for each cell."""
    places: NDArray[np.int32]
    """The number of each row's line, or of its item in a list."""
    headings: Sequence[str]
    """All blank if there is no header."""
    has_header: bool
    report: Report

    size_columns: Sequence[int] = ()
    """The column of the sizes, or those of a start and an end."""
    name_column: int | None = None
    units: Mapping[int, str | None] = field(default_factory=dict)
    """The unit of time of a column's bare numbers."""
    unknown: re.Pattern[str] = _UNKNOWN_TIME
    """The cells that say that a time is not known."""
    nested: int = 0
    """How many of the last columns come from JSON objects inside the rows' own."""
    separator: str = ""
    decimal_mark: str | None = None
    may_have_totals: bool = False

    @classmethod
    def of_rows(
        cls, header: Sequence[str] | int, rows: Iterable[TableRow], report: Report, **known: Any
    ) -> Self:
        """`header` is the headings or, where there are none, the number of columns.

        For speed, rows at consecutive places may come as one, with their cells laid end to end.
        """
        headings = [""] * header if isinstance(header, int) else header
        pieces: list[list[str]] = [[] for _ in headings]
        places, waiting, width = array("i"), list[str](), len(headings)

        def pack(cells: Sequence[str]) -> None:
            if len(places) > MAX_JOBS:
                raise too_many_jobs(report)
            for column, piece in enumerate(pieces if cells else ()):
                piece.append(BETWEEN_CELLS.join(cells[column::width]))

        for place, cells in rows:
            if len(cells) == width and len(waiting) < _PACKED_AT_ONCE:
                places.append(place)
                waiting += cells
            else:
                places.frombytes(np.arange(place, place + len(cells) // width, dtype="i").tobytes())
                pack(waiting)
                pack(cells)
                waiting = []
        pack(waiting)
        if not places:
            raise report.empty()
        packed = [BETWEEN_CELLS.join(pieces.pop(0)) for _ in headings]
        return cls(packed, np.asarray(places), headings, headings is header, report, **known)

    def with_roles(self, *size: str, name: str, unit: str = "s", times: Sequence[str] = ()) -> Self:
        """Say under which headings a format has its names, and its sizes or starts and ends.

        Bare numbers there and under the other `times` are in the `unit`.
        """
        column = self.headings.index
        units = {column(heading): unit for heading in (*size, *times)}
        sizes = list(map(column, size))
        return replace(self, size_columns=sizes, name_column=column(name), units=units)

    def __len__(self) -> int:
        return len(self.places)

    @property
    def width(self) -> int:
        return len(self.headings)

    @cached_property
    def columns(self) -> list[InputColumn]:
        """All but the wholly blank ones, which spreadsheets and Markdown leave beside a table."""
        used = [
            i for i, text in enumerate(self.packed) if self.headings[i] or len(text) >= len(self)
        ]
        columns = list(map(self.column, used or [0]))
        first = columns[0]
        first.is_index = not first.heading if self.has_header else is_counting(first.sample, 3)
        return columns

    def column(self, position: int) -> InputColumn:
        return InputColumn(position, self.headings[position], self.cells(position, SAMPLE_ROWS))

    def unit(self, column: int) -> str | None:
        return self.units.get(column) or headings.unit(self.headings[column])

    def title(self, column: int) -> str:
        """A column as messages call it: by its heading if that tells it apart, else by number."""
        heading = self.headings[column]
        return quoted(heading) if heading and self.headings.count(heading) == 1 else str(column + 1)

    def titles(self, columns: Sequence[int], conjunction: str = "and") -> str:
        titles = listed(map(self.title, columns), conjunction)
        return f"the column{'s' * (len(columns) > 1)} {titles}"

    def find(self, given: NameOrNumber, flag: str) -> InputColumn:
        """The column that the user gives to a flag. Digits are a heading if there is such a one."""
        found = headings.matches(given, self.headings) if isinstance(given, str) else []
        given = str(given)
        if len(found) == 1:
            return self.column(found[0])
        if re.fullmatch(r"[0-9]{1,9}", given) and 1 <= int(given) <= self.width:
            return self.column(int(given) - 1)
        if found:
            numbers = listed((str(column + 1) for column in found), "or")
            cause, way_out = "has several columns called", f"the number of one: {numbers}"
        elif self.has_header:
            cause, way_out = "has no column", f"one of {self.titles(range(self.width), 'or')}"
        else:
            cause, way_out = "has no header, and no column", f"a number from 1 to {self.width}"
        raise self.report.refusal(f"{cause} {quoted(given)}. Give {flag} {way_out}.")

    def error(self, row: int, cause: str) -> InputError:
        return self.report.error(int(self.places[row]), cause)

    def note_unused(self, used: Iterable[int | None]) -> None:
        if others := without(self.columns, *used):
            self.report.note(f"left out {self.titles(others)}.")

    def cells(self, column: int, most: int = MAX_JOBS) -> list[str]:
        """The cells of a column, or the first `most` of them."""
        cells = self.packed[column].split(BETWEEN_CELLS, most)
        del cells[most:]
        return cells

    def rows(self, columns: Iterable[int] | None = None) -> Iterator[TableRow]:
        cells = map(self.cells, range(self.width) if columns is None else columns)
        return zip(self.places.tolist(), zip(*cells, strict=True), strict=True)

    def with_rows(self, rows: Iterable[TableRow]) -> Self:
        """The same table with other rows."""
        other = self.of_rows(self.width, rows, self.report)
        return replace(self, packed=other.packed, places=other.places)

    def transposed(self, header: Sequence[str] | int, columns: Iterable[int]) -> Self:
        """A row for each of these columns, led by its heading. All have the first row's place."""
        rows = [(int(self.places[0]), [self.headings[i], *self.cells(i)]) for i in columns]
        return self.of_rows(header, rows, self.report)

    def skipping(self, reasons: Mapping[int, str]) -> Self:
        """The table without some rows, each of which the report counts under its reason."""
        if not reasons:
            return self
        rows = sorted(reasons)
        first = {reasons[row]: row for row in reversed(rows)}
        for reason, count in Counter(map(reasons.__getitem__, rows)).items():
            self.report.count("skipped", reason, int(self.places[first[reason]]), count)
        if len(rows) == len(self):
            raise self.report.empty()
        is_kept = np.ones(len(self), dtype=bool)
        is_kept[rows] = False
        packed = [
            data[np.repeat(is_kept, np.diff(ends, prepend=-1))][:-1].tobytes().decode()
            for data, ends in map(cell_bytes, self.packed)
        ]
        return replace(self, packed=packed, places=self.places[is_kept])

    def last_runs(self, *key: str) -> Self:
        """Only the last of the rows that have the same cells under the headings in `key`."""
        jobs = [cells for _, cells in self.rows(map(self.headings.index, key))]
        last = {job: row for row, job in enumerate(jobs)}
        return self.skipping({row: EARLIER_RUN for row, job in enumerate(jobs) if last[job] != row})


def cell_bytes(packed: str) -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
    """Packed cells in UTF-8, each with `BETWEEN_CELLS` after it, and the positions of those."""
    data = np.frombuffer((packed + BETWEEN_CELLS).encode(errors="replace"), dtype=np.uint8)
    return data, np.flatnonzero(data == ord(BETWEEN_CELLS))


def too_many_jobs(report: Report) -> InputError:
    return report.refusal(f"has more than {MAX_JOBS:,} jobs, which is the limit. Split it up.")
