"""Ways through the tree of a function's choices: every one in turn, or one at random."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import starmap

from fairopt.randomness import Randomness
from fairopt.rules.choices import Misuse, Odds

MAX_CHOICES = 1_000
"""On one branch, when all are followed."""

UNREPEATABLE = (
    "does not do the same again when rng gives the same answers: it uses randomness of its own, "
    "or keeps state between calls. Make every random choice with rng, and keep nothing"
)


class Endless(BaseException):
    """A run has made too many choices."""


class Crowded(BaseException):
    """A probe has seen that there are too many branches."""


@dataclass(slots=True)
class Step:
    odds: Odds
    taken: int = 0

    @property
    def width(self) -> int:
        return self.odds if isinstance(self.odds, int) else len(self.odds)

    def chance(self) -> tuple[int, int]:
        """The probability of the option taken, as (numerator, denominator)."""
        if isinstance(self.odds, int):
            return 1, self.odds
        common = math.lcm(*[denominator for _, denominator in self.odds])
        shares = [numerator * (common // denominator) for numerator, denominator in self.odds]
        return shares[self.taken], sum(shares)


class Path:
    """Repeats the choices made so far, and beyond them takes the first option."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.depth = 0
        self._reached = [(1, 1)]
        """The probability of coming to each step, as far as it has been worked out."""

    def choose(self, odds: Odds) -> int:
        if self.depth == len(self.steps):
            if self.depth == MAX_CHOICES:
                raise Endless
            self.steps.append(self._step(odds))
        step = self.steps[self.depth]
        if step.odds != odds:
            raise Misuse(UNREPEATABLE)
        self.depth += 1
        return step.taken

    def _step(self, odds: Odds) -> Step:
        return Step(odds)

    def advance(self) -> bool:
        """Move on to the next branch, depth first, if there is one."""
        self.depth, steps = 0, self.steps
        while steps and steps[-1].taken + 1 == steps[-1].width:
            steps.pop()
        if steps:
            steps[-1].taken += 1
            del self._reached[len(steps) :]
        return bool(steps)

    def key(self) -> tuple[int, ...]:
        return tuple([step.taken for step in self.steps])

    def probability(self) -> Fraction:
        reached = self._reached
        for step in self.steps[len(reached) - 1 :]:
            (numerator, denominator), (share, total) = reached[-1], step.chance()
            reached.append((numerator * share, denominator * total))
        return Fraction(*reached[-1])


class Probe(Path):
    """Takes every option alike, to estimate the number of branches as Knuth did.

    The `estimate` is the product of the numbers of options. If there are B branches, it exceeds
    x·B with probability under 1/x. So it stops the run at `sure` times the limit.
    """

    def __init__(self, randomness: Randomness, limit: int, sure: int) -> None:
        super().__init__()
        self._randomness, self._limit, self._sure = randomness, limit, sure
        self.estimate = 1

    def _step(self, odds: Odds) -> Step:
        step = Step(odds)
        self.estimate *= step.width
        if step.width > self._limit or self.estimate > self._limit * self._sure:
            raise Crowded
        step.taken = self._randomness.below(step.width)
        return step


class Drawn:
    """Takes each option with its probability, as docs/draws.md says."""

    def __init__(self, randomness: Randomness, most_choices: int) -> None:
        self._randomness, self._most_choices = randomness, most_choices
        self.taken: list[int] = []

    def choose(self, odds: Odds) -> int:
        if len(self.taken) == self._most_choices:
            raise Endless
        self.taken.append(self._option(odds))
        return self.taken[-1]

    def _option(self, odds: Odds) -> int:
        below = self._randomness.below
        if isinstance(odds, int):
            return below(odds)
        heaviest = max(starmap(Fraction, odds))
        while True:
            option = below(len(odds))
            share = Fraction(*odds[option]) / heaviest
            if below(share.denominator) < share.numerator:
                return option


class Replay:
    """Takes the options that a draw took."""

    def __init__(self, taken: Iterable[int]) -> None:
        self._taken = iter(taken)

    def choose(self, odds: Odds) -> int:
        option = next(self._taken, None)
        if option is None or option >= Step(odds).width:
            raise Misuse(UNREPEATABLE)
        return option
