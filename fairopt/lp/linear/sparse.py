"""A sparse matrix of floats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.lp.highs import Floats

Indices: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class SparseMatrix:
    """The entries are listed row by row, and `lengths` says how many each row has."""

    width: int
    lengths: Indices
    columns: Indices
    values: Floats

    @classmethod
    def of(
        cls, width: int, rows: Sequence[Mapping[int, int]], divisors: Sequence[int]
    ) -> "SparseMatrix":
        """Each row over its divisor, with each entry correctly rounded."""
        pairs = zip(rows, divisors, strict=True)
        values = np.array([entry / divisor for row, divisor in pairs for entry in row.values()])
        columns = np.fromiter(chain.from_iterable(rows), np.intp, len(values))
        return cls(width, np.fromiter(map(len, rows), np.intp, len(rows)), columns, values)

    @cached_property
    def rows(self) -> Indices:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def magnitudes(self) -> "SparseMatrix":
        return replace(self, values=np.abs(self.values))

    def row(self, index: int) -> tuple[Indices, Floats]:
        entries = slice(self.starts[index], self.starts[index] + self.lengths[index])
        return self.columns[entries], self.values[entries]

    def times(self, point: Floats) -> Floats:
        """A·x."""
        return _sums(self.rows, self.values * point[self.columns], len(self.lengths))

    def weighted(self, weights: Floats) -> Floats:
        """y·A."""
        return _sums(self.columns, self.values * weights[self.rows], self.width)

    def above(self, other: "SparseMatrix") -> "SparseMatrix":
        return SparseMatrix(
            self.width,
            np.concatenate([self.lengths, other.lengths]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.values, other.values]),
        )

    def only(self, rows: Bools) -> "SparseMatrix":
        kept = rows[self.rows]
        return SparseMatrix(self.width, self.lengths[rows], self.columns[kept], self.values[kept])


def _sums(groups: Indices, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count).astype(float, copy=False)
