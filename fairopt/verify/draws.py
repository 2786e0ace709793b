"""One drawn schedule, with what each job could expect."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from fairopt import text
from fairopt.exact import json_fields
from fairopt.jobs import Integers
from fairopt.lazy import lazily
from fairopt.plots.figures import Axes
from fairopt.plots.gantt import plot_draw
from fairopt.scheduling.instance import Instance, inverse
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.lotteries.blocks import Matching, matching_graph
from fairopt.scheduling.mechanisms.base import Label, Mechanism
from fairopt.scheduling.times import Times
from fairopt.tables.table import ResultTable
from fairopt.tables.timetable import Timetable, placement
from fairopt.verify.result import Result


class JobTimes(NamedTuple):
    """Where one job runs in a draw, and when it could expect to finish before the draw."""

    machine: int
    start: Fraction
    finish: Fraction
    expected: Fraction | None
    """None for a function with too many branches to follow."""
    baseline: Fraction


@dataclass(frozen=True, repr=False)
class Draw(Result):
    """One schedule, drawn from a lottery. Its table has a row for each job, in order of start.

    Attributes:
        seed: The text that draws it again.
        mechanism: The name of the mechanism that it was drawn from.
        eps: The ε that was asked for.
        schedule: For each machine, its jobs in order. A job is its position, from 0.
        k: The k of A^k, if the caller named one.
    """

    seed: str
    mechanism: str
    eps: Fraction
    schedule: list[list[int]]
    k: int | None
    _label: Label = field(compare=False)
    _mechanism: Mechanism = field(compare=False)
    _lottery: Lottery = field(compare=False)
    _jobs: Integers = field(compare=False)
    """The job at each rank in this draw."""

    @property
    def title(self) -> str:
        """What the schedule was drawn from, in words."""
        return self._label.title

    @property
    def baseline(self) -> str:
        """`independent` or `balanced`."""
        return self._instance.baseline

    @property
    def unit(self) -> str | None:
        """The unit of time, if it is known."""
        return self._instance.jobs.unit

    @cached_property
    def names(self) -> list[str]:
        """Each job's label, by position."""
        names = self._instance.jobs.names or [""] * len(self._jobs)
        return [name or str(job) for job, name in enumerate(names)]

    @cached_property
    def order(self) -> list[int]:
        """All jobs in order of start. Among those that start together, by machine."""
        if len(self.schedule) == 1:
            return self.schedule[0]
        jobs = np.concatenate([np.array(order, dtype=np.intp) for order in self.schedule])
        return list(jobs[np.argsort(self._placed[1][jobs], kind="stable")].tolist())

    @cached_property
    def matching(self) -> "Matching | None":
        """The networkx graph of the block matchings, if the mechanism drew them."""
        return matching_graph(self.schedule, self._ranks) if self._lottery.matches_blocks else None

    @property
    def expected_is_bound(self) -> bool:
        """Whether each `expected` in `times` is only a proved upper bound."""
        return not self._lottery.exact_times

    @cached_property
    def times(self) -> Sequence[JobTimes]:
        """Each job's `machine`, `start`, `finish`, `expected` finish and `baseline`."""

        def rows(start: int, stop: int) -> Iterator[JobTimes]:
            machines, starts, finishes, expected, baseline = self.columns(range(start, stop))
            return map(JobTimes, machines, starts, finishes, expected or repeat(None), baseline)

        return lazily(len(self._jobs), rows)

    def columns(self, jobs: Sequence[int]) -> tuple[list[int], Times, Times, Times | None, Times]:
        """The fields of `times` for many jobs at once, with no fraction made."""
        instance, chosen = self._instance, np.asarray(jobs, dtype=np.intp)
        machines, starts = (column[chosen] for column in self._placed)
        ranks, scale = self._ranks[chosen], instance.jobs.scale
        return (
            machines.tolist(),
            Times(starts, scale),
            Times(starts + instance.jobs.units[chosen], scale),
            self._expected.take(ranks).over(scale) if self._lottery.has_times else None,
            instance.baseline_times.take(ranks).over(scale),
        )

    @cached_property
    def unfair_to(self) -> int | None:
        """The job hurt most, if its `expected` is over 1 + ε times its baseline."""
        if self._mechanism.always_fair or not self._lottery.has_times:
            return None
        if (delayed := self._lottery.boundlessly_delayed()) is not None:
            return int(self._jobs[delayed])
        fairness, rank = self._instance.worst_off(self._expected)
        return int(self._jobs[rank]) if fairness > self.eps else None

    @property
    def lottery(self) -> Any:
        """The lottery, in ranks, where a replay needs it besides the seed and the settings."""
        if not self._mechanism.needs_record(self._instance):
            return None
        return self._lottery.record(np.arange(len(self._jobs)))

    @property
    def heading(self) -> str:
        at = f" at {text.epsilon(self.eps)}" * (self.mechanism in ("optimal", "pareto"))
        return f"Drawn from {self.title}{at}"

    @property
    def timetable(self) -> Timetable:
        return Timetable(self._instance.jobs, [self.schedule])

    def lazy_json(self) -> dict[str, Any]:
        def times(start: int, stop: int) -> Iterator[dict[str, object]]:
            for machine, begin, finish, expected, baseline in self.times[start:stop]:
                exact = json_fields(
                    start=begin, finish=finish, expected=expected, baseline=baseline
                )
                yield {"machine": machine, **exact}

        return {
            "seed": self.seed,
            "mechanism": self.mechanism,
            **({} if self.k is None else {"k": self.k}),
            **json_fields(eps=self.eps),
            "baseline": self.baseline,
            "schedule": self.schedule,
            "names": self.names,
            "times": lazily(len(self.times), times),
            "expected_is_bound": self.expected_is_bound,
            "lottery": self.lottery,
        }

    def table(self) -> ResultTable:
        *_, expected, baseline = self.columns(range(len(self._jobs)))
        floats = expected.floats() if expected else np.full(len(baseline), np.nan)
        return self.timetable.table({"expected": floats, "baseline": baseline.floats()})

    def csv_rows(self) -> Iterator[Sequence[object]]:
        return self.timetable.csv_rows()

    def plot(self, ax: Axes | None = None) -> Axes:
        """A Gantt chart. Up to 60 jobs get a named row each."""
        title = f"{self.heading}\nSeed {text.shortened(self.seed, 24)}"
        jobs, bound = self._instance.jobs, self.expected_is_bound
        return plot_draw(ax, title, jobs, self.schedule, self.times, expected_is_bound=bound)

    def __repr__(self) -> str:
        small = len(self._jobs) + len(self.schedule) <= 40
        shown = self.schedule if small else f"{len(self._jobs):,} jobs"
        return f"Draw({self.mechanism}, seed {self.seed!r}: {shown})"

    @property
    def _instance(self) -> Instance:
        return self._lottery.instance

    @cached_property
    def _ranks(self) -> Integers:
        return inverse(self._jobs)

    @cached_property
    def _placed(self) -> tuple[Integers, Integers]:
        return placement(self._instance.jobs, self.schedule)

    @cached_property
    def _expected(self) -> Times:
        """By rank. Jobs that are shuffled among themselves share their ranks' expectations."""
        instance, times = self._instance, self._lottery.times()
        if not self._mechanism.shuffles_ties:
            return times
        sizes, weights = instance.array, instance.weights
        differs = (sizes[1:] != sizes[:-1]) | (weights[1:] != weights[:-1])
        return times.averaged(np.flatnonzero(np.concatenate([[True], differs])))
