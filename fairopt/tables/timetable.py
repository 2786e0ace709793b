"""Schedules as a table: a row for each job in each round, in order of start."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Context
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from fairopt.jobs import Integers, Jobs
from fairopt.lazy import CHUNK
from fairopt.scheduling.arrays import largest, running, wide_enough
from fairopt.scheduling.times import Times
from fairopt.tables.jobs import job_table
from fairopt.tables.table import FORMULA, ResultTable, as_text

_ADDED = ("round", "machine", "start", "finish")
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

    def table(self, by_job: Mapping[str, Any] | None = None) -> ResultTable:
        """The rounds are numbered, unless each job has further columns, given in `by_job`."""
        nothing = np.zeros(0, dtype=np.intp)
        rounds = [Runs(nothing, nothing, nothing, nothing), *self.rounds()]
        runs, scale = Runs(*map(np.concatenate, zip(*rounds, strict=True))), self.jobs.scale
        start, finish = Times(runs.start, scale).floats(), Times(runs.finish, scale).floats()
        columns = {"machine": runs.machine, "start": start, "finish": finish}
        if by_job is None:
            columns = {"round": np.arange(1, len(rounds)).repeat(len(self.jobs))} | columns
        else:
            columns |= {heading: values[runs.job] for heading, values in by_job.items()}
        return job_table(self.jobs, runs.job, columns)

    @cached_property
    def added_headings(self) -> dict[str, str]:
        """The heading of each column that we add. It gets a prefix if the user's table has it."""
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
        yield [*map(as_text, own.headings), *self.added_headings.values()]
        for number, runs in enumerate(self.rounds(), 1):
            for at in range(0, len(self.jobs), CHUNK):
                jobs, machines, starts, finishes = (column[at : at + CHUNK] for column in runs)
                positions = [jobs.tolist()] * ("job" in self.added_headings)
                times = _decimals(starts, scale), _decimals(finishes, scale)
                added = *positions, repeat(number), machines.tolist(), *times
                yield from zip(*own.columns_of(jobs), *added, strict=False)


def placement(jobs: Jobs, schedule: Sequence[Sequence[int]]) -> tuple[Integers, Integers]:
    """By job, its machine and its start."""
    sizes = wide_enough(jobs.units, largest(jobs.units) * len(jobs))
    machines, starts = np.zeros(len(sizes), dtype=np.intp), np.zeros_like(sizes)
    for machine, order in enumerate(schedule):
        if order:
            run = np.array(order)
            machines[run], starts[run] = machine, running(sizes[run]) - sizes[run]
    return machines, starts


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
            names = [as_text(jobs.name(job)) for job in chosen.tolist()]
            return [names, *(_decimals(units[chosen], scale) for units, scale in amounts)]
        rows = chosen.tolist()
        columns = (list(map(cells.__getitem__, rows)) for cells in self._columns)
        return [self._harmless(cells, column) for column, cells in enumerate(columns)]

    def _harmless(self, cells: Sequence[str], column: int) -> Sequence[str]:
        """A column of numbers holds no formula, so its -1 stays a number."""
        if self._numeric.get(column) or not any(map(FORMULA.match, cells)):
            return cells
        if column not in self._numeric:
            self._numeric[column] = all(map(_NUMBER.fullmatch, self._columns[column]))
        return cells if self._numeric[column] else list(map(as_text, cells))


def _decimals(units: Integers, scale: int) -> Sequence[object]:
    """Exact where a decimal can be, and otherwise to 17 significant digits."""
    values: list[int] = units.tolist()
    if scale == 1:
        return values
    places = scale.bit_length()
    ends = pow(10, places, scale) == 0
    context = Context(prec=max(values).bit_length() + places if ends else 17)
    return [f"{context.divide(value, scale):f}" for value in values]
