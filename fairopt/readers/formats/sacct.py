"""The text that Slurm's `sacct` prints: aligned, or with `-P` or `-p`; with a header or without."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from fairopt.errors import InputError
from fairopt.readers.dates import is_date
from fairopt.readers.formats import delimited, sacct_json, slurm
from fairopt.readers.formats.parsable import parsable_rows
from fairopt.readers.headings import stem
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source
from fairopt.readers.table import Table
from fairopt.readers.text.layout import find_layout
from fairopt.readers.text.rows import Layout
from fairopt.readers.text.splitters import Aligned, Splitter

_IDS = {"jobid", "jobidraw"}
_ELAPSED = {"elapsed", "elapsedraw"}
_OTHERS = {"exitcode", "alloccpus", "ncpus", "nnodes", "partition", "maxrss", "reqmem", "nodelist"}
_OTHERS |= {"timelimit", "timelimitraw", "totalcpu", "jobidraw"}
_HINT = re.compile(r"(?i:job[ _-]?id)|Elapsed|JobName|\d:\d\d|\d\.(?:batch|extern|inter)")
_ID = re.compile(r"\d+(?:[_+]\d+|_\[\S+)?(?:\.\S*|\+)?")
_NAMED_STEP = re.compile(r"\d+(?:[_+]\d+)?\.(?:batch|extern|interactive|[a-z]+\+)")
_CLOCK = re.compile(r"(?:\d+-)?\d+(?::\d\d){1,2}")
_NO_TIME = ("Unknown", "None")
_AFTER_ID = re.compile(r'(?:JobID(?:Raw)?|^\d[\d_+]*)([^\w\s".:+\[-]+)')


def recognises(source: Source, options: Options) -> bool:
    if not _HINT.search(source.opening):
        return False
    try:
        layout = _layout(source, options, Report(source.label))
    except InputError:
        return False
    if layout.header is None:
        return bool(_unheaded_fields(_sample(source, layout), layout.splitter.separator))
    header, fields = set(layout.header), set(map(stem, layout.header))
    if fields & _IDS:
        # Other tables have a job id and a partition too, but do not spell them as Slurm does.
        is_slurm = header & {"JobID", "JobIDRaw"} and fields & {"jobname", "state", *_OTHERS - _IDS}
        is_squeue = {"JOBID", "PARTITION"} <= header
        return bool(is_slurm or is_squeue or fields & _ELAPSED)
    return bool(header & {"Elapsed", "ElapsedRaw"} and header & {"JobName", "State"}) or bool(
        "JobName" in header and fields & _OTHERS
    )


def read(source: Source, options: Options, report: Report) -> Table:
    if sacct_json.recognises(source, options):
        return sacct_json.read(source, options, report)
    layout = _layout(source, options, report)
    if layout.header is None:
        fields = _unheaded_fields(_sample(source, layout), layout.splitter.separator, is_sure=True)
    else:
        fields = {
            "state" if heading == "ST" else stem(heading): i
            for i, heading in enumerate(layout.header)
        }
        if fields.keys() & _IDS and not (
            fields.keys() & _ELAPSED or options.says_size or {"start", "end"} <= fields.keys()
        ):
            raise InputError(
                f"{source.label} is Slurm's output without an Elapsed column. Run sacct with "
                "--format=JobID,Elapsed, or choose a column such as Timelimit with --size."
            )
    if layout.header and _is_parsable(layout):
        table = Table.of_rows(layout.header, parsable_rows(source, layout, report), report)
    else:
        table = delimited.table_of(source, layout, report)
    return slurm.slurm_jobs(table, fields, options, report)


def _layout(source: Source, options: Options, report: Report) -> Layout:
    """The layout of any table, with what is known of how sacct writes."""
    options = replace(options, separator=options.separator or _own_delimiter(source))
    layout = find_layout(source.head, options, report)
    splitter, header = layout.splitter, layout.header
    if _is_parsable(layout):  # sacct quotes nothing, so a quote in a name is part of the name.
        return replace(layout, splitter=Splitter(splitter.separator))
    if header is None and splitter.separator == " " and (starts := _column_starts(source)):
        splitter, layout = Aligned(starts=starts), replace(layout, width=len(starts))
    if isinstance(splitter, Aligned):
        # The time is flush right, and 00:10:05 cut to 00:10 would pass for ten seconds.
        ends_in_time = header and stem(header[-1]) in _ELAPSED
        length = len(layout.header_text) if ends_in_time else 0
        splitter = replace(splitter, least_length=length, in_bytes=source.encoding != "cp1252")
    return replace(layout, splitter=splitter)


def _own_delimiter(source: Source) -> str | None:
    """What `--delimiter` put after the id in the first line, unless it is a usual separator."""
    found = _AFTER_ID.search(source.content[0].text[:2000])
    # After an id, "||" is more likely a blank cell; after a heading, it cannot be.
    if not found or (found[1] if found[0][0] == "J" else found[1][0]) in (",", ";", "|"):
        return None
    is_everywhere = 2 * sum(found[1] in line.text for line in source.content) > len(source.content)
    return found[1] if is_everywhere else None


def _is_parsable(layout: Layout) -> bool:
    return (
        layout.splitter.separator not in ("", " ", ",", ";", "\t") and '"' not in layout.header_text
    )


def _column_starts(source: Source) -> tuple[int, ...]:
    """Where the columns start in aligned output without a header, if some cells are blank."""
    head = [line.text for line in source.content]
    if (
        len({len(text.split()) for text in head}) == 1
        or len({len(text.encode()) for text in head}) > 1
    ):
        return ()
    used = set()
    for text in source.texts():
        used |= {word.span() for word in re.finditer(rb"\S+", text.encode())}
    filled = {position for span in used for position in range(*span)}
    return (0, *sorted(position for position in filled if position - 1 not in filled)[1:])


def _sample(source: Source, layout: Layout) -> list[list[str]]:
    rows = (
        layout.splitter.split(line.text)
        for line in source.content
        if line.number >= layout.first_line
    )
    return [row for row in rows if len(row) == layout.width]


def _unheaded_fields(
    rows: Sequence[list[str]], separator: str, *, is_sure: bool = False
) -> dict[str, int]:
    """The fields that show in the cells of `sacct -n`; none if nothing shows that it is sacct's."""
    columns = list(enumerate(zip(*rows, strict=True)))
    ids = [i for i, cells in columns if all(map(_ID.fullmatch, cells))]
    clocks = [i for i, cells in columns if any(map(_CLOCK.fullmatch, cells))]
    states = [i for i, cells in columns if all(map(_is_state, cells))]
    dates = [i for i, cells in columns if all(is_date(cell) or cell in _NO_TIME for cell in cells)]
    is_own_style = bool(clocks) and separator not in (",", ";", "\t")
    stepped = [i for i, cells in columns if _has_steps(cells, is_own_style)]
    names = [
        i
        for i, cells in columns
        if separator == "|" and clocks and {*cells} & {*slurm.STEP_NAMES[:2]}
    ]
    has_unstarted = any(row[i] in _NO_TIME for i in dates for row in rows)
    if not (is_sure or stepped or names or (ids and is_own_style and (states or has_unstarted))):
        return {}
    # Counts such as NCPUS look like ids too, but repeat.
    ids = [i for i in ids if 2 * len(set(columns[i][1])) > len(rows) and (i == 0 or not names)]
    fields = {
        "jobid": (stepped or ids)[:1],
        "jobname": names[:1],
        "state": states[:1],
        "start": dates[-1:],
    }
    waiting = [row for row in rows if states and row[states[0]] == "PENDING"]
    fields["timelimit"] = [i for i in clocks if any(row[i].strip("0:") for row in waiting)]
    others = [i for i in clocks if i not in fields["timelimit"]]
    fields["elapsed"] = others if len(others) == 1 else []
    return {field: found[0] for field, found in fields.items() if found}


def _is_state(cell: str) -> bool:
    kinds = (slurm.WAITING, slurm.RUNNING, slurm.REPLACED, slurm.ENDED)
    return len(cell) > 3 and any(kind.match(cell) for kind in kinds)


def _has_steps(cells: Sequence[str], is_own_style: bool) -> bool:
    """Whether a column shows a step or an array: `12.batch`, `12.0` under `12`, or `12_[1-9]`."""
    is_numbered = any(
        cell == f"{job}.0" and slurm.STEP.match(cell) for job, cell in pairwise(cells)
    )
    is_array = any("_[" in cell and _ID.fullmatch(cell) for cell in cells)
    return any(map(_NAMED_STEP.fullmatch, cells)) or (is_own_style and (is_numbered or is_array))
