"""A lottery that is stored as each outcome's changes from the one before."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, TypeAlias

from fairopt.lp.linear.outcome import LinearOutcome, VariableNames
from fairopt.lp.model import Point

Step: TypeAlias = tuple[Fraction, Point]
"""An outcome's probability, and the new value of each variable that has changed.

Before the first outcome all variables are 0.
"""


@dataclass(frozen=True, repr=False)
class IncrementalLottery(Sequence[tuple[Fraction, LinearOutcome]]):
    """It stands in for a tuple of (probability, outcome) pairs, each made when it is read."""

    variables: VariableNames
    steps: Sequence[Step]

    @property
    def probabilities(self) -> list[Fraction]:
        return [probability for probability, _ in self.steps]

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[tuple[Fraction, LinearOutcome]]:
        return self._entries(range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        places = range(len(self))[index]
        if isinstance(places, range):
            entries = tuple(self._entries(places))
            return entries if places.step > 0 else entries[::-1]
        return next(self._entries(range(places, places + 1)))

    def __hash__(self) -> int:
        return hash(tuple(self.probabilities))

    def __repr__(self) -> str:
        return f"<lottery of {len(self):,}>"

    def _entries(self, places: range) -> Iterator[tuple[Fraction, LinearOutcome]]:
        point: Point = {}
        needed = islice(self.steps, max(places, default=-1) + 1)
        for place, (probability, changes) in enumerate(needed):
            point.update(changes)
            if place in places:
                yield probability, LinearOutcome(self.variables, point)


def steps_of(lottery: Iterable[tuple[Fraction, LinearOutcome]]) -> Sequence[Step]:
    if isinstance(lottery, IncrementalLottery):
        return lottery.steps
    points = [(Fraction(0), {}), *((share, outcome.point) for share, outcome in lottery)]
    return [
        (share, dict.fromkeys(old.keys() - new.keys(), 0) | dict(new.items() - old.items()))
        for (_, old), (share, new) in pairwise(points)
    ]
