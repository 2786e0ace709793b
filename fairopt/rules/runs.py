"""Running a user's function: down every branch, down one for a draw, or many times at random."""

import copy
import math
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from itertools import cycle, islice
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from fairopt.deadline import Deadline
from fairopt.errors import InputError, printable
from fairopt.randomness import Randomness
from fairopt.rules.branches import MAX_CHOICES, UNREPEATABLE, ChoicePath, DrawnPath, Probe, Replay
from fairopt.rules.choices import (
    CannotFollow,
    EndlessRun,
    Misuse,
    RunStopped,
    TreeTooLarge,
    interruptions,
)
from fairopt.rules.memory import Memory
from fairopt.rules.messages import described, raised_at, takes_two, title
from fairopt.rules.purity import OWN_RANDOMNESS, CallWatch, Generators, contents
from fairopt.rules.rng import METHODS, Rng

Outcome = TypeVar("Outcome", bound=Hashable)
Taken: TypeAlias = tuple[int, ...]
"""A branch, as the option taken at each choice."""

MAX_BRANCHES = 500_000
MAX_DRAWN_CHOICES = 1_000_000
LEAST_SECONDS = 2.0
"""What `certify` allows for following branches, however short its time limit."""

_MAX_ITEMS = 10_000_001
_PROBES = 24
_REPEATED_BRANCHES = 8
_MANY_REPEATS = 2000
_PROBE_SECONDS = 0.1
_PROBE_MARGIN = 2**48
"""Probes wrongly refuse a function with a chance of about one in this."""
_NEVER = Deadline()


class TooManyBranches(CannotFollow):
    """The function cannot be judged, but one branch of it can still be drawn."""


class OutOfTime(TooManyBranches):
    """The deadline passed with branches still to follow."""


class Scrutiny(NamedTuple):
    """How hard to look for hidden randomness and state, on one argument."""

    probes: int = _PROBES
    """Random branches that are run ahead of the others, to be compared with them."""
    watched_events: int = 20_000


class UserFunction:
    """A function, with the state that it had before its first run, on whatever argument."""

    def __init__(self, call: Callable[[Any, Any], object]) -> None:
        self.call = call
        self.memory = Memory(call)
        self.generators = Generators(self.memory.reachable)
        self.spare_seconds = 1.0
        """The time that is left for `_repeat_often`, over all arguments."""


