"""The columns of a file that stay with its jobs: for priorities, weights and tables of results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fairopt.jobs import Weights
from fairopt.quantities import is_numeric
from fairopt.readers.report import Report
from fairopt.readers.table import Table, cell_bytes
from fairopt.readers.values.dates import is_date, read_dates
from fairopt.readers.values.numbers import read_numbers, read_values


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

    def priorities(self, column: str) -> Sequence[Any]:
        """Dates if the first cell that can be read is a date, and numbers if not."""
        table = self._with_new_report()
        found = table.find(column, "--priority")
        cells = table.cells(found)
        if is_date(next((cell for cell in cells if is_date(cell) or is_numeric(cell)), "")):
            return read_dates(cells, table.places.tolist(), "priority", table.report)
        return read_values(table, [found], "priority")[0]

    def weights(self, column: str) -> Weights:
        return read_weights(self._with_new_report(), self.table.find(column, "--weight"))

    def headings(self) -> Sequence[str]:
        numbered = [f"column {column + 1}" for column in range(self.table.width)]
        return self.table.headings if self.table.has_header else numbered

    def cells(self, column: int) -> Sequence[str]:
        return PackedCells(self.table, column)

    def _with_new_report(self) -> Table:
        """So that the bad cells of one column are not listed again with the next."""
        report = self.table.report
        return replace(self.table, report=Report(report.label, report.place_noun))


def read_weights(table: Table, column: int) -> Weights:
    return Weights(*read_numbers(table, column, "weight").in_lowest_terms())
