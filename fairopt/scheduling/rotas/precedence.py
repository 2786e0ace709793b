"""Schedules as vectors of precedence variables, and the way back from a sum of such vectors.

A precedence variable is 1 if one given job runs before another on the same machine, and else 0.
Completion times are linear in these variables. So a rota's cost and fairness depend only on their
*totals*: for each pair of jobs, the number of rounds in which the first precedes the second.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import Deadline
from fairopt.jobs import Integers
from fairopt.scheduling.rotas.mip import DenseConstraint, solve_mip
from fairopt.scheduling.sequencing import Ranks

_GREEDY_ATTEMPTS = 10


@dataclass(frozen=True)
class PrecedenceVectors:
    """In schedule s, the jobs' completion times are `base + delays @ vectors[s]`."""

    vectors: NDArray[np.int8]
    base: Integers
    delays: Integers
    facets: NDArray[np.int8] | None = None
    """On one machine, the coefficients of the 3-cycle inequalities, a row for each."""

    @classmethod
    def of(
        cls, sizes: Sequence[int], machines: int, schedules: Sequence[Ranks]
    ) -> "PrecedenceVectors":
        jobs = range(len(sizes))
        # On one machine, one variable serves a pair: at 0 the two run the other way round.
        pairs = list(combinations(jobs, 2) if machines == 1 else permutations(jobs, 2))
        index = {pair: variable for variable, pair in enumerate(pairs)}
        vectors = np.zeros((len(schedules), len(pairs)), dtype=np.int8)
        for vector, schedule in zip(vectors, schedules, strict=True):
            held = (pair for machine in schedule for pair in combinations(machine, 2))
            vector[[index[pair] for pair in held if pair in index]] = 1

        base = np.array(sizes, dtype=object)
        delays = np.zeros((len(jobs), len(pairs)), dtype=object)
        for (first, second), variable in index.items():
            delays[second, variable] = sizes[first]
            if machines == 1:
                base[first] += sizes[second]
                delays[first, variable] = -sizes[second]
        if machines > 1:
            return cls(vectors, base, delays)

        # If i runs before j and j before k, then i runs before k.
        triples = list(combinations(jobs, 3))
        facets = np.zeros((len(triples), len(pairs)), dtype=np.int8)
        for facet, (i, j, k) in zip(facets, triples, strict=True):
            facet[[index[i, j], index[j, k], index[i, k]]] = 1, 1, -1
        return cls(vectors, base, delays, facets)

    def __len__(self) -> int:
        return len(self.vectors)

    def only(self, kept: Integers) -> "PrecedenceVectors":
        return replace(self, vectors=self.vectors[kept])

    def values(self, coefficients: Integers) -> Integers:
        """A linear function of the variables, at each schedule."""
        exact = np.int64 if abs(coefficients).sum() < 2**62 else object
        values: Integers = (self.vectors @ coefficients.astype(exact)).astype(object)
        return values

    @cached_property
    def inequalities(self) -> NDArray[np.int8]:
        """The left sides of inequalities that all schedules meet: each variable, then `facets`."""
        alone = np.eye(self.vectors.shape[1], dtype=np.int8)
        return alone if self.facets is None else np.vstack([alone, self.facets])

    @cached_property
    def ranges(self) -> tuple[Integers, Integers]:
        """The least and the greatest value, over the schedules, of each of the `inequalities`."""
        activities = self._activities
        return activities.min(axis=0).astype(np.int64), activities.max(axis=0).astype(np.int64)

    def decompose(self, totals: Integers, rounds: int, deadline: Deadline) -> list[int] | None:
        """How often to play each schedule so as to reach these totals, if a way is found."""
        totals = totals.astype(np.int64)
        # A greedy search nearly always finds one. If it fails, a MIP decides.
        for attempt in range(_GREEDY_ATTEMPTS):
            if counts := self._greedily(totals, rounds, np.random.default_rng(attempt), deadline):
                return counts

        usable = self._usable(np.arange(len(self)), totals, rounds)
        if not len(usable):
            return None
        rows = [np.ones(len(usable), dtype=np.int8), *self.vectors[usable].T]
        sums = [rounds, *totals.tolist()]
        equations = list(map(DenseConstraint, sums, rows, sums))
        values, _ = solve_mip(np.zeros(0), equations, deadline, len(usable))
        if values is None:
            return None
        found = np.zeros(len(self), dtype=np.int64)
        found[usable] = values
        return list(found.tolist()) if (found @ self.vectors == totals).all() else None

    def _greedily(
        self, totals: Integers, rounds: int, random: np.random.Generator, deadline: Deadline
    ) -> list[int] | None:
        """Choose one round's schedule at a time, and subtract its vector from the totals.

        Each choice favours the variables whose totals are furthest above average, since totals
        near the average can be reached in the most ways. Noise makes each attempt different.
        """
        counts, usable = [0] * len(self), np.arange(len(self))
        vectors = self.vectors.astype(np.float32)
        mean = vectors.mean(axis=0)
        for left in range(rounds, 0, -1):
            usable = self._usable(usable, totals, left)
            if not len(usable) or deadline.passed:
                return None
            surplus = totals - left * mean + random.normal(0, 0.3, len(mean))
            chosen = usable[(vectors @ surplus.astype(np.float32))[usable].argmax()]
            counts[chosen] += 1
            totals = totals - self.vectors[chosen]
        return None if totals.any() else counts

    @cached_property
    def _activities(self) -> NDArray[np.int8]:
        """The value of each of the `inequalities` at each schedule."""
        return (self.vectors.astype(np.float32) @ self.inequalities.T).astype(np.int8)

    def _usable(self, among: Integers, totals: Integers, rounds: int) -> Integers:
        """Those of the schedules `among` that the totals do not rule out.

        If job 2 precedes job 5 in all the rounds, or in none, only schedules that agree can be
        used. In general, an inequality that is tight for the totals is tight in every round.
        """
        reached = self.inequalities @ totals
        for ends in self.ranges:
            tight = np.flatnonzero(reached == rounds * ends)
            among = among[(self._activities[np.ix_(among, tight)] == ends[tight]).all(axis=1)]
        return among
