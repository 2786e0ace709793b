"""The paper's A^k on one machine: the first k ranks in order, then the rest in random order."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairopt.jobs import Integers
from fairopt.randomness import Randomness
from fairopt.scheduling.arrays import running, wide_enough
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment, Drawn, Lottery
from fairopt.scheduling.sequencing import Entries, merged
from fairopt.scheduling.splits import split_after
from fairopt.scheduling.times import Times


@dataclass(frozen=True)
class ShuffledTail(Lottery):
    k: int

    def times(self) -> Times:
        instance, k = self.instance, self.k
        sizes = wide_enough(instance.array, 3 * instance.total)
        head = 2 * wide_enough(running(sizes[:k]), 2 * instance.total)
        return Times(np.concatenate([head, instance.prefix[k] + instance.total + sizes[k:]]), 2)

    def assess(self) -> Assessment:
        split = split_after(self.instance, self.k)
        worst_rank = self.k + int(self.instance.array[self.k :].argmin())
        fairness = split.pareto_fairness(self.instance.size(worst_rank))
        return Assessment.exact(split.pareto_cost, fairness, worst_rank)

    def draw(self, randomness: Randomness) -> Drawn:
        return [[*range(self.k), *randomness.shuffled(range(self.k, len(self.instance)))]]

    def expand(self) -> Entries:
        head, tail = range(self.k), range(self.k, len(self.instance))
        return merged((Fraction(1, 2), [[*head, *tail[::way]]]) for way in (1, -1))

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "pareto", "k": self.k}


def least_sizes(instance: Instance) -> Integers:
    """For each k, the least size in the tail of A^k."""
    sizes = instance.array
    return np.minimum.accumulate(sizes[::-1])[::-1] if instance.weighted else sizes


def longest_fair_head(instance: Instance, eps: Fraction) -> int:
    """The largest k for which A^k's own fairness, P_k/(D + the tail's least size), is within ε."""
    # Own fairness is not monotone in k (sizes 2, 3, 4, 100), so one bisection would miss.
    # But a smaller k never allows a longer head, so go straight to the last k whose head fits.
    k, least, prefix = len(instance) - 1, least_sizes(instance), instance.prefix
    while prefix[k] > (allowance := eps * (instance.total + int(least[k]))):
        k = bisect_right(range(k), int(allowance), key=prefix.__getitem__) - 1
    return k
