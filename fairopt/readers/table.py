"""The shape that every format is brought into: columns of text, a batch of rows at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

from fairopt.errors import InputError
from fairopt.readers.report import Report
from fairopt.scheduling.jobs import MAX_JOBS

SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Batch:
    """Rows laid end to end: row i starts at `cells[i * stride]` and comes from `places[i]`."""

    places: Sequence[int]
    cells: list[str]
    stride: int

    @classmethod
    def of(cls, places: Sequence[int], rows: Sequence[Sequence[str]], width: int) -> Self:
        return cls(places, list(chain.from_iterable(rows)), width)

    def column(self, column: int) -> list[str]:
        return self.cells[column :: self.stride]

    def row(self, row: int) -> list[str]:
        return self.cells[row * self.stride : (row + 1) * self.stride]

    def only(self, rows: Sequence[int]) -> Self:
        if len(rows) == len(self.places):
            return self
        return self.of([self.places[i] for i in rows], [self.row(i) for i in rows], self.stride)


@dataclass(frozen=True)
class Table:
    """A file's columns, its first rows, and the means to read all of them."""

    width: int
    header: Sequence[str] | None
    sample: Sequence[Sequence[str]]
    batches: Callable[[Report], Iterator[Batch]]
    """Starts a new reading, which tells the report of the rows that it skips or cannot split."""
    place: str = "line"
    separator: str = ""
    decimal_mark: str | None = None
    size_column: int | None = None
    name_column: int | None = None
    """The last three are set where the format prescribes them."""
    unknown_size: str | None = None
    """The cell by which the format says that a job's size is not known."""
    may_have_totals: bool = False


def too_many_jobs(label: str) -> InputError:
    return InputError(
        f"{label} has more than {MAX_JOBS:,} jobs, which is the limit. Split it into batches."
    )


def no_jobs(label: str) -> InputError:
    return InputError(f"{label} has no jobs. Give at least one size.")
