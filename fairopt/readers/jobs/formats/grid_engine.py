"""Grid Engine's `accounting` file: a line of fields between colons for each run of a job."""

import re
from collections.abc import Iterator

from fairopt.readers.source import Source
from fairopt.readers.table import Table, TableRow

_FIELDS = (
    *("qname", "hostname", "group", "owner", "job_name", "job_number", "account", "priority"),
    *("submission_time", "start_time", "end_time", "failed", "exit_status", "ru_wallclock"),
)
_JOB, _START = map(_FIELDS.index, ("job_number", "start_time"))
_ARRAY_TASK, _PARALLEL_TASK = 35, 41
_RECORD = re.compile(
    r"(?:[^:\n]*:){5}\d+:[^:\n]*:-?\d+:(?:\d+:){3}-?\d+:-?\d+:[\d.]+(?::|$)", re.MULTILINE
)


def read(source: Source) -> Table:
    table = Table.of_rows(_FIELDS, _runs(source), source.report, decimal_mark=".")
    table = table.with_roles("ru_wallclock", name="job_number")
    # Job numbers are reused in time, so the time of submission tells such jobs apart.
    return table.last_runs("job_number", "submission_time")


def _runs(source: Source) -> Iterator[TableRow]:
    for number, text in source.records():
        cells = text.split(":", _PARALLEL_TASK + 1)
        cells += [""] * (_PARALLEL_TASK + 1 - len(cells))
        if not _RECORD.match(text):
            source.report.reject(
                number, "this is no record of Grid Engine's accounting. Remove the line."
            )
        elif cells[_START] == "0":
            source.report.skip("job{s} that never started", number)
        elif re.fullmatch(r"\d+\.[A-Za-z]\S*", cells[_PARALLEL_TASK]):
            source.report.skip("task{s} within a parallel job", number)
        else:
            if cells[_ARRAY_TASK].isdecimal() and cells[_ARRAY_TASK] != "0":
                cells[_JOB] += f".{cells[_ARRAY_TASK]}"
            yield number, cells[: len(_FIELDS)]
