"""The bound by machine: at any prices π, no schedule's weighted cost is below

    Σ π_j + m · min over job sets S of Σ_(j∈S) (w_j·C_j(S) − π_j),

where S runs on one machine in ratio order. Branch and bound raises that to the least weighted cost
itself. Jobs are given in ratio order throughout.
"""

import heapq
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from fairopt.scheduling.optimum.machines.work import Work

Number = TypeVar("Number", int, float)
_Path: TypeAlias = "tuple[int, _Path] | tuple[()]"
"""The weight that each job found on its machine, from the last job placed."""

_MAX_SETS = 10**6


class TooManySets(Exception):
    """The dynamic programme would outlast the work, or the checker's patience."""


class PricedJob(NamedTuple, Generic[Number]):
    size: Number
    weight: Number
    price: Number


def hulls(
    jobs: Sequence[PricedJob[Number]], work: Work, slowness: float
) -> Iterator[list[tuple[Number, Number, int]]]:
    """For the first 0, 1, … n jobs, the sets that can begin the best machine.

    A set is (load, value, bit mask). Whatever follows it adds its own weight times that load, so
    only the falling part of the lower convex hull matters. The last set has the least value.
    `slowness` is how much longer a step takes on these numbers than on short ones.
    """
    hull: list[tuple[Number, Number, int]] = [(0, 0, 0)]
    yield hull
    sets = 0.0
    for place, (size, weight, price) in enumerate(jobs):
        bit = 1 << place
        longer = [
            (load + size, value + extra, members | bit)
            for load, value, members in hull
            if (extra := weight * (load + size) - price) < 0
        ]
        candidates = sorted(hull + longer)
        work.spend(3 + slowness * len(candidates) / 1.6)
        if (sets := sets + slowness * len(candidates)) > _MAX_SETS or not work.left:
            raise TooManySets
        hull = candidates[:1]
        for candidate in candidates:
            if candidate[1] < hull[-1][1]:
                load, value, _ = candidate
                while len(hull) > 1:
                    (load_0, value_0, _), (load_1, value_1, _) = hull[-2], hull[-1]
                    if (value_1 - value_0) * (load - load_0) < (value - value_0) * (
                        load_1 - load_0
                    ):
                        break
                    hull.pop()
                hull.append(candidate)
        yield hull


class _Envelope:
    """The least value of a set of the first jobs, given the weight of the jobs behind it."""

    def __init__(self, hull: list[tuple[int, int, int]]) -> None:
        self._hull = hull
        # Each set is no worse than the one before it up to some weight, here negated to rise.
        self._turns = [-((a[1] - b[1]) // (b[0] - a[0])) for a, b in pairwise(hull)]

    def __call__(self, behind: int) -> int:
        load, value, _ = self._hull[bisect_left(self._turns, 1 - behind)]
        return value + behind * load


class Least(NamedTuple):
    bound: int
    """No schedule has a lower weighted cost."""
    placement: list[int] | None
    """The machine of each job in a schedule that costs just that, if one was found."""


def least_cost(
    jobs: Sequence[PricedJob[int]], machines: int, known: int, steps: int, work: Work
) -> Least:
    """Best-first branch and bound, given a schedule that costs `known`, within about `steps`.

    Jobs are placed from the last to the first. A node needs only the weight on each machine, and
    its bound lets every machine fill its front with any set of the jobs that are left.
    """
    slowness = (1 + known.bit_length() / 300) * (1 + max(jobs).size.bit_length() / 300)
    envelopes = list(map(_Envelope, hulls(jobs, work, slowness)))
    prices = sum(job.price for job in jobs)
    # (bound, jobs left, cost so far plus the prices left, the machines' weights, path)
    root = prices + machines * envelopes[-1](0), len(jobs), prices, (0,) * machines, ()
    frontier: list[tuple[int, int, int, tuple[int, ...], _Path]] = [root]
    expanded: set[tuple[int, tuple[int, ...]]] = set()
    node_steps = machines * (slowness + machines / 32)
    while frontier:
        bound, left, cost, weights, path = heapq.heappop(frontier)
        if left == 0:
            return Least(bound, _placement(jobs, machines, path))
        if (left, weights) in expanded:
            continue
        if len(expanded) * node_steps >= steps or not work.left:
            return Least(bound, None)
        expanded.add((left, weights))
        work.spend(10 + 2 * node_steps)
        (size, weight, price), envelope = jobs[left - 1], envelopes[left - 1]
        fronts = list(map(envelope, weights))
        all_fronts = sum(fronts)
        for machine, behind in enumerate(weights):
            if machine and behind == weights[machine - 1]:
                continue
            heavier = behind + weight
            dearer = cost + size * heavier - price
            if (child := dearer + all_fronts - fronts[machine] + envelope(heavier)) < known:
                after = tuple(sorted((*weights[:machine], heavier, *weights[machine + 1 :])))
                heapq.heappush(frontier, (child, left - 1, dearer, after, (behind, path)))
    return Least(known, None)


def _placement(jobs: Sequence[PricedJob[int]], machines: int, path: _Path) -> list[int]:
    found = []
    while path:
        behind, path = path
        found.append(behind)
    weights, placement = [0] * machines, []
    for job, behind in zip(reversed(jobs), reversed(found), strict=True):
        placement.append(weights.index(behind))
        weights[placement[-1]] += job.weight
    return placement[::-1]
