"""A mechanism of the user's own: a listed lottery, or a function of `(instance, rng)`."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Self

from fairopt.errors import InputError, printable
from fairopt.exact import Rational
from fairopt.randomness import Randomness
from fairopt.rules.purity import WatchedFunction
from fairopt.rules.refusals import CannotFollow, TooManyBranches, refusing
from fairopt.rules.runs import MAX_BRANCHES, Rule, RuleLimits
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment, Drawn, Grouped, Lottery
from fairopt.scheduling.lotteries.mixture import Mixture
from fairopt.scheduling.mechanisms.base import Label, Mechanism
from fairopt.scheduling.mechanisms.user_schedules import (
    UserEntries,
    UserSchedule,
    read_schedule,
    read_schedules,
)

MAX_PLACEMENTS = 10_000_000
"""The limit on branches times jobs."""
MAX_DRAWN_CHOICES = 1_000_000

_USE_SETS = (
    "A set in an order, as in [first, set(rest)], stands for a random order at any size, and "
    "is no branch."
)
_USE_SAMPLES = "For an estimate of any rule, give certify samples=10_000, or --samples 10000."
_no_change = refusing("changes its input. Work on a copy, such as list(instance.sizes)", InputError)


class _ReadOnlyNumbers(tuple[Fraction, ...]):
    """A tuple that says why it cannot be changed."""

    __setitem__ = __delitem__ = sort = reverse = _no_change
    append = extend = insert = pop = remove = clear = _no_change


class RuleInstance:
    """What a user's function knows. Jobs are positions in `sizes`."""

    sizes: tuple[Fraction, ...]
    machines: int
    eps: Fraction | None
    _weights: Sequence[Fraction] | None

    __setattr__ = __delattr__ = _no_change

    def __init__(
        self, sizes: Sequence[Fraction], machines: int, eps: Fraction | None, weights: Any = None
    ) -> None:
        sizes = _ReadOnlyNumbers(sizes)
        vars(self).update(sizes=sizes, machines=machines, eps=eps, _weights=weights)

    @cached_property
    def weights(self) -> tuple[Fraction, ...]:
        return _ReadOnlyNumbers(self._weights or [Fraction(1)] * len(self.sizes))

    @classmethod
    def of(cls, instance: Instance, eps: Fraction | None) -> "RuleInstance":
        return cls(instance.jobs.sizes, instance.machines, eps, instance.jobs.weights)

    def __repr__(self) -> str:
        sizes = listed_sizes(self.sizes, 8)
        return f"Instance(sizes {sizes}; machines={self.machines}, eps={self.eps})"


def listed_sizes(sizes: Sequence[Rational], most: int = 20) -> str:
    return ", ".join(map(str, sizes[:most])) + ", ..." * (len(sizes) > most)


class InfinitelyUnfair(InputError):
    """A job whose baseline is 0 has to wait, so own fairness is infinite."""


class _UserLottery(Mixture):
    @classmethod
    def of(cls, instance: Instance, entries: UserEntries) -> Self:
        """The entries in ranks. A group stays in order of position: stored seeds rely on that."""
        rank = instance.ranks.tolist().__getitem__

        def ranked(schedule: UserSchedule) -> Grouped:
            return [
                [rank(step) if isinstance(step, int) else tuple(map(rank, step)) for step in order]
                for order in schedule
            ]

        return cls(instance, [(chance, ranked(schedule)) for chance, schedule in entries])

    def assess(self) -> Assessment:
        if (rank := self.boundlessly_delayed()) is not None:
            raise InfinitelyUnfair(
                f"The mechanism is unfair at every ε: job {self.instance.job_at(rank)} has size 0 "
                "and waits, but under the balanced baseline it has a machine to itself. "
                "Own fairness is then infinite, so there is no result to give."
            )
        return super().assess()


@dataclass(frozen=True)
class _DrawnByRule(_UserLottery):
    """Drawn by running the function once. If its branches are too many, it has no entries."""

    rule: Rule[UserSchedule]

    @property
    def has_times(self) -> bool:
        return bool(self.entries)

    def draw(self, randomness: Randomness) -> Drawn:
        schedule = self.rule.draw(randomness, MAX_DRAWN_CHOICES + 10 * len(self.instance))
        return _UserLottery.of(self.instance, [(Fraction(1), schedule)]).draw(randomness)


class ListedMechanism(Mechanism):
    label = Label("custom", "your lottery")
    default_eps = None
    shuffles_ties = False

    def __init__(self, entries: Iterable[Any]) -> None:
        self.entries = list(entries)
        source = printable(getattr(entries, "label", "The lottery"))
        self._read = partial(read_schedules, self.entries, source=source)

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        return _UserLottery.of(instance, self._read(len(instance), instance.machines))

    def follow(self, given: RuleInstance) -> UserEntries:
        return self._read(len(given.sizes), given.machines)


class RuleMechanism(Mechanism):
    default_eps = None
    shuffles_ties = False

    def __init__(self, function: Callable[..., object], limits: RuleLimits) -> None:
        self.function, self.limits = WatchedFunction(function), limits
        self.label = Label("custom", self.function.title.replace("The mechanism", "your rule", 1))
        self.attributes_read: set[str] = set()
        """Holds "weights" once the function has read them, here or in a `limited` copy."""

    def lottery(self, instance: Instance, eps: Fraction | None) -> Mixture:
        return _UserLottery.of(instance, self.follow(RuleInstance.of(instance, eps)))

    def follow(self, given: RuleInstance) -> UserEntries:
        """Its lottery. Past the deadline it raises `OutOfTime`."""
        try:
            return self.rule(given).follow()
        except InputError as error:
            if isinstance(error, CannotFollow):
                error.args = (f"{error}\n{_USE_SAMPLES}",)
            elif given.eps is None and "None" in str(error) and "eps" in str(error):
                error.args = (f"{error}\ninstance.eps is None because no eps was given.",)
            raise
        finally:
            self.attributes_read |= vars(given).keys() & {"weights"}

    def limited(self, limits: RuleLimits) -> Self:
        mechanism = copy(self)
        mechanism.limits = limits
        return mechanism

    def for_drawing(self, instance: Instance, eps: Fraction | None) -> Lottery:
        try:
            entries = self.lottery(instance, eps).entries
        except TooManyBranches:
            entries = []
        return _DrawnByRule(instance, entries, self.rule(RuleInstance.of(instance, eps)))

    def rule(self, given: RuleInstance) -> Rule[UserSchedule]:
        jobs, limits, advice = len(given.sizes), self.limits, _USE_SETS
        if jobs * MAX_BRANCHES > MAX_PLACEMENTS:
            limits = limits._replace(branches=min(limits.branches, MAX_PLACEMENTS // jobs))
            advice = f"Branches times jobs may be at most {MAX_PLACEMENTS:,}. {advice}"
        subject = self.function.title + " returned {}, which"
        read = partial(read_schedule, jobs, given.machines, subject)
        return Rule(self.function, given, read, advice, limits)
