"""A mechanism of the user's own: a listed lottery, or a function of `(instance, rng)`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

from fairopt.deadline import Deadline
from fairopt.errors import InputError, printable
from fairopt.randomness import Randomness
from fairopt.rules.choices import Misuse
from fairopt.rules.messages import shown, title
from fairopt.rules.runs import LEAST_SECONDS, MAX_BRANCHES, MAX_DRAWN_CHOICES, Rule, TooManyBranches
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
_NEVER = Deadline()


def _refuse_change(*_: object, **__: object) -> NoReturn:
    raise Misuse("changes its input. Work on a copy, such as list(instance.sizes)")


class _ReadOnlyNumbers(tuple[Fraction, ...]):
    """A tuple that says why it cannot be changed."""

    __setitem__ = __delitem__ = sort = reverse = _refuse_change
    append = extend = insert = pop = remove = clear = _refuse_change


class RuleInstance:
    """What a user's function knows. Jobs are positions in `sizes`."""

    sizes: tuple[Fraction, ...]
    weights: tuple[Fraction, ...]
    machines: int
    eps: Fraction | None

    __setattr__ = __delattr__ = _refuse_change

    def __init__(self, instance: Instance, eps: Fraction | None) -> None:
        jobs = instance.jobs
        sizes, weights = (
            _ReadOnlyNumbers(jobs.sizes),
            _ReadOnlyNumbers(jobs.weights or [Fraction(1)] * len(jobs)),
        )
        vars(self).update(sizes=sizes, weights=weights, machines=instance.machines, eps=eps)

    def __repr__(self) -> str:
        sizes = ", ".join(map(str, self.sizes[:8])) + ", ..." * (len(self.sizes) > 8)
        return f"Instance(sizes {sizes}; machines={self.machines}, eps={self.eps})"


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
        self._source = printable(getattr(entries, "label", "The lottery"))
        self.entries = list(entries)

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        entries = read_schedules(self.entries, len(instance), instance.machines, self._source)
        return _in_ranks(instance, entries)

    def needs_record(self, instance: Instance) -> bool:
        return False


class RuleMechanism(Mechanism):
    default_eps = None
    shuffles_ties = False

    def __init__(
        self, function: Callable[..., object], deadline: Deadline = _NEVER, vigilance: float = 1
    ) -> None:
        self._function, self._deadline, self._vigilance = function, deadline, vigilance
        self.label = Label("custom", title(function).replace("The mechanism", "your rule", 1))

    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        limit = min(MAX_BRANCHES, MAX_PLACEMENTS // len(instance))
        try:
            followed = self._rule(instance, eps).follow(limit, self._deadline)
        except InputError as error:
            if eps is None and "None" in str(error) and "eps" in str(error):
                error.args = (f"{error}\ninstance.eps is None because no eps was given.",)
            raise
        return _in_ranks(instance, ((chance, schedule) for schedule, chance in followed.items()))

    def in_search(self, deadline: Deadline) -> "RuleMechanism":
        """The same, for one of many instances. Past the deadline, `lottery` raises `OutOfTime`."""
        return RuleMechanism(self._function, deadline, vigilance=0.02)

    def for_drawing(self, instance: Instance, eps: Fraction | None) -> Lottery:
        try:
            followed = self.lottery(instance, eps)
        except TooManyBranches:
            followed = None
        return _DrawnByRule(instance, self._rule(instance, eps), followed)

    def _rule(self, instance: Instance, eps: Fraction | None) -> Rule[UserSchedule]:
        jobs, machines = len(instance), instance.machines

        def read(returned: object) -> UserSchedule:
            try:
                return read_schedule(returned, jobs, machines)
            except BadSchedule as fault:
                name = title(self._function)
                raise InputError(f"{name} returned {shown(returned)}, which {fault}.") from None

        fewer = jobs * MAX_BRANCHES > MAX_PLACEMENTS
        advice = f"Branches times jobs may be at most {MAX_PLACEMENTS:,}. " * fewer + _USE_SETS
        return Rule(self._function, RuleInstance(instance, eps), read, advice, self._vigilance)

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
