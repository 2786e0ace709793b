"""What every lottery over schedules can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from fairopt.errors import InputError
from fairopt.exact import exact_text
from fairopt.jobs import Integers
from fairopt.randomness import Randomness
from fairopt.scheduling.arrays import dot
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.sequencing import Entries
from fairopt.scheduling.times import Times

MAX_LISTED_SCHEDULES = 10_000

Drawn: TypeAlias = Sequence[Sequence[int]]
"""Each machine's ranks, in order."""
Step: TypeAlias = int | tuple[int, ...]
"""A rank, or a group of ranks that run in random order."""
Grouped: TypeAlias = Sequence[Sequence[Step]]
"""A schedule that may hold groups."""


@dataclass(frozen=True)
class Assessment:
    """What is proved of a lottery: its cost and own fairness, each between two bounds."""

    cost: Fraction
    lower_bound: Fraction
    eps: Fraction
    eps_lower_bound: Fraction
    worst_rank: int
    """A job that fares at least as badly as `eps_lower_bound`."""

    @classmethod
    def exact(cls, cost: Fraction, eps: Fraction, worst_rank: int) -> "Assessment":
        return cls(cost, cost, eps, eps, worst_rank)


@dataclass(frozen=True)
class Lottery(ABC):
    """A subclass needs only `times`, `draw` and `expand`. It may override the rest for speed."""

    instance: Instance

    @abstractmethod
    def times(self) -> Times:
        """Expected completion times by rank."""

    @property
    def has_times(self) -> bool:
        """False for a user's function with too many branches, which can only be drawn."""
        return True

    @property
    def exact_times(self) -> bool:
        """Whether `times` are the expectations themselves, and not just upper bounds."""
        return True

    @abstractmethod
    def draw(self, randomness: Randomness) -> Drawn:
        """One schedule. docs/draws.md spells out each step, and stored seeds rely on it."""

    @abstractmethod
    def expand(self) -> Entries | None:
        """Schedules with the same expectations, or None if it would take too many."""

    @cached_property
    def assessment(self) -> Assessment:
        return self.assess()

    def assess(self) -> Assessment:
        """This serves times that are exact and have one denominator."""
        times = self.times()
        cost = Fraction(dot(times.numerators, self.instance.weights), int(times.denominators))
        return Assessment.exact(cost, *self.instance.worst_off(times))

    def boundlessly_delayed(self) -> int | None:
        """A rank that waits though its baseline is 0, so that no ε makes the lottery fair."""
        instance = self.instance
        if instance.delay_chance:
            return None
        waits = (time and not instance.size(rank) for rank, time in enumerate(self.times()))
        return next((rank for rank, late in enumerate(waits) if late), None)

    @property
    def matches_blocks(self) -> bool:
        """Whether a draw gives each machine one job from every block."""
        return False

    # The methods below write the JSON of docs/certificates.md. Rank r is called `labels[r]` there.

    def to_json(self, labels: Integers) -> object:
        """The lottery as `proof.lottery`."""
        if (entries := self.expand()) is None:
            raise InputError(f"This lottery has over {MAX_LISTED_SCHEDULES:,} schedules to write.")
        return listed_json(entries, labels)

    def claim(self, labels: Integers) -> dict[str, object]:
        """The lottery as `claim.mechanism`, without its cost and fairness."""
        return {"name": "custom", "lottery": self.to_json(labels)}

    def proof_keys(self) -> dict[str, int]:
        """What else `proof` must hold for the checker to reach the same assessment."""
        return {}

    def record(self, labels: Integers) -> object:
        """The lottery as a draw's record, from which docs/draws.md replays it."""
        return self.to_json(labels)


def groups_of(order: Sequence[Step]) -> Iterator[tuple[int, ...]]:
    """Each step as a group. A lone rank is a group of one."""
    return (step if isinstance(step, tuple) else (step,) for step in order)


def listed_json(entries: Iterable[tuple[Fraction, Grouped]], labels: Integers) -> dict[str, Any]:
    label = labels.tolist().__getitem__

    def labelled(order: Sequence[Step]) -> list[object]:
        return [
            list(map(label, step)) if isinstance(step, tuple) else label(step) for step in order
        ]

    return {
        "schedules": [
            {"probability": exact_text(probability), "schedule": list(map(labelled, schedule))}
            for probability, schedule in entries
        ]
    }
