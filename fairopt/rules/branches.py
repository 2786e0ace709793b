"""Branches of the tree of a function's random choices: every one in turn, or one at random."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import starmap

from fairopt.randomness import Randomness
from fairopt.rules.choices import EndlessRun, Misuse, Odds, TreeTooLarge

MAX_CHOICES = 1_000
"""The most random choices on one branch, when all branches are followed."""

UNREPEATABLE = (
    "does not do the same again when rng gives the same answers: it uses randomness of its own, "
    "or keeps state between calls. Make every random choice with rng, and keep nothing"
)


@dataclass(slots=True)
class Choice:
    odds: Odds
    taken: int = 0

    @property
    def options(self) -> int:
        return self.odds if isinstance(self.odds, int) else len(self.odds)

    def chance(self) -> tuple[int, int]:
        """The probability of the option taken, as (numerator, denominator)."""
        if isinstance(self.odds, int):
            return 1, self.odds
        common = math.lcm(*[denominator for _, denominator in self.odds])
        shares = [numerator * (common // denominator) for numerator, denominator in self.odds]
        return shares[self.taken], sum(shares)


class ChoicePath:
    """Depth-first search: a run repeats `choices`, and takes the first option of any new one."""

    def __init__(self) -> None:
        self.choices: list[Choice] = []
        self.depth = 0
        self._chances = [(1, 1)]
        """The probability of each prefix of `choices`. The next branch shares most of them."""

    def choose(self, odds: Odds) -> int:
        if self.depth == len(self.choices):
            if self.depth == MAX_CHOICES:
                raise EndlessRun
            self.choices.append(self._new_choice(odds))
        choice = self.choices[self.depth]
        if choice.odds != odds:
            raise Misuse(UNREPEATABLE)
        self.depth += 1
        return choice.taken

    def _new_choice(self, odds: Odds) -> Choice:
        return Choice(odds)

    def advance(self) -> bool:
        """Move on to the next branch, or return False if this was the last."""
        self.depth, choices = 0, self.choices
        while choices and choices[-1].taken + 1 == choices[-1].options:
            choices.pop()
        if choices:
            choices[-1].taken += 1
            del self._chances[len(choices) :]
        return bool(choices)

    def taken(self) -> tuple[int, ...]:
        return tuple([choice.taken for choice in self.choices])

    def probability(self) -> Fraction:
        chances = self._chances
        for choice in self.choices[len(chances) - 1 :]:
            (numerator, denominator), (share, total) = chances[-1], choice.chance()
            chances.append((numerator * share, denominator * total))
        return Fraction(*chances[-1])


class Probe(ChoicePath):
    """Knuth's estimate of a tree's size: take options uniformly, and multiply their numbers.

    If there are B branches, `estimate` exceeds x·B with probability under 1/x. So a run is
    stopped once the estimate is `margin` times the limit.
    """

    def __init__(self, randomness: Randomness, limit: int, margin: int) -> None:
        super().__init__()
        self._randomness, self._limit, self._margin = randomness, limit, margin
        self.estimate = 1

    def _new_choice(self, odds: Odds) -> Choice:
        options = Choice(odds).options
        self.estimate *= options
        if options > self._limit or self.estimate > self._limit * self._margin:
            raise TreeTooLarge
        return Choice(odds, self._randomness.below(options))


class DrawnPath:
    """Takes each option with its probability, as docs/draw-procedure.md says."""

    def __init__(self, randomness: Randomness, most_choices: int) -> None:
        self._randomness, self._most_choices = randomness, most_choices
        self.taken: list[int] = []

    def choose(self, odds: Odds) -> int:
        if len(self.taken) == self._most_choices:
            raise EndlessRun
        self.taken.append(self._option(odds))
        return self.taken[-1]

    def _option(self, odds: Odds) -> int:
        """Rejection sampling, which needs no common denominator of the weights."""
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
    """Takes the options that an earlier run took."""

    def __init__(self, taken: Iterable[int]) -> None:
        self.left = iter(taken)

    def choose(self, odds: Odds) -> int:
        option = next(self.left, None)
        if option is None or option >= Choice(odds).options:
            raise Misuse(UNREPEATABLE)
        return option
