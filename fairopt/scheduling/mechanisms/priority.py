"""A priority mechanism: lower values run first, and equal values in random order."""

from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from itertools import groupby
from typing import Any

from fairopt.errors import InputError, quoted
from fairopt.jobs import Integers
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery, Step, groups_of
from fairopt.scheduling.lotteries.mixture import Mixture
from fairopt.scheduling.mechanisms.base import Label, Mechanism
from fairopt.scheduling.mechanisms.classic import require_one_machine


class Priority(Mechanism):
    label = Label(
        "priority",
        "the priority mechanism",
        "The priority mechanism runs the lowest priority value first, and ties in random order.",
    )
    default_eps = None
    shuffles_ties = False

    def __init__(self, priority: str | Iterable[Any]) -> None:
        self._priority = priority

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        require_one_machine(instance, "priority")
        by_job, jobs = self._values(instance), instance.order.tolist()
        values = [by_job[job] for job in jobs]
        try:
            for job, value in zip(jobs, values, strict=True):
                # Text would sort "10" before "9", and NaN does not sort at all.
                if value is None or isinstance(value, str) or value != value:
                    raise InputError(f"Job {job}: its priority is not a number or a date.")
            ranks = sorted(range(len(instance)), key=values.__getitem__)
        except TypeError:
            raise InputError("The priorities must be all numbers or all dates.") from None
        groups = (tuple(group) for _, group in groupby(ranks, values.__getitem__))
        order: list[Step] = [group if len(group) > 1 else group[0] for group in groups]
        return _PriorityOrder(instance, [(Fraction(1), [order])])

    def needs_record(self, instance: Instance) -> bool:
        return True

    def _values(self, instance: Instance) -> Sequence[Any]:
        priority, columns = self._priority, instance.jobs.columns
        if isinstance(priority, str):
            if columns is None:
                raise InputError(
                    f"These jobs have no column {quoted(priority)}: they did not come from a table."
                )
            return columns.priorities(priority)
        if not isinstance(priority, Iterable) or isinstance(priority, Mapping | Set):
            raise InputError(
                "priority must be a column's name, or a list of one value for each job."
            )
        values = list(priority)
        if len(values) != len(instance):
            raise InputError(f"priority has {len(values):,} values for {len(instance):,} jobs.")
        return values


class _PriorityOrder(Mixture):
    """One order of groups, which a certificate states as a priority mechanism."""

    def claim(self, labels: Integers) -> dict[str, object]:
        [(_, [order])], label = self.entries, labels.tolist().__getitem__
        return {"name": "priority", "groups": [list(map(label, each)) for each in groups_of(order)]}


def require_aligned(jobs: object, priority: object) -> None:
    """Priorities go to jobs by position, so two pandas Series must have the same index."""
    series: list[Any] = [value for value in (jobs, priority) if hasattr(value, "iloc")]
    if len(series) == 2 and not series[0].index.equals(series[1].index):
        raise InputError(
            "The Series of sizes and of priorities have different indexes. Align them."
        )
