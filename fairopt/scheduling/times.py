"""A time for every job, held as integer arrays: a `Fraction` is made only when it is read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairopt.exact import Rational
from fairopt.jobs import Integers, integers
from fairopt.scheduling.exact_ratios import Floats, quotients
from fairopt.scheduling.exact_sums import dot, largest, products, spread, wide_enough


@dataclass(frozen=True, eq=False)
class Times:
    numerators: Integers
    denominators: Integers | int = 1
    """One for all, or one for each."""

    @classmethod
    def of(cls, times: Sequence[Rational]) -> "Times":
        numerators = integers([time.numerator for time in times])
        return cls(numerators, integers([time.denominator for time in times]))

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

    def total(self, weights: Integers | None = None) -> Fraction:
        """Σ w_j·c_j."""
        weights = np.ones(len(self), dtype=np.int64) if weights is None else weights
        if isinstance(self.denominators, int):
            return Fraction(dot(self.numerators, weights), self.denominators)
        sums: dict[int, int] = {}
        terms = products(self.numerators, weights).tolist()
        for term, denominator in zip(terms, self.denominators.tolist(), strict=True):
            sums[denominator] = sums.get(denominator, 0) + term
        return sum(map(Fraction, sums.values(), sums), Fraction(0))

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
