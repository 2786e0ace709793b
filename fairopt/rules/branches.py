"""Paths through the tree of a function's random choices: each in turn, or one at random.

Every method of `rng` is built on one step, `choose`, which takes one of several options.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import starmap
from typing import TypeAlias

from fairopt.randomness import Randomness
from fairopt.rules.refusals import UNREPEATABLE, TooManyBranches, refuse

Odds: TypeAlias = int | tuple[tuple[int, int], ...]
"""A number of equally likely options, or each one's weight as (numerator, denominator).

Weights get no common denominator: with 1/size for each of many jobs, it would be enormous.
"""
Choose: TypeAlias = Callable[[Odds], int]
"""Returns the index of the option taken. There are two or more, and no weight is 0."""
Branch: TypeAlias = tuple[tuple[Odds, int], ...]
"""The choices of one run, each as its odds and the option taken."""

MAX_CHOICES = 1_000
"""The most random choices on one branch, when all branches are followed."""
TOO_MANY = "has more than {:,} branches, too many to follow"
PROBE_MARGIN = 2**48
"""Probes wrongly refuse a function with a chance of about one in this."""


class ChoicePath:
    """Repeats the choices of `start`, and then takes the first option of each new one."""

    def __init__(self, start: Branch = ()) -> None:
        self.choices, self.depth = list(start), 0

    def choose(self, odds: Odds) -> int:
        if self.depth == len(self.choices):
            if self.depth == MAX_CHOICES:
                refuse(
                    f"makes over {MAX_CHOICES:,} random choices on one branch, so its branches may "
                    "have no end. In place of trying until a choice fits, choose among those that "
                    "fit",
                    TooManyBranches,
                )
            self.choices.append((odds, self._new_option(odds)))
        earlier_odds, option = self.choices[self.depth]
        if odds != earlier_odds:
            refuse(UNREPEATABLE)
        self.depth += 1
        return option

    def _new_option(self, odds: Odds) -> int:
        return 0

    def advance(self) -> bool:
        """Move to the start of the next branch, depth first. False if this was the last."""
        while self.choices:
            odds, option = self.choices.pop()
            if option + 1 < _options(odds):
                self.choices.append((odds, option + 1))
                return True
        return False


class Probe(ChoicePath):
    """Knuth's estimate of a tree's size: take options uniformly, and multiply their numbers.

    If there are B branches, `estimate` exceeds x·B with probability under 1/x. So a run is
    stopped once the estimate is `PROBE_MARGIN` times the limit.
    """

    def __init__(self, randomness: Randomness, limit: int) -> None:
        super().__init__()
        self._randomness, self._limit, self.estimate = randomness, limit, 1

    def _new_option(self, odds: Odds) -> int:
        self.estimate *= (options := _options(odds))
        if options > self._limit or self.estimate > self._limit * PROBE_MARGIN:
            refuse(TOO_MANY.format(self._limit), TooManyBranches)
        return self._randomness.below(options)


class DrawnPath(ChoicePath):
    """Takes each option with its probability, as docs/draw-procedure.md says."""

    def __init__(self, randomness: Randomness, limit: int) -> None:
        super().__init__()
        self._below, self._limit = randomness.below, limit

    def choose(self, odds: Odds) -> int:
        # A draw may make thousands of choices among thousands of weights, so it keeps only hashes.
        if self.depth == len(self.choices):
            if self.depth == self._limit:
                refuse(f"has not ended after {self._limit:,} random choices")
            self.choices.append((hash(odds), self._new_option(odds)))
        return super().choose(hash(odds))

    def _new_option(self, odds: Odds) -> int:
        """Rejection sampling, which needs no common denominator of the weights."""
        if isinstance(odds, int):
            return self._below(odds)
        heaviest = max(starmap(Fraction, odds))
        while True:
            option = self._below(len(odds))
            share = Fraction(*odds[option]) / heaviest
            if self._below(share.denominator) < share.numerator:
                return option


def probability(branch: Branch) -> Fraction:
    chance, total = 1, 1
    for odds, option in branch:
        if isinstance(odds, int):
            total *= odds
        else:
            common = math.lcm(*[denominator for _, denominator in odds])
            shares = [numerator * (common // denominator) for numerator, denominator in odds]
            chance, total = chance * shares[option], total * sum(shares)
    return Fraction(chance, total)


def _options(odds: Odds) -> int:
    return odds if isinstance(odds, int) else len(odds)
