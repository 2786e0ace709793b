"""A MIP for a rota in precedence variables, and the way back from its solution to schedules.

A precedence variable is 1 if one given job runs before another on the same machine, and else 0.
Completion times are linear in these variables. So a rota's cost and fairness depend only on their
*totals* x: for each pair of jobs, the number of rounds in which the first precedes the second.

Branch and bound can take for ever on a region that is thin in a slanted direction. So the MIP's
variables are z, with x = origin + basis @ z. In a basis that is LLL-reduced for the region's shape,
the region is thin along an axis (Aardal, Hurkens and Lenstra, 2000). The change of basis is
unimodular, so a poor guess at the shape costs time and loses no point.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, permutations
from typing import Any

import numpy as np
from flint import fmpz_mat

from fairopt.deadline import Deadline
from fairopt.jobs import Integers
from fairopt.scheduling.rotas.batch import RecurringBatch
from fairopt.scheduling.rotas.mip import DenseConstraint, solve_mip
from fairopt.scheduling.sequencing import Ranks, completion_times

_SHARE_FOR_THE_MIP = 0.9
"""Of the time left. The rest is for turning its totals into schedules."""
_GREEDY_ATTEMPTS = 10
_PRECISION = 2**40


class TotalsProgram:
    """The cheapest fair plan over `schedules`, among those that cost `cutoff` or less."""

    def __init__(
        self, batch: RecurringBatch, schedules: Sequence[Ranks], cutoff: int, deadline: Deadline
    ) -> None:
        self._rounds, self._deadline = batch.rounds, deadline
        self._one_machine = one_machine = batch.machines == 1
        jobs = range(len(batch.sizes))
        # On one machine, one variable serves a pair: at 0 the two run the other way round.
        pairs = list(combinations(jobs, 2) if one_machine else permutations(jobs, 2))
        self._vectors = _precedences(schedules, len(jobs), pairs)

        # A schedule's completion times are `base + delays @ vector`.
        self._delays = delays = np.zeros((len(jobs), len(pairs)), dtype=object)
        for variable, (first, second) in enumerate(pairs):
            delays[second, variable] = batch.sizes[first]
            delays[first, variable] = -batch.sizes[second] if one_machine else 0
        first_times = np.array(completion_times(batch.sizes, schedules[0]), dtype=object)
        base = first_times - delays @ self._vectors[0].astype(object)
        self._limits = np.array(batch.limits, dtype=object) - batch.rounds * base
        self._cutoff = cutoff - batch.rounds * base.sum()

        # Each row is a linear function of the variables, with a known range over the schedules.
        rows = dict(zip(pairs, np.eye(len(pairs), dtype=np.int8), strict=True))
        # If i runs before j and j before k, then i runs before k.
        triples = combinations(jobs, 3) if one_machine else ()
        cycles = (rows[i, j] + rows[j, k] - rows[i, k] for i, j, k in triples)
        self._rows = np.array([*rows.values(), *cycles])
        self._values = (self._vectors.astype(np.float32) @ self._rows.T).astype(np.int8)
        self._ranges = self._values.min(axis=0).astype(int), self._values.max(axis=0).astype(int)

    def solve(
        self, multipliers: Sequence[Fraction], reduced: Integers, unit: int, gap: Fraction
    ) -> tuple[list[int] | None, bool]:
        """The schedule of each round, if any is found, and whether the solver rules out better.

        The arguments say where to look: the schedules' reduced costs are `reduced / unit`, and
        the cutoff is `gap` above the Lagrangian bound. The caller must check the answer.
        """
        origin, basis = self._lattice(multipliers, reduced, unit, gap)
        cost = self._delays.sum(axis=0)
        # Half a unit of margin keeps every fair point clear of the solver's tolerances.
        fairness = [
            DenseConstraint(None, row @ basis, most - row @ origin + Fraction(1, 2))
            for row, most in zip([cost, *self._delays], [self._cutoff, *self._limits], strict=True)
        ]
        # First keep only the totals whole. That is much quicker than whole counts, and a plan with
        # those totals is nearly always found.
        for whole in (False, True):
            counts = len(self._vectors) if whole or not self._one_machine else 0
            reachable = self._sum_of_counts if counts else self._within_ranges
            constraints = [*fairness, *reachable(origin, basis)]
            deadline = self._deadline.share(_SHARE_FOR_THE_MIP)
            values, final = solve_mip(cost @ basis, constraints, deadline, counts, whole=whole)
            if values is None:
                return None, final
            if whole:
                return [s for s, n in enumerate(values[len(basis) :]) for _ in range(n)], final
            totals = origin + basis @ np.array(values[: len(basis)], dtype=object)
            if 0 <= totals.min() <= totals.max() <= self._rounds:
                for attempt in range(_GREEDY_ATTEMPTS):
                    if played := self._decompose(totals.astype(np.int64), attempt):
                        return played, final
        return None, False

    def _lattice(
        self, multipliers: Sequence[Fraction], reduced: Integers, unit: int, gap: Fraction
    ) -> tuple[Integers, Integers]:
        """An origin and a basis suited to the totals that lie within this gap."""
        rounds, width, delays = self._rounds, max(gap, Fraction(1, 2)), self._delays
        budget = math.ceil(width * unit)
        # Schedule s fits in the gap about gap/r_s times. Weighted by that, the vectors' covariance
        # estimates the shape of the region that the totals lie in.
        likely = np.array([budget / max(budget, rounds * cost) for cost in reduced]) ** 2
        mean = np.average(self._vectors, axis=0, weights=likely)
        offsets = self._vectors - mean
        covariance = (2 * rounds) ** 2 * (offsets.T * likely / likely.sum()) @ offsets
        whitening = np.linalg.inv(np.linalg.cholesky(covariance + 0.1 * np.eye(len(mean))))

        # The jobs share the gap, so each one's slack seldom takes over a third of it.
        prices = np.array([3 * price / width for price in multipliers])
        rows = [*whitening, *(delays * prices[:, None]), delays.sum(axis=0) / width]
        cost = (self._cutoff - gap) / width
        return reduced_lattice(
            rows, [*(whitening @ (rounds * mean)), *(self._limits * prices), cost]
        )

    def _sum_of_counts(self, origin: Integers, basis: Integers) -> Iterator[DenseConstraint]:
        """Equations that make the totals those of counts p, which sum to the number of rounds."""
        ones = np.array([0] * len(basis) + [1] * len(self._vectors))
        yield DenseConstraint(self._rounds, ones, self._rounds)
        yield from map(DenseConstraint, origin, np.hstack([-basis, self._vectors.T]), origin)

    def _within_ranges(self, origin: Integers, basis: Integers) -> Iterator[DenseConstraint]:
        """Inequalities that follow from those equations, and need no variable for each schedule."""
        lows, highs = (self._rounds * ends - self._rows @ origin for ends in self._ranges)
        return map(DenseConstraint, lows, self._rows @ basis, highs)

    def _decompose(self, totals: Integers, attempt: int) -> list[int] | None:
        """Choose one round's schedule at a time, and subtract its vector from the totals.

        Each choice favours the variables whose totals are furthest above average, since totals
        near the average can be reached in the most ways. Noise makes each attempt different.
        """
        vectors, random = self._vectors.astype(np.float32), np.random.default_rng(attempt)
        played, usable, mean = [], np.arange(len(vectors)), vectors.mean(axis=0)
        for left in range(self._rounds, 0, -1):
            # A row whose total is at an end of its range is at that end in every round left.
            for ends in self._ranges:
                tight = np.flatnonzero(self._rows @ totals == left * ends)
                usable = usable[(self._values[np.ix_(usable, tight)] == ends[tight]).all(axis=1)]
            if not len(usable) or self._deadline.passed:
                return None
            surplus = totals - left * mean + random.normal(0, 0.3, len(mean))
            played.append(usable[(vectors @ surplus.astype(np.float32))[usable].argmax()])
            totals = totals - self._vectors[played[-1]]
        return None if totals.any() else played


def _precedences(schedules: Sequence[Ranks], jobs: int, pairs: list[tuple[int, int]]) -> Integers:
    """For each schedule and pair of jobs, 1 if the first precedes the second on one machine."""
    # Places on different machines are numbered too far apart to be taken for such a pair.
    places = np.zeros((len(schedules), jobs), dtype=np.int8)
    for own, schedule in zip(places, schedules, strict=True):
        for machine, order in enumerate(schedule):
            own[list(order)] = range(2 * jobs * machine, 2 * jobs * machine + len(order))
    first, second = np.transpose(pairs)
    distances = places[:, second] - places[:, first]
    return np.asarray((distances > 0) & (distances < jobs), dtype=np.int8)


def reduced_lattice(rows: Sequence[Any], centres: Sequence[Any]) -> tuple[Integers, Integers]:
    """An origin and a basis for a region in which each `rows[i]·x` is near `centres[i]`.

    Near means within about 1. The origin is close to the region's centre, by Babai's rounding.
    """
    images = fmpz_mat([[round(entry * _PRECISION) for entry in row] for row in rows])
    target = fmpz_mat([[round(centre * _PRECISION)] for centre in centres])
    reduced, change = images.transpose().lll(transform=True)
    nearest = (reduced * reduced.transpose()).solve(reduced * target)
    basis = np.array([list(map(int, row)) for row in change.tolist()], dtype=object).T
    steps = [round(Fraction(int(step.p), int(step.q))) for step in nearest.entries()]
    return basis @ np.array(steps, dtype=object), basis
