"""The bound by machine: at any prices π, no schedule's weighted cost is below

    Σ π_j + m · min over job sets S of Σ_(j∈S) (w_j·C_j(S) − π_j),

where S runs on one machine in ratio order. The sum over S is called the set's *value*. Branch and
bound raises that bound to the least weighted cost itself. Jobs are in ratio order throughout.
"""

import heapq
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from fairopt.scheduling.optimum.machines.work import STATES, Work

Number = TypeVar("Number", int, float)
_Path: TypeAlias = "tuple[int, _Path] | tuple[()]"
"""A linked list of the weight that was on each job's machine when the job was placed there."""

_MAX_STATES = 10**6
_STATES_A_CHILD = 4
"""A child in the branch and bound takes two look-ups in a hull, a sort and a push."""


class TooManyStates(Exception):
    """The dynamic programme would outlast the work, or be too long for the checker to repeat."""


class PricedJob(NamedTuple, Generic[Number]):
    size: Number
    weight: Number
    price: Number


def hulls(
    jobs: Sequence[PricedJob[Number]], work: Work, slowdown: float
) -> Iterator[list[tuple[Number, Number, int]]]:
    """For the first 0, 1, … n jobs, the sets with which a best machine may begin.

    A set is (load, value, bit mask). Later jobs add their total weight times that load, so only
    the falling part of the lower convex hull of (load, value) matters. The last set has the least
    value. Each state counts `slowdown` times, to allow for long integers.
    """
    hull: list[tuple[Number, Number, int]] = [(0, 0, 0)]
    yield hull
    states = 0.0
    for place, (size, weight, price) in enumerate(jobs):
        bit = 1 << place
        longer = [
            (load + size, value + extra, members | bit)
            for load, value, members in hull
            if (extra := weight * (load + size) - price) < 0
        ]
        candidates = sorted(hull + longer)
        work.count(slowdown * len(candidates), STATES)
        states += slowdown * len(candidates)
        if states > _MAX_STATES or not work.left:
            raise TooManyStates
        hull = candidates[:1]
        for candidate in candidates:
            if candidate[1] < hull[-1][1]:
                x, y, _ = candidate
                while len(hull) > 1:
                    (x0, y0, _), (x1, y1, _) = hull[-2], hull[-1]
                    if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                        break
                    hull.pop()
                hull.append(candidate)
        yield hull


class _LowerEnvelope:
    """For a weight B of later jobs, the least of value + B·load over a hull's sets."""

    def __init__(self, hull: list[tuple[int, int, int]]) -> None:
        self._hull = hull
        # A set is as good as the one before it while B is at most the hull's downward slope
        # between them. Those slopes fall along the hull, so they are negated for bisection.
        self._slopes = [-((a[1] - b[1]) // (b[0] - a[0])) for a, b in pairwise(hull)]

    def __call__(self, behind: int) -> int:
        load, value, _ = self._hull[bisect_left(self._slopes, 1 - behind)]
        return value + behind * load


def least_cost(
    jobs: Sequence[PricedJob[int]], machines: int, incumbent: int, most_states: int, work: Work
) -> tuple[int, list[int] | None]:
    """A lower bound on the weighted cost of every schedule, by best-first branch and bound.

    If a schedule attains the bound and costs less than `incumbent`, each job's machine in it is
    returned too. Jobs are placed from the last to the first, so a node needs only the weight on
    each machine. Its bound lets every machine begin with any set of the jobs that are left.
    """
    # A product of long integers is slower, for the checker too, so fewer states are allowed.
    slowdown = (1 + incumbent.bit_length() / 300) * (1 + max(jobs).size.bit_length() / 300)
    states_a_node = machines * (slowdown + machines / 32)
    envelopes = list(map(_LowerEnvelope, hulls(jobs, work, slowdown)))
    prices = sum(job.price for job in jobs)
    # A node is (bound, jobs left, cost so far plus the prices left, the machines' weights, path).
    root = prices + machines * envelopes[-1](0), len(jobs), prices, (0,) * machines, ()
    open_nodes: list[tuple[int, int, int, tuple[int, ...], _Path]] = [root]
    expanded: set[tuple[int, tuple[int, ...]]] = set()
    while open_nodes:
        bound, left, cost, weights, path = heapq.heappop(open_nodes)
        if left == 0:
            return bound, _placement(jobs, machines, path)
        if (left, weights) in expanded:
            continue
        if len(expanded) * states_a_node >= most_states or not work.left:
            return bound, None
        expanded.add((left, weights))
        work.count(_STATES_A_CHILD * states_a_node, STATES)
        (size, weight, price), envelope = jobs[left - 1], envelopes[left - 1]
        values = list(map(envelope, weights))
        all_values = sum(values)
        for machine, behind in enumerate(weights):
            if machine and behind == weights[machine - 1]:
                continue  # Machines of equal weight give the same child.
            new_weight = behind + weight
            new_cost = cost + size * new_weight - price
            new_bound = new_cost + all_values - values[machine] + envelope(new_weight)
            if new_bound < incumbent:
                after = tuple(sorted((*weights[:machine], new_weight, *weights[machine + 1 :])))
                heapq.heappush(open_nodes, (new_bound, left - 1, new_cost, after, (behind, path)))
    return incumbent, None


def _placement(jobs: Sequence[PricedJob[int]], machines: int, path: _Path) -> list[int]:
    """Replay a path. Nodes keep the machines sorted, so each is recognised by its weight."""
    found = []
    while path:
        behind, path = path
        found.append(behind)
    weights, placement = [0] * machines, []
    for job, behind in zip(reversed(jobs), reversed(found), strict=True):
        placement.append(weights.index(behind))
        weights[placement[-1]] += job.weight
    return placement[::-1]
