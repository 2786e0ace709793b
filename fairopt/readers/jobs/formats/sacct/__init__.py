"""The text that Slurm's `sacct` prints: aligned, or with `-P` or `-p`; with a header or without."""

import re
from dataclasses import replace

from fairopt.errors import InputError
from fairopt.readers.cells.layout import find_layout
from fairopt.readers.cells.rows import TableLayout, read_rows
from fairopt.readers.cells.splitters import Delimited, FixedWidth
from fairopt.readers.headings import Role, having, stem
from fairopt.readers.jobs.formats.delimited import JobsTop
from fairopt.readers.jobs.formats.sacct import as_json
from fairopt.readers.jobs.formats.sacct.parsable import parsable_rows
from fairopt.readers.jobs.formats.sacct.records import slurm_jobs
from fairopt.readers.jobs.formats.sacct.unheaded import Unheaded, column_starts
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Table

_IDS = {"jobid", "jobidraw"}
_ELAPSED = {"elapsed", "elapsedraw"}
_OTHERS = {"exitcode", "alloccpus", "ncpus", "nnodes", "partition", "maxrss", "reqmem", "nodelist"}
_OTHERS |= {"timelimit", "timelimitraw", "totalcpu", "jobidraw"}
_SQUEUE = {"ST": "state", "TIME_LIMI": "timelimit"}
_AFTER_ID = re.compile(r'(?:JobID(?:Raw)?|^\d[\d_+]*)([^\w\s".:+\[-]+)')


def recognises(source: Source) -> bool:
    try:
        layout = _layout(replace(source, report=Report(source.report.label)))
    except InputError:
        return False
    if layout.header is None:
        return Unheaded(source, layout).is_sacct()
    header, fields = set(layout.header), set(map(stem, layout.header))
    if fields & _ELAPSED:
        is_spelled = header & {"Elapsed", "ElapsedRaw"}
        has_company = header & {"JobName", "State", "Start", "End"} or fields & _OTHERS
        return bool(fields & _IDS or (is_spelled and has_company))
    if having(Role.SIZE, layout.header):
        return False  # The user has added sizes, and a job that waits has one too.
    # Other tables have a job id and a partition too, but do not spell them as Slurm does.
    if header & {"JobID", "JobIDRaw"}:
        return bool(fields & {"jobname", "state", *_OTHERS})
    return {"JOBID", "PARTITION"} <= header or bool("JobName" in header and fields & _OTHERS)


def read(source: Source) -> Table:
    if source.opening.startswith(("{", "[")):
        return as_json.read(source)
    layout = _layout(source)
    if layout.header is None:
        fields = Unheaded(source, layout).fields()
    else:
        fields = [_SQUEUE.get(heading) or stem(heading) for heading in layout.header]
        has_times = _ELAPSED & {*fields} or {"start", "end"} <= {*fields}
        if _IDS & {*fields} and not has_times and not source.options.names_size:
            # Otherwise the number of CPUs might be taken for the size.
            raise source.report.refusal(
                "is Slurm's output without an Elapsed column. Run sacct with "
                "--format=JobID,Elapsed, or choose a column such as Timelimit with --size."
            )
    if _is_parsable(layout):
        rows = parsable_rows(source, layout, fields)
        table = Table.of_rows(layout.header or layout.width, rows, source.report)
    else:
        table = read_rows(source, layout)
    return slurm_jobs(table, fields, source.options)


def _layout(source: Source) -> TableLayout:
    """The layout of any table, with what is known of how sacct writes."""
    separator = source.options.separator or _own_delimiter(source)
    layout = find_layout(source.with_options(separator=separator), JobsTop)
    splitter, header = layout.splitter, layout.header
    if _is_parsable(layout):  # sacct quotes nothing, so a quote in a name is part of the name.
        return replace(layout, splitter=Delimited(splitter.separator, has_quotes=False))
    if header is None and splitter.separator == " " and (starts := column_starts(source)):
        splitter, layout = FixedWidth(starts=starts), replace(layout, width=len(starts))
    if isinstance(splitter, FixedWidth):
        # The time is flush right, and 00:10:05 cut to 00:10 would pass for ten seconds.
        ends_in_time = header and stem(header[-1]) in _ELAPSED
        length = len(layout.header_text) if ends_in_time else 0
        splitter = replace(splitter, least_length=length, in_bytes=source.encoding != "cp1252")
    return replace(layout, splitter=splitter)


def _own_delimiter(source: Source) -> str | None:
    """What `--delimiter` put after the id in the first line, unless it is a usual separator."""
    found = _AFTER_ID.search(source.content[0].text[:2000])
    # After an id, "||" is probably a blank cell. No heading is blank, so there it is a delimiter.
    if not found or (found[1] if found[0][0] == "J" else found[1][0]) in (",", ";", "|"):
        return None
    is_everywhere = 2 * sum(found[1] in line.text for line in source.content) > len(source.content)
    return found[1] if is_everywhere else None


def _is_parsable(layout: TableLayout) -> bool:
    """Whether sacct wrote this with -P, rather than a program that quotes its cells."""
    is_usual = layout.splitter.separator in ("", " ", ",", ";", "\t")
    return not is_usual and '"' not in layout.header_text
