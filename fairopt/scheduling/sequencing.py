"""Single schedules, in ranks."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeAlias

Ranks: TypeAlias = tuple[tuple[int, ...], ...]
"""A schedule: the ranks that each machine runs, in order. Idle machines may be left out."""
Entries: TypeAlias = Sequence[tuple[Fraction, Ranks]]
"""Schedules, each with its probability."""


def completion_times(sizes: Sequence[int], schedule: Sequence[Sequence[int]]) -> list[int]:
    """When each job finishes. The schedule's entries are indices into `sizes`."""
    times = [0] * len(sizes)
    for machine in schedule:
        clock = 0
        for job in machine:
            clock += sizes[job]
            times[job] = clock
    return times


def list_schedule(sizes: Sequence[int], order: Iterable[int], machines: int) -> Ranks:
    """Each job in turn goes to the machine that falls free first; on a tie, the lowest."""
    if machines == 1:
        return (tuple(order),)
    schedule: list[list[int]] = [[] for _ in range(machines)]
    free = [(0, machine) for machine in range(machines)]
    for rank in order:
        clock, machine = free[0]
        schedule[machine].append(rank)
        heapq.heapreplace(free, (clock + sizes[rank], machine))
    return tuple(map(tuple, schedule))


def canonical(schedule: Iterable[Iterable[int]]) -> Ranks:
    """The schedule with its busy machines sorted, so that equal schedules compare equal."""
    return tuple(sorted(filter(None, map(tuple, schedule))))


def merged(entries: Iterable[tuple[Fraction, Iterable[Iterable[int]]]]) -> Entries:
    """The same lottery with each schedule once, the likeliest first."""
    totals: defaultdict[Ranks, Fraction] = defaultdict(Fraction)
    for probability, schedule in entries:
        totals[canonical(schedule)] += probability
    return sorted(((total, ranks) for ranks, total in totals.items()), key=lambda pair: -pair[0])
