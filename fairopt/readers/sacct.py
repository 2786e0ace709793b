"""The output of Slurm's `sacct`, in which a job's steps have rows too."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from fairopt.errors import InputError, quoted
from fairopt.readers.headings import stem
from fairopt.readers.report import Report
from fairopt.readers.rows import Layout
from fairopt.readers.splitting import Aligned, Delimited
from fairopt.readers.table import Batch, Table

_IDS = ("jobid", "jobidraw")
_ELAPSED = ("elapsed", "elapsedraw")
_FIELDS = {"exitcode", "alloccpus", "ncpus", "nnodes", "partition", "maxrss", "reqmem", "nodelist"}
_FIELDS |= {"timelimit", "totalcpu", "jobidraw"}
_STEP = re.compile(r"\s*\d+(?:[_+]\d+)?\.")
_CLOCK = re.compile(r"[\d:-]+:\d\d")
_NAMED_STEP = re.compile(r"\d+(?:[_+]\d+)?\.(?:batch|extern|[a-z]+\+)")
_STEP_NAMES = ("batch", "extern")


def is_sacct(layout: Layout, sample: Sequence[Sequence[str]]) -> bool:
    if (header := layout.header) is None:
        return _id_column(sample, layout.splitter.separator) is not None
    fields = set(map(stem, header))
    if fields.isdisjoint(_IDS):
        return False
    # Other tables have a job id and a partition too, but do not spell them as Slurm does.
    is_slurm = "JobID" in header and not fields.isdisjoint(_FIELDS | {"jobname", "state"})
    return is_slurm or not fields.isdisjoint(_ELAPSED)


def _id_column(sample: Sequence[Sequence[str]], separator: str) -> int | None:
    """Without a header, the column in which a step shows: `12.batch`, or `12.0` under `12`."""
    for above, row in pairwise([*sample[:1], *sample]):
        for column, (job, cell) in enumerate(zip(above, row, strict=False)):
            is_first_step = cell == f"{job}.0" and _STEP.match(cell) and separator in ("|", " ")
            if _NAMED_STEP.fullmatch(cell) or (is_first_step and _clocks(row)):
                return column
    return None


def _clocks(row: Sequence[str]) -> list[int]:
    return [column for column, cell in enumerate(row) if _CLOCK.fullmatch(cell)]


def refuse_steps_without_ids(table: Table, label: str) -> None:
    """Only its id tells a step from a job, but the steps that Slurm adds show by their names."""
    if table.header is None:
        names = [
            cell for row in table.sample if table.separator == "|" and _clocks(row) for cell in row
        ]
    elif "JobName" in table.header and not {*_FIELDS, *_ELAPSED}.isdisjoint(
        map(stem, table.header)
    ):
        names = [row[table.header.index("JobName")] for row in table.sample]
    else:
        return
    if step := next((name for name in names if name in _STEP_NAMES), None):
        raise InputError(
            f"{label} is sacct output with steps such as {quoted(step)}, and no JobID to tell "
            "them from jobs. Add JobID to sacct's --format, or run it with -X."
        )


def sacct_layout(layout: Layout) -> Layout:
    """The layout, with what is known of how sacct writes."""
    splitter = layout.splitter
    if splitter == Delimited("|") and '"' not in layout.header_text:
        # sacct quotes nothing, so a quote in a job's name is part of the name.
        return replace(layout, splitter=Delimited("|", quotes=False), least_width=0)
    if isinstance(splitter, Aligned) and layout.header and stem(layout.header[-1]) in _ELAPSED:
        # The time is flush right, and 00:10:05 cut to 00:10 would pass for ten seconds.
        return replace(layout, splitter=replace(splitter, least_length=len(layout.header_text)))
    return layout


def sacct_table(table: Table, label: str, *, needs_size: bool) -> Table:
    """The same table without its steps, and with the elapsed time as the size."""
    fields = {stem(heading): i for i, heading in enumerate(table.header or ())}
    size = next((fields[field] for field in _ELAPSED if field in fields), None)
    if size is None and needs_size and table.header:
        raise InputError(
            f"{label} is sacct output without an Elapsed column. Run sacct with "
            "--format=JobID,Elapsed, or choose another column with --size."
        )
    if table.header is None:
        fields["jobid"] = _id_column(table.sample, table.separator) or 0
        clocks = _clocks(table.sample[0])
        size = clocks[0] if len(clocks) == 1 else None
    job = next(fields[field] for field in _IDS if field in fields)
    return replace(
        table,
        sample=[row for row in table.sample if not _STEP.match(row[job])],
        batches=partial(_jobs, table, fields, job),
        size_column=size,
        name_column=job,
        may_have_totals=False,
    )


def _jobs(table: Table, fields: dict[str, int], job: int, report: Report) -> Iterator[Batch]:
    for batch in table.batches(report):
        jobs = []
        for row, job_id in enumerate(batch.column(job)):
            is_step: bool | None = _STEP.match(job_id) is not None
            if not is_step and job_id.endswith("+"):
                is_step = _is_cut_step(batch.row(row), fields)
            if is_step is None:
                report.problem(
                    batch.places[row],
                    f"the id {quoted(job_id)} is cut short, so it may be a job or a step. "
                    "Run sacct with -P.",
                )
            elif is_step:
                report.skip("job step{s}", batch.places[row])
            else:
                jobs.append(row)
        if jobs:
            yield batch.only(jobs)


def _is_cut_step(row: list[str], fields: dict[str, int]) -> bool | None:
    """Whether a row is a step, when its id ends before the dot would come. None if unknown."""
    if "jobidraw" in fields and not row[fields["jobidraw"]].endswith("+"):
        return "." in row[fields["jobidraw"]]
    for field in ("user", "partition", "timelimit"):  # sacct leaves these blank for steps.
        if field in fields:
            return not row[fields[field]]
    if "jobname" in fields and row[fields["jobname"]] in _STEP_NAMES:
        return True
    return None
