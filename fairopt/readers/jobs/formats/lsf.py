"""LSF's accounting file, `lsb.acct`. A job runs from its start to its JOB_FINISH event."""

import re
from collections.abc import Iterator

from fairopt.readers.source import Source
from fairopt.readers.table import Table, TableRow

_FINISH = re.compile(
    r'"JOB_FINISH" "[^"]*" (?P<end>\d+) (?P<job>\d+) \S+ \S+ (?P<processors>\S+) (?P<submit>\S+) '
    r'\S+ \S+ (?P<start>\d+) "(?P<user>[^"]*)" "(?P<queue>[^"]*)"'
)
_FIELDS = ("job", "start", "end", "submit", "processors", "user", "queue")


def read(source: Source) -> Table:
    table = Table.of_rows(_FIELDS, _finished_jobs(source), source.report)
    return table.with_roles("start", "end", name="job", times=["submit"])


def _finished_jobs(source: Source) -> Iterator[TableRow]:
    for number, text in source.lines():
        if not text.startswith('"JOB_FINISH"'):
            source.report.skip("LSF record{s} of something other than a job's end", number)
        elif not (record := _FINISH.match(text)):
            source.report.reject(
                number, "this LSF record is cut short or damaged. Remove the line."
            )
        elif record["start"] == "0":
            source.report.skip("LSF job{s} that never started", number)
        else:
            yield number, record.group(*_FIELDS)
