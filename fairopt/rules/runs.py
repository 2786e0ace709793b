"""Running a user's function: down every branch, down one for a draw, or many times at random."""

import inspect
import math
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import cycle, islice
from random import Random
from typing import Any, Generic, NamedTuple, TypeVar

from fairopt.deadline import Deadline
from fairopt.errors import InputError, printable
from fairopt.randomness import Randomness
from fairopt.rules import refusals
from fairopt.rules.branches import (
    PROBE_MARGIN,
    TOO_MANY,
    Branch,
    ChoicePath,
    DrawnPath,
    Probe,
    probability,
)
from fairopt.rules.purity import OWN_RANDOMNESS, WatchedFunction, contents
from fairopt.rules.refusals import UNREPEATABLE, CannotFollow, OutOfTime, Refusal, TooManyBranches
from fairopt.rules.rng import METHODS, Rng

Outcome = TypeVar("Outcome", bound=Hashable)
Summary = TypeVar("Summary")

MAX_BRANCHES = 500_000
LEAST_SECONDS = 2.0
"""What `certify` allows for following branches, however short its time limit."""

_LATE = "has more branches than the {:,} that were followed within the time limit. Allow more time"
_PROBES, _PROBE_SECONDS = 24, 0.1
_REPEATED_BRANCHES, _REPEATED_SAMPLES, _MANY_REPEATS = 8, 24, 2000


class RuleLimits(NamedTuple):
    """How far to follow a function, and how hard to look for hidden randomness and state."""

    deadline: Deadline = Deadline()
    branches: int = MAX_BRANCHES
    probes: int = _PROBES
    """Random branches that are run ahead of the others, to be compared with them."""
    watched_events: int = 20_000

    @classmethod
    def at_a_glance(cls, deadline: Deadline, branches: int = MAX_BRANCHES) -> "RuleLimits":
        """For a search, which has thousands of arguments and little time for each."""
        return cls(deadline, branches, probes=1, watched_events=400)


