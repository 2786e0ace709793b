"""The logs of clusters and build tools that have a record of fixed fields on each line."""

import re
from collections.abc import Iterator
from dataclasses import replace

from fairopt.readers.cells.rows import TableLayout, read_rows
from fairopt.readers.cells.splitters import Delimited
from fairopt.readers.jobs.formats import delimited
from fairopt.readers.source import Source
from fairopt.readers.table import Table, TableRow

_PBS_RECORD = re.compile(r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d;([A-Za-z]);([^;]*);(.*)")
_PBS_ATTRIBUTE = re.compile(r"""(?<!\S)([\w.]+)=("[^"]*"|'[^']*'|\S*)""")
_PBS_RUN_TIME = "resources_used.walltime"
_PBS_KEYS = (
    *(_PBS_RUN_TIME, "Resource_List.walltime", "jobname", "user", "group", "queue"),
    *("qtime", "start", "end", "Exit_status", "Resource_List.ncpus", "resources_used.cput"),
)
_LSF_FINISH = re.compile(
    r'"JOB_FINISH" "[^"]*" (?P<end>\d+) (?P<job>\d+) \S+ \S+ (?P<processors>\S+) (?P<submit>\S+) '
    r'\S+ \S+ (?P<start>\d+) "(?P<user>[^"]*)" "(?P<queue>[^"]*)"'
)
_LSF_FIELDS = ("job", "start", "end", "submit", "processors", "user", "queue")
_GRID_FIELDS = (
    *("qname", "hostname", "group", "owner", "job_name", "job_number", "account", "priority"),
    *("submission_time", "start_time", "end_time", "failed", "exit_status", "ru_wallclock"),
)
_JOB, _START = map(_GRID_FIELDS.index, ("job_number", "start_time"))
_ARRAY_TASK, _PARALLEL_TASK = 35, 41
_GRID_RECORD = re.compile(
    r"(?:[^:\n]*:){5}\d+:[^:\n]*:-?\d+:(?:\d+:){3}-?\d+:-?\d+:[\d.]+(?::|$)", re.MULTILINE
)
_JOBLOG_HEADER = "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand"
_JOBLOG_FIELDS = _JOBLOG_HEADER.split("\t")
_NINJA_FIELDS = ("start", "end", "mtime", "output", "command hash")


def read_pbs(source: Source) -> Table:
    """The accounting log of PBS, OpenPBS and Torque: `date;type;job;key=value key=value …`."""
    table = Table.of_rows(("job", *_PBS_KEYS), _pbs_jobs(source), source.report)
    times = ("Resource_List.walltime", "qtime", "start", "end")
    return table.with_roles(_PBS_RUN_TIME, name="job", times=times).last_runs("job")


def _pbs_jobs(source: Source) -> Iterator[TableRow]:
    for number, text in source.lines():
        if not (record := _PBS_RECORD.match(text.replace("\t", " "))):
            source.report.reject(
                number, "this is no record of a PBS accounting log. Remove the line."
            )
            continue
        kind, job, attributes = record.groups()
        if kind != "E":
            source.report.skip("PBS record{s} of something other than a job's end", number)
            continue
        values = {key: value.strip("\"'") for key, value in _PBS_ATTRIBUTE.findall(attributes)}
        if "[]" in job:
            source.report.skip("summary record{s} of a PBS job array", number)
        elif _PBS_RUN_TIME not in values:
            source.report.skip("PBS job{s} that never started", number)
        else:
            yield number, [job, *(values.get(key, "") for key in _PBS_KEYS)]


def read_lsf(source: Source) -> Table:
    """LSF's accounting file, `lsb.acct`. A job runs from its start to its JOB_FINISH event."""
    table = Table.of_rows(_LSF_FIELDS, _lsf_jobs(source), source.report)
    return table.with_roles("start", "end", name="job", times=["submit"])


def _lsf_jobs(source: Source) -> Iterator[TableRow]:
    for number, text in source.lines():
        if not text.startswith('"JOB_FINISH"'):
            source.report.skip("LSF record{s} of something other than a job's end", number)
        elif not (record := _LSF_FINISH.match(text)):
            source.report.reject(
                number, "this LSF record is cut short or damaged. Remove the line."
            )
        elif record["start"] == "0":
            source.report.skip("LSF job{s} that never started", number)
        else:
            yield number, record.group(*_LSF_FIELDS)


def read_grid_engine(source: Source) -> Table:
    """Grid Engine's `accounting` file: a line of fields between colons for each run of a job."""
    table = Table.of_rows(_GRID_FIELDS, _grid_engine_runs(source), source.report, decimal_mark=".")
    table = table.with_roles("ru_wallclock", name="job_number")
    # Job numbers are reused in time, so the time of submission tells such jobs apart.
    return table.last_runs("job_number", "submission_time")


def _grid_engine_runs(source: Source) -> Iterator[TableRow]:
    for number, text in source.records():
        cells = text.split(":", _PARALLEL_TASK + 1)
        cells += [""] * (_PARALLEL_TASK + 1 - len(cells))
        if not _GRID_RECORD.match(text):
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
            yield number, cells[: len(_GRID_FIELDS)]


def read_parallel(source: Source) -> Table:
    """The `--joblog` of GNU parallel. Nothing is quoted, and the command may hold tabs."""
    table = Table.of_rows(_JOBLOG_FIELDS, _joblog_runs(source), source.report)
    return table.with_roles("JobRuntime", name="Command").last_runs("Seq", "Command")


def _joblog_runs(source: Source) -> Iterator[TableRow]:
    for number, text in source.lines():
        if text.strip().replace("\tRuntime", "\tJobRuntime") == _JOBLOG_HEADER:
            continue
        cells = [cell.strip() for cell in text.split("\t", len(_JOBLOG_FIELDS) - 1)]
        if len(cells) == len(_JOBLOG_FIELDS):
            yield number, cells
        elif cells[0].isdecimal() and len(cells) > 1:
            source.report.reject(
                number, "this line of the job log is cut short. Complete or remove it."
            )
        else:
            source.report.skip("further line{s} of a command", number)


def read_ninja(source: Source) -> Table:
    """`.ninja_log`: a line for each output each time that it was built, in milliseconds."""
    layout = TableLayout(
        Delimited("\t", has_quotes=False),
        len(_NINJA_FIELDS),
        source.content[0].number,
        _NINJA_FIELDS,
    )
    table = read_rows(source, layout).with_roles("start", "end", name="output", unit="ms")
    table = table.last_runs("output")
    # A command with several outputs has a line for each, and the first one names the job.
    commands = [cells for _, cells in table.rows([0, 1, 4])]
    first = {command: row for row, command in reversed(list(enumerate(commands)))}
    others = [row for row, command in enumerate(commands) if first[command] != row]
    return table.skipping(dict.fromkeys(others, "other output{s} of a job"))


def read_snakemake(source: Source) -> Table:
    """Benchmarks, alone or joined. `s` is the wall time; `cpu_time` adds up all cores."""
    table = delimited.read(source.with_options(header=True))
    columns = {heading: column for column, heading in enumerate(table.headings)}
    return replace(
        table,
        size_columns=[columns["s"]] if "s" in columns else [],
        name_column=columns.get("rule_name"),
        units={columns[time]: "s" for time in ("s", "cpu_time") if time in columns},
    )
