"""An outcome of a linear problem, and a lottery that holds only the changes between outcomes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, TypeAlias

from fairopt.exact import Rational, rounded_text
from fairopt.lp.model import Point

_SHOWN = 6
_CLEANED = str.maketrans(dict.fromkeys(" -+[]>/", "_"))


class VariableNames:
    """The variables' names, which all outcomes of one problem share."""

    def __init__(self, names: Sequence[str]) -> None:
        self.in_order = names
        self.places = {name: place for place, name in enumerate(names)}

    def place(self, variable: Any) -> int | None:
        """Of a variable, its name, or the name that it had before PuLP put _ in it."""
        name = getattr(variable, "name", variable)
        if name in self.places or not isinstance(name, str):
            return self.places.get(name)
        # PuLP 4 replaces only spaces, and PuLP 3 some signs too.
        return self.places.get(name.replace(" ", "_"), self.places.get(name.translate(_CLEANED)))


class LinearOutcome(Mapping[str, Rational]):
    """Each variable's exact value, by its name. Only those that are not 0 are stored."""

    __slots__ = ("names", "point")

    def __init__(self, names: VariableNames, point: Point) -> None:
        self.names = names
        self.point = {place: point[place] for place in sorted(point) if point[place]}

    @property
    def nonzero(self) -> dict[str, Rational]:
        return {self.names.in_order[place]: value for place, value in self.point.items()}

    def __getitem__(self, variable: Any) -> Rational:
        if (place := self.names.place(variable)) is None:
            raise KeyError(variable)
        return self.point.get(place, 0)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names.in_order)

    def __len__(self) -> int:
        return len(self.names.in_order)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, LinearOutcome) and other.names is self.names:
            return other.point == self.point
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(tuple(self.point.values())) ^ hash(frozenset(self.nonzero))

    def __repr__(self) -> str:
        parts = [
            f"{name[:30]}={value if value.denominator < 10**6 else rounded_text(value)}"
            for name, value in islice(self.nonzero.items(), _SHOWN)
        ]
        more = [f"and {len(self.point) - _SHOWN:,} more"] * (len(self.point) > _SHOWN)
        return f"LinearOutcome({', '.join(parts + more) or 'all 0'})"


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
