"""The output of `sacct -n`, whose fields show only in the shape of their cells."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

from fairopt.readers.cells.rows import TableLayout
from fairopt.readers.jobs.slurm.records import ENDED, REPLACED, RUNNING, STEP, WAITING
from fairopt.readers.source import Source
from fairopt.readers.values.dates import is_date

_ID = re.compile(r"\d+(?:[_+]\d+|_\[\S+)?(?:\.\S*|\+)?")
_NAMED_STEP = re.compile(r"\d+(?:[_+]\d+)?\.(?:batch|extern|interactive|[a-z]+\+)")
_CLOCK = re.compile(r"(?:\d+-)?\d+(?::\d\d){1,2}")
_NO_TIME = {"Unknown", "None"}

Cells = Sequence[str]


def is_sacct(source: Source, layout: TableLayout) -> bool:
    columns, separator = _columns(source, layout), layout.splitter.separator
    where = partial(_where, columns)
    if where(_has_named_steps):
        return True
    if separator in (",", ";", "\t"):
        return False
    if _are_ids(columns[0]) and (where(_are_states) or where(_has_unset_dates)):
        return True
    has_step_names = separator == "|" and where(_has_step_names)
    return bool(where(_has_clocks) and (has_step_names or where(_has_steps_or_arrays)))


def fields(source: Source, layout: TableLayout) -> list[str]:
    """sacct's name for each column, in lower case; "" where nothing shows it."""
    columns = _columns(source, layout)
    where = partial(_where, columns)
    states, clocks = where(_are_states), where(_has_clocks)
    limits = [i for i in clocks if states and _is_limit(columns[i], columns[states[0]])]
    others = [i for i in clocks if i not in limits]
    ids = where(_has_named_steps) or where(_has_steps_or_arrays)
    # sacct writes None only for a start, and Unknown for either.
    unset = where(_has_unset_dates)
    starts = [column for column in unset if "None" in columns[column]][:1] or unset[-2:-1]
    found = {
        "jobid": ids or [0] * _are_ids(columns[0]),
        "jobname": where(_has_step_names),
        "state": states,
        "start": starts,
        "end": [column for column in unset[-1:] if column not in starts],
        "timelimit": limits,
        "elapsed": others if len(others) == 1 else [],
    }
    names = {candidates[0]: field for field, candidates in found.items() if candidates}
    return [names.get(column, "") for column in range(layout.width)]


def column_starts(source: Source) -> tuple[int, ...]:
    """Where the columns start, if the output is aligned and some of its cells are blank."""
    head = [line.text for line in source.content]
    is_ragged = len({len(text.split()) for text in head}) > 1
    if not is_ragged or len({len(text.encode()) for text in head}) > 1:
        return ()
    words = {
        word.span() for _, text in source.lines() for word in re.finditer(rb"\S+", text.encode())
    }
    filled = {position for word in words for position in range(*word)}
    return (0, *sorted(position for position in filled if position - 1 not in filled)[1:])


def _columns(source: Source, layout: TableLayout) -> list[Cells]:
    """The first cells of each column."""
    texts = (text for number, text in source.content if number >= layout.first_line)
    rows = [row for row in map(layout.splitter.split, texts) if len(row) == layout.width]
    return [[row[i] for row in rows] for i in range(layout.width)]


def _where(columns: list[Cells], test: Callable[[Cells], bool]) -> list[int]:
    return [column for column, cells in enumerate(columns) if cells and test(cells)]


def _are_ids(cells: Cells) -> bool:
    """Counts such as NCPUS have the shape of ids too, but repeat."""
    return all(map(_ID.fullmatch, cells)) and 2 * len(set(cells)) >= len(cells) > 0


def _has_named_steps(cells: Cells) -> bool:
    return any(map(_NAMED_STEP.fullmatch, cells))


def _has_steps_or_arrays(cells: Cells) -> bool:
    """Whether there is a `12.0` under a `12`, or a `12_[1-9]`."""
    has_step = any(cell == f"{job}.0" and STEP.match(cell) for job, cell in pairwise(cells))
    return has_step or any("_[" in cell and _ID.fullmatch(cell) for cell in cells)


def _has_step_names(cells: Cells) -> bool:
    return "batch" in cells or "extern" in cells


def _has_clocks(cells: Cells) -> bool:
    return any(map(_CLOCK.fullmatch, cells))


def _are_states(cells: Cells) -> bool:
    kinds = (WAITING, RUNNING, REPLACED, ENDED)
    return all(len(cell) > 3 and any(kind.match(cell) for kind in kinds) for cell in cells)


def _has_unset_dates(cells: Cells) -> bool:
    dates = set(cells) - _NO_TIME
    return bool(dates) and not _NO_TIME.isdisjoint(cells) and all(map(is_date, dates))


def _is_limit(clocks: Cells, states: Cells) -> bool:
    """A pending job has no elapsed time, so a column in which it has a time is the limit."""
    pairs = zip(clocks, states, strict=True)
    return any(state == "PENDING" and clock.strip("0:") for clock, state in pairs)