class Rule(Generic[Outcome]):
    """`function(argument, rng)`. Whatever is wrong with it is an `InputError`.

    `read` checks what the function returns, and gives equal outcomes equal values.
    `advice` ends the message about too many branches.
    """

    def __init__(
        self,
        function: UserFunction | Callable[[Any, Any], object],
        argument: object,
        read: Callable[[Any], Outcome],
        advice: str = "",
        scrutiny: Scrutiny | None = None,
    ) -> None:
        self.function = function if isinstance(function, UserFunction) else UserFunction(function)
        self._argument, self._read, self._advice = argument, read, advice
        self._scrutiny = scrutiny or Scrutiny()
        self._watch = CallWatch(self.function.call)

    def follow(
        self, limit: int = MAX_BRANCHES, deadline: Deadline = _NEVER
    ) -> dict[Outcome, Fraction]:
        """Each outcome's exact probability."""
        lottery: dict[Outcome, Fraction] = {}
        with self._guarded(lambda: self._paths(limit, deadline)):
            probed = self._probe(limit) if self._scrutiny.probes else {}
            unmet = dict(probed)
            to_repeat = {taken: outcome for taken, (outcome, _) in probed.items()}
            latest: deque[tuple[Taken, Outcome]] = deque(maxlen=_REPEATED_BRANCHES)
            for path in self._paths(limit, deadline):
                branch = outcome, probability = self._walk(path)
                if unmet.pop(taken := path.taken(), branch) != branch:
                    raise self._unrepeatable()
                if not lottery:
                    to_repeat[taken] = outcome
                latest.append((taken, outcome))
                known = lottery.get(outcome)
                lottery[outcome] = probability if known is None else known + probability
            if unmet:
                raise self._unrepeatable()
            self._repeat_afresh(to_repeat | dict(latest))
            self._repeat_often(to_repeat)
        return lottery

    def draw(self, randomness: Randomness, limit: int = MAX_DRAWN_CHOICES) -> Outcome:
        """One outcome, however many branches there are. The function runs twice, as a check."""
        drawn = DrawnPath(randomness, limit)
        try:
            with self._guarded(lambda: iter([Replay(drawn.taken)])):
                outcome = self.run(Rng(drawn.choose))
                self._repeat(tuple(drawn.taken), outcome)
        except EndlessRun as error:
            raise InputError(
                f"{self._name} has not ended after {limit:,} random choices.{raised_at(error)}"
            ) from None
        return outcome

    def run(self, rng: object) -> Outcome:
        """One call of the function."""
        recorded: list[RunStopped] = []
        outer, reading = interruptions.set(recorded), False
        try:
            try:
                with self._watch.watching() if self._watch.events > 0 else nullcontext():
                    returned = self.function.call(self._argument, rng)
                    if isinstance(returned, Iterator):  # Its code is the user's, yet to run.
                        returned = list(islice(returned, _MAX_ITEMS))
                reading = True
                return self._read(returned)
            finally:
                interruptions.reset(outer)
                if recorded:  # The function may have caught it, and gone on.
                    raise recorded[0]
        except Misuse as misuse:
            raise misuse.error(f"{self._name} {misuse}.{raised_at(misuse)}") from None
        except (Exception, SystemExit) as error:
            if reading and isinstance(error, InputError):
                raise
            raise self._raised(error) from error

    def _paths(self, limit: int, deadline: Deadline) -> Iterator[ChoicePath]:
        path = ChoicePath()
        for followed in range(1, limit + 1):
            yield path
            if not path.advance():
                return
            if deadline.passed:
                raise OutOfTime(
                    f"{self._name} has more branches than the {followed:,} that were followed "
                    f"within the time limit. Allow more time. {self._advice}".rstrip()
                )
        raise self._too_many(limit)

    def _probe(self, limit: int) -> dict[Taken, tuple[Outcome, Fraction]]:
        """Some branches at random: to refuse a huge tree at once, and to compare with later."""
        probed: dict[Taken, tuple[Outcome, Fraction]] = {}
        randomness, started, too_large = Randomness(""), time.process_time(), True
        for probes in range(1, _PROBES + 1):
            probe = Probe(randomness, limit, _PROBE_MARGIN)
            try:
                branch = self._walk(probe)
            except TreeTooLarge as error:
                raise self._too_many(limit, raised_at(error)) from None
            if probed.setdefault(probe.taken(), branch) != branch:
                raise self._unrepeatable()
            too_large &= probe.estimate > limit * _PROBE_MARGIN ** (1 / _PROBES)
            slow = time.process_time() - started > _PROBE_SECONDS
            if not too_large and (slow or probes >= self._scrutiny.probes):
                break
        if too_large:
            raise self._too_many(limit)
        return probed

    def _walk(self, path: ChoicePath) -> tuple[Outcome, Fraction]:
        try:
            outcome = self.run(Rng(path.choose))
        except EndlessRun as error:
            raise TooManyBranches(
                f"{self._name} makes over {MAX_CHOICES:,} random choices on one branch, so its "
                "branches may have no end. In place of trying until a choice fits, choose among "
                f"those that fit. {self._advice}".rstrip()
                + raised_at(error)
            ) from None
        if path.depth != len(path.choices):
            raise self._unrepeatable()
        return outcome, path.probability()

    def _repeat(self, taken: Taken, outcome: Outcome) -> None:
        replay = Replay(taken)
        if self.run(Rng(replay.choose)) != outcome or next(replay.left, None) is not None:
            raise self._unrepeatable()

    def _repeat_afresh(self, outcomes: dict[Taken, Outcome]) -> None:
        """If the function has stored anything, see that it does the same without it."""
        memory = self.function.memory
        if memory.changed:
            with memory.restored_afterwards():
                for taken, outcome in outcomes.items():
                    memory.forget()
                    self._repeat(taken, outcome)

    def _repeat_often(self, outcomes: dict[Taken, Outcome]) -> None:
        """A counter, or numbers drawn in advance, may change the result only once in many calls."""
        function, started = self.function, time.process_time()
        if function.spare_seconds > 0 and function.memory.may_be_counting:
            with function.memory.restored_afterwards():
                for taken, outcome in islice(cycle(outcomes.items()), _MANY_REPEATS):
                    self._repeat(taken, outcome)
                    if time.process_time() - started > function.spare_seconds:
                        break
            function.spare_seconds -= time.process_time() - started

    @contextmanager
    def _guarded(self, paths: Callable[[], Iterator[ChoicePath | Replay]]) -> Iterator[None]:
        """Refuse a function that changes its argument, or moves a generator, within the block."""
        generators, before = self.function.generators, contents(self._argument)
        python, numpy = generators.python_states(), generators.numpy_states()
        self._watch.events = self._scrutiny.watched_events
        yield
        after = contents(self._argument)
        for name in before:
            if before[name] != after.get(name):
                raise InputError(
                    f"{self._name} changes its input's {printable(name)}. Work on a copy."
                )
        if (python, numpy) != (generators.python_states(), generators.numpy_states()):
            # Another thread may have moved it, so run again and see whether the function does.
            self._watch.events = math.inf
            for path in paths():
                again = copy.deepcopy(path)
                if self._moves_numpy(path) and self._moves_numpy(again):
                    raise CannotFollow(f"{self._name} {OWN_RANDOMNESS}.")

    def _moves_numpy(self, path: ChoicePath | Replay) -> bool:
        before = self.function.generators.numpy_states()
        self.run(Rng(path.choose))
        return before != self.function.generators.numpy_states()

    @property
    def _name(self) -> str:
        return title(self.function.call)

    def _unrepeatable(self) -> CannotFollow:
        # With its cache left full, the function would pass as deterministic at a second try.
        self.function.memory.forget()
        return CannotFollow(f"{self._name} {UNREPEATABLE}.")

    def _raised(self, error: BaseException) -> InputError:
        if isinstance(error, TypeError) and not takes_two(self.function.call):
            return InputError(f"{self._name} must take two arguments, as in rule(instance, rng).")
        misused = isinstance(error, TypeError) and str(error).startswith(f"{Rng.__name__}.")
        return InputError(f"{self._name} raised {described(error)}" + f"\n{METHODS}." * misused)

    def _too_many(self, limit: int, line: str = "") -> TooManyBranches:
        message = f"{self._name} has more than {limit:,} branches, too many to follow."
        return TooManyBranches(f"{message} {self._advice}".rstrip() + line)
