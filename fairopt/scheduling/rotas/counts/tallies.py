"""Outcomes as 0/1 vectors, and the way back from a sum of such vectors to the outcomes.

A *mark* is one entry of the vector, such as "job 2 runs before job 5". Its *tally* is the number of
rounds in which it is 1. A *form* is a linear function of the marks, and its *level* is its value.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import Deadline
from fairopt.lp.program import LotteryProgram
from fairopt.scheduling.rotas.counts.branching import MAX_VARIABLES, branch
from fairopt.scheduling.rotas.counts.lattice import Integers

_PEELINGS = 10


@dataclass(frozen=True)
class Outcomes:
    """At outcome s, the agents pay `base + effects @ marks[s]`. Each mark is 0 or 1.

    Costs summed over rounds thus depend on the tallies alone, which are far fewer than outcomes.
    """

    marks: NDArray[np.int8]
    base: Integers
    effects: Integers
    facets: NDArray[np.int8] | None = None
    """Forms that bound the outcomes' convex hull: for orders, the 3-cycle inequalities."""

    def __len__(self) -> int:
        return len(self.marks)

    def only(self, kept: NDArray[Any]) -> "Outcomes":
        return replace(self, marks=self.marks[kept])

    def values(self, form: Integers) -> Integers:
        """A linear form in the marks, at each outcome."""
        exact = np.int64 if abs(form).sum() < 2**62 else object
        values: Integers = (self.marks @ form.astype(exact)).astype(object)
        return values

    @cached_property
    def forms(self) -> NDArray[np.int8]:
        """Each mark by itself, then the facets."""
        alone = np.eye(self.marks.shape[1], dtype=np.int8)
        return alone if self.facets is None else np.vstack([alone, self.facets])

    @cached_property
    def levels(self) -> NDArray[np.int8]:
        """Each of the `forms` at each outcome."""
        return (self.marks.astype(np.float32) @ self.forms.T).astype(np.int8)

    def counts_for(self, tallies: Integers, rounds: int, deadline: Deadline) -> list[int] | None:
        """How often to play each outcome so as to reach these tallies, if a way is found."""
        wanted = tallies.astype(np.int64)
        # A greedy search nearly always finds one. If it fails, a MIP decides.
        for attempt in range(_PEELINGS):
            if counts := self._peel(wanted, rounds, np.random.default_rng(attempt), deadline):
                return counts

        usable = self._usable(np.arange(len(self)), wanted, rounds)
        if not 0 < len(usable) <= MAX_VARIABLES:
            return None
        rows = np.vstack([self.marks[usable].T, -self.marks[usable].T]).tolist()
        caps = [*wanted.tolist(), *(-wanted).tolist()]
        answer = branch(
            lambda: LotteryProgram([1] * len(usable), rows, caps, rounds=rounds), deadline
        )
        if answer.values is None:
            return None
        spread = np.zeros(len(self), dtype=np.int64)
        spread[usable] = answer.values
        return list(spread.tolist()) if (spread @ self.marks == wanted).all() else None

    def _peel(
        self, tallies: NDArray[np.int64], rounds: int, random: np.random.Generator, end: Deadline
    ) -> list[int] | None:
        """Choose one round's outcome at a time, and subtract its marks from the tallies.

        Each choice favours the marks whose tallies are furthest above average, since tallies
        near the average can be reached in the most ways. Noise makes each attempt different.
        """
        counts, usable = [0] * len(self), np.arange(len(self))
        marks = self.marks.astype(np.float32)
        centre = marks.mean(axis=0)
        for left in range(rounds, 0, -1):
            usable = self._usable(usable, tallies, left)
            if not len(usable) or end.passed:
                return None
            pull = tallies - left * centre + random.normal(0, 0.3, len(centre))
            chosen = usable[(marks @ pull.astype(np.float32))[usable].argmax()]
            counts[chosen] += 1
            tallies = tallies - self.marks[chosen]
        return None if tallies.any() else counts

    @cached_property
    def ranges(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The least and the greatest level of each form."""
        return self.levels.min(axis=0).astype(np.int64), self.levels.max(axis=0).astype(np.int64)

    def _usable(self, among: NDArray[Any], tallies: NDArray[np.int64], rounds: int) -> NDArray[Any]:
        """Those of the outcomes `among` that the tallies do not rule out.

        If job 2 runs before job 5 in all the rounds, or in none, only schedules that agree can
        be used. The same holds for any form whose sum is as high, or as low, as it can be.
        """
        reached = self.forms @ tallies
        for ends in self.ranges:
            tight = np.flatnonzero(reached == rounds * ends)
            among = among[(self.levels[np.ix_(among, tight)] == ends[tight]).all(axis=1)]
        return among
