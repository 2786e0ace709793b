"""A table in plain text: CSV with any separator, columns between spaces, or one size a line."""

from fairopt.readers import headings
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Table
from fairopt.readers.text.layout import find_layout
from fairopt.readers.text.rows import Layout, batches


def read(source: Source, options: Options, report: Report) -> Table:
    return table_of(source, find_layout(source.head, options, report), report)


def table_of(source: Source, layout: Layout, report: Report) -> Table:
    units = (headings.unit(f"({cell})") for cell in layout.units or ())
    return Table.of_batches(
        layout.width,
        batches(source, layout, report),
        report,
        header=layout.header,
        units={column: unit for column, unit in enumerate(units) if unit},
        separator=layout.splitter.separator,
        may_have_totals=True,
    )
