"""Jobs from a file in any of the formats, or from a list on the command line."""

import os
from dataclasses import replace

import numpy as np

from fairopt.readers.choice import Chosen, choose_columns, unit_beside
from fairopt.readers.columns import PackedCells, TableColumns, read_weights
from fairopt.readers.formats import read_table
from fairopt.readers.formats.lists import argument_table
from fairopt.readers.options import Choice, Options
from fairopt.readers.report import Report
from fairopt.readers.source import Progress, open_source
from fairopt.readers.table import Table
from fairopt.readers.totals import total_rows
from fairopt.readers.unfinished import unfinished_rows
from fairopt.readers.values.numbers import Numbers, lowest_terms, read_numbers
from fairopt.readers.values.spans import read_spans
from fairopt.scheduling.jobs import Jobs


def read_jobs(
    path: str | os.PathLike[str],
    *,
    size: Choice | None = None,
    name: Choice | None = None,
    weight: Choice | None = None,
    start: Choice | None = None,
    end: Choice | None = None,
    format: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    sheet: Choice | None = None,
    progress: Progress | None = None,
) -> Jobs:
    """Read a table, a list, JSON, a workbook, or a cluster's or test run's log; `-` is stdin.

    `size`, `name` and `weight` choose columns, by heading or by number from 1. With `start` and
    `end`, the size is their difference. `format`, `separator`, `decimal`, `header` and `sheet`
    overrule what would be worked out from the content. `progress` is called now and then with the
    bytes read and the bytes in all, or None while a pipe is still open.

    What was chosen or skipped is in the result's `notes`. Any failure is an `InputError`.
    """
    columns = {"size": size, "name": name, "weight": weight, "start": start, "end": end}
    options = Options.checked(
        **columns, format=format, separator=separator, decimal=decimal, header=header, sheet=sheet
    )
    source = open_source(path, progress)
    report = Report(source.label)
    table = read_table(source, options, report)
    del source  # As large as the table, and no longer needed.

    _require_rows(table, report)
    chosen = choose_columns(table, options, report)
    table = table.skipping(unfinished_rows(table, chosen.sizes), report)
    _require_rows(table, report)
    table, sizes = _sizes(table, chosen, report)
    return Jobs(
        *lowest_terms(sizes.units, sizes.scale),
        weighting=None if chosen.weight is None else read_weights(table, chosen.weight, report),
        names=None if chosen.name is None else PackedCells(table, chosen.name),
        notes=report.notes(),
        columns=TableColumns(table, report.label, report.place),
        unit=sizes.unit,
    )


def parse_sizes(text: str) -> Jobs:
    """Jobs from text such as `1,2,3` or `1/3 45s`. A comma always separates two sizes."""
    report = Report("--sizes", "item")
    table = argument_table(text, report)
    _require_rows(table, report)
    sizes = read_numbers(table, 0, "size", report)
    return Jobs(*lowest_terms(sizes.units, sizes.scale), notes=report.notes(), unit=sizes.unit)


def _require_rows(table: Table, report: Report) -> None:
    if len(table) == 0:
        report.raise_problems()
        raise report.no_jobs()


def _sizes(table: Table, chosen: Chosen, report: Report) -> tuple[Table, Numbers]:
    """The table without its rows of totals, and the size in each row that is left."""
    if len(chosen.sizes) == 2:
        start, end = chosen.sizes
        return table, read_spans(table, start, end, report)
    (size,) = chosen.sizes
    if unit := unit_beside(table, size, report.label):
        table = replace(table, units={size: unit})
    sizes = read_numbers(table, size, "size", report)
    labels = sorted({0, chosen.name or 0} - {size})
    if (
        table.may_have_totals
        and labels
        and (rows := total_rows(table, size, labels, sizes, report))
    ):
        table = table.skipping(dict.fromkeys(rows, "row{s} of totals"), report)
        sizes = sizes._replace(units=np.delete(sizes.units, rows))
    return table, sizes
