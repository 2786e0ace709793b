"""The accounting log of PBS, OpenPBS and Torque: `date;type;job;key=value key=value …`."""

import re
from collections.abc import Iterator

from fairopt.readers.source import Source
from fairopt.readers.table import Table, TableRow

_RECORD = re.compile(r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d;([A-Za-z]);([^;]*);(.*)")
_ATTRIBUTE = re.compile(r"""(?<!\S)([\w.]+)=("[^"]*"|'[^']*'|\S*)""")
_RUN_TIME = "resources_used.walltime"
_KEYS = (
    *(_RUN_TIME, "Resource_List.walltime", "jobname", "user", "group", "queue"),
    *("qtime", "start", "end", "Exit_status", "Resource_List.ncpus", "resources_used.cput"),
)


def read(source: Source) -> Table:
    table = Table.of_rows(("job", *_KEYS), _ended_jobs(source), source.report)
    times = ("Resource_List.walltime", "qtime", "start", "end")
    return table.with_roles(_RUN_TIME, name="job", times=times).last_runs("job")


def _ended_jobs(source: Source) -> Iterator[TableRow]:
    for number, text in source.lines():
        if not (record := _RECORD.match(text.replace("\t", " "))):
            source.report.reject(
                number, "this is no record of a PBS accounting log. Remove the line."
            )
            continue
        kind, job, attributes = record.groups()
        if kind != "E":
            source.report.skip("PBS record{s} of something other than a job's end", number)
            continue
        values = {key: value.strip("\"'") for key, value in _ATTRIBUTE.findall(attributes)}
        if "[]" in job:
            source.report.skip("summary record{s} of a PBS job array", number)
        elif _RUN_TIME not in values:
            source.report.skip("PBS job{s} that never started", number)
        else:
            yield number, [job, *(values.get(key, "") for key in _KEYS)]
