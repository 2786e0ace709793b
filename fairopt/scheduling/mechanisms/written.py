"""Schedules and lotteries as a user writes them, checked. Jobs are positions here, not ranks."""

import math
import numbers
import re
import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

from fairopt.errors import InputError, printable
from fairopt.exact import rational, rounded_text
from fairopt.jobs import MAX_JOBS

Order: TypeAlias = tuple[int | tuple[int, ...], ...]
"""Jobs, and groups of two or more in increasing position."""
Written: TypeAlias = tuple[Order, ...]

_GROUP = set, frozenset
"""Not every Set: a dict's keys have an order."""
_LONG_RATIO = re.compile(r"([0-9]{1,100000})/(0*[1-9][0-9]{0,100000})")


class Fault(Exception):
    """What is wrong with a schedule, as the end of a sentence about it."""


def shown(value: object) -> str:
    return printable(reprlib.repr(value))


def read_schedule(value: Any, jobs: int, machines: int) -> Written:
    """One order, or a list of orders with one for each machine."""
    orders = [_order(order) for order in _orders(value, machines)]
    while orders and not orders[-1]:
        orders.pop()
    if len(orders) > machines:
        raise Fault(
            f"has {len(orders):,} orders for {machines:,} machine{'s' * (machines > 1)}. "
            "Write a group that runs in random order as a set"
        )
    _require_each_once(orders, jobs)
    return tuple(orders)


def _orders(value: Any, machines: int) -> list[Any]:
    if not _is_collection(value):
        hint = ". rng.shuffle and list.sort return None" if value is None else ""
        raise Fault(f"is not a list of jobs{hint}")
    items = [value] if isinstance(value, _GROUP) else _listed(value)
    if items and _is_collection(items[0]) and all(map(_is_collection, items)):
        all_groups = all(isinstance(item, _GROUP) for item in items)
        if not all_groups or (machines > 1 and not isinstance(value, _GROUP)):
            return items
    if machines > 1:
        raise Fault(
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
        raise Fault(f"has {shown(value)} in place of a job. Write a group as a set of jobs")
    raise Fault(f"has {shown(value)} in place of a job. A job is its position, from 0")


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
            raise Fault(f"has job {shown(job)}, but the jobs are positions 0 to {jobs - 1}")
        if times > 1:
            raise Fault(f"repeats job {job}. Every job must run exactly once")
    missing = next(job for job in range(jobs) if job not in counts)
    raise Fault(f"leaves out job {missing}. Every job must run exactly once")


def _is_collection(value: object) -> bool:
    plain = isinstance(value, int | str | bytes | Mapping) or getattr(value, "ndim", 1) == 0
    return not plain and isinstance(value, Iterable)


def _listed(value: Any) -> list[Any]:
    return list(islice(value.tolist() if hasattr(value, "tolist") else value, MAX_JOBS + 1))


def read_lottery(
    entries: Iterable[Any], jobs: int, machines: int, title: str
) -> list[tuple[Fraction, Written]]:
    """Pairs (probability, schedule), or the objects that stand for them in JSON."""
    lottery = []
    for place, entry in enumerate(entries):
        try:
            probability, schedule = _pair(entry)
            try:
                lottery.append((probability, read_schedule(schedule, jobs, machines)))
            except Fault as fault:
                raise Fault(f"the schedule {shown(schedule)} {fault}") from None
        except Fault as fault:
            raise InputError(f"{title}, entry {place}: {fault}.") from None
    if (total := sum((probability for probability, _ in lottery), Fraction(0))) != 1:
        near = total < 2 and math.isclose(total, 1, abs_tol=0.02)
        amount = (
            f"1 {'+-'[total < 1]} {rounded_text(abs(total - 1))}" if near else rounded_text(total)
        )
        hint = ' Write a third as "1/3" or Fraction(1, 3), since a decimal is taken exactly.'
        raise InputError(f"{title}: the probabilities sum to {amount}, not to 1.{hint * near}")
    return [entry for entry in lottery if entry[0]]


def count_jobs(entries: Iterable[Any]) -> int:
    """How many jobs a listed lottery is for, going by its first entry."""

    def leaves(value: Any) -> int:
        return sum(map(leaves, value)) if _is_collection(value) else 1

    try:
        return max(leaves(_pair(next(iter(entries), None))[1]), 1)
    except Fault:
        return 1  # Reading the lottery will say what is wrong.


def _pair(entry: Any) -> tuple[Fraction, Any]:
    if isinstance(entry, Mapping):
        return _from_json(entry)
    if not isinstance(entry, tuple | list) or len(entry) != 2 or _is_collection(entry[0]):
        raise Fault(f"{shown(entry)} is not a pair (probability, schedule)")
    return _probability(entry[0]), entry[1]


def _from_json(entry: Mapping[str, Any]) -> tuple[Fraction, Any]:
    given = [entry[key] for key in ("probability_exact", "probability") if key in entry]
    if not given or "schedule" not in entry:
        raise Fault('it needs the keys "probability" and "schedule"')
    exact = _probability(given[0])
    if isinstance(rounded := given[-1], float | Decimal | int):
        agree = math.isclose(Decimal(rounded), exact, rel_tol=1e-9, abs_tol=1e-300)
    else:
        agree = _probability(rounded) == exact
    if not agree:
        raise Fault('"probability" and "probability_exact" differ. Remove one of them')
    schedule = entry["schedule"]
    if isinstance(schedule, list) and all(isinstance(order, list) for order in schedule):
        return exact, [_with_sets(order) for order in schedule]
    return exact, _with_sets(schedule) if isinstance(schedule, list) else schedule


def _with_sets(order: list[Any]) -> list[Any]:
    """JSON has no sets, so there a list within an order is a group."""
    return [_as_set(step) if isinstance(step, list) else step for step in order]


def _as_set(group: list[Any]) -> set[int]:
    jobs = set(map(_job, group))
    if len(jobs) < len(group):
        raise Fault(f"the group {shown(group)} repeats a job")
    return jobs


def _probability(value: Any) -> Fraction:
    try:
        # An exact optimum's probabilities can be longer than any number in a job file.
        if isinstance(value, str) and (ratio := _LONG_RATIO.fullmatch(value)):
            value = Fraction(*(int(Decimal(part)) for part in ratio.groups()))
        probability = value if type(value) is Fraction else rational(value)
    except InputError as error:
        raise Fault(f"the probability {error}") from None
    if not 0 <= probability <= 1:
        raise Fault(f"the probability {rounded_text(probability)} is not from 0 to 1")
    return probability
