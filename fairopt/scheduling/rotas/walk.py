"""Local search for rotas. It may pass through unfair plans, at a price that each job sets."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import Deadline
from fairopt.scheduling.rotas.cycle import Cycle, Incumbent, Plan
from fairopt.scheduling.sequencing import Ranks

Array: TypeAlias = NDArray[np.int64]

_BATCH_ENTRIES = 6000
_LEAST_BATCH, _MOST_BATCH = 8, 128
_RAISE, _LOWER = 1.2, 0.98
_LEAST_PRICE, _MOST_PRICE = 1e-2, 1e30
_UPHILL_CHANCE = 0.5
_ENTRIES_PER_STEP = 50


class Walk:
    """A plan that changes one round at a time, to lower cost + Σ price_j·(sum_j − limit_j)⁺.

    A round is one line of jobs, in which m − 1 dividers part the machines. Moving one entry of a
    line, or swapping two, thus covers changes of order and of machine alike.
    """

    def __init__(self, cycle: Cycle, plan: Plan, multipliers: Sequence[Fraction]) -> None:
        self._jobs = jobs = len(cycle.sizes)
        dividers = [0] * (cycle.machines - 1)
        # Sizes too long for 64 bits are rounded up and limits down, so what looks fair is fair.
        shift = max(0, (sum(cycle.sizes) * jobs * cycle.rounds).bit_length() - 60)
        self._sizes = np.array([-(-size >> shift) for size in cycle.sizes] + dividers)
        limits = np.array([limit >> shift for limit in cycle.limits] + dividers)

        self._lines = np.array([self._line(schedule, cycle.machines) for schedule in plan])
        self._times = np.zeros_like(self._lines)
        np.put_along_axis(self._times, self._lines, self._finishes(self._lines), axis=1)
        self._excess = self._times.sum(axis=0) - limits
        # Prices start above the LP's multipliers. Below them, breaking a limit would pay.
        prices = [1 + float(min(price, Fraction(_MOST_PRICE))) for price in multipliers]
        self._prices = np.array([*prices, *dividers], dtype=np.float64)
        self._random = np.random.default_rng(0)

    def improve(
        self, best: Incumbent, deadline: Deadline, patience: int, report: Callable[[], None]
    ) -> None:
        """Offer `best` better plans, until `patience` steps in a row find none."""
        # An exact check reads the whole plan, so only the best of a spell of steps is checked.
        spell = max(20, self._lines.size // _ENTRIES_PER_STEP)
        record, stale = math.inf, 0
        while stale < patience and not best.settled and not deadline.passed:
            found = None
            for _ in range(spell):
                self._step()
                stale += 1
                if self._excess.max() <= 0 and (score := int(self._excess.sum())) < record:
                    found, record, stale = self._lines.copy(), score, 0
                if deadline.passed:
                    break
            if found is not None:
                best.offer([self._schedule(line) for line in found.tolist()])
            report()

    def _step(self) -> None:
        """Make the best of a batch of random changes. Where none pays, the prices change too."""
        turns, lines = self._neighbours()
        finishes = self._finishes(lines)
        excess = finishes + self._excess[lines] - self._times[turns[:, None], lines]
        values = excess.sum(axis=1) + (np.maximum(excess, 0) * self._prices[lines]).sum(axis=1)
        chosen = values.argmin()
        now = self._excess.sum() + np.maximum(self._excess, 0) @ self._prices
        if values[chosen] >= now:
            self._prices *= np.where(self._excess > 0, _RAISE, _LOWER)
            self._prices.clip(_LEAST_PRICE, _MOST_PRICE, out=self._prices)
        if values[chosen] <= now or self._random.random() < _UPHILL_CHANCE:
            turn, line = turns[chosen], lines[chosen]
            self._lines[turn] = line
            self._times[turn, line] = finishes[chosen]
            self._excess[line] = excess[chosen]

    def _neighbours(self) -> tuple[Array, Array]:
        """Some rounds, and for each its line with one entry moved or two swapped."""
        rounds, length = self._lines.shape
        batch = min(max(_BATCH_ENTRIES // length, _LEAST_BATCH), _MOST_BATCH)
        turn, place, reach, side, kind = self._random.random((5, batch, 1))
        turns, source = (turn * rounds).astype(np.int64), (place * length).astype(np.int64)
        # Distances are log-uniform: mostly short, sometimes across the whole line.
        distance = (length**reach).astype(np.int64)
        target = (source + np.where(side < 0.5, distance, -distance)) % length

        places = np.arange(length)
        closed_up = places - (places > target)
        moved = closed_up + (closed_up >= source)
        taken = np.where(kind < 0.5, moved, np.where(places == source, target, places))
        return turns[:, 0], self._lines[turns, np.where(places == target, source, taken)]

    def _finishes(self, lines: Array) -> Array:
        """The completion time at each place in these lines, and 0 at a divider."""
        clock: Array = self._sizes[lines].cumsum(axis=1)
        if lines.shape[1] > self._jobs:
            clock -= np.maximum.accumulate(clock * (lines >= self._jobs), axis=1)
        return clock

    def _line(self, schedule: Ranks, machines: int) -> list[int]:
        runs = [*schedule, *[()] * (machines - len(schedule))]
        return [entry for i, run in enumerate(runs) for entry in (*run, self._jobs + i)][:-1]

    def _schedule(self, line: list[int]) -> Ranks:
        runs = groupby(line, lambda entry: entry < self._jobs)
        return tuple(tuple(run) for are_jobs, run in runs if are_jobs)
