"""Jobs from a file in any of the supported formats, or from a list on the command line."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairopt.errors import InputError
from fairopt.quantities import evident_mark, parse_size
from fairopt.readers.columns import (
    Choice,
    chosen_column,
    name_column,
    refuse_separate_units,
    size_column,
    title,
)
from fairopt.readers.detect import open_table
from fairopt.readers.lists import argument_table
from fairopt.readers.priorities import parse_priorities
from fairopt.readers.report import Report
from fairopt.readers.sizes import SizeColumn, lowest_terms
from fairopt.readers.source import Progress, Source
from fairopt.readers.table import Batch, Table, no_jobs, too_many_jobs
from fairopt.readers.totals import Suspect, suspects, totals
from fairopt.scheduling.jobs import MAX_JOBS, Integers, Jobs, Weights, scaled


def read_jobs(
    path: str | os.PathLike[str],
    *,
    size: Choice | None = None,
    name: Choice | None = None,
    weight: Choice | None = None,
    progress: Progress | None = None,
) -> Jobs:
    """Read a table, a list, JSON, an SWF log or sacct's output; `-` is standard input.

    `size` and `name` choose columns, by heading or by number from 1. `progress` is called now
    and then with the bytes read and the bytes in all, or None while a pipe is still open.
    What was chosen or skipped is in the result's `notes`. Any failure is an `InputError`.
    """
    source = Source(path, progress)
    report = Report(source.label, shows_progress=True)
    table, size_at, name_at = _open(source, size, name, report, weight)
    if source.last_line > MAX_JOBS:
        _count_first(table, size_at, report)
    rows = _read(table, size_at, name_at, name_at, report)
    source.progress = None
    names = None if name_at is None else rows.cells
    columns = _Columns(source, size_at + 1, name, rows.units, rows.scale, table.header, table.width)
    weighting = None if weight is None else columns.weights(weight)
    return Jobs(rows.units, rows.scale, names, report.notes(), columns, weighting, rows.unit)


def parse_sizes(text: str) -> Jobs:
    """Jobs from text such as `1,2,3` or `1/3 45s`. A comma always separates two sizes."""
    report = Report("--sizes", "item")
    rows = _read(argument_table(text), 0, None, None, report)
    return Jobs(rows.units, rows.scale, notes=report.notes(), unit=rows.unit)


@dataclass(frozen=True)
class _Rows:
    """The sizes, and beside them the cells of one more column and where they stand."""

    units: Integers
    scale: int
    cells: list[str]
    places: list[Sequence[int]]
    dropped: list[int]
    unit: str | None


@dataclass(frozen=True, eq=False)
class _Columns:
    """Reads the file again for a column, so that no column is kept that may never be needed."""

    source: Source
    size: Choice | None
    name: Choice | None
    units: Integers
    scale: int

    header: Sequence[str] | None
    width: int

    def priorities(self, column: str) -> Sequence[Any]:
        return parse_priorities(*self._column(column, "--priority"))

    def weights(self, column: Choice) -> Weights:
        cells, places, _, _, report = self._column(column, "--weight")
        mark = evident_mark(cells) or "."
        values = []
        for cell, place in zip(cells, places, strict=True):
            try:
                values.append(parse_size(cell, mark))
            except InputError as error:
                report.problem(place, f"weight {error}.")
        report.raise_problems()
        return Weights(*scaled(values, "weight"))

    def headings(self) -> Sequence[str]:
        return self.header or [f"column {column + 1}" for column in range(self.width)]

    def rows(self) -> Sequence[Sequence[str]]:
        return list(zip(*(self._column(i + 1, "")[0] for i in range(self.width)), strict=True))

    def _column(self, column: Choice, flag: str) -> tuple[list[str], list[int], Table, int, Report]:
        label = self.source.label
        changed = InputError(f"{label} has changed since its sizes were read. Read it again.")
        report = Report(label)
        try:
            self.source.survey()
            table, size_at, name_at = _open(self.source, self.size, self.name, report)
        except InputError as error:
            raise changed from error
        priority_at = chosen_column(table, column, flag, label)
        rows = _read(table, size_at, name_at, priority_at, report)
        if rows.scale != self.scale or not np.array_equal(rows.units, self.units):
            raise changed
        places = np.delete(np.concatenate(rows.places), rows.dropped).tolist()
        return rows.cells, places, table, priority_at, report


def _open(
    source: Source,
    size: Choice | None,
    name: Choice | None,
    report: Report,
    weight: Choice | None = None,
) -> tuple[Table, int, int | None]:
    """The table, with its columns of sizes and of names."""
    label = source.label
    table = open_table(source, size, name, report)
    report.place = table.place
    name_at = None if name is None else chosen_column(table, name, "--name", label)
    if size is None:
        size_at = size_column(table, label, name_at)
    else:
        size_at = chosen_column(table, size, "--size", label)
    refuse_separate_units(table, size_at, label)
    if name_at is None:
        name_at = name_column(table, size_at)
    if size is None and (table.header or table.width > 1):
        names = "" if name_at is None else f", names from column {title(table, name_at)}"
        report.note(f"sizes from column {title(table, size_at)}{names}.")
    if source.encoding == "cp1252":
        report.note("read as Windows-1252, since it is not UTF-8.")
    return table, size_at, name_at


def _count_first(table: Table, size_at: int, report: Report) -> None:
    """Refuse too many jobs before memory is spent on their names."""
    batches = _known_sizes(table, size_at, Report(report.label, report.place))
    if sum(len(batch.places) for batch in batches) > MAX_JOBS:
        raise too_many_jobs(report.label)


def _known_sizes(table: Table, size_at: int, report: Report) -> Iterator[Batch]:
    for batch in table.batches(report):
        if table.unknown_size and table.unknown_size in (cells := batch.column(size_at)):
            known = []
            for row, cell in enumerate(cells):
                if cell == table.unknown_size:
                    report.skip(f"job{{s}} whose size is {cell}, unknown", batch.places[row])
                else:
                    known.append(row)
            batch = batch.only(known)
        if batch.places:
            yield batch


def _read(
    table: Table, size_at: int, name_at: int | None, keep: int | None, report: Report
) -> _Rows:
    sizes = SizeColumn(table, size_at, report)
    labels = {0, name_at or 0} - {size_at} if table.may_have_totals else set()
    cells: list[str] = []
    places: list[Sequence[int]] = []
    possible_totals: list[Suspect] = []
    count = 0
    batch = None
    for batch in _known_sizes(table, size_at, report):
        sizes.add(batch)
        possible_totals += suspects(batch, count, labels)
        count += len(batch.places)
        if keep is not None:
            column = batch.column(keep)
            cells += map(str.strip, column) if table.separator else column
            places.append(batch.places)
    report.raise_problems()
    if batch is None:
        raise no_jobs(report.label)

    label = max((batch.column(i)[-1].strip() for i in sorted(labels)), key=len, default="")
    last = Suspect(count - 1, batch.places[-1], label)
    units, scale = sizes.finish()
    if dropped := totals(possible_totals, last, units, report) if labels else []:
        units = np.delete(units, dropped)
        gone = set(dropped)
        cells = [cell for job, cell in enumerate(cells) if job not in gone]
    return _Rows(*lowest_terms(units, scale), cells, places, dropped, sizes.unit)
