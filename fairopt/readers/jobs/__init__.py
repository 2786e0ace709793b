"""Jobs from a file in any of the `formats`, or from a list on the command line.

The format gives a table, and `columns` picks its sizes and names. Unfinished jobs and totals are
dropped. The table then stays with the jobs, as their `kept_columns`.
"""

from dataclasses import replace

from fairopt.errors import InputError
from fairopt.jobs import Jobs
from fairopt.readers.headings import named_columns
from fairopt.readers.jobs.columns import choose_columns, unit_beside
from fairopt.readers.jobs.formats import read_table
from fairopt.readers.jobs.formats.lists import argument_table
from fairopt.readers.jobs.kept_columns import PackedCells, TableColumns, read_weights
from fairopt.readers.jobs.spans import read_spans
from fairopt.readers.jobs.unfinished import without_unfinished
from fairopt.readers.options import FilePath, NameOrNumber, Options
from fairopt.readers.source import Progress, open_source
from fairopt.readers.totals import without_checked_totals
from fairopt.readers.values.numbers import read_numbers


def read_jobs(
    path: FilePath,
    *,
    size: NameOrNumber | None = None,
    name: NameOrNumber | None = None,
    weight: NameOrNumber | None = None,
    start: NameOrNumber | None = None,
    end: NameOrNumber | None = None,
    format: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    sheet: NameOrNumber | None = None,
    progress: Progress | None = None,
) -> Jobs:
    """Read a table, a list, JSON, a workbook, or a cluster's or test run's log; `-` is stdin.

    Whatever is left as None is worked out from the content. A column is given by its heading, in
    any spelling, or by its number from 1.

    Args:
        path: The file.
        size: The column of the sizes.
        name: The column of the names.
        weight: The column of each job's cost of delay.
        start: With `end`, two columns whose difference is the size.
        end: See `start`.
        format: The name of a format, such as "csv", "junit" or "sacct".
        separator: What is between cells: any text, or "tab" or "space".
        decimal: The decimal mark, "point" or "comma".
        header: Whether the table has a row of headings.
        sheet: A workbook's sheet, by name or by number from 1.
        progress: Is called now and then with the bytes read and the bytes in all, which is None
            while a pipe is still open.

    Returns:
        The jobs. Their `notes` say what was chosen or skipped.

    Raises:
        InputError: If the file is bad, or could be read in more than one way.
    """
    columns = {"size": size, "name": name, "weight": weight, "start": start, "end": end}
    options = Options(separator, decimal, header, sheet, columns)
    if (start is None) != (end is None):
        raise InputError("--start and --end go together. Give a column to each.")
    if start is not None and size is not None:
        raise InputError("--size and --start with --end each say what the size is. Give one.")

    source = open_source(path, options, progress, lambda row: named_columns(row, options.headings))
    source.report.counts_top_comments = True
    table = read_table(source, format)
    del source  # It is as large as the table, and no longer needed.
    size_columns, names, weights = choose_columns(table, options)
    table = without_unfinished(table, size_columns)
    if len(size_columns) == 2:
        sizes = read_spans(table, *size_columns)
    else:
        (column,) = size_columns
        if unit := unit_beside(table, column):
            table = replace(table, units={column: unit})
        sizes = read_numbers(table, column, "size")
        table, sizes = without_checked_totals(table, column, names, sizes)
    return Jobs(
        *sizes.in_lowest_terms(),
        weighting=None if weights is None else read_weights(table, weights),
        names=None if names is None else PackedCells(table, names),
        notes=tuple(table.report.notes),
        columns=TableColumns(table),
        unit=sizes.unit,
    )


def parse_sizes(text: str) -> Jobs:
    """Jobs from text such as `1,2,3` or `1/3 45s`. A comma always separates two sizes."""
    table = argument_table(text)
    sizes = read_numbers(table, 0, "size")
    return Jobs(*sizes.in_lowest_terms(), notes=tuple(table.report.notes), unit=sizes.unit)
