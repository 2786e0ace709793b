"""The Standard Workload Format of the Parallel Workloads Archive."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import islice

from fairopt.quantities import is_numeric
from fairopt.readers.cells.rows import TableLayout, read_rows
from fairopt.readers.cells.splitters import BySpaces
from fairopt.readers.source import MAX_LEADING_COMMENTS, SAMPLE_ROWS, Source
from fairopt.readers.table import MINUS_ONE, Table, TableRow

FIELDS = (
    *("job", "submit", "wait", "run time", "processors", "cpu time", "memory"),
    *("requested processors", "requested time", "requested memory", "status"),
    *("user", "group", "executable", "queue", "partition", "preceding job", "think time"),
)
_JOB, _RUN_TIME, _STATUS = map(FIELDS.index, ("job", "run time", "status"))
_TIMES = ("submit", "wait", "cpu time", "requested time", "think time")
_CONTINUED, _LAST_PARTS = "2", {"3", "4"}
_PARTS = {_CONTINUED, *_LAST_PARTS}


def recognises(source: Source) -> bool:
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


def read(source: Source) -> Table:
    layout = TableLayout(BySpaces(), len(FIELDS), source.head[0].number, FIELDS, comment=";")
    table = replace(read_rows(source, layout), unknown=MINUS_ONE, decimal_mark=".")
    table = table.with_roles("run time", name="job", times=_TIMES)
    if _PARTS.isdisjoint(table.cells(_STATUS)):
        return table
    return table.with_rows(_whole_jobs(table))


def _whole_jobs(table: Table) -> Iterator[TableRow]:
    """A job that was preempted has a line for each part, and often one for the whole as well.

    Some logs keep exit codes as the status, so a job with a single line is whole whatever it says.
    """
    report, lines = table.report, Counter(table.cells(_JOB))
    has_own_line = {job for _, (job, status) in table.rows([_JOB, _STATUS]) if status not in _PARTS}
    parts: dict[str, list[TableRow]] = defaultdict(list)
    for place, cells in table.rows():
        job, status = cells[_JOB], cells[_STATUS]
        if status not in _PARTS or lines[job] == 1:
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


def _joined(parts: list[TableRow]) -> TableRow:
    """The first part's row with the run time of all. If one is unknown or bad, so is the sum."""
    place, first = parts[0]
    times = [cells[_RUN_TIME] for _, cells in parts]
    odd = [time for time in times if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]{0,9})?", time)]
    total = odd[0] if odd else str(sum(map(Decimal, times)))
    return place, [*first[:_RUN_TIME], total, *first[_RUN_TIME + 1 :]]
