"""The columns of a file that stay with its jobs: for priorities, weights and tables of results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fairopt.errors import InputError
from fairopt.exact import Rational
from fairopt.jobs import Weights
from fairopt.quantities import is_numeric, parse_value
from fairopt.readers.choice import find_column
from fairopt.readers.report import Report
from fairopt.readers.table import Table, cell_bytes
from fairopt.readers.values.dates import is_date, read_dates
from fairopt.readers.values.marks import decimal_mark
from fairopt.readers.values.numbers import lowest_terms, read_numbers


@dataclass(frozen=True, repr=False)
class PackedCells(Sequence[str]):
    """A column that makes a string of a cell only when the cell is asked for."""

    table: Table
    column: int

    def __len__(self) -> int:
        return len(self.table)

    def __iter__(self) -> Iterator[str]:
        return iter(self.table.cells(self.column))

    def __reduce__(self) -> tuple[Any, ...]:
        return PackedCells, (self.table, self.column)

    def __getitem__(self, row: Any) -> Any:
        data, ends = self._bytes
        start = ends[row - 1] + 1 if row % len(ends) else 0
        return str(data[start : ends[row]], "utf-8")

    @cached_property
    def _bytes(self) -> tuple[memoryview, memoryview]:
        data, ends = cell_bytes(self.table.packed[self.column])
        return data.data, ends.data


@dataclass(frozen=True, repr=False)
class TableColumns:
    table: Table
    label: str
    place: str

    def priorities(self, column: str) -> Sequence[Any]:
        """One value for each job, all of a kind: the kind of the first that can be read."""
        table, report = self.table, Report(self.label, self.place)
        found = find_column(table, column, "--priority", self.label)
        cells, places = table.cells(found), table.places.tolist()
        if is_date(next((cell for cell in cells if is_date(cell) or is_numeric(cell)), "")):
            return read_dates(cells, places, "priority", report)
        mark = decimal_mark(table, found, report)
        values = [self._priority(*pair, mark, report) for pair in zip(cells, places, strict=True)]
        report.raise_problems()
        return values

    def weights(self, column: str) -> Weights:
        found = find_column(self.table, column, "--weight", self.label)
        return read_weights(self.table, found, Report(self.label, self.place))

    def headings(self) -> Sequence[str]:
        numbered = [f"column {column + 1}" for column in range(self.table.width)]
        return self.table.headings if self.table.has_header else numbered

    def cells(self, column: int) -> Sequence[str]:
        return PackedCells(self.table, column)

    def _priority(self, cell: str, place: int, mark: str, report: Report) -> Rational:
        if cell.isascii() and cell.isdigit() and len(cell) < 19:
            return int(cell)
        try:
            if self.table.unknown.fullmatch(cell):
                raise InputError(f"{cell} means unknown. Choose another column")
            return parse_value(cell, mark)
        except InputError as error:
            report.problem(place, f"priority {error}.")
            return 0


def read_weights(table: Table, column: int, report: Report) -> Weights:
    return Weights(*lowest_terms(read_numbers(table, column, "weight", report)))
