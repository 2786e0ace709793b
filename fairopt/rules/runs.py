"""Running a user's function: down every branch for its lottery, or down one for a draw."""

import copy
import math
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from itertools import islice
from typing import Any, Generic, TypeVar

from fairopt.deadline import Deadline
from fairopt.errors import InputError, printable
from fairopt.randomness import Randomness
from fairopt.rules.branches import MAX_CHOICES, UNREPEATABLE, ChoicePath, DrawnPath, Probe, Replay
from fairopt.rules.choices import Choose, Misuse, TooManyChoices, TreeTooLarge
from fairopt.rules.messages import described, raised_at, takes_two, title
from fairopt.rules.purity import OWN_RANDOMNESS, CallWatch, Generators, contents
from fairopt.rules.rng import METHODS, Rng

Outcome = TypeVar("Outcome", bound=Hashable)

MAX_BRANCHES = 500_000
MAX_DRAWN_CHOICES = 1_000_000
LEAST_SECONDS = 2.0
"""What `certify` allows for following branches, however short its time limit."""

_WATCHED_EVENTS = 20_000
_MAX_ITEMS = 10_000_001
_PROBES = 24
_PROBE_SECONDS = 0.1
_PROBE_MARGIN = 2**48
"""Probes wrongly refuse a function with a chance of about one in this."""
_NEVER = Deadline()


class TooManyBranches(InputError):
    """The function cannot be judged, but one branch of it can still be drawn."""


class OutOfTime(TooManyBranches):
    """The deadline passed with branches still to follow."""


class Rule(Generic[Outcome]):
    """`function(argument, rng)`. Whatever is wrong with it is an `InputError`.

    `read` checks what the function returns, and gives equal outcomes equal values.
    `advice` ends the message about too many branches. Less `vigilance` spends less on looking
    for hidden randomness and state, for a caller that runs the function on many arguments.
    """

    def __init__(
        self,
        function: Callable[[Any, Any], object],
        argument: object,
        read: Callable[[Any], Outcome],
        advice: str = "",
        vigilance: float = 1,
    ) -> None:
        self._function, self._argument, self._read, self._advice = function, argument, read, advice
        self._generators = Generators(function)
        self._events, self._repeats = vigilance * _WATCHED_EVENTS, vigilance * _PROBES
        self._watch = CallWatch(function, self._events)

    def follow(
        self, limit: int = MAX_BRANCHES, deadline: Deadline = _NEVER
    ) -> dict[Outcome, Fraction]:
        """Each outcome's exact probability."""
        lottery: dict[Outcome, Fraction] = {}
        with self._guarded(lambda: self._paths(limit, deadline)):
            probed = self._probe(limit)
            for path in self._paths(limit, deadline):
                branch = outcome, probability = self._walk(path)
                if probed.get(path.taken(), branch) != branch:
                    raise self._error(UNREPEATABLE)
                known = lottery.get(outcome)
                lottery[outcome] = probability if known is None else known + probability
        return lottery

    def draw(self, randomness: Randomness, limit: int = MAX_DRAWN_CHOICES) -> Outcome:
        """One outcome, however many branches there are. The function runs twice, as a check."""
        drawn = DrawnPath(randomness, limit)
        try:
            with self._guarded(lambda: iter([Replay(drawn.taken)])):
                outcome = self._run(drawn.choose)
                if self._run(Replay(drawn.taken).choose) != outcome:
                    raise self._error(UNREPEATABLE)
        except TooManyChoices as error:
            cause = f"has not ended after {limit:,} random choices"
            raise self._error(cause, raised_at(error)) from None
        return outcome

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

    def _probe(self, limit: int) -> dict[tuple[int, ...], tuple[Outcome, Fraction]]:
        """Some branches at random: to refuse a huge tree at once, and to compare with later."""
        probed: dict[tuple[int, ...], tuple[Outcome, Fraction]] = {}
        randomness, started, too_large = Randomness(""), time.process_time(), True
        for probes in range(1, _PROBES + 1):
            probe = Probe(randomness, limit, _PROBE_MARGIN)
            try:
                branch = self._walk(probe)
            except TreeTooLarge as error:
                raise self._too_many(limit, raised_at(error)) from None
            if probed.setdefault(probe.taken(), branch) != branch:
                raise self._error(UNREPEATABLE)
            too_large &= probe.estimate > limit * _PROBE_MARGIN ** (1 / _PROBES)
            enough = probes >= self._repeats or time.process_time() - started > _PROBE_SECONDS
            if enough and not too_large:
                break
        if too_large:
            raise self._too_many(limit)
        return probed

    def _walk(self, path: ChoicePath) -> tuple[Outcome, Fraction]:
        try:
            outcome = self._run(path.choose)
        except TooManyChoices as error:
            raise TooManyBranches(
                f"{self._name} makes over {MAX_CHOICES:,} random choices on one branch, so its "
                "branches may have no end. In place of trying until a choice fits, choose among "
                f"those that fit. {self._advice}".rstrip()
                + raised_at(error)
            ) from None
        if path.depth != len(path.choices):
            raise self._error(UNREPEATABLE)
        return outcome, path.probability()

    def _run(self, choose: Choose) -> Outcome:
        reading = False
        try:
            with self._watch.watching() if self._watch.events > 0 else nullcontext():
                returned = self._function(self._argument, Rng(choose))
                if isinstance(returned, Iterator):  # Its code is the user's, and has yet to run.
                    returned = list(islice(returned, _MAX_ITEMS))
            reading = True
            return self._read(returned)
        except Misuse as error:
            raise self._error(str(error), raised_at(error)) from None
        except (Exception, SystemExit) as error:
            if reading and isinstance(error, InputError):
                raise
            raise self._raised(error) from error

    @contextmanager
    def _guarded(self, paths: Callable[[], Iterator[ChoicePath | Replay]]) -> Iterator[None]:
        """Refuse a function that changes its argument, or moves a generator, within the block."""
        generators, before = self._generators, contents(self._argument)
        python, numpy = generators.python_states(), generators.numpy_states()
        self._watch.events = self._events
        yield
        after = contents(self._argument)
        for name in before:
            if before[name] != after.get(name):
                raise self._error(f"changes its input's {printable(name)}. Work on a copy")
        if (python, numpy) != (generators.python_states(), generators.numpy_states()):
            # Another thread may have moved it, so catch the function in the act.
            self._watch.events = math.inf
            for path in paths():
                again = copy.deepcopy(path)
                if self._moves_numpy(path) and self._moves_numpy(again):
                    raise self._error(OWN_RANDOMNESS)

    def _moves_numpy(self, path: ChoicePath | Replay) -> bool:
        before = self._generators.numpy_states()
        self._run(path.choose)
        return before != self._generators.numpy_states()

    @property
    def _name(self) -> str:
        return title(self._function)

    def _error(self, cause: str, line: str = "") -> InputError:
        return InputError(f"{self._name} {cause}.{line}")

    def _raised(self, error: BaseException) -> InputError:
        if isinstance(error, TypeError) and not takes_two(self._function):
            return self._error("must take two arguments, as in rule(instance, rng)")
        misused = isinstance(error, TypeError) and str(error).startswith(f"{Rng.__name__}.")
        return InputError(f"{self._name} raised {described(error)}" + f"\n{METHODS}." * misused)

    def _too_many(self, limit: int, line: str = "") -> TooManyBranches:
        message = f"{self._name} has more than {limit:,} branches, too many to follow."
        return TooManyBranches(f"{message} {self._advice}".rstrip() + line)
