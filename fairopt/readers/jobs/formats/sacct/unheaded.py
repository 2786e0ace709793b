"""The output of `sacct -n`, whose fields show only in the shape of their cells."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from fairopt.readers.cells.rows import TableLayout
from fairopt.readers.jobs.formats.sacct.records import ENDED, REPLACED, RUNNING, STEP, WAITING
from fairopt.readers.source import Source
from fairopt.readers.values.dates import is_date

_ID = re.compile(r"\d+(?:[_+]\d+|_\[\S+)?(?:\.\S*|\+)?")
_NAMED_STEP = re.compile(r"\d+(?:[_+]\d+)?\.(?:batch|extern|interactive|[a-z]+\+)")
_CLOCK = re.compile(r"(?:\d+-)?\d+(?::\d\d){1,2}")
_NO_TIME = {"Unknown", "None"}

Cells = Sequence[str]


class Unheaded:
    """The columns whose first cells have the shapes that sacct gives to its fields."""

    def __init__(self, source: Source, layout: TableLayout) -> None:
        texts = (text for number, text in source.content if number >= layout.first_line)
        rows = [row for row in map(layout.splitter.split, texts) if len(row) == layout.width]
        self.separator = layout.splitter.separator
        self.columns = [[row[i] for row in rows] for i in range(layout.width)]
        self.named_steps = self._where(lambda cells: any(map(_NAMED_STEP.fullmatch, cells)))
        self.step_names = self._where(lambda cells: "batch" in cells or "extern" in cells)
        self.clocks = self._where(lambda cells: any(map(_CLOCK.fullmatch, cells)))
        self.steps = self._where(_has_steps_or_arrays)
        self.states = self._where(_are_states)
        self.unset_dates = self._where(_has_unset_dates)

    def is_sacct(self) -> bool:
        if self.named_steps or self.separator in (",", ";", "\t"):
            return bool(self.named_steps)
        if _are_ids(self.columns[0]) and (self.states or self.unset_dates):
            return True
        return bool(self.clocks and (self.steps or (self.separator == "|" and self.step_names)))

    def fields(self) -> list[str]:
        """sacct's name for each column, in lower case; "" where nothing shows it."""
        columns, states, unset = self.columns, self.states, self.unset_dates
        limits = [i for i in self.clocks if states and _is_limit(columns[i], columns[states[0]])]
        others = [i for i in self.clocks if i not in limits]
        # sacct writes None only for a start, and Unknown for either.
        starts = [column for column in unset if "None" in columns[column]][:1] or unset[-2:-1]
        found = {
            "jobid": self.named_steps or self.steps or [0] * _are_ids(columns[0]),
            "jobname": self.step_names,
            "state": states,
            "start": starts,
            "end": [column for column in unset[-1:] if column not in starts],
            "timelimit": limits,
            "elapsed": others if len(others) == 1 else [],
        }
        names = {candidates[0]: field for field, candidates in found.items() if candidates}
        return [names.get(column, "") for column in range(len(columns))]

    def _where(self, test: Callable[[Cells], bool]) -> list[int]:
        return [column for column, cells in enumerate(self.columns) if cells and test(cells)]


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


def _are_ids(cells: Cells) -> bool:
    """Counts such as NCPUS have the shape of ids too, but repeat."""
    return all(map(_ID.fullmatch, cells)) and 2 * len(set(cells)) >= len(cells) > 0


def _has_steps_or_arrays(cells: Cells) -> bool:
    """Whether there is a `12.0` under a `12`, or a `12_[1-9]`."""
    has_step = any(cell == f"{job}.0" and STEP.match(cell) for job, cell in pairwise(cells))
    return has_step or any("_[" in cell and _ID.fullmatch(cell) for cell in cells)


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
