"""Schedules and lotteries as a user writes them, checked. Jobs are positions here, not ranks."""

import numbers
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

from fairopt.errors import InputError
from fairopt.jobs import MAX_JOBS
from fairopt.rules.listed import read_entry, read_lottery
from fairopt.rules.refusals import shown
from fairopt.text import count

Order: TypeAlias = tuple[int | tuple[int, ...], ...]
"""Jobs, and groups of two or more in increasing position."""
UserSchedule: TypeAlias = tuple[Order, ...]
UserEntries: TypeAlias = list[tuple[Fraction, UserSchedule]]


class _JsonGroup(list[Any]):
    """JSON has no sets, so there a list within an order is a group."""


_GROUP = set, frozenset, _JsonGroup
"""This leaves out a dict's keys, which are a `Set` but have an order."""


class _BadSchedule(Exception):
    """What is wrong with a schedule, as the end of a sentence about it."""


def read_schedule(jobs: int, machines: int, subject: str, value: object) -> UserSchedule:
    """One order, or one for each machine. An error starts with `subject.format(value)`."""
    try:
        placed: list[int] = []
        orders = [_order(order, placed) for order in _orders(value, machines)]
        while orders and not orders[-1]:
            orders.pop()
        if len(orders) > machines:
            raise _BadSchedule(
                f"has {len(orders):,} orders for {count(machines, 'machine')}. "
                "Write a group that runs in random order as a set"
            )
        if sorted(placed) != list(range(jobs)):
            raise _BadSchedule(_misplaced(Counter(placed), jobs))
    except _BadSchedule as fault:
        raise InputError(f"{subject.format(shown(value))} {fault}.") from None
    return tuple(orders)


def _orders(value: Any, machines: int) -> list[Any]:
    if not _is_collection(value):
        hint = ". rng.shuffle and list.sort return None" if value is None else ""
        raise _BadSchedule(f"is not a list of jobs{hint}")
    items = _listed(value)
    if items and _is_collection(items[0]) and all(map(_is_collection, items)):
        all_groups = all(isinstance(item, _GROUP) for item in items)
        if not all_groups or (machines > 1 and not isinstance(value, _GROUP)):
            return items
    if machines > 1:
        raise _BadSchedule(
            f"is one order, but there are {machines:,} machines. Give a list of orders, one for "
            "each machine"
        )
    return [items]


def _order(value: Any, placed: list[int]) -> Order:
    """One machine's order. Its jobs are added to `placed`."""
    items = _listed(value)
    if set(map(type, items)) <= {int}:
        placed += items
        return tuple(items)
    steps: list[int | tuple[int, ...]] = []
    for item in items:
        group = sorted(map(_job, item)) if isinstance(item, _GROUP) else [_job(item)]
        placed += group
        steps += [tuple(group)] if len(group) > 1 else group
    return tuple(steps)


def _job(value: object) -> int:
    if type(value) is int or (isinstance(value, numbers.Integral) and not isinstance(value, bool)):
        return int(value)
    if _is_collection(value):
        raise _BadSchedule(f"has {shown(value)} in place of a job. Write a group as a set of jobs")
    raise _BadSchedule(f"has {shown(value)} in place of a job. A job is its position, from 0")


def _misplaced(placed: Counter[int], jobs: int) -> str:
    for job, times in placed.items():
        if not 0 <= job < jobs:
            return f"has job {shown(job)}, but the jobs are positions 0 to {jobs - 1}"
        if times > 1:
            return f"repeats job {job}. Every job must run exactly once"
    return f"leaves out job {min(range(jobs) - placed.keys())}. Every job must run exactly once"


def _is_collection(value: object) -> bool:
    plain = isinstance(value, int | str | bytes | Mapping) or getattr(value, "ndim", 1) == 0
    return not plain and isinstance(value, Iterable)


def _listed(value: Any) -> list[Any]:
    """The items of a collection. A group stays whole, as the only item."""
    if isinstance(value, _GROUP):
        return [value]
    return list(islice(value.tolist() if hasattr(value, "tolist") else value, MAX_JOBS + 1))


def read_schedules(entries: Iterable[Any], jobs: int, machines: int, source: str) -> UserEntries:
    """A listed lottery over schedules."""
    read = partial(read_schedule, jobs, machines, "the schedule {}")
    return read_lottery(map(_with_groups, entries), read, source, "schedule")


def _with_groups(entry: Any) -> Any:
    """The entry, with its groups marked if it is a JSON object."""
    if not isinstance(entry, Mapping) or not isinstance(schedule := entry.get("schedule"), list):
        return entry

    def marked(order: list[Any]) -> list[Any]:
        return [_JsonGroup(step) if isinstance(step, list) else step for step in order]

    several = all(isinstance(order, list) for order in schedule)
    return {**entry, "schedule": list(map(marked, schedule)) if several else marked(schedule)}


def count_jobs(entries: Iterable[Any]) -> int:
    """How many jobs a listed lottery is for, going by its first entry."""

    def leaves(value: Any) -> int:
        return sum(map(leaves, value)) if _is_collection(value) else 1

    try:
        return max(leaves(read_entry(next(iter(entries), None), "schedule")[1]), 1)
    except InputError:
        return 1  # Reading the lottery will say what is wrong.
