"""Ninja's `.ninja_log`: a line for each output each time that it was built, in milliseconds."""

from fairopt.readers.cells.rows import TableLayout, read_rows
from fairopt.readers.cells.splitters import Delimited
from fairopt.readers.source import Source
from fairopt.readers.table import Table

_FIELDS = ("start", "end", "mtime", "output", "command hash")


def read(source: Source) -> Table:
    layout = TableLayout(
        Delimited("\t", has_quotes=False), len(_FIELDS), source.content[0].number, _FIELDS
    )
    table = read_rows(source, layout).with_roles("start", "end", name="output", unit="ms")
    table = table.last_runs("output")
    # A command with several outputs has a line for each, and the first one names the job.
    first: dict[tuple[str, ...], int] = {}
    others = [
        row
        for row, (_, (start, end, _, _, command)) in enumerate(table.rows())
        if first.setdefault((start, end, command), row) != row
    ]
    return table.skipping(dict.fromkeys(others, "other output{s} of a job"))
