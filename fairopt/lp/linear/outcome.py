"""An outcome of a linear problem."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from fairopt.exact import Rational, rounded_text
from fairopt.lp.linear.model import Values

_SHOWN = 6
_CLEANED = str.maketrans(dict.fromkeys(" -+[]>/", "_"))


class Names:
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

    __slots__ = ("_names", "_values")

    def __init__(self, names: Names, values: Values) -> None:
        self._names = names
        self._values = {place: values[place] for place in sorted(values) if values[place]}

    @property
    def nonzero(self) -> dict[str, Rational]:
        return {self._names.in_order[place]: value for place, value in self._values.items()}

    def __getitem__(self, variable: Any) -> Rational:
        if (place := self._names.place(variable)) is None:
            raise KeyError(variable)
        return self._values.get(place, 0)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names.in_order)

    def __len__(self) -> int:
        return len(self._names.in_order)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, LinearOutcome) and other._names is self._names:
            return other._values == self._values
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(tuple(self._values.values())) ^ hash(frozenset(self.nonzero))

    def __repr__(self) -> str:
        parts = [
            f"{name[:30]}={value if value.denominator < 10**6 else rounded_text(value)}"
            for name, value in islice(self.nonzero.items(), _SHOWN)
        ]
        more = [f"and {len(self._values) - _SHOWN:,} more"] * (len(self._values) > _SHOWN)
        return f"LinearOutcome({', '.join(parts + more) or 'all 0'})"
