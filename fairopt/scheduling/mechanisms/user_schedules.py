"""Schedules and lotteries as a user writes them, checked. Jobs are positions here, not ranks."""

import numbers
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

from fairopt.errors import InputError
from fairopt.jobs import MAX_JOBS
from fairopt.rules.listed import read_entry, read_lottery
from fairopt.rules.messages import shown

Order: TypeAlias = tuple[int | tuple[int, ...], ...]
"""Jobs, and groups of two or more in increasing position."""
UserSchedule: TypeAlias = tuple[Order, ...]


class _JsonGroup(list[Any]):
    """JSON has no sets, so there a list within an order is a group."""


_GROUP = set, frozenset, _JsonGroup
"""This leaves out a dict's keys, which are a `Set` but have an order."""


class BadSchedule(Exception):
    """What is wrong with a schedule, as the end of a sentence about it."""


def read_schedule(value: Any, jobs: int, machines: int) -> UserSchedule:
    """One order, or a list of orders with one for each machine."""
    orders = [_order(order) for order in _orders(value, machines)]
    while orders and not orders[-1]:
        orders.pop()
    if len(orders) > machines:
        raise BadSchedule(
            f"has {len(orders):,} orders for {machines:,} machine{'s' * (machines > 1)}. "
            "Write a group that runs in random order as a set"
        )
    _require_each_once(orders, jobs)
    return tuple(orders)


def _orders(value: Any, machines: int) -> list[Any]:
    if not _is_collection(value):
        hint = ". rng.shuffle and list.sort return None" if value is None else ""
        raise BadSchedule(f"is not a list of jobs{hint}")
    items = [value] if isinstance(value, _GROUP) else _listed(value)
    if items and _is_collection(items[0]) and all(map(_is_collection, items)):
        all_groups = all(isinstance(item, _GROUP) for item in items)
        if not all_groups or (machines > 1 and not isinstance(value, _GROUP)):
            return items
    if machines > 1:
        raise BadSchedule(
            f"is one order, but there are {machines:,} machines. Give a list of orders, one for "
            "each machine"
        )
    return [items]


def _order(value: Any) -> Order:
    items: list[Any] = [value] if isinstance(value, _GROUP) else _listed(value)
    if set(map(type, items)) <= {int}:
        return tuple(items)
    steps: list[int | tuple[int, ...]] = []
    for item in items:
        if not isinstance(item, _GROUP):
            steps.append(_job(item))
        elif len(group := sorted(map(_job, item))) > 1:
            steps.append(tuple(group))
        else:
            steps += group
    return tuple(steps)


def _job(value: object) -> int:
    if type(value) is int or (isinstance(value, numbers.Integral) and not isinstance(value, bool)):
        return int(value)
    if _is_collection(value):
        raise BadSchedule(f"has {shown(value)} in place of a job. Write a group as a set of jobs")
    raise BadSchedule(f"has {shown(value)} in place of a job. A job is its position, from 0")


def _require_each_once(orders: Iterable[Order], jobs: int) -> None:
    placed: list[int] = []
    for order in orders:
        for step in order:
            if isinstance(step, tuple):
                placed += step
            else:
                placed.append(step)
    if sorted(placed) == list(range(jobs)):
        return
    counts = Counter(placed)
    for job, times in counts.items():
        if not 0 <= job < jobs:
            raise BadSchedule(f"has job {shown(job)}, but the jobs are positions 0 to {jobs - 1}")
        if times > 1:
            raise BadSchedule(f"repeats job {job}. Every job must run exactly once")
    missing = next(job for job in range(jobs) if job not in counts)
    raise BadSchedule(f"leaves out job {missing}. Every job must run exactly once")


def _is_collection(value: object) -> bool:
    plain = isinstance(value, int | str | bytes | Mapping) or getattr(value, "ndim", 1) == 0
    return not plain and isinstance(value, Iterable)


def _listed(value: Any) -> list[Any]:
    return list(islice(value.tolist() if hasattr(value, "tolist") else value, MAX_JOBS + 1))


def read_schedules(
    entries: Iterable[Any], jobs: int, machines: int, source: str
) -> list[tuple[Fraction, UserSchedule]]:
    """A listed lottery over schedules."""

    def read(schedule: object) -> UserSchedule:
        try:
            return read_schedule(schedule, jobs, machines)
        except BadSchedule as fault:
            raise InputError(f"the schedule {shown(schedule)} {fault}") from None

    def with_sets(entry: Any) -> Any:
        if isinstance(entry, Mapping) and isinstance(entry.get("schedule"), list):
            return {**entry, "schedule": _from_json(entry["schedule"])}
        return entry

    return read_lottery(map(with_sets, entries), read, source, "schedule")


def count_jobs(entries: Iterable[Any]) -> int:
    """How many jobs a listed lottery is for, going by its first entry."""

    def leaves(value: Any) -> int:
        return sum(map(leaves, value)) if _is_collection(value) else 1

    try:
        return max(leaves(read_entry(next(iter(entries), None), "schedule")[1]), 1)
    except InputError:
        return 1  # Reading the lottery will say what is wrong.


def _from_json(schedule: list[Any]) -> list[Any]:
    def with_groups(order: list[Any]) -> list[Any]:
        return [_JsonGroup(step) if isinstance(step, list) else step for step in order]

    several = all(isinstance(order, list) for order in schedule)
    return list(map(with_groups, schedule)) if several else with_groups(schedule)
