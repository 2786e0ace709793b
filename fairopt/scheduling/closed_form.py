"""The optimum on one machine, in closed form. The theorem and its proof: docs/mathematics.md."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from fairopt.scheduling.exact_sums import dot
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries import Queue, Rotations


class Split(NamedTuple):
    """The sums on either side of the cut after the k smallest jobs."""

    k: int
    head_cost: int
    """P_1 + … + P_k."""
    head: int
    """P_k."""
    tail: int
    """L_k."""
    tail_squares: int
    """Q_k."""
    tail_jobs: int
    next_size: int
    """d_(k+1)."""

    @property
    def eps(self) -> Fraction:
        """e_k, the own fairness of the lottery B^k: a corner of the frontier."""
        return _corner(self.head, self.tail, self.tail_squares)

    def optimum(self, eps: Fraction) -> Fraction:
        """The least cost where e_k ≤ ε < e_(k+1): the bound at λ_j = d_j/d_(k+1) − 1."""
        total = self.head + self.tail
        if self.tail_jobs == 1 or total == 0:
            return Fraction(self.head_cost + total)
        over, under = eps.as_integer_ratio()
        size = self.next_size
        at_caps = 2 * self.head_cost * under + (under + over) * (self.tail_jobs * total + self.tail)
        slack = over * (total * self.tail + self.tail_squares) - under * self.head * self.tail
        return Fraction(at_caps * size - slack, 2 * under * size)


def _corner(head: int, tail: int, tail_squares: int) -> Fraction:
    return Fraction(head * tail, (head + tail) * tail + tail_squares or 1)


def splits(sizes: list[int]) -> Iterator[Split]:
    """Every split of these sorted sizes, from k = 0 to n − 1."""
    head_cost, head, tail = 0, 0, sum(sizes)
    tail_squares = sum(size * size for size in sizes)
    for k, size in enumerate(sizes):
        yield Split(k, head_cost, head, tail, tail_squares, len(sizes) - k, size)
        head += size
        head_cost += head
        tail -= size
        tail_squares -= size * size


def split_at(instance: Instance, eps: Fraction) -> Split:
    """The split with the largest k whose e_k is at most ε."""
    total, prefix = instance.total, instance.prefix

    def squares(start: int, stop: int) -> int:
        sizes = instance.array[start:stop]
        return dot(sizes, sizes)

    # Bisection, carrying Q at the upper end so that all the squares summed come to O(n).
    k, above, squares_above = 0, len(instance), 0
    while above - k > 1:
        middle = (k + above) // 2
        tail_squares = squares(middle, above) + squares_above
        if _corner(prefix[middle], total - prefix[middle], tail_squares) <= eps:
            k = middle
        else:
            above, squares_above = middle, tail_squares
    head, size = prefix[k], instance.size(k)
    tail_squares = size * size + squares_above
    return Split(
        k, instance.head_cost(k), head, total - head, tail_squares, len(instance) - k, size
    )


def optimal_queue(split: Split, eps: Fraction, machines: int = 1) -> Queue:
    """The optimal lottery at ε, which mixes B^k and B^(k+1), or Smith's rule if that is fair."""
    ranks = range(split.k + split.tail_jobs)
    if split.tail_jobs == 1:
        return Queue(ranks, (), machines)
    size = split.next_size
    lower = split.eps
    upper = _corner(split.head + size, split.tail - size, split.tail_squares - size * size)
    later = (eps - lower) / (upper - lower)
    mixture = (
        Rotations(1 - later, split.k, (1 + lower) / 2),
        Rotations(later, split.k + 1, (1 + upper) / 2),
    )
    return Queue(ranks, tuple(part for part in mixture if part.probability), machines)
