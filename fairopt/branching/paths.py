"""Ways through the tree of a function's choices: every one in turn, or one at random."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from fairopt.branching.choices import Misuse, Odds
from fairopt.randomness import Randomness

MAX_CHOICES = 1_000
"""On one branch, when all are followed."""
MAX_DRAWN_CHOICES = 5_000_000

UNREPEATABLE = (
    "does not do the same again when rng gives the same answers: it uses randomness of its own, "
    "or keeps state between calls. Make every random choice with rng, and keep nothing"
)


class Endless(BaseException):
    """A run has made too many choices."""


@dataclass(slots=True)
class Step:
    odds: Odds
    options: Sequence[int]
    """Those whose odds are not 0."""
    taken: int = 0
    """A place in `options`."""

    @classmethod
    def at(cls, odds: Odds) -> "Step":
        if isinstance(odds, int):
            return cls(odds, range(odds))
        return cls(odds, [option for option, share in enumerate(odds) if share])

    @property
    def width(self) -> int:
        return self.odds if isinstance(self.odds, int) else len(self.options)


class Path:
    """Repeats the choices made so far, and beyond them takes the first option."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.depth = 0

    def choose(self, odds: Odds) -> int:
        if self.depth == len(self.steps):
            if self.depth == MAX_CHOICES:
                raise Endless
            self.steps.append(self._step(odds))
        step = self.steps[self.depth]
        if step.odds != odds:
            raise Misuse(UNREPEATABLE)
        self.depth += 1
        return step.options[step.taken]

    def _step(self, odds: Odds) -> Step:
        return Step.at(odds)

    def advance(self) -> bool:
        """Move on to the next branch, depth first, if there is one."""
        self.depth, steps = 0, self.steps
        while steps and steps[-1].taken + 1 == steps[-1].width:
            steps.pop()
        if steps:
            steps[-1].taken += 1
        return bool(steps)

    def key(self) -> tuple[int, ...]:
        return tuple([step.taken for step in self.steps])

    def probability(self) -> Fraction:
        numerator = denominator = 1
        for step in self.steps:
            if isinstance(step.odds, int):
                denominator *= step.odds
            else:
                numerator *= step.odds[step.options[step.taken]]
                denominator *= sum(step.odds)
        return Fraction(numerator, denominator)


class Crowded(BaseException):
    """A probe has seen enough."""


class Probe(Path):
    """Takes every option alike, to estimate the number of branches as Knuth did.

    The `estimate` is the product of the numbers of options. If there are B branches, it exceeds
    x·B with probability under 1/x.
    """

    def __init__(self, randomness: Randomness, enough: int) -> None:
        super().__init__()
        self._randomness, self._enough = randomness, enough
        self.estimate = 1

    def _step(self, odds: Odds) -> Step:
        step = Step.at(odds)
        self.estimate *= step.width
        if self.estimate > self._enough:
            raise Crowded
        step.taken = self._randomness.below(step.width)
        return step


class Drawn:
    """Takes each option with its probability."""

    def __init__(self, randomness: Randomness) -> None:
        self._randomness = randomness
        self._choices = 0

    def choose(self, odds: Odds) -> int:
        self._choices += 1
        if self._choices > MAX_DRAWN_CHOICES:
            raise Endless
        if isinstance(odds, int):
            return self._randomness.below(odds)
        return self._randomness.pick(odds)
