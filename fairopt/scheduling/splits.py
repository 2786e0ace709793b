"""The cut between a head and a tail, whose sums give every closed form in docs/mathematics.md."""

from fractions import Fraction
from typing import NamedTuple

from fairopt.jobs import Integers
from fairopt.scheduling.arrays import PrefixSums, dot, running, sum_of
from fairopt.scheduling.instance import Instance


class HeadTailSplit(NamedTuple):
    """The sums on either side of the cut after the first k ranks."""

    k: int
    head_cost: int
    """H_k = w_1·P_1 + … + w_k·P_k."""
    head: int
    """P_k."""
    tail: int
    """L_k."""
    tail_squares: int
    """Q_k."""
    tail_weight: int
    """Σ w_j over the tail."""
    tail_work: int
    """Σ w_j·d_j over the tail."""
    next_size: int
    """d_(k+1)."""
    next_weight: int

    @property
    def eps(self) -> Fraction:
        """e_k, the own fairness of the lottery B^k: a corner of the frontier."""
        return corner(self.head, self.tail, self.tail_squares)

    @property
    def rate(self) -> Fraction:
        """The r of the multipliers λ_j = max(0, r·d_j − w_j) that prove the optimum here."""
        return Fraction(self.next_weight, self.next_size) if self.next_size else Fraction(0)

    def optimum(self, eps: Fraction) -> Fraction:
        """The least cost of a fair lottery, if e_k ≤ ε < e_(k+1): the bound at `rate`."""
        total, size = self.head + self.tail, self.next_size
        if total == 0:
            return Fraction(0)
        numerator, denominator = eps.as_integer_ratio()
        at_caps = 2 * self.head_cost * denominator + (denominator + numerator) * (
            self.tail_weight * total + self.tail_work
        )
        slack = numerator * (total * self.tail + self.tail_squares)
        slack -= denominator * self.head * self.tail
        return Fraction(at_caps * size - slack * self.next_weight, 2 * denominator * size)

    @property
    def pareto_cost(self) -> Fraction:
        """The cost of A^k."""
        waiting = self.tail_weight * (2 * self.head + self.tail) + self.tail_work
        return Fraction(2 * self.head_cost + waiting, 2)

    def pareto_fairness(self, least_size: int) -> Fraction:
        """The own fairness of A^k: how much later the tail's smallest job expects to finish."""
        return Fraction(self.head, self.head + self.tail + least_size or 1)


def corner(head: int, tail: int, tail_squares: int) -> Fraction:
    """e_k = P_k·L_k/(D·L_k + Q_k)."""
    return Fraction(head * tail, (head + tail) * tail + tail_squares or 1)


def split_after(instance: Instance, k: int) -> HeadTailSplit:
    """One split, in O(n)."""
    sizes, weights, head = instance.array[k:], instance.weights[k:], instance.prefix[k]
    return HeadTailSplit(
        k,
        instance.head_cost(k),
        head,
        instance.total - head,
        dot(sizes, sizes),
        sum_of(weights),
        dot(sizes, weights),
        int(sizes[0]),
        int(weights[0]),
    )


class Splits:
    """Any number of splits, each in O(1)."""

    def __init__(self, instance: Instance) -> None:
        sizes, weights = instance.array, instance.weights
        self._instance = instance
        self._squares = PrefixSums(sizes, sizes)
        self._weights = PrefixSums(weights)
        self._work = PrefixSums(sizes, weights) if instance.weighted else instance.prefix
        self._size_by_earlier_weight = PrefixSums(sizes, running(weights) - weights)

    def take(self, ks: Integers) -> list[HeadTailSplit]:
        instance, count = self._instance, len(self._instance)
        head, head_weight = instance.prefix.take(ks), self._weights.take(ks)
        columns = (
            ks,
            # H_k: each job of the head delays the head's whole weight, less that of earlier jobs.
            head * head_weight - self._size_by_earlier_weight.take(ks),
            head,
            instance.total - head,
            self._squares[count] - self._squares.take(ks),
            self._weights[count] - head_weight,
            self._work[count] - self._work.take(ks),
            instance.array[ks],
            instance.weights[ks],
        )
        return list(map(HeadTailSplit, *(column.tolist() for column in columns)))

    def corner(self, k: int) -> Fraction:
        instance, squares = self._instance, self._squares
        head = instance.prefix[k]
        return corner(head, instance.total - head, squares[len(instance)] - squares[k])
