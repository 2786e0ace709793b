"""The optimum on one machine, in closed form. The theorem and its proof: docs/mathematics.md."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairopt.scheduling.exact_sums import dot
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment
from fairopt.scheduling.lotteries.queues import Queue, Queues
from fairopt.scheduling.lotteries.rotation import Rotation
from fairopt.scheduling.optimum.proof import DualBound, FairLottery, Proof
from fairopt.scheduling.splits import HeadTailSplit, corner, split_after


@dataclass(frozen=True)
class _ClosedFormLottery(Queues):
    """A queue whose cost and fairness are known without working out each job's time."""

    eps: Fraction
    """Its own fairness. The last job is always in the tail, and so is among the worst off."""

    def assess(self) -> Assessment:
        return Assessment.exact(self.costs[0], self.eps, len(self.instance) - 1)


def closed_form(instance: Instance, eps: Fraction) -> Proof:
    split = split_at(instance, eps)
    queue = optimal_queue(instance, split, eps)
    cost = split.optimum(eps)
    lottery = _ClosedFormLottery(instance, (queue,), (cost,), eps if queue.rotations else split.eps)
    return Proof(FairLottery(cost, lottery), DualBound(cost, "ratio", split.rate))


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


def optimal_queue(
    instance: Instance, split: HeadTailSplit, eps: Fraction, machines: int = 1
) -> Queue:
    """The optimal lottery at ε, which mixes B^k and B^(k+1), or Smith's rule if that is fair."""
    ranks = np.arange(len(instance))
    if split.k == len(instance) - 1:
        return Queue(ranks, (), machines)
    size = split.next_size
    lower = split.eps
    upper = corner(split.head + size, split.tail - size, split.tail_squares - size * size)
    later = (eps - lower) / (upper - lower)
    mixture = (
        Rotation(1 - later, split.k, (1 + lower) / 2),
        Rotation(later, split.k + 1, (1 + upper) / 2),
    )
    return Queue(ranks, tuple(part for part in mixture if part.probability), machines)
