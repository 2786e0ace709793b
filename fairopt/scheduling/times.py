"""A time for every job, held as integer arrays: a `Fraction` is made only when it is read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairopt.exact import Rational, over_common_denominator
from fairopt.jobs import Integers, integers
from fairopt.scheduling.arrays import Floats, largest, products, quotients, spread, wide_enough


@dataclass(frozen=True, eq=False)
class Times:
    numerators: Integers
    denominators: Integers | int = 1
    """One for all, or one for each."""

    @classmethod
    def of(cls, times: Sequence[Rational]) -> "Times":
        numerators, denominator = over_common_denominator(times)
        return cls(integers(numerators), denominator)

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, place: int) -> Fraction:
        return Fraction(int(self.numerators[place]), int(self._each_denominator[place]))

    def __iter__(self) -> Iterator[Fraction]:
        return map(Fraction, map(int, self.numerators), map(int, self._each_denominator))

    def take(self, places: Integers | slice) -> "Times":
        shared = self.denominators
        return Times(self.numerators[places], shared if isinstance(shared, int) else shared[places])

    def over(self, scale: int) -> "Times":
        """Each time divided by `scale`."""
        shared = self.denominators
        scaled = shared * scale if isinstance(shared, int) else products(shared, scale)
        return Times(self.numerators, scaled)

    def floats(self) -> Floats:
        return quotients(self.numerators, self.denominators)

    def averaged(self, starts: Integers) -> "Times":
        """Each time replaced by the mean of its run. A run begins at each of `starts`."""
        counts = np.diff(starts, append=len(self))
        if len(starts) == len(self):
            return self
        numerators, denominators = self.numerators, self._each_denominator
        shared = denominators[starts]
        if not isinstance(self.denominators, int):
            shared = np.lcm.reduceat(denominators.astype(object), starts)
            numerators = numerators * (np.repeat(shared, counts) // denominators)
        sums = np.add.reduceat(wide_enough(numerators, largest(numerators) * len(self)), starts)
        return Times(np.repeat(sums, counts), np.repeat(products(shared, counts), counts))

    @property
    def _each_denominator(self) -> Integers:
        return spread(self.denominators, len(self))
