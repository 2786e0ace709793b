"""The shape that every format is brought into: columns of text, with a row for each job."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError, quoted
from fairopt.readers.report import Report
from fairopt.readers.source import SAMPLE_ROWS
from fairopt.scheduling.jobs import MAX_JOBS

MAX_COLUMNS = 10_000
BATCH_ROWS = 500
"""Few enough that their cells stay in the processor's cache."""
BETWEEN_CELLS = "\0"

Row: TypeAlias = tuple[int, Sequence[str]]
"""A row's place in the file, and its cells."""

_UNKNOWN_TIME = re.compile("[-–—]|INVALID|UNLIMITED|Partition(?:_Limit|[+])|Unknown|NOT_SET")


class Batch(NamedTuple):
    """Some rows' places, and their cells laid end to end."""

    places: Sequence[int]
    cells: list[str]


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A file's cells, and what its format knows about them. Columns count from 0."""

    packed: Sequence[str]
    """Each column as one string, which takes a tenth of the memory of a string for each cell."""
    places: NDArray[np.int32]
    header: Sequence[str] | None = None
    kept: NDArray[np.intp] | None = None
    """Which of the packed rows are the table's, if not all."""

    size_column: int | None = None
    span: tuple[int, int] | None = None
    """The columns of a start and an end, where their difference is the size."""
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
    def of_batches(cls, width: int, batches: Iterable[Batch], report: Report, **known: Any) -> Self:
        pieces: list[list[str]] = [[] for _ in range(width)]
        places = [np.empty(0, dtype=np.int32)]
        count = 0
        for batch in batches:
            count += len(batch.places)
            if count > MAX_JOBS:
                raise too_many_jobs(report.label)
            if batch.places:
                places.append(_array(batch.places))
                for column, piece in enumerate(pieces):
                    piece.append(BETWEEN_CELLS.join(batch.cells[column::width]))
        return cls(list(map(BETWEEN_CELLS.join, pieces)), np.concatenate(places), **known)

    @classmethod
    def of_rows(
        cls, header: Sequence[str], rows: Iterable[Row], report: Report, **known: Any
    ) -> Self:
        return cls.of_batches(len(header), batched(rows), report, header=header, **known)

    def __len__(self) -> int:
        return len(self.places)

    @property
    def width(self) -> int:
        return len(self.packed)

    def heading(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def title(self, column: int) -> str:
        """A column as messages call it: by its heading if that tells it apart, else by number."""
        heading = self.heading(column)
        is_unique = self.header and heading and self.header.count(heading) == 1
        return quoted(heading) if is_unique else str(column + 1)

    def cells(self, column: int, most: int = MAX_JOBS) -> list[str]:
        """The cells of a column, or the first `most` of them."""
        if len(self) == 0:
            return []
        if self.kept is None:
            cells = self.packed[column].split(BETWEEN_CELLS, most)
            del cells[most:]
            return cells
        rows = self.kept[:most].tolist()
        return list(map(self.packed[column].split(BETWEEN_CELLS, rows[-1] + 1).__getitem__, rows))

    def text(self, column: int) -> str:
        """The cells of a column, with `BETWEEN_CELLS` between them."""
        return self.packed[column] if self.kept is None else BETWEEN_CELLS.join(self.cells(column))

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first cells of each column."""
        return [self.cells(column, SAMPLE_ROWS) for column in range(self.width)]

    def rows(self) -> Iterator[Row]:
        cells = zip(*map(self.cells, range(self.width)), strict=True)
        return zip(self.places.tolist(), cells, strict=True)

    def with_rows(self, rows: Iterable[Row], report: Report) -> Self:
        """The same table with other rows."""
        other = self.of_batches(self.width, batched(rows), report)
        return replace(self, packed=other.packed, places=other.places, kept=None)

    def skipping(self, reasons: Mapping[int, str], report: Report) -> Self:
        """The table without some rows, each of which is counted under its reason."""
        if not reasons:
            return self
        rows = sorted(reasons)
        for row, place in zip(rows, self.places[rows].tolist(), strict=True):
            report.skip(reasons[row], place)
        kept = np.arange(len(self)) if self.kept is None else self.kept
        return replace(self, places=np.delete(self.places, rows), kept=np.delete(kept, rows))


def batched(rows: Iterable[Row]) -> Iterator[Batch]:
    remaining = iter(rows)
    while batch := list(islice(remaining, BATCH_ROWS)):
        places, cells = zip(*batch, strict=True)
        yield Batch(places, list(chain.from_iterable(cells)))


def earlier_runs(jobs: Iterable[object]) -> dict[int, str]:
    """The reasons to skip all rows of a job but its last, given what tells the jobs apart."""
    jobs = list(jobs)
    last = {job: row for row, job in enumerate(jobs)}
    return {row: "earlier run{s} of a job" for row, job in enumerate(jobs) if last[job] != row}


def too_many_jobs(label: str) -> InputError:
    return InputError(
        f"{label} has more than {MAX_JOBS:,} jobs, which is the limit. Split it into batches."
    )


def _array(places: Sequence[int]) -> NDArray[np.int32]:
    if isinstance(places, range):
        return np.arange(places.start, places.stop, dtype=np.int32)
    return np.array(places, dtype=np.int32)
