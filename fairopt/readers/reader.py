"""Jobs from a file in any of the formats, or from a list on the command line."""

import os
from dataclasses import replace

from fairopt.jobs import Jobs
from fairopt.readers.choice import Chosen, choose_columns, unit_beside
from fairopt.readers.columns import PackedCells, TableColumns, read_weights
from fairopt.readers.formats import read_table
from fairopt.readers.formats.lists import argument_table
from fairopt.readers.options import Choice, Options
from fairopt.readers.report import Report
from fairopt.readers.source import Progress, open_source
from fairopt.readers.table import Table
from fairopt.readers.totals import without_totals
from fairopt.readers.unfinished import without_unfinished
from fairopt.readers.values.numbers import Numbers, lowest_terms, read_numbers
from fairopt.readers.values.spans import read_spans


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
        columns, format=format, separator=separator, decimal=decimal, header=header, sheet=sheet
    )
    source = open_source(path, progress)
    report = Report(source.label)
    table = read_table(source, options, report)
    del source  # As large as the table, and no longer needed.
    chosen = choose_columns(table, options, report)
    table, sizes = _job_rows(table, chosen, report)
    return Jobs(
        *lowest_terms(sizes),
        weighting=None if chosen.weight is None else read_weights(table, chosen.weight, report),
        names=None if chosen.name is None else PackedCells(table, chosen.name),
        notes=(*report.notes, *report.counted()),
        columns=TableColumns(table, report.label, report.place),
        unit=sizes.unit,
    )


def _job_rows(table: Table, chosen: Chosen, report: Report) -> tuple[Table, Numbers]:
    """The rows that are finished jobs, and their sizes."""
    table = without_unfinished(table, chosen.sizes, report)
    if len(chosen.sizes) == 2:
        return table, read_spans(table, chosen.sizes, report)
    (size,) = chosen.sizes
    if unit := unit_beside(table, size, report.label):
        table = replace(table, units={size: unit})
    sizes = read_numbers(table, size, "size", report)
    return without_totals(table, size, chosen.name, sizes, report)


def parse_sizes(text: str) -> Jobs:
    """Jobs from text such as `1,2,3` or `1/3 45s`. A comma always separates two sizes."""
    report = Report("--sizes")
    sizes = read_numbers(argument_table(text, report), 0, "size", report)
    return Jobs(*lowest_terms(sizes), notes=tuple(report.notes), unit=sizes.unit)
