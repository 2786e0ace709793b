"""Ninja's `.ninja_log`: a line for each output each time that it was built, in milliseconds."""

from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Table
from fairopt.readers.text.rows import Layout, batches
from fairopt.readers.text.splitters import Delimited

_FIELDS = ("start", "end", "mtime", "output", "command hash")


def read(source: Source, options: Options, report: Report) -> Table:
    layout = Layout(Delimited("\t", has_quotes=False), len(_FIELDS), source.content[0].number)
    table = Table.of_batches(_FIELDS, batches(source, layout, report), report)
    table = table.knowing("start", "end", name="output", unit="ms").last_runs(["output"], report)
    return table.last_runs(["start", "end", "command hash"], report, "other output{s} of a job")
