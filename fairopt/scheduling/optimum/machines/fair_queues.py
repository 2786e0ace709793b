"""Fair lotteries on several machines, for any number of jobs, in O(n log n)."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from heapq import heappop, heapreplace
from itertools import accumulate, islice
from operator import add, mul, sub

import numpy as np

from fairopt.jobs import Integers
from fairopt.scheduling.arrays import products
from fairopt.scheduling.instance import Caps, Instance
from fairopt.scheduling.lotteries.queues import Queue, Queues, Rotation, spacing
from fairopt.scheduling.optimum.closed_form import optimal_queue, split_at
from fairopt.scheduling.optimum.proof import DualBound

_CLOSE, _SEARCH_JOBS = Fraction(10_001, 10_000), 500_000
"""The search for a partition stops within this ratio of the bound, or after so many jobs in all."""
_LONGEST_DENOMINATOR, _STEP = 10**40, Fraction(1, 10**9)


def fair_queues(instance: Instance, eps: Fraction, lower: DualBound) -> Iterator[Queues]:
    """Lotteries that are proved ε-fair. Against `independent` there is always one."""
    caps, jobs = instance.caps(eps), len(instance)
    machines = min(instance.machines, jobs)
    # The partitions differ in how many jobs are placed longest first. Try none and all, then
    # doubling numbers, and then those halfway between the best so far and its neighbours.
    doubling = (machines << power for power in range(1, jobs.bit_length()))
    waiting = [0, jobs, *(greedy for greedy in doubling if greedy < jobs)]
    costs: dict[int, Fraction | float] = {}
    by_partition: dict[frozenset[bytes], Fraction | float] = {}
    while waiting:
        parts = _partition(instance.array, machines, greedy := waiting.pop(0))
        # With few jobs, different numbers often give the same partition.
        if (key := frozenset(part.tobytes() for part in parts)) not in by_partition:
            if lottery := _queue_each(instance, parts, caps):
                yield lottery
            by_partition[key] = lottery.cost if lottery else math.inf
        costs[greedy] = by_partition[key]
        enough = min(costs.values()) <= lower.value * _CLOSE or len(costs) * jobs > _SEARCH_JOBS
        if enough and len(costs) >= 2:
            break
        if not waiting:
            tried = sorted(costs)
            at = tried.index(best := min(tried, key=costs.__getitem__))
            halfway = {(best + other) // 2 for other in tried[max(at - 1, 0) : at + 2]}
            waiting = sorted(halfway - costs.keys())

    if 0 < (giants := len(lower.lengths)) < machines:
        parts = _partition_beside_giants(instance, caps, giants)
        if lottery := _queue_each(instance, parts, caps):
            yield lottery

    # The one-machine optimum, list-scheduled, at the ε that keeps every start within its cap.
    allowed = 2 * instance.machines * instance.delay_chance * (1 + eps) - 1
    if allowed >= 0:
        queue = optimal_queue(instance, split_at(instance, allowed), allowed)
        cost = (queue.cost - instance.total) / instance.machines + instance.total
        yield Queues(instance, (replace(queue, cost=cost, machines=instance.machines),))


def _partition(sizes: Integers, machines: int, greedy: int) -> list[Integers]:
    """Each machine's ranks, in increasing size.

    The `greedy` largest jobs go longest first to the least load, so a giant can have a machine
    almost to itself. The rest go block by block, one to each machine, so that small jobs finish
    early everywhere. If `greedy` is 0, that is an unconstrained optimum.
    """
    # A machine is held as the number m·load + its index, which sorts by load and then by index.
    loads, steps = list(range(machines)), products(sizes[::-1], machines).tolist()
    chosen = [heapreplace(loads, loads[0] + step) % machines for step in islice(steps, greedy)]
    for start in range(greedy, len(steps), machines):
        loads.sort()
        chosen += [load % machines for load in loads]
        loads = list(map(add, loads, steps[start : start + machines]))
    return _by_machine(chosen[len(sizes) - 1 :: -1], machines)


def _partition_beside_giants(instance: Instance, caps: Caps, giants: int) -> list[Integers]:
    """Each of the largest jobs ends a machine, after as many small jobs as its cap allows.

    Small jobs go shortest first to the least load. The other machines take only as many as their
    heads can hold, and then the jobs that are left, longest first.
    """
    sizes, machines, others = instance.sizes, instance.machines, len(instance) - giants
    rooms = [math.floor(caps.base + (caps.slope - 1) * size) for size in sizes[others:]]
    # After a head of length P, a tail that ends at this load expects to finish at (P + load)/2.
    load = (instance.prefix[others] - sum(rooms)) // (machines - giants)
    rooms += [math.floor(2 * caps.base) - load] * (machines - giants)

    chosen: list[int] = []
    filling, filled = [(0, machine) for machine in range(machines)], []
    while filling and len(chosen) < others:
        clock, machine = filling[0]
        if (clock := clock + sizes[len(chosen)]) <= rooms[machine]:
            heapreplace(filling, (clock, machine))
            chosen.append(machine)
        else:
            filled.append(heappop(filling))
    loads = sorted(clock * machines + machine for clock, machine in filled if machine >= giants)
    rest = [
        heapreplace(loads, loads[0] + size * machines) % machines
        for size in sizes[len(chosen) : others][::-1]
    ]
    return _by_machine([*chosen, *rest[::-1], *range(giants)], machines)


def _by_machine(chosen: list[int], machines: int) -> list[Integers]:
    placement = np.array(chosen, dtype=np.min_scalar_type(machines))
    parts = np.split(np.argsort(placement, kind="stable"), np.bincount(placement).cumsum())
    return [part for part in parts if len(part)]


def _queue_each(instance: Instance, parts: list[Integers], caps: Caps) -> Queues | None:
    """A fair queue for each part, or None if one of them has none."""
    queues = []
    for part in parts:
        if not (queue := _fair_queue(instance, part, caps)):
            return None
        queues.append(queue)
    # The costs are rounded up if the denominator of their sum would grow with the machines.
    denominators = accumulate((queue.cost.denominator for queue in queues), math.lcm)
    if any(denominator > _LONGEST_DENOMINATOR for denominator in denominators):
        queues = [replace(each, cost=math.ceil(each.cost / _STEP) * _STEP) for each in queues]
    return Queues(instance, tuple(queues))


def _fair_queue(instance: Instance, ranks: Integers, caps: Caps) -> Queue | None:
    """A cheap lottery for one machine's jobs, or None if none is found.

    As in the closed form, a head runs in order and the tail is rotated so that its expected
    completion times rise as the caps do. The head grows for as long as the tail fits under them.
    The last head that fits is then mixed with the next, so that the tail just meets its caps.

    After a head of k jobs, job j of the tail expects to finish at `level(k) + rise[j] / unit`,
    where `rise` is the running sum of the gaps between neighbours, and does not depend on k.
    """
    array, (slope, unit) = instance.array[ranks], caps.slope.as_integer_ratio()
    sizes, gaps = array.tolist(), spacing(array, caps.slope)
    ends, rise = list(accumulate(sizes)), list(accumulate(gaps.tolist()))
    # Σ d_j·C_j over a tail is the same in every order, which fixes its level.
    above_rise = map(sub, map(unit.__mul__, reversed(ends)), reversed(rise))
    moments = list(accumulate(map(mul, reversed(sizes), above_rise)))[::-1]

    def level(k: int) -> Fraction:
        return Fraction(moments[k], unit * (ends[-1] - ends[k] + sizes[k]) or 1)

    def excess(k: int) -> Fraction:
        """How far the tail's first job, which has the least room, is over its cap."""
        return level(k) - caps.base - Fraction(slope * sizes[k] - rise[k], unit)

    def cost(k: int) -> Fraction:
        return Fraction(sum(rise[k:]), unit) + (len(sizes) - k) * level(k) + sum(ends[:k])

    # Bisection needs the excess to rise with k. It can fall only where the gap between two jobs is
    # limited by the larger one's size. So first find a run between such gaps that ends too late.
    limited = np.flatnonzero(gaps[1:] != slope * np.diff(array.astype(gaps.dtype)))
    last = next((k for k in [*limited.tolist(), len(sizes) - 1] if excess(k) > 0), None)
    if last is None:
        return Queue(instance, ranks, Fraction(sum(ends)))
    if (k := bisect_left(range(last), True, key=lambda k: excess(k) > 0)) == 0:
        return None
    earlier = excess(k) / (level(k) - level(k - 1))
    mixture = (Rotation(k - 1, earlier, caps.slope), Rotation(k, 1 - earlier, caps.slope))
    played = tuple(part for part in mixture if part.probability)
    return Queue(instance, ranks, earlier * cost(k - 1) + (1 - earlier) * cost(k), played)
