"""The optimum on one machine, in closed form. The theorem and its proof: docs/mathematics.md."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairopt.scheduling.arrays import dot
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment
from fairopt.scheduling.lotteries.queues import Queue, Queues, Rotation
from fairopt.scheduling.optimum.proof import DualBound, Optimum
from fairopt.scheduling.splits import HeadTailSplit, corner, split_after


@dataclass(frozen=True)
class _ClosedFormLottery(Queues):
    """A queue whose cost and fairness are known without working out each job's time."""

    eps: Fraction
    """Its own fairness. The last job is always in the tail, and so is among the worst off."""

    def assess(self) -> Assessment:
        return Assessment.exact(self.cost, self.eps, len(self.instance) - 1)


def closed_form(instance: Instance, eps: Fraction) -> Optimum:
    split = split_at(instance, eps)
    queue = optimal_queue(instance, split, eps)
    lottery = _ClosedFormLottery(instance, (queue,), eps if queue.rotations else split.eps)
    return Optimum(
        instance, "closed-form", lottery, queue.cost, DualBound(queue.cost, "ratio", split.rate)
    )


def split_at(instance: Instance, eps: Fraction) -> HeadTailSplit:
    """The split with the largest k whose e_k is at most ε."""
    total, prefix = instance.total, instance.prefix
    # Bisection. Q at the upper end is kept, so each step sums only the squares in between.
    k, above, squares_above = 0, len(instance), 0
    while above - k > 1:
        middle = (k + above) // 2
        sizes = instance.array[middle:above]
        tail_squares = dot(sizes, sizes) + squares_above
        if corner(prefix[middle], total - prefix[middle], tail_squares) <= eps:
            k = middle
        else:
            above, squares_above = middle, tail_squares
    return split_after(instance, k)


def optimal_queue(instance: Instance, split: HeadTailSplit, eps: Fraction) -> Queue:
    """The optimal lottery at ε, which mixes B^k and B^(k+1), or Smith's rule if that is fair."""
    ranks, cost = np.arange(len(instance)), split.optimum(eps)
    if split.k == len(instance) - 1:
        return Queue(instance, ranks, cost)
    size, lower = split.next_size, split.eps
    upper = corner(split.head + size, split.tail - size, split.tail_squares - size * size)
    later = (eps - lower) / (upper - lower)
    mixture = (
        Rotation(split.k, 1 - later, (1 + lower) / 2),
        Rotation(split.k + 1, later, (1 + upper) / 2),
    )
    return Queue(instance, ranks, cost, tuple(part for part in mixture if part.probability))
