"""A tail that runs by size from a random start, wrapping round: the B^k of docs/mathematics.md."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairopt.jobs import Integers
from fairopt.scheduling.exact_sums import dot, largest, running, wide_enough
from fairopt.scheduling.times import Times


@dataclass(frozen=True)
class Rotation:
    """With this probability, run `head` jobs in order, and the rest by size from a random start.

    The start is drawn so that each job of the tail expects to finish `slope` times the
    difference in size after the next smaller job. That gap is at most the job's own size. At that
    limit the job never starts the tail, and always runs directly after the smaller one.
    """

    probability: Fraction
    head: int
    slope: Fraction

    def order(self, sizes: Integers) -> Integers:
        """The queue's places, with the tail sorted by size."""
        tail = self.head + np.argsort(sizes[self.head :], kind="stable")
        return np.concatenate([np.arange(self.head), tail])

    def odds(self, tail: Integers) -> Integers:
        """q_s, the chance that the sorted tail starts at job s, times L·slope.denominator."""
        gaps = spacing(tail, self.slope)
        odds: Integers = tail.astype(gaps.dtype) * self.slope.denominator - gaps
        odds[0] += gaps.sum()
        return odds

    def finishes(self, sizes: Integers) -> Times:
        """Expected completion times on one machine, by place in the queue."""
        order, unit = self.order(sizes), self.slope.denominator
        ends, tail = running(sizes[order]), sizes[order[self.head :]]
        total, rise = int(ends[-1]), spacing(tail, self.slope).astype(object)
        np.cumsum(rise, out=rise)
        length = total - (int(ends[self.head - 1]) if self.head else 0)
        # Σ d_j·C_j over the tail is the same in every order, which fixes what to add to `rise`.
        level = unit * ((2 * total - length) * length + dot(tail, tail)) - 2 * dot(tail, rise)
        times = ends.astype(object)
        times[: self.head] *= 2 * length * unit
        # In place, since a million long integers take 70 MB each time that they are copied.
        rise *= 2 * length
        rise += level
        times[order[self.head :]] = rise
        return Times(times, 2 * length * unit)


def spacing(sizes: Integers, slope: Fraction) -> Integers:
    """The gaps between a rotated tail's expected times, from 0, times the slope's denominator."""
    numerator, denominator = slope.as_integer_ratio()
    sizes = wide_enough(sizes, (largest(sizes) + 1) * (numerator + denominator))
    steps = np.diff(sizes, prepend=sizes[:1])
    return np.asarray(np.minimum(numerator * steps, denominator * sizes))
