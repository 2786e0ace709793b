"""A lottery written out, schedule by schedule."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from fairopt.exact import over_common_denominator
from fairopt.jobs import Integers, integers
from fairopt.randomness import Randomness
from fairopt.scheduling.lotteries.base import Drawn, Grouped, Lottery, Step, groups_of, listed_json
from fairopt.scheduling.sequencing import Entries, merged
from fairopt.scheduling.times import Times


@dataclass(frozen=True)
class Mixture(Lottery):
    entries: Sequence[tuple[Fraction, Grouped]]

    def times(self) -> Times:
        """A job waits for all earlier steps, and for half of the rest of its own group."""
        sizes = self.instance.sizes
        odds, total = self._odds()
        twice = [0] * len(sizes)
        for chance, (_, schedule) in zip(odds, self.entries, strict=True):
            for order in schedule:
                start = 0
                for group in groups_of(order):
                    end = start + sum(map(sizes.__getitem__, group))
                    for rank in group:
                        twice[rank] += chance * (start + end + sizes[rank])
                    start = end
        return Times(integers(twice), 2 * total)

    def draw(self, randomness: Randomness) -> Drawn:
        _, schedule = self.entries[randomness.pick(self._odds()[0])]

        def played(step: Step) -> Sequence[int]:
            return randomness.shuffled(step) if isinstance(step, tuple) else (step,)

        return [[rank for step in order for rank in played(step)] for order in schedule]

    def expand(self) -> Entries:
        """A group that runs forwards or backwards, at even odds, has the same expectations."""
        return merged(
            (chance / 2, ((r for g in groups_of(order) for r in g[::way]) for order in schedule))
            for chance, schedule in self.entries
            for way in (1, -1)
        )

    def to_json(self, labels: Integers) -> object:
        return listed_json(self.entries, labels)

    def _odds(self) -> tuple[list[int], int]:
        return over_common_denominator([probability for probability, _ in self.entries])
