"""The Standard Workload Format of the Parallel Workloads Archive."""

from collections.abc import Sequence
from functools import partial

from fairopt.quantities import is_numeric
from fairopt.readers.report import Report
from fairopt.readers.rows import Layout, Line, batches
from fairopt.readers.source import Source
from fairopt.readers.splitting import Spaced
from fairopt.readers.table import Table

FIELDS = (
    *("job", "submit", "wait", "run time", "processors", "cpu time", "memory"),
    *("requested processors", "requested time", "requested memory", "status"),
    *("user", "group", "executable", "queue", "partition", "preceding job", "think time"),
)


def swf_table(source: Source, head: Sequence[Line], report: Report) -> Table | None:
    """The log as a table, if its first lines are those of an SWF log."""
    records = [line for line in head if not line.text.lstrip().startswith(";")]
    rows = [line.text.split(maxsplit=len(FIELDS)) for line in records]
    complete = [row for row in rows if len(row) == len(FIELDS)]
    if not any(all(map(is_numeric, row)) for row in complete):
        return None
    # Without comments or unknown values, 18 numbers are as likely to be 18 jobs.
    has_comments = len(records) < len(head)
    if not has_comments and not (is_numeric(rows[0][0]) and any("-1" in row for row in complete)):
        return None
    for line in head[: head.index(records[0])]:
        report.skip("comment line{s}", line.number)
    layout = Layout(Spaced(), len(FIELDS), records[0].number, comment=";")
    return Table(
        width=len(FIELDS),
        header=FIELDS,
        sample=complete,
        batches=partial(batches, source, layout),
        decimal_mark=".",
        size_column=FIELDS.index("run time"),
        name_column=FIELDS.index("job"),
        unknown_size="-1",
    )
