"""The output of `sacct --json`, brought into the fields that sacct prints as text."""

import re
from typing import Any

from fairopt.readers.jobs.formats import json_values
from fairopt.readers.jobs.formats.json_values import as_cell, inside
from fairopt.readers.jobs.formats.sacct.records import slurm_jobs
from fairopt.readers.source import Source
from fairopt.readers.table import Table

_PATHS = {
    "JobIDRaw": "job_id",
    "JobName": "name",
    "State": "state.current",
    "Elapsed": "time.elapsed",
    "Timelimit": "time.limit",
    "Submit": "time.submission",
    "Start": "time.start",
    "End": "time.end",
    "User": "user",
    "Account": "account",
    "Partition": "partition",
    "QOS": "qos",
    "Cluster": "cluster",
    "Priority": "priority",
    "NNodes": "allocation_nodes",
    "ReqCPUS": "required.CPUs",
}
_FIELDS = ("JobID", *_PATHS)
_UNITS = {"Elapsed": "s", "Timelimit": "min", "Submit": "s", "Start": "s", "End": "s"}


def read(source: Source) -> Table:
    document = json_values.document(source)
    jobs = document if isinstance(document, list) else inside(document, "jobs")
    if not isinstance(jobs, list) or any(inside(job, "time.elapsed") is None for job in jobs):
        raise source.report.refusal(
            'has no "jobs" with a "time.elapsed", as sacct --json writes them. Give --format json.'
        )
    units = {_FIELDS.index(field): unit for field, unit in _UNITS.items()}
    table = Table.of_rows(
        _FIELDS, enumerate(map(_row, jobs), 1), source.report, units=units, decimal_mark="."
    )
    return slurm_jobs(table, [field.lower() for field in _FIELDS], source.options)


def _row(job: Any) -> list[str]:
    cells = {field: _cell(inside(job, path)) for field, path in _PATHS.items()}
    for field in ("Start", "End"):
        if cells[field] in ("0", "4294967294"):  # The second is Slurm's NO_VAL.
            cells[field] = "Unknown"
    cells["Timelimit"] = cells["Timelimit"] or "Partition_Limit"
    array, task, tasks = (
        _cell(inside(job, f"array.{key}")) for key in ("job_id", "task_id", "task")
    )
    if array in ("", "0") or not (task or tasks):
        return [cells["JobIDRaw"], *cells.values()]
    return [f"{array}_{task}" if task else f"{array}_[{_task_list(tasks)}]", *cells.values()]


def _cell(value: Any) -> str:
    """From Slurm 23.02 on, a number may come in a record, and a state is a list with its flags."""
    if isinstance(value, tuple):
        if inside(value, "infinite"):
            return "UNLIMITED"
        return as_cell(inside(value, "number")) if inside(value, "set") is not False else ""
    return " ".join(map(as_cell, value)) if isinstance(value, list) else as_cell(value)


def _task_list(tasks: str) -> str:
    """The tasks that wait, which Slurm may give as a mask of bits in hexadecimal."""
    if not re.fullmatch("0x[0-9a-fA-F]+", tasks):
        return tasks
    bits = f"{int(tasks, 16):b}"[::-1]
    return ",".join(f"{run.start()}-{run.end() - 1}" for run in re.finditer("1+", bits))
