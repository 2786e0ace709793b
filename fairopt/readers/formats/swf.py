"""The Standard Workload Format of the Parallel Workloads Archive."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from fairopt.quantities import is_numeric
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import MAX_LEADING_COMMENTS, SAMPLE_ROWS, Source
from fairopt.readers.table import MINUS_ONE, Row, Table
from fairopt.readers.text.rows import Layout, batches
from fairopt.readers.text.splitters import Spaced

FIELDS = (
    *("job", "submit", "wait", "run time", "processors", "cpu time", "memory"),
    *("requested processors", "requested time", "requested memory", "status"),
    *("user", "group", "executable", "queue", "partition", "preceding job", "think time"),
)
_JOB, _RUN_TIME, _STATUS = map(FIELDS.index, ("job", "run time", "status"))
_TIMES = ("submit", "wait", "cpu time", "requested time", "think time")
_CONTINUED, _LAST_PARTS = "2", {"3", "4"}
_PARTS = {_CONTINUED, *_LAST_PARTS}


def confirms(source: Source, options: Options) -> bool:
    has_comments = source.head[0].text.lstrip().startswith(";")
    lines = islice(source.lines(), MAX_LEADING_COMMENTS) if has_comments else source.head
    records = (line.text for line in lines if not line.text.lstrip().startswith(";"))
    rows = [text.split(maxsplit=len(FIELDS)) for text in islice(records, SAMPLE_ROWS)]
    complete = [row for row in rows if len(row) == len(FIELDS)]
    if not any(all(map(is_numeric, row)) for row in complete):
        return False
    # Without comments or unknown values, 18 numbers are as likely to be 18 jobs.
    has_unknowns = any(MINUS_ONE.fullmatch(cell) for row in complete for cell in row)
    return has_comments or (is_numeric(rows[0][0]) and has_unknowns)


def read(source: Source, options: Options, report: Report) -> Table:
    layout = Layout(Spaced(), len(FIELDS), first_line=source.head[0].number, comment=";")
    rows = batches(source, layout, report)
    table = Table.of_batches(FIELDS, rows, report, unknown=MINUS_ONE, decimal_mark=".")
    table = table.knowing("run time", name="job", times=_TIMES)
    if _PARTS.isdisjoint(table.cells(_STATUS)):
        return table
    return table.with_rows(_whole_jobs(table, report), report)


def _whole_jobs(table: Table, report: Report) -> Iterator[Row]:
    """A job that was preempted has a line for each part, and often one for the whole as well."""
    statuses = list(zip(table.cells(_JOB), table.cells(_STATUS), strict=True))
    has_own_line = {job for job, status in statuses if status not in _PARTS}
    parts: dict[str, list[Row]] = defaultdict(list)
    for place, cells in table.rows():
        job, status = cells[_JOB], cells[_STATUS]
        if status not in _PARTS:
            yield place, cells
        elif job in has_own_line:
            report.skip("partial run{s} of a job that has its own line", place)
        else:
            parts[job].append((place, cells))
            if status in _LAST_PARTS:
                report.count("added up the partial runs of", "job{s}", place)
                yield _joined(parts.pop(job))
    for (place, _), *_ in parts.values():
        report.skip("job{s} whose last part is missing", place)


def _joined(parts: list[Row]) -> Row:
    """The first part's row with the run time of all. A time that is unknown or bad stays so."""
    place, first = parts[0]
    times = [cells[_RUN_TIME] for _, cells in parts]
    odd = [time for time in times if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]{0,9})?", time)]
    total = odd[0] if odd else str(sum(map(Decimal, times)))
    return place, [*first[:_RUN_TIME], total, *first[_RUN_TIME + 1 :]]