@dataclass
class Rule(Generic[Outcome]):
    """`function(argument, rng)`. Whatever is wrong with it is an `InputError`."""

    function: WatchedFunction
    argument: object
    read: Callable[[Any], Outcome]
    """Checks what the function returns, and gives equal outcomes equal values."""
    advice: str
    """Ends a message about too many branches."""
    limits: RuleLimits

    def follow(self) -> list[tuple[Fraction, Outcome]]:
        """Each outcome, after its exact probability."""
        chances: dict[Outcome, Fraction] = {}
        with self._guarded(self._paths()):
            # Each probed branch must be met again, with the same outcome.
            unmet = self._probe() if self.limits.probes else {}
            to_repeat = dict(unmet)  # With the first branch and the last few.
            latest: deque[tuple[Branch, Outcome]] = deque(maxlen=_REPEATED_BRANCHES)
            for path in self._paths():
                branch, outcome = self._walk(path)
                self._require_same(unmet.pop(branch, outcome), outcome)
                if not chances:
                    to_repeat[branch] = outcome
                latest.append((branch, outcome))
                chance, known = probability(branch), chances.get(outcome)
                chances[outcome] = chance if known is None else known + chance
            self._require_same(unmet, {})
            self._repeat_afresh(to_repeat | dict(latest))
            self._repeat_often(to_repeat)
        return [(chance, outcome) for outcome, chance in chances.items()]

    def draw(self, randomness: Randomness, most_choices: int) -> Outcome:
        """One outcome, however many branches there are. The function runs twice, as a check."""
        path = DrawnPath(randomness, most_choices)
        with self._guarded([path]):
            branch, outcome = self._walk(path)
            self._require_same(self._walk(path), (branch, outcome))
        return outcome

    def sample(
        self, samples: int, seed: str, summarise: Callable[[Iterator[Outcome]], Summary]
    ) -> Summary:
        """`summarise` of the outcomes of so many runs, each with a `random.Random` of its own.

        The runs must be independent. If what the function stores turns out to change its outcomes,
        they are all made again, each from the state that the function had at first.
        """
        memory, hashes = self.function.memory, []

        def run(number: int, afresh: bool) -> Outcome:
            if afresh:
                memory.forget()
            return self._run(Random(f"{seed} {number}"))

        def outcomes(afresh: bool) -> Iterator[Outcome]:
            for number in range(samples):
                if self.limits.deadline.passed:
                    raise InputError(
                        f"Only {number:,} of the {samples:,} samples were drawn within the time "
                        "limit. Allow more time, or ask for fewer."
                    )
                hashes.append(hash(outcome := run(number, afresh)))
                yield outcome

        summary = summarise(outcomes(afresh=False))
        if memory.changed:
            with memory.restored_afterwards():
                repeats = range(samples - 1, 0, -max(samples // _REPEATED_SAMPLES, 1))
                if any(hash(run(number, afresh=True)) != hashes[number] for number in repeats):
                    return summarise(outcomes(afresh=True))
        return summary

    def _run(self, rng: object) -> Outcome:
        raised: list[Refusal] = []
        outer, reading = refusals.current.set(raised), False
        try:
            try:
                returned = self.function.call(self.argument, rng)
                reading = True
                return self.read(returned)
            finally:
                refusals.current.reset(outer)
                if raised:  # The function may have caught it, and gone on.
                    raise raised[0]
        except Refusal as refusal:
            cause, kind = refusal.args
            raise self._error(cause, kind, refusals.raised_at(refusal)) from None
        except (Exception, SystemExit) as error:
            if reading and isinstance(error, InputError):
                raise
            raise InputError(f"{self.function.title} {self._explained(error)}") from error

    def _walk(self, path: ChoicePath) -> tuple[Branch, Outcome]:
        path.depth = 0
        outcome = self._run(Rng(path.choose))
        self._require_same(path.depth, len(path.choices))
        return tuple(path.choices), outcome

    def _paths(self) -> Iterator[ChoicePath]:
        """The start of each branch. Each must be walked before the next is asked for."""
        path = ChoicePath()
        for followed in range(1, self.limits.branches + 1):
            yield path
            if not path.advance():
                return
            if self.limits.deadline.passed:
                raise self._error(_LATE.format(followed), OutOfTime)
        raise self._error(TOO_MANY.format(self.limits.branches), TooManyBranches)

    def _probe(self) -> dict[Branch, Outcome]:
        """Some branches at random: to refuse a huge tree at once, and to compare with later."""
        probed: dict[Branch, Outcome] = {}
        randomness, started, too_large = Randomness(""), time.process_time(), True
        for probes in range(1, _PROBES + 1):
            branch, outcome = self._walk(probe := Probe(randomness, self.limits.branches))
            self._require_same(probed.setdefault(branch, outcome), outcome)
            too_large &= probe.estimate > self.limits.branches * PROBE_MARGIN ** (1 / _PROBES)
            slow = time.process_time() - started > _PROBE_SECONDS
            if not too_large and (slow or probes >= self.limits.probes):
                return probed
        raise self._error(TOO_MANY.format(self.limits.branches), TooManyBranches)

    def _repeat_afresh(self, outcomes: dict[Branch, Outcome]) -> None:
        """If the function has stored anything, see that it does the same without it."""
        if (memory := self.function.memory).changed:
            with memory.restored_afterwards():
                for branch, outcome in outcomes.items():
                    memory.forget()
                    self._require_same(self._walk(ChoicePath(branch)), (branch, outcome))

    def _repeat_often(self, outcomes: dict[Branch, Outcome]) -> None:
        """A counter, or numbers drawn in advance, may change the result only once in many calls."""
        function, started = self.function, time.process_time()
        if function.spare_seconds > 0 and function.memory.may_be_counting:
            with function.memory.restored_afterwards():
                for branch, outcome in islice(cycle(outcomes.items()), _MANY_REPEATS):
                    self._require_same(self._walk(ChoicePath(branch)), (branch, outcome))
                    if time.process_time() - started > function.spare_seconds:
                        break
            function.spare_seconds -= time.process_time() - started

    @contextmanager
    def _guarded(self, paths: Iterable[ChoicePath]) -> Iterator[None]:
        """Refuse a function that changes its argument, or moves a generator, within the block."""
        function, before = self.function, contents(self.argument)
        states = function.python_states(), function.numpy_states()
        function.events = self.limits.watched_events
        yield
        after = contents(self.argument)
        for name in before:
            if before[name] != after.get(name):
                raise self._error(f"changes its input's {printable(name)}. Work on a copy")
        if states != (function.python_states(), function.numpy_states()):
            # Another thread may have moved it. So run again under a watch with no end, and blame
            # the function for numpy only if one branch moves a generator twice in a row.
            function.events = math.inf
            if any(self._moves_numpy(path) and self._moves_numpy(path) for path in paths):
                raise self._error(OWN_RANDOMNESS, CannotFollow)

    def _moves_numpy(self, path: ChoicePath) -> bool:
        before = self.function.numpy_states()
        self._walk(path)
        return before != self.function.numpy_states()

    def _require_same(self, now: object, before: object) -> None:
        if now != before:
            # With its cache left full, the function would pass as deterministic at a second try.
            self.function.memory.forget()
            raise self._error(UNREPEATABLE, CannotFollow)

    def _error(self, cause: str, kind: type[InputError] = InputError, line: str = "") -> InputError:
        advice = f" {self.advice}" if issubclass(kind, TooManyBranches) else ""
        return kind(f"{self.function.title} {cause}.{advice}{line}")

    def _explained(self, error: BaseException) -> str:
        if isinstance(error, TypeError):
            try:
                inspect.signature(self.function.function).bind(None, None)
            except (TypeError, ValueError):
                return "must take two arguments, as in rule(instance, rng)."
            if str(error).startswith(f"{Rng.__name__}."):
                return f"raised {refusals.described(error)}\n{METHODS}."
        return f"raised {refusals.described(error)}"
