"""Which of Slurm's accounting records are jobs with a size, in whatever form sacct printed them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fairopt.errors import quoted
from fairopt.jobs import MAX_JOBS
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.table import EARLIER_RUN, Table, TableRow, too_many_jobs

STEP = re.compile(r"\d+(?:[_+]\d+)?\.")
STEP_NAMES = ("batch", "extern", "interactive")
# Aligned output cuts a state to nine letters and a plus, so these are matched by their start.
WAITING = re.compile(r"PENDING|REQUEUE|RESV_DEL|SPECIAL_E|EXPEDITIN|(?:PD|R[QHFD]|SE)$")
RUNNING = re.compile(r"RUNNING|SUSPENDED|CONFIGURI|STOPPED|SIGNALING|(?:R|S|CF|ST|SI)$")
REPLACED = re.compile(r"RESIZING|REVOKED|R[SV]$")
ENDED = re.compile(
    r"COMPLET|FAILED|TIMEOUT|CANCELLED|NODE_FAIL|OUT_OF_ME|PREEMPTED|BOOT_FAIL|DEADLINE"
)

_CALLED_OFF = re.compile(r"CANCELLED|DEADLINE|(?:CA|DL)$")
_ZERO = re.compile(r"[0:.]+")
_ARRAY = re.compile(r"(\d+)_\[([\d,:-]+)(?:%\d+)?\]")
_TASKS = re.compile(r"(\d{1,9})(?:-(\d{1,9})(?::([1-9]\d{0,8}))?)?")
_UNITS = {"elapsedraw": "s", "cputimeraw": "s", "timelimitraw": "min"}
_READ = ["jobid", "jobidraw", "jobname", "state", "start", "end", "elapsed", "nodelist"]
_READ += ["user", "partition", "timelimit", "cluster", "chosen"]

Record = Mapping[str, str]


def slurm_jobs(table: Table, names: Sequence[str], options: Options) -> Table:
    """The table's jobs. `names` has sacct's name for each column, in lower case."""
    fields = {name: column for column, name in enumerate(names)}
    units = {fields[field]: unit for field, unit in _UNITS.items() if field in fields}
    # A raw field such as ElapsedRaw stands in where the plain one is missing.
    fields = {field.removesuffix("raw"): column for field, column in fields.items()} | fields
    size = fields.get("elapsed", None if table.has_header else fields.get("timelimit"))
    if "size" in options.columns:
        size = table.find(options.columns["size"] or 0, "--size")
    by_limit = size is not None and names[size] in ("timelimit", "timelimitraw")
    if size is not None and not names[size]:  # There is no header, and the user chose the column.
        fields["chosen"] = size
    table = replace(
        table,
        size_columns=[] if size is None else [size],
        name_column=fields.get("jobid"),
        units=table.units or units,
        may_have_totals="jobid" not in fields,
    )

    table = table.skipping(_steps(table, fields))
    reasons = {
        row: reason
        for row, record in enumerate(_records(table, fields))
        if record.get("state") != "COMPLETED" and (reason := _why_no_job(record, by_limit=by_limit))
    }
    table.report.if_empty = (
        "has no jobs that have finished. For those that wait, give --size Timelimit."
    )
    table = table.skipping(reasons | _superseded(table, fields))
    if size is not None and "+" in table.packed[size]:
        _refuse_cut_times(table, size)
    if by_limit and "jobid" in fields and "[" in table.packed[fields["jobid"]]:
        return table.with_rows(_array_tasks(table, fields["jobid"]))
    return table


def _records(table: Table, fields: Mapping[str, int]) -> Iterator[Record]:
    present = [field for field in _READ if field in fields]
    rows = zip(*(table.cells(fields[field]) for field in present), strict=True)
    return (dict(zip(present, cells, strict=True)) for cells in rows)


def _steps(table: Table, fields: Mapping[str, int]) -> dict[int, str]:
    if "jobid" not in fields:
        names = table.cells(fields["jobname"]) if "jobname" in fields else []
        if step := next((name for name in names if name in STEP_NAMES[:2]), None):
            raise table.report.refusal(
                f"is sacct output with steps such as {quoted(step)}, and no JobID "
                "to tell them from jobs. Add JobID to sacct's --format, or run it with -X."
            )
        return {}
    ids = table.cells(fields["jobid"])
    steps = [row for row, job in enumerate(ids) if STEP.match(job)]
    if cut := {row for row, job in enumerate(ids) if job[-1:] == "+" and "[" not in job} - {*steps}:
        for row, record in enumerate(_records(table, fields)):
            if row in cut and _is_cut_step(record, int(table.places[row]), table.report):
                steps.append(row)
    return dict.fromkeys(steps, "job step{s}")


def _is_cut_step(record: Record, place: int, report: Report) -> bool:
    """Whether a row is a step, where aligned output has cut its id before any dot."""
    raw = record.get("jobidraw", "+")
    if "." in raw or not raw.endswith("+"):
        return "." in raw
    for field in ("user", "partition"):  # sacct leaves these blank for steps.
        if field in record:
            return not record[field]
    # Only a step lacks a time limit. But from Slurm 25.05 on, a step may also have one.
    if record.get("timelimit") == "" or record.get("jobname") in STEP_NAMES:
        return True
    report.reject(
        place,
        f"the id {quoted(record['jobid'])} is cut short, so it may be a job or a step. "
        f"Run sacct -P.",
    )
    return False


def _refuse_cut_times(table: Table, size: int) -> None:
    for place, cell in zip(table.places.tolist(), table.cells(size), strict=True):
        if ":" in cell and cell.endswith("+"):
            raise table.report.error(place, f"the time {quoted(cell)} is cut short. Run sacct -P.")


def _why_no_job(record: Record, *, by_limit: bool) -> str | None:
    """With `by_limit`, a job that waits or runs counts too, since its time limit is known."""
    state = record.get("state") or _implied_state(record)
    if REPLACED.match(state):
        return EARLIER_RUN
    if WAITING.match(state):
        return None if by_limit else "pending job{s}"
    if RUNNING.match(state):
        return None if by_limit else "running job{s}"
    # Older versions of Slurm give a job that is cancelled while it waits a start all the same.
    has_no_time = _ZERO.fullmatch(record.get("elapsed", "0"))
    is_called_off = _CALLED_OFF.match(state) and (
        "elapsed" in record or _ZERO.fullmatch(record.get("chosen", ""))
    )
    return (
        "job{s} that never started"
        if has_no_time and (is_called_off or _is_unstarted(record))
        else None
    )


def _implied_state(record: Record) -> str:
    if _is_unstarted(record):
        return "CANCELLED" if record.get("start") == "None" else "PENDING"
    return "RUNNING" if record.get("end") in ("Unknown", "None") else ""


def _is_unstarted(record: Record) -> bool:
    return (
        record.get("start") in ("Unknown", "None")
        or record.get("nodelist", "").startswith("None assign")
        or "[" in record.get("jobid", "")
    )


def _superseded(table: Table, fields: Mapping[str, int]) -> dict[int, str]:
    """The earlier rows of a requeued job. Ids are reused in time, so a completed job stays."""
    # Under a heading that Slurm would not write, such as job_id, an id may mean anything.
    if "jobid" not in fields or table.headings[fields["jobid"]] not in ("JobID", "JobIDRaw", ""):
        return {}
    ids = table.cells(fields["jobid"])
    if len(set(ids)) == len(ids):
        return {}
    reasons, latest = {}, dict[tuple[str | None, ...], tuple[int, Record]]()
    for row, record in enumerate(_records(table, fields)):
        job = tuple(map(record.get, ("jobid", "cluster", "user", "jobname")))
        if job in latest and not record["jobid"].endswith("+"):
            earlier_row, earlier = latest[job]
            if earlier.get("state") != "COMPLETED" or earlier == record:
                reasons[earlier_row] = EARLIER_RUN
        latest[job] = row, record
    return reasons


def _array_tasks(table: Table, job: int) -> Iterator[TableRow]:
    """The rows, with one for each task of an array that waits, such as `7_[1-9:2,12%4]`."""
    count = 0
    for place, cells in table.rows():
        if "[" not in cells[job]:
            yield place, cells
            continue
        array = _ARRAY.fullmatch(cells[job])
        spans = [_TASKS.fullmatch(part) for part in array[2].split(",")] if array else []
        if not array or not all(spans):
            raise table.report.error(
                place,
                f"the array {quoted(cells[job])} is cut short, so its tasks cannot be counted. "
                "Run SLURM_BITSTR_LEN=0 sacct -P.",
            )
        table.report.count("made a job of each task of", "waiting array{s}", place)
        for first, last, step in (span.groups() for span in spans if span):
            tasks = range(int(first), int(last or first) + 1, int(step or 1))
            if (count := count + len(tasks)) > MAX_JOBS:
                raise too_many_jobs(table.report)
            yield from (
                (place, [*cells[:job], f"{array[1]}_{task}", *cells[job + 1 :]]) for task in tasks
            )
