"""An outcome of a linear problem."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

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
