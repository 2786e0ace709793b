"""Schedules as a table: a row for each job in each round, in order of start."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Context
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from fairopt.jobs import Integers, Jobs
from fairopt.lazy import CHUNK
from fairopt.verify.draws import placement

_ADDED = ("round", "machine", "start", "finish")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"\s*([+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?)?\s*")


class Runs(NamedTuple):
    """One round's jobs in order of start. Times are in the jobs' integer units."""

    job: Integers
    machine: Integers
    start: Integers
    finish: Integers


@dataclass(frozen=True)
class Timetable:
    jobs: Jobs
    schedules: Sequence[Sequence[Sequence[int]]]
    """For each round and each machine, its jobs in order."""

    def rounds(self) -> Iterator[Runs]:
        for schedule in self.schedules:
            machines, starts = placement(self.jobs, schedule)
            listed = np.concatenate([np.array(order, dtype=np.intp) for order in schedule if order])
            order = listed[np.argsort(starts[listed], kind="stable")]
            start = starts[order]
            yield Runs(order, machines[order], start, start + self.jobs.units[order])

    @cached_property
    def added_headings(self) -> dict[str, str]:
        """The heading of each column that is not the user's. It gives way to one that is."""
        columns, headings = self.jobs.columns, {}
        taken = set() if columns is None else set(columns.headings())
        for name in ("job",) * (columns is not None and not self.jobs.names) + _ADDED:
            headings[name] = name
            while headings[name] in taken:
                headings[name] = f"scheduled_{headings[name]}"
        return headings

    def csv_rows(self) -> Iterator[Sequence[object]]:
        """The headings, and then each job's own cells followed by its place in the schedule."""
        own, scale = _OwnCells(self.jobs), self.jobs.scale
        yield [*map(_as_text, own.headings), *self.added_headings.values()]
        for number, runs in enumerate(self.rounds(), 1):
            for at in range(0, len(self.jobs), CHUNK):
                jobs, machines, starts, finishes = (column[at : at + CHUNK] for column in runs)
                positions = [jobs.tolist()] * ("job" in self.added_headings)
                times = _decimals(starts, scale), _decimals(finishes, scale)
                added = *positions, repeat(number), machines.tolist(), *times
                yield from zip(*own.columns_of(jobs), *added, strict=False)


class _OwnCells:
    """The user's columns, or for jobs that came from no table their names, sizes and weights."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._numeric: dict[int, bool] = {}
        if jobs.columns is None:
            self.headings: Sequence[str] = ["job", "size", *["weight"] * bool(jobs.weighting)]
        else:
            self.headings = jobs.columns.headings()
            self._columns = list(map(jobs.columns.cells, range(len(self.headings))))

    def columns_of(self, chosen: Integers) -> list[Sequence[Any]]:
        jobs = self._jobs
        if jobs.columns is None:
            amounts = [(jobs.units, jobs.scale), *filter(None, [jobs.weighting])]
            names = [_as_text(jobs.name(job)) for job in chosen.tolist()]
            return [names, *(_decimals(units[chosen], scale) for units, scale in amounts)]
        rows = chosen.tolist()
        columns = (list(map(cells.__getitem__, rows)) for cells in self._columns)
        return [self._harmless(cells, column) for column, cells in enumerate(columns)]

    def _harmless(self, cells: Sequence[str], column: int) -> Sequence[str]:
        """A column of numbers holds no formula, so its -1 stays a number."""
        if self._numeric.get(column) or not any(map(_FORMULA.match, cells)):
            return cells
        if column not in self._numeric:
            self._numeric[column] = all(map(_NUMBER.fullmatch, self._columns[column]))
        return cells if self._numeric[column] else list(map(_as_text, cells))


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def _decimals(units: Integers, scale: int) -> Sequence[object]:
    """Exact where a decimal can be, and otherwise to 17 significant digits."""
    values: list[int] = units.tolist()
    if scale == 1:
        return values
    places = scale.bit_length()
    ends = pow(10, places, scale) == 0
    context = Context(prec=max(values).bit_length() + places if ends else 17)
    return [f"{context.divide(value, scale):f}" for value in values]
