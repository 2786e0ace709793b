"""The lower bound for any number of jobs, which stays tight when some of them are giants.

For a rate r and lengths a_j ≤ d_j, the weights are w_j = max(1, r·a_j). Shortest first (SPT) is
best for the part of each weight above r·d_j. The rest, r·a_j, is bounded by the inequality of
Eastman, Even and Isaacs on the jobs cut short to a_j. Floats choose r and a; the bound is exact.
"""

from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from fairopt.jobs import Integers
from fairopt.scheduling.exact_ratios import Floats, quotients
from fairopt.scheduling.exact_sums import PrefixSums, dot, wide_enough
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
    blocks = wide_enough(instance.blocks(), instance.total)
    ends = blocks.cumsum(axis=0).ravel()[-len(instance) :]  # Dealt round, shortest first.
    search = _ThresholdSearch(instance, eps, ends)
    # Each trial is a threshold's rank, and the lengths of the jobs that are cut short.
    _, distinct = np.unique(instance.array[search.best_uncut], return_index=True)
    trials: list[tuple[int, list[int]]] = [
        (rank, []) for rank in search.best_uncut[distinct[:_NEAR_TIES]].tolist()
    ]
    rank, shares = search.best()
    if len(shares):
        load, sizes = Fraction(instance.total, instance.machines), instance.array[-len(shares) :]
        lengths = [
            min(size, max(instance.size(rank), round(Fraction(share) * load)))
            for size, share in zip(sizes.tolist(), shares, strict=True)
        ]
        trials.append((rank, lengths))
    return max((_exactly(instance, eps, ends, *trial) for trial in trials), key=attrgetter("value"))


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
    extra = PrefixSums(tail - threshold)[len(tail)] + sum(a - threshold for a in lengths)
    extra_work = dot(tail - threshold, tail) + sum((a - threshold) * size for size, a in cut)
    value = (shortest_first + levelled - caps.base * extra - caps.slope * extra_work) / threshold
    return DualBound(value, "shortened", Fraction(1, threshold), tuple(lengths))


class _FloatBound(NamedTuple):
    value: float
    rank: int
    lengths: Floats


class _ThresholdSearch:
    """Chooses the threshold and the lengths, by the bound in floats. A mean load is 1 here."""

    def __init__(self, instance: Instance, eps: Fraction, ends: Integers) -> None:
        self._machines = machines = instance.machines
        self._sizes = sizes = _fractions_of(instance.array, instance.total) * machines
        caps = instance.caps(min(eps, Fraction(10**6)))
        limits = float(caps.base * machines / instance.total) + float(caps.slope) * sizes
        self._caps = limits[-min(_MOST_SHORTENED, 4 * machines) :]
        self._first = int(np.searchsorted(sizes, _NEGLIGIBLE))

        # `_uncut` is the bound with no job cut short, for each size as the threshold.
        slack = limits - _fractions_of(ends, instance.total) * machines
        levelled = (machines + (sizes * sizes).sum()) / 2 - (sizes * limits).sum()
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            rated = (levelled + np.cumsum(sizes * slack)) / sizes
        self._uncut = limits.sum() - np.cumsum(slack) + rated
        values = self._uncut[self._first :]
        self.best_uncut = self._first + np.flatnonzero(
            values >= values.max() - 1e-14 * limits.sum()
        )
        """The ranks that floats cannot tell from the best."""

    def best(self) -> tuple[int, Floats]:
        """The threshold's rank, and the lengths of the largest jobs from the first that is cut.

        It tries evenly spaced ranks, and then closer and closer ones around the best.
        """
        low, high = self._first, len(self._sizes) - 1
        best = self._best_of(self.best_uncut[:1])
        while True:
            step = -(-(high - low + 1) // _THRESHOLDS_AT_ONCE)
            best = max(
                best, self._best_of(np.arange(high, low - 1, -step)), key=attrgetter("value")
            )
            if step == 1:
                break
            low, high = max(self._first, best.rank - step), min(high, best.rank + step)
        cut = np.flatnonzero(best.lengths < self._sizes[-len(self._caps) :])
        first = cut[0] if len(cut) else len(self._caps)
        return best.rank, best.lengths[first:]

    def _best_of(self, ranks: Integers) -> _FloatBound:
        """The best bound with one of these ranks as the threshold.

        Let each large job start as late as its cap allows, and cut it short where it would cross
        the machines' mean load. Cutting lowers that mean, so this is repeated until it settles.
        """
        caps, machines = self._caps, self._machines
        sizes, thresholds = self._sizes[-len(caps) :], self._sizes[ranks, None]
        level = np.ones_like(thresholds)
        for _ in range(_LEVELLING_STEPS):
            lengths = np.minimum(sizes, np.maximum(thresholds, level - (caps - sizes)))
            before, level = level, 1 - (sizes - lengths).sum(axis=1, keepdims=True) / machines
            if (before - level).max() < 1e-6:
                break
        lost = sizes - lengths
        gain = machines * (level[:, 0] ** 2 - 1) / 2 + (lost * (caps - lost / 2)).sum(axis=1)
        values = self._uncut[ranks] + gain / thresholds[:, 0]
        at = values.argmax()
        return _FloatBound(values[at], int(ranks[at]), lengths[at])


def _fractions_of(values: Integers, total: int) -> Floats:
    return np.asarray(values, float) / float(total) if total < 2**1000 else quotients(values, total)
