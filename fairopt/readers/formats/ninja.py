"""Ninja's `.ninja_log`: a line for each output each time that it was built, in milliseconds."""

from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Table, earlier_runs
from fairopt.readers.text.rows import Layout, batches
from fairopt.readers.text.splitters import Delimited

_FIELDS = ("start", "end", "mtime", "output", "command hash")


def read(source: Source, options: Options, report: Report) -> Table:
    layout = Layout(Delimited("\t", has_quotes=False), len(_FIELDS), source.content[0].number)
    table = Table.of_batches(
        _FIELDS,
        batches(source, layout, report),
        report,
        span=(0, 1),
        name_column=_FIELDS.index("output"),
        units={0: "ms", 1: "ms"},
    )
    table = table.skipping(earlier_runs(table.cells(_FIELDS.index("output"))), report)
    commands = ((start, end, command) for _, (start, end, _, _, command) in table.rows())
    return table.skipping(dict.fromkeys(earlier_runs(commands), "other output{s} of a job"), report)
