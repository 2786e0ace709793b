"""A mechanism of the user's own: a listed lottery, or a function of `(instance, rng)`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn

from fairopt.deadline import Deadline
from fairopt.errors import InputError, printable
from fairopt.exact import Rational
from fairopt.randomness import Randomness
from fairopt.rules.choices import CannotFollow, ChangedInput
from fairopt.rules.messages import shown, title
from fairopt.rules.runs import (
    LEAST_SECONDS,
    MAX_BRANCHES,
    MAX_DRAWN_CHOICES,
    Rule,
    Scrutiny,
    TooManyBranches,
    UserFunction,
)
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment, Drawn, Grouped, Lottery
from fairopt.scheduling.lotteries.mixture import Mixture
from fairopt.scheduling.mechanisms.base import Label, Mechanism
from fairopt.scheduling.mechanisms.user_schedules import (
    BadSchedule,
    UserSchedule,
    read_schedule,
    read_schedules,
)
from fairopt.scheduling.sequencing import Entries
from fairopt.scheduling.times import Times

MAX_PLACEMENTS = 10_000_000
"""The limit on branches times jobs."""

_USE_SETS = (
    "A set in an order, as in [first, set(rest)], stands for a random order at any size, and "
    "is no branch."
)
_USE_SAMPLES = "For an estimate of any rule, give certify samples=10_000, or --samples 10000."
_GLANCE = Scrutiny(probes=1, watched_events=400)
_NEVER = Deadline()


def _refuse_change(*_: object, **__: object) -> NoReturn:
    raise ChangedInput("changes its input. Work on a copy, such as list(instance.sizes)")


class _ReadOnlyNumbers(tuple[Fraction, ...]):
    """A tuple that says why it cannot be changed."""

    __setitem__ = __delitem__ = sort = reverse = _refuse_change
    append = extend = insert = pop = remove = clear = _refuse_change


class RuleInstance:
    """What a user's function knows. Jobs are positions in `sizes`."""

    sizes: tuple[Fraction, ...]
    machines: int
    eps: Fraction | None
    _weights: Sequence[Fraction] | None

    __setattr__ = __delattr__ = _refuse_change

    def __init__(
        self,
        sizes: Sequence[Fraction],
        weights: Sequence[Fraction] | None,
        machines: int,
        eps: Fraction | None,
    ) -> None:
        vars(self).update(sizes=_ReadOnlyNumbers(sizes), machines=machines, eps=eps)
        vars(self).update(_weights=weights)

    @cached_property
    def weights(self) -> tuple[Fraction, ...]:
        return _ReadOnlyNumbers(self._weights or [Fraction(1)] * len(self.sizes))

    @classmethod
    def of(cls, instance: Instance, eps: Fraction | None) -> "RuleInstance":
        return cls(instance.jobs.sizes, instance.jobs.weights, instance.machines, eps)

    def __repr__(self) -> str:
        sizes = listed_sizes(self.sizes, 8)
        return f"Instance(sizes {sizes}; machines={self.machines}, eps={self.eps})"


def listed_sizes(sizes: Sequence[Rational], most: int = 20) -> str:
    return ", ".join(map(str, sizes[:most])) + ", ..." * (len(sizes) > most)


class InfinitelyUnfair(InputError):
    """A job whose baseline is 0 has to wait, so own fairness is infinite."""


class _UserLottery(Mixture):
    """Each group lists its jobs by position, not by rank. Stored seeds rely on that."""

    def assess(self) -> Assessment:
        if (rank := self.boundlessly_delayed()) is not None:
            raise InfinitelyUnfair(
                f"The mechanism is unfair at every ε: job {self.instance.job_at(rank)} has size 0 "
                "and waits, but under the balanced baseline it has a machine to itself. "
                "Own fairness is then infinite, so there is no result to give."
            )
        return super().assess()


def _in_ranks(instance: Instance, entries: Iterable[tuple[Fraction, UserSchedule]]) -> _UserLottery:
    rank = instance.ranks.tolist().__getitem__

    def ranked(schedule: UserSchedule) -> Grouped:
        return [
            [rank(step) if isinstance(step, int) else tuple(map(rank, step)) for step in order]
            for order in schedule
        ]

    return _UserLottery(
        instance, [(probability, ranked(schedule)) for probability, schedule in entries]
    )


