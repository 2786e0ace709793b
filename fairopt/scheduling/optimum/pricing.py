"""Schedules of least weighted completion time. On each machine jobs run by size over weight."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairopt.scheduling.sequencing import Ranks, canonical

MAX_EXACT_JOBS = 16


def ratio_order(sizes: Sequence[int], weights: Sequence[int]) -> list[int]:
    """Smith's ratio rule, exactly: by d_j/w_j, and jobs of weight 0 last."""
    # Two ratios that differ do so by at least 1/(w_i·w_j), so this many binary places suffice.
    places = 2 * max(weights).bit_length()
    return sorted(
        range(len(sizes)),
        key=lambda job: (0, (sizes[job] << places) // weights[job]) if weights[job] else (1, 0),
    )


def best_partition(
    order: Sequence[int], sizes: NDArray[Any], weights: NDArray[Any], machines: int
) -> Ranks:
    """The best schedule, by a dynamic programme over subsets of the jobs in ratio `order`.

    It is exact on arrays of Python integers, and a quick guess on floats. Sets are bit masks.
    The machines are alike, so each one in turn may be given the last of the jobs that are left.
    The machines after it then need not consider that job. It takes O(3^n) in all.
    """
    jobs, machines = len(order), min(machines, len(order))
    # alone[S] is the cost of the set S on one machine.
    load = alone = np.zeros(1, dtype=sizes.dtype)
    for job in order:
        finish = load + sizes[job]
        alone = np.concatenate([alone, alone + finish * weights[job]])
        load = np.concatenate([load, finish])

    # least[i][S] is the least cost of the set S on i + 1 machines.
    least = [alone]
    for count in range(2, machines):
        parts, rests, starts = _splittings(jobs - 2)
        layer = [alone[:1]]
        for last in range(jobs - machines + count):
            pairs = 3**last
            costs = alone[1 << last :][parts[:pairs]] + least[-1][rests[:pairs]]
            layer.append(np.minimum.reduceat(costs, starts[: 1 << last]))
        least.append(np.concatenate(layer))

    chosen, left = [], (1 << jobs) - 1
    for fewer in reversed(least[: machines - 1]):
        if left:
            first = np.arange(1 << left.bit_length() - 1, left + 1)
            first = first[first & left == first]
            chosen.append(int(first[np.argmin(alone[first] + fewer[left - first])]))
            left -= chosen[-1]
    return canonical(
        [job for bit, job in enumerate(order) if subset >> bit & 1] for subset in [*chosen, left]
    )


@lru_cache(maxsize=1)
def _splittings(bits: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Every pair of disjoint sets, in order of their union, and where each union starts."""
    parts = rests = np.zeros(1, dtype=np.uint16)
    for bit in range(bits):
        parts = np.concatenate([parts, parts | 1 << bit, parts])
        rests = np.concatenate([rests, rests, rests | 1 << bit])
    by_union = np.argsort(parts | rests, kind="stable")
    parts, rests = parts[by_union], rests[by_union]
    return parts, rests, np.searchsorted(parts | rests, np.arange(1 << bits))
