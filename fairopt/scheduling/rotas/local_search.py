"""Local search for rotas. It may pass through unfair plans, at a penalty for each late job."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

import numpy as np

from fairopt.deadline import Deadline
from fairopt.jobs import Integers
from fairopt.scheduling.rotas.batch import Plan, RecurringBatch
from fairopt.scheduling.sequencing import Ranks

_NEIGHBOUR_ENTRIES, _FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 6000, 8, 128
"""A step tries as many neighbours as have so many entries in all, within these limits."""
_RAISE, _LOWER = 1.2, 0.98
_LEAST_PENALTY, _MOST_PENALTY = 1e-2, 1e30
_UPHILL_CHANCE = 0.5
_ENTRIES_PER_STEP = 50


class PenalisedLocalSearch:
    """A plan that changes one round at a time, to lower cost + Σ penalty_j·(sum_j − limit_j)⁺.

    A round is held as one sequence of its jobs, with m − 1 dividers between the machines. Moving
    one entry, or swapping two, thus covers changes of order and of machine alike.
    """

    def __init__(self, batch: RecurringBatch, plan: Plan, multipliers: Sequence[Fraction]) -> None:
        self._batch = batch
        self._jobs = jobs = len(batch.sizes)
        dividers = [0] * (batch.machines - 1)
        # Sizes too long for 64 bits are rounded up and limits down, so what looks fair is fair.
        shift = max(0, (sum(batch.sizes) * jobs * batch.rounds).bit_length() - 60)
        self._sizes = np.array([-(-size >> shift) for size in batch.sizes] + dividers)
        limits = np.array([limit >> shift for limit in batch.limits] + dividers)

        self._sequences = np.array([self._sequence(schedule) for schedule in plan])
        self._times = np.zeros_like(self._sequences)
        np.put_along_axis(self._times, self._sequences, self._finishes(self._sequences), axis=1)
        self._excess = self._times.sum(axis=0) - limits
        # Penalties start above the LP's multipliers. Below them, breaking a limit would pay.
        penalties = [1 + float(min(each, Fraction(_MOST_PENALTY))) for each in multipliers]
        self._penalties = np.array([*penalties, *dividers], dtype=np.float64)
        self._random = np.random.default_rng(0)

    def improve(self, deadline: Deadline, patience: int) -> None:
        """Offer the batch better plans, until `patience` steps in a row find none."""
        # An exact check reads the whole plan, so only the best of several steps is checked.
        steps = max(20, self._sequences.size // _ENTRIES_PER_STEP)
        record, stale = math.inf, 0
        while stale < patience and not self._batch.settled and not deadline.passed:
            found = None
            for _ in range(steps):
                self._step()
                stale += 1
                if self._excess.max() <= 0 and (score := int(self._excess.sum())) < record:
                    found, record, stale = self._sequences.copy(), score, 0
                if deadline.passed:
                    break
            if found is not None:
                self._batch.offer([self._schedule(sequence) for sequence in found.tolist()])
            self._batch.report()

    def _step(self) -> None:
        """Take the best of some random neighbours. If none is better, adjust the penalties."""
        changed, sequences = self._neighbours()
        finishes = self._finishes(sequences)
        excess = finishes + self._excess[sequences] - self._times[changed[:, None], sequences]
        penalties = np.maximum(excess, 0) * self._penalties[sequences]
        values = excess.sum(axis=1) + penalties.sum(axis=1)
        chosen = values.argmin()
        now = self._excess.sum() + np.maximum(self._excess, 0) @ self._penalties
        if values[chosen] >= now:
            self._penalties *= np.where(self._excess > 0, _RAISE, _LOWER)
            self._penalties.clip(_LEAST_PENALTY, _MOST_PENALTY, out=self._penalties)
        if values[chosen] <= now or self._random.random() < _UPHILL_CHANCE:
            index, sequence = changed[chosen], sequences[chosen]
            self._sequences[index] = sequence
            self._times[index, sequence] = finishes[chosen]
            self._excess[sequence] = excess[chosen]

    def _neighbours(self) -> tuple[Integers, Integers]:
        """Some rounds, and for each its sequence with one entry moved or two swapped."""
        rounds, length = self._sequences.shape
        count = min(max(_NEIGHBOUR_ENTRIES // length, _FEWEST_NEIGHBOURS), _MOST_NEIGHBOURS)
        when, place, reach, side, kind = self._random.random((5, count, 1))
        changed, source = (when * rounds).astype(np.int64), (place * length).astype(np.int64)
        # Distances are log-uniform: mostly short, sometimes across the whole sequence.
        distance = (length**reach).astype(np.int64)
        target = (source + np.where(side < 0.5, distance, -distance)) % length

        places = np.arange(length)
        # `taken` is the old place of the entry that ends up at each place but the target.
        closed_up = places - (places > target)
        moved = closed_up + (closed_up >= source)
        taken = np.where(kind < 0.5, moved, np.where(places == source, target, places))
        return changed[:, 0], self._sequences[changed, np.where(places == target, source, taken)]

    def _finishes(self, sequences: Integers) -> Integers:
        """The completion time at each place in these sequences, and 0 at a divider."""
        clock: Integers = self._sizes[sequences].cumsum(axis=1)
        if sequences.shape[1] > self._jobs:
            clock -= np.maximum.accumulate(clock * (sequences >= self._jobs), axis=1)
        return clock

    def _sequence(self, schedule: Ranks) -> list[int]:
        runs = [*schedule, *[()] * (self._batch.machines - len(schedule))]
        return [entry for i, run in enumerate(runs) for entry in (*run, self._jobs + i)][:-1]

    def _schedule(self, sequence: list[int]) -> Ranks:
        runs = groupby(sequence, lambda entry: entry < self._jobs)
        return tuple(tuple(run) for are_jobs, run in runs if are_jobs)
