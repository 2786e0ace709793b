"""All n Pareto mechanisms against the optimum on one machine, without a fraction for each.

The rules are proved in docs/mathematics.md. Floats only narrow down where exact arithmetic must
look. Each float is built from sums of terms of one sign, so its relative error is bounded.
A *corner* is a point (e_k, cost of B^k), between which the optimum is linear in ε.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.jobs import Integers
from fairopt.scheduling.arrays import Floats, largest, quotients, ratio_levels, running, wide_enough
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.shuffled_tail import least_sizes
from fairopt.scheduling.splits import Splits

Flags: TypeAlias = NDArray[np.bool_]

_UNDERFLOW = 1e-150


class ParetoCurve:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._splits = Splits(instance)
        self._least = least_sizes(instance)
        self._error = 8 * (2 * math.isqrt(len(instance)) + 8) * 2.0**-53
        self.first_corner = min(int(np.count_nonzero(instance.array == 0)), len(instance) - 1)
        """Jobs of size 0 all give the corner ε = 0; the last such k is the one that counts."""

    def mechanisms(self, ks: Integers) -> Iterator[tuple[Fraction, Fraction, Fraction]]:
        """The own fairness and the cost of each A^k, and the optimum at that fairness."""
        splits, segments = self._splits.take(ks), self._splits.take(self._segments(ks))
        for split, segment, least in zip(splits, segments, self._least[ks].tolist(), strict=True):
            eps = split.pareto_fairness(least)
            yield eps, split.pareto_cost, segment.optimum(eps)

    def corners(self, ks: Integers) -> Iterator[tuple[Fraction, Fraction]]:
        """Each e_k, and the optimum there."""
        return ((eps := split.eps, split.optimum(eps)) for split in self._splits.take(ks))

    @cached_property
    def optimal(self) -> Flags:
        """Whether each A^k is optimal at its own fairness, by complementary slackness."""
        sizes, ends, first = self._instance.array, self._ratio_ends, self.first_corner
        # Jobs of a higher ratio than job k + 1 have λ > 0, so they must be at their caps.
        at_caps = np.append(_from_the_end(np.maximum, sizes), 0)[ends] <= self._least
        at_caps[first] = True
        # The tail is shuffled, so the optimum's head must stop within job k + 1's ratio.
        ks = np.flatnonzero(at_caps[first:]) + first
        optimal = np.zeros(len(sizes), dtype=bool)
        optimal[ks] = self._segments(ks) < ends[ks]
        optimal[:first] = self._cost_levels[:first] == self._cost_levels[first]
        return optimal

    @cached_property
    def dominated(self) -> Flags:
        """Whether another A^k is at least as good on both counts, and better on one."""
        fairness, costs = ratio_levels(*self._fairness_terms()), self._cost_levels
        fairest_from = np.append(_from_the_end(np.minimum, fairness), len(fairness))
        as_cheap = fairest_from[np.searchsorted(costs, costs, "left")]
        cheaper = fairest_from[np.searchsorted(costs, costs, "right")]
        return np.asarray((as_cheap < fairness) | (cheaper <= fairness))

    def furthest_candidates(self) -> Integers:
        """A few k, among which is the first A^k that is furthest above the optimum."""
        if self.optimal.all():
            return np.zeros(1, dtype=np.int64)
        costs, heights = self.costs
        low, high = self._around(self.fairness)
        corners, heights = self.corner_eps[self.first_corner :], heights[self.first_corner :]
        least, most = self._around(costs)
        most /= np.maximum(self._around(np.interp(high, corners, heights))[0], _UNDERFLOW**2)
        least /= self._around(np.interp(low, corners, heights))[1]
        return np.flatnonzero(~self.optimal & (most >= least.max()))

    @cached_property
    def fairness(self) -> Floats:
        """The own fairness of each A^k."""
        return quotients(*self._fairness_terms())

    @cached_property
    def corner_eps(self) -> Floats:
        """e_k = P_k/(D + Q_k/L_k)."""
        sizes = self._shares()
        mean = _tail_sums(sizes * sizes) / (_tail_sums(sizes) + _UNDERFLOW)
        return np.maximum.accumulate(_before(sizes) / (1 + mean))

    @cached_property
    def costs(self) -> tuple[Floats, Floats]:
        """The cost of each A^k and of each B^k, in one unit."""
        sizes, weights = self._shares(), self._instance.weights
        weights = quotients(weights, largest(weights) or 1)
        head_cost, tail_weight = _before(weights * _sums(sizes)), _tail_sums(weights)
        baselines = (tail_weight + _tail_sums(weights * sizes)) / 2
        return (
            head_cost + baselines + tail_weight * _before(sizes) / 2,
            head_cost + baselines * (1 + self.corner_eps),
        )

    def _segments(self, ks: Integers) -> Integers:
        """For each A^k, the last corner whose ε is within its own fairness. It is at least k."""
        bounds = self._around(self.fairness[ks])
        low, high = (np.searchsorted(self.corner_eps, bound, "right") - 1 for bound in bounds)
        low = np.maximum(np.maximum(low, ks), self.first_corner)
        instance, corner = self._instance, self._splits.corner
        for place in np.flatnonzero(low < high):
            k, doubtful = ks[place], range(low[place] + 1, high[place] + 1)
            eps = Fraction(instance.prefix[k], instance.total + int(self._least[k]))
            low[place] += bisect_right(doubtful, eps, key=corner)
        return np.asarray(low)

    @cached_property
    def _ratio_ends(self) -> Integers:
        """For each rank, the first rank with a higher ratio."""
        instance = self._instance
        ratios = instance.ratios[instance.order] if instance.weighted else instance.array
        ends = np.append(np.flatnonzero(ratios[1:] != ratios[:-1]) + 1, len(ratios))
        return np.repeat(ends, np.diff(ends, prepend=0))

    @cached_property
    def _cost_levels(self) -> Integers:
        """For each k, how many times the cost of A^k has fallen on the way from A^0.

        Moving a job from the tail to the head lowers the cost if a later job has a higher ratio,
        unless its own size and weight are both 0.
        """
        instance = self._instance
        counts = (instance.array != 0) | (instance.weights != 0)
        return _before(counts & (self._ratio_ends < len(instance)))

    def _fairness_terms(self) -> tuple[Integers, Integers]:
        """The numerator and the denominator of each A^k's own fairness."""
        instance = self._instance
        sizes = wide_enough(instance.array, instance.total)
        allowances = wide_enough(self._least, 2 * instance.total) + instance.total
        return running(sizes) - sizes, allowances

    def _shares(self) -> Floats:
        return quotients(self._instance.array, self._instance.total or 1)

    def _around(self, values: Floats) -> tuple[Floats, Floats]:
        """An interval wide enough for the rounding errors of both sides of a comparison."""
        margin = values * self._error + _UNDERFLOW
        return values - margin, values + margin


def _sums(values: NDArray[Any]) -> NDArray[Any]:
    """Running sums, taken in √n rows so that none goes through more than 2√n roundings."""
    width = math.isqrt(len(values)) + 1
    rows = np.pad(values, (0, -len(values) % width)).reshape(-1, width).cumsum(axis=1)
    rows[1:] += rows[:-1, -1].cumsum()[:, None]
    return rows.ravel()[: len(values)]


def _tail_sums(values: Floats) -> Floats:
    return _sums(values[::-1])[::-1]


def _before(values: NDArray[Any]) -> NDArray[Any]:
    """The sum of all earlier values."""
    return np.concatenate([[0], _sums(values)[:-1]])


def _from_the_end(operation: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
    """Each value combined with all later ones."""
    return operation.accumulate(values[::-1])[::-1]
