"""Both sides of the optimum on several machines, for any number of jobs, in O(n log n)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, count, takewhile
from operator import mul

import numpy as np

from fairopt.exact import over_common_denominator
from fairopt.scheduling.instance import Caps, Instance
from fairopt.scheduling.lotteries.queues import Queue, Queues, Rotation, spacing
from fairopt.scheduling.optimum.closed_form import optimal_queue, split_at
from fairopt.scheduling.sequencing import list_schedule

_CLOSE = Fraction(10_001, 10_000)
_SEARCH_JOBS = 500_000
_LONGEST_DENOMINATOR = 10**40
_ROUNDING = 10**9


def ratio_bound(instance: Instance, eps: Fraction) -> tuple[Fraction, int]:
    """The best lower bound with multipliers λ_j = max(0, d_j/θ − 1), and its size θ.

    W(w) ≥ W_1(w)/m + (m − 1)/(2m)·Σ w_j·d_j, by Eastman, Even and Isaacs (1964).
    """
    machines, caps = instance.machines, instance.caps(eps)
    (base, slope), unit = over_common_denominator([caps.base, caps.slope])
    best, threshold, last = 0, 1, 0
    for _, head_cost, head, tail, squares, tail_jobs, size in _splits(instance.sizes):
        if size == last:
            continue
        last = size
        # Each term is times θ, and the bound times 2·m·θ·unit, to stay in integers.
        twice_one_machine = 2 * (size * head_cost + head * tail) + tail * tail + squares
        own_work = size * head + squares
        priced_caps = base * (tail - size * tail_jobs) + slope * (squares - size * tail)
        bound = unit * (twice_one_machine + (machines - 1) * own_work) - 2 * machines * priced_caps
        if bound * threshold > best * size:
            best, threshold = bound, size
    return Fraction(best, 2 * machines * threshold * unit), threshold


def fair_queues(instance: Instance, eps: Fraction, lower_bound: Fraction) -> Iterator[Queues]:
    """Lotteries that are proved ε-fair. Against `independent` there is always one."""
    sizes, caps, jobs = instance.sizes, instance.caps(eps), len(instance)
    machines = min(instance.machines, jobs)
    costs: dict[int, Fraction | float] = {}
    for freed in _numbers_to_free(jobs, machines, costs):
        lottery = _queue_each(instance, _shares(sizes, machines, freed), caps)
        costs[freed] = sum(lottery.costs, Fraction(0)) if lottery else math.inf
        if lottery:
            yield lottery
        enough = min(costs.values()) <= lower_bound * _CLOSE or len(costs) * jobs > _SEARCH_JOBS
        if enough and len(costs) >= 2:
            break

    # The one-machine optimum, list-scheduled, at the ε that keeps every start within its cap.
    allowed = 2 * instance.machines * instance.delay_chance * (1 + eps) - 1
    if allowed >= 0:
        split = split_at(instance, allowed)
        queue = optimal_queue(instance, split, allowed, instance.machines)
        cost = (split.optimum(allowed) - instance.total) / instance.machines + instance.total
        yield Queues(instance, (queue,), (cost,))


def _splits(sizes: list[int]) -> Iterator[tuple[int, int, int, int, int, int, int]]:
    """k, H_k, P_k, L_k, Q_k, n − k and d_(k+1) of these sorted sizes, from k = 0 to n − 1."""
    head_cost, head, tail = 0, 0, sum(sizes)
    tail_squares = sum(size * size for size in sizes)
    for k, size in enumerate(sizes):
        yield k, head_cost, head, tail, tail_squares, len(sizes) - k, size
        head += size
        head_cost += head
        tail -= size
        tail_squares -= size * size


def _numbers_to_free(
    jobs: int, machines: int, costs: Mapping[int, Fraction | float]
) -> Iterator[int]:
    """None and all, then doubling numbers, then halfway to the neighbours of the best so far."""
    yield from (0, jobs)
    yield from takewhile(lambda freed: freed < jobs, (machines << power for power in count(1)))
    while True:
        tried = sorted(costs)
        at = min(range(len(tried)), key=lambda index: costs[tried[index]])
        between = {(tried[at] + other) // 2 for other in tried[max(at - 1, 0) : at + 2]}
        if between <= costs.keys():
            return
        yield from sorted(between - costs.keys())


def _shares(sizes: Sequence[int], machines: int, freed: int) -> list[list[int]]:
    """Each machine's ranks, in increasing size.

    The `freed` largest jobs go longest first to the least load, so a giant can have a machine
    almost to itself. The rest go block by block, one to each machine, so that small jobs finish
    early everywhere. With none freed, that is an unconstrained optimum.
    """
    kept = len(sizes) - freed
    largest = range(len(sizes) - 1, kept - 1, -1)
    shares = list(map(list, list_schedule(sizes, largest, machines)))
    loads = [sum(sizes[rank] for rank in share) for share in shares]
    for top in range(kept - 1, -1, -machines):
        lightest_first = sorted(range(machines), key=loads.__getitem__)
        for machine, rank in zip(lightest_first, range(top, -1, -1), strict=False):
            shares[machine].append(rank)
            loads[machine] += sizes[rank]
    return [share[::-1] for share in shares if share]


def _queue_each(instance: Instance, shares: list[list[int]], caps: Caps) -> Queues | None:
    solved = []
    for share in shares:
        if not (found := _fair_queue(instance.sizes, share, caps)):
            return None
        solved.append(found)
    queues, costs = zip(*solved, strict=True)
    return Queues(instance, queues, _shortened(costs))


def _fair_queue(
    sizes: Sequence[int], ranks: Sequence[int], caps: Caps
) -> tuple[Queue, Fraction] | None:
    """A cheap lottery for one machine's share of the jobs, and its cost, or None if none is found.

    As in the closed form, a head runs in order and the tail is rotated so that its expected
    completion times rise as the caps do. Σ d_j·C_j is the same in every order, which fixes
    their level. The head grows for as long as that level fits under the caps.
    """
    own = [sizes[rank] for rank in ranks]
    unit = caps.slope.denominator
    rise = list(accumulate(spacing(np.array(own, dtype=object), caps.slope).tolist()))
    weighted_rise = sum(map(mul, own, rise))
    base_over, base_under = (caps.base * unit).as_integer_ratio()

    # Times are in units of 1/unit. The tail's job j expects level + rise[j].
    fitting = None
    for k, head_cost, head, tail, squares, tail_jobs, size in _splits(own):
        over = unit * (2 * head * tail + tail * tail + squares) - 2 * weighted_rise
        under = 2 * tail or 1
        weighted_rise -= size * rise[k]
        room = base_over + base_under * (caps.slope.numerator * size - rise[k])
        reached = (k, head_cost, tail_jobs, over, under)
        if over * base_under > room * under:
            break
        fitting = reached
    else:
        return Queue(np.array(ranks)), Fraction(sum(accumulate(own)))
    if fitting is None:
        return None

    def level_and_cost(
        k: int, head_cost: int, tail_jobs: int, over: int, under: int
    ) -> tuple[Fraction, Fraction]:
        level = Fraction(over, under)
        return level, head_cost + (tail_jobs * level + sum(rise[k:])) / unit

    (low, dearer), (high, cheaper) = level_and_cost(*fitting), level_and_cost(*reached)
    later = (Fraction(room, base_under) - low) / (high - low)
    mixture = (Rotation(1 - later, k - 1, caps.slope), Rotation(later, k, caps.slope))
    played = tuple(part for part in mixture if part.probability)
    return Queue(np.array(ranks), played), dearer + later * (cheaper - dearer)


def _shortened(costs: tuple[Fraction, ...]) -> tuple[Fraction, ...]:
    """The costs, rounded up if the denominator of their sum would grow with the machines."""
    denominator = 1
    for cost in costs:
        denominator = math.lcm(denominator, cost.denominator)
        if denominator > _LONGEST_DENOMINATOR:
            return tuple(Fraction(math.ceil(cost * _ROUNDING), _ROUNDING) for cost in costs)
    return costs
