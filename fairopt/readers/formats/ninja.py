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
    # The first output names a job: CMake lists each again, by its absolute path.
    first: dict[tuple[str, ...], int] = {}
    others = [
        row
        for row, (_, (start, end, _, _, command)) in enumerate(table.rows())
        if first.setdefault((start, end, command), row) != row
    ]
    return table.skipping(dict.fromkeys(others, "other output{s} of a job"), report)
