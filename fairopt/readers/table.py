"""The shape that every format is brought into: columns of text, with a row for each job."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError, quoted
from fairopt.jobs import MAX_JOBS
from fairopt.readers.report import Report
from fairopt.readers.source import SAMPLE_ROWS

MAX_COLUMNS = 10_000
BATCH_ROWS = 500
"""Few enough that their cells stay in the processor's cache."""
BETWEEN_CELLS = "\0"
EARLIER_RUN = "earlier run{s} of a job"

Row: TypeAlias = tuple[int, Sequence[str]]
"""A row's place in the file, and its cells."""

MINUS_ONE = re.compile(r"-1(?:\.0*)?")
"""How workloads for simulators say that a time is not known."""
_UNKNOWN_TIME = re.compile("[-–—]|INVALID|UNLIMITED|Partition(?:_Limit|[+])|Unknown|NOT_SET")


class Batch(NamedTuple):
    """Some rows' places, and their cells laid end to end."""

    places: Sequence[int] | NDArray[np.intp]
    cells: list[str]


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A file's cells, in one row or more, and what its format knows. Columns count from 0."""

    packed: Sequence[str]
    """Each column as one string, which takes a tenth of the memory of a string for each cell."""
    places: NDArray[np.int32]
    width: int
    headings: Sequence[str]
    """All blank if there is no header."""
    has_header: bool

    size_columns: Sequence[int] = ()
    """The column of the sizes, or those of a start and an end."""
    name_column: int | None = None
    units: Mapping[int, str] = field(default_factory=dict)
    """The unit of time of a column's bare numbers."""
    unknown: re.Pattern[str] = _UNKNOWN_TIME
    """The cells that say that a time is not known."""
    nested: int = 0
    """How many of the last columns come from records inside the jobs' own."""
    separator: str = ""
    decimal_mark: str | None = None
    may_have_totals: bool = False

    @classmethod
    def of_batches(
        cls, header: Sequence[str] | int, batches: Iterable[Batch], report: Report, **known: Any
    ) -> Self:
        """`header` is the headings or, where there are none, the number of columns."""
        headings = [""] * header if isinstance(header, int) else header
        width = len(headings)
        pieces: list[list[str]] = [[] for _ in headings]
        places, count = [], 0
        for batch in batches:
            if (count := count + len(batch.places)) > MAX_JOBS:
                raise too_many_jobs(report.label)
            places.append(np.asarray(batch.places, dtype=np.int32))
            for column, piece in enumerate(pieces if batch.cells else ()):
                piece.append(BETWEEN_CELLS.join(batch.cells[column::width]))
        if count == 0:
            raise report.no_jobs()
        packed = [BETWEEN_CELLS.join(pieces.pop(0)) for _ in headings]
        return cls(packed, np.concatenate(places), width, headings, headings is header, **known)

    @classmethod
    def of_rows(
        cls, header: Sequence[str] | int, rows: Iterable[Row], report: Report, **known: Any
    ) -> Self:
        return cls.of_batches(header, batched(rows), report, **known)

    def knowing(self, *size: str, name: str, unit: str = "s", times: Sequence[str] = ()) -> Self:
        """The table with what a format knows, by heading: the size, or a start and an end.

        Bare numbers there and under the other `times` are in the `unit`.
        """
        column = self.headings.index
        units = {column(heading): unit for heading in (*size, *times)}
        return replace(
            self, size_columns=[*map(column, size)], name_column=column(name), units=units
        )

    def __len__(self) -> int:
        return len(self.places)

    def title(self, column: int) -> str:
        """A column as messages call it: by its heading if that tells it apart, else by number."""
        heading = self.headings[column]
        return quoted(heading) if heading and self.headings.count(heading) == 1 else str(column + 1)

    def cells(self, column: int, most: int = MAX_JOBS) -> list[str]:
        """The cells of a column, or the first `most` of them."""
        cells = self.packed[column].split(BETWEEN_CELLS, most)
        del cells[most:]
        return cells

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first cells of each column."""
        return [self.cells(column, SAMPLE_ROWS) for column in range(self.width)]

    def rows(self) -> Iterator[Row]:
        cells = zip(*map(self.cells, range(self.width)), strict=True)
        return zip(self.places.tolist(), cells, strict=True)

    def with_rows(self, rows: Iterable[Row], report: Report) -> Self:
        """The same table with other rows."""
        other = self.of_rows(self.width, rows, report)
        return replace(self, packed=other.packed, places=other.places)

    def skipping(self, reasons: Mapping[int, str], report: Report, way_out: str = "") -> Self:
        """The table without some rows, each of which is counted under its reason."""
        if not reasons:
            return self
        rows = sorted(reasons)
        first = {reasons[row]: row for row in reversed(rows)}
        for reason, count in Counter(map(reasons.__getitem__, rows)).items():
            report.count("skipped", reason, int(self.places[first[reason]]), count)
        if len(rows) == len(self):
            raise report.no_jobs(way_out)
        is_kept = np.ones(len(self), dtype=bool)
        is_kept[rows] = False
        packed = [
            data[np.repeat(is_kept, np.diff(ends, prepend=-1))][:-1].tobytes().decode()
            for data, ends in map(cell_bytes, self.packed)
        ]
        return replace(self, packed=packed, places=self.places[is_kept])

    def last_runs(self, key: Sequence[str], report: Report) -> Self:
        """Only the last of the rows that have the same cells under the headings in `key`."""
        jobs = list(zip(*(self.cells(self.headings.index(name)) for name in key), strict=True))
        last = {job: row for row, job in enumerate(jobs)}
        earlier = (row for row, job in enumerate(jobs) if last[job] != row)
        return self.skipping(dict.fromkeys(earlier, EARLIER_RUN), report)


def cell_bytes(packed: str) -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
    """Packed cells in UTF-8, each with `BETWEEN_CELLS` after it, and the positions of those."""
    data = np.frombuffer((packed + BETWEEN_CELLS).encode(errors="replace"), dtype=np.uint8)
    return data, np.flatnonzero(data == ord(BETWEEN_CELLS))


def batched(rows: Iterable[Row]) -> Iterator[Batch]:
    remaining = iter(rows)
    while batch := list(islice(remaining, BATCH_ROWS)):
        places, cells = zip(*batch, strict=True)
        yield Batch(places, list(chain.from_iterable(cells)))


def too_many_jobs(label: str) -> InputError:
    return InputError(
        f"{label} has more than {MAX_JOBS:,} jobs, which is the limit. Split it into batches."
    )
