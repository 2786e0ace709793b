"""The lower bound for any number of jobs, which stays tight when some of them are giants.

For a rate r and lengths a_j ≤ d_j, the weights are w_j = max(1, r·a_j). Shortest first (SPT) is
best for the part of each weight above r·d_j. The rest, r·a_j, is bounded by the inequality of
Eastman, Even and Isaacs on the jobs cut short to a_j. Floats choose r and a; the bound is exact.
"""

from collections.abc import Iterator
from fractions import Fraction
from operator import attrgetter

import numpy as np

from fairopt.jobs import Integers
from fairopt.scheduling.arrays import Floats, dot, quotients, sum_of, wide_enough
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.proof import DualBound

_MOST_SHORTENED = 1000
_THRESHOLDS_AT_ONCE = 48
_LEVELLING_STEPS = 30
_NEAR_TIES = 8
_NEGLIGIBLE = 1e-100
"""A share of the load too small to divide by."""


def shortened_bound(instance: Instance, eps: Fraction) -> DualBound:
    """The bound at the best threshold 1/r that is found. Some size must be positive."""
    # When each job ends if they are dealt round the machines, shortest first.
    ends = wide_enough(instance.blocks(), instance.total).cumsum(axis=0).ravel()[-len(instance) :]
    bounds = (_exactly(instance, eps, ends, *trial) for trial in _trials(instance, eps, ends))
    return max(bounds, key=attrgetter("value"))


def _exactly(
    instance: Instance, eps: Fraction, ends: Integers, rank: int, lengths: list[int]
) -> DualBound:
    """The bound with 1/r the size at `rank`, and the largest jobs cut short to `lengths`."""
    sizes, caps, threshold = instance.array, instance.caps(eps), instance.size(rank)
    uncut = len(sizes) - len(lengths)
    whole, tail = sizes[:uncut], sizes[rank:uncut]
    cut = list(zip(sizes[uncut:].tolist(), lengths, strict=True))

    # Each part is divided by the threshold at the end.
    shortest_first = dot(threshold - sizes[:rank], ends[:rank])
    work = instance.prefix[uncut] + sum(lengths)
    own = dot(whole, whole) + sum(length * (2 * size - length) for size, length in cut)
    levelled = Fraction(work * work, 2 * instance.machines) + Fraction(own, 2)
    extra = sum_of(tail - threshold) + sum(a - threshold for a in lengths)
    extra_work = dot(tail - threshold, tail) + sum((a - threshold) * size for size, a in cut)
    value = (shortest_first + levelled - caps.base * extra - caps.slope * extra_work) / threshold
    return DualBound(value, "shortened", Fraction(1, threshold), tuple(lengths))


def _trials(instance: Instance, eps: Fraction, ends: Integers) -> Iterator[tuple[int, list[int]]]:
    """Thresholds' ranks and lengths that look best in floats. A machine's mean load is 1 here."""
    machines, caps = instance.machines, instance.caps(min(eps, Fraction(10**6)))
    sizes = _fractions_of(instance.array, instance.total) * machines
    limits = float(caps.base * machines / instance.total) + float(caps.slope) * sizes
    first = int(np.searchsorted(sizes, _NEGLIGIBLE))

    # `uncut` is the bound with no job cut short, for each size as the threshold.
    slack = limits - _fractions_of(ends, instance.total) * machines
    levelled = (machines + (sizes * sizes).sum()) / 2 - (sizes * limits).sum()
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        uncut = limits.sum() - np.cumsum(slack) + (levelled + np.cumsum(sizes * slack)) / sizes
    # Of the ranks that floats cannot tell from the best, a few with different sizes are tried.
    tied = first + np.flatnonzero(uncut[first:] >= uncut[first:].max() - 1e-14 * limits.sum())
    for rank in tied[np.unique(instance.array[tied], return_index=True)[1][:_NEAR_TIES]]:
        yield int(rank), []

    # To choose one with jobs cut short, try evenly spaced ranks, then closer ones around the best.
    large = slice(-min(_MOST_SHORTENED, 4 * machines), None)
    best, low, high, step = int(tied[0]), first, len(sizes) - 1, 0
    while step != 1:
        step = -(-(high - low + 1) // _THRESHOLDS_AT_ONCE)
        ranks = np.append(best, np.arange(high, low - 1, -step))
        gains, shares = _cut_short(sizes[large], limits[large], sizes[ranks], machines)
        at = (uncut[ranks] + gains).argmax()
        best = int(ranks[at])
        low, high = max(first, best - step), min(high, best + step)
    if len(cut := np.flatnonzero(shares[at] < sizes[large])):
        load, threshold = Fraction(instance.total, machines), instance.size(best)
        jobs = zip(instance.array[large][cut[0] :].tolist(), shares[at, cut[0] :], strict=True)
        yield best, [min(size, max(threshold, round(Fraction(a) * load))) for size, a in jobs]


def _cut_short(
    sizes: Floats, caps: Floats, thresholds: Floats, machines: int
) -> tuple[Floats, Floats]:
    """For each threshold, what cutting these large jobs adds to the bound, and their lengths.

    Let each job start as late as its cap allows, and cut it short where it would cross the
    machines' mean load. Cutting lowers that mean, so this is repeated until it settles.
    """
    level = np.ones(len(thresholds))
    for _ in range(_LEVELLING_STEPS):
        room = np.maximum(thresholds[:, None], level[:, None] - (caps - sizes))
        lengths = np.minimum(sizes, room)
        before, level = level, 1 - (sizes - lengths).sum(axis=1) / machines
        if (before - level).max() < 1e-6:
            break
    lost = sizes - lengths
    gains = machines * (level**2 - 1) / 2 + (lost * (caps - lost / 2)).sum(axis=1)
    return gains / thresholds, lengths


def _fractions_of(values: Integers, total: int) -> Floats:
    return np.asarray(values, float) / float(total) if total < 2**1000 else quotients(values, total)