@dataclass(frozen=True)
class _DrawnByRule(Lottery):
    """Drawn by running the function once, whether or not all its branches could be followed."""

    rule: Rule[UserSchedule]
    followed: Lottery | None

    def draw(self, randomness: Randomness) -> Drawn:
        schedule = self.rule.draw(randomness, MAX_DRAWN_CHOICES + 10 * len(self.instance))
        return _in_ranks(self.instance, [(Fraction(1), schedule)]).draw(randomness)

    @property
    def has_times(self) -> bool:
        return self.followed is not None

    def times(self) -> Times:
        assert self.followed is not None
        return self.followed.times()

    def expand(self) -> Entries | None:
        return None if self.followed is None else self.followed.expand()


class ListedMechanism(Mechanism):
    label = Label("custom", "your lottery")
    default_eps = None
    shuffles_ties = False

    def __init__(self, entries: Iterable[Any]) -> None:
        self.source = printable(getattr(entries, "label", "The lottery"))
        self.entries = list(entries)

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        entries = read_schedules(self.entries, len(instance), instance.machines, self.source)
        return _in_ranks(instance, entries)

    def needs_record(self, instance: Instance) -> bool:
        return False


class RuleMechanism(Mechanism):
    default_eps = None
    shuffles_ties = False

    def __init__(self, function: Callable[..., object], deadline: Deadline = _NEVER) -> None:
        self.function, self.deadline = UserFunction(function), deadline
        self.most_branches, self.scrutiny = MAX_BRANCHES, Scrutiny()
        self.attributes_read: set[str] = set()
        """Holds "weights" once the function, or a copy of this mechanism, has read them."""
        self.label = Label("custom", title(function).replace("The mechanism", "your rule", 1))

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        followed = self.follow(RuleInstance.of(instance, eps))
        return _in_ranks(instance, ((chance, schedule) for schedule, chance in followed.items()))

    def follow(self, given: RuleInstance) -> dict[UserSchedule, Fraction]:
        """Each schedule's probability. Past the deadline it raises `OutOfTime`."""
        limit = min(self.most_branches, MAX_PLACEMENTS // len(given.sizes))
        try:
            return self.rule(given).follow(limit, self.deadline)
        except InputError as error:
            if isinstance(error, CannotFollow):
                error.args = (f"{error}\n{_USE_SAMPLES}",)
            elif given.eps is None and "None" in str(error) and "eps" in str(error):
                error.args = (f"{error}\ninstance.eps is None because no eps was given.",)
            raise
        finally:
            self.attributes_read |= vars(given).keys() & {"weights"}

    def limited(
        self, deadline: Deadline, branches: int = MAX_BRANCHES, scrutiny: Scrutiny = _GLANCE
    ) -> "RuleMechanism":
        """The same mechanism, for a caller with thousands of instances and little time for each."""
        mechanism = copy(self)
        mechanism.deadline, mechanism.most_branches = deadline, branches
        mechanism.scrutiny = scrutiny
        return mechanism

    def for_drawing(self, instance: Instance, eps: Fraction | None) -> Lottery:
        try:
            followed = self.lottery(instance, eps)
        except TooManyBranches:
            followed = None
        return _DrawnByRule(instance, self.rule(RuleInstance.of(instance, eps)), followed)

    def rule(self, given: RuleInstance) -> Rule[UserSchedule]:
        jobs = len(given.sizes)

        def read(returned: object) -> UserSchedule:
            try:
                return read_schedule(returned, jobs, given.machines)
            except BadSchedule as fault:
                name = title(self.function.call)
                raise InputError(f"{name} returned {shown(returned)}, which {fault}.") from None

        fewer = jobs * MAX_BRANCHES > MAX_PLACEMENTS
        advice = f"Branches times jobs may be at most {MAX_PLACEMENTS:,}. " * fewer + _USE_SETS
        return Rule(self.function, given, read, advice, self.scrutiny)

    def needs_record(self, instance: Instance) -> bool:
        return False


def custom_mechanism(mechanism: object, time_limit: float | None) -> Mechanism:
    if callable(mechanism):
        return RuleMechanism(mechanism, Deadline.after(time_limit).at_least(LEAST_SECONDS))
    if isinstance(mechanism, Iterable) and not isinstance(mechanism, Mapping | bytes):
        return ListedMechanism(mechanism)
    raise InputError(
        "mechanism must be a name, a function of (instance, rng), or a list of "
        f"(probability, schedule), not {shown(mechanism)}."
    )
