"""Counts for a few rounds by trying them all, in integers, as long as that stays quick."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import Deadline
from fairopt.scheduling.rotas.counts.lattice import Integers

MAX_ROUNDS = 12
MAX_WORK = 30_000_000
_WORK_PER_STEP = 1500
_WORK_PER_LONG_ENTRY = 10


class TooMany(Exception):
    """The choices are too many to try."""


class Exhaustion:
    """Outcome s uses `costs[s]` of each resource. The first is the one to use least of."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._work = 0

    def cheapest(self, costs: Integers, room: Integers, rounds: int) -> list[int] | None:
        """One outcome for each round within `room`, or None. Work adds up from call to call."""
        if rounds > MAX_ROUNDS or self._work > MAX_WORK:
            raise TooMany
        if max(abs(costs).max() * rounds, abs(room).max()) < 2**61:
            costs, room = costs.astype(np.int64), room.astype(np.int64)
        self._costs, self._room = costs, room.copy()
        self._best: list[int] | None = None
        self._extend([], np.zeros_like(room), np.arange(len(costs)), rounds)
        return self._best

    def _extend(
        self, played: Sequence[int], used: Integers, options: NDArray[Any], rounds: int
    ) -> None:
        costs = self._costs[options]
        entry = _WORK_PER_LONG_ENTRY if costs.dtype == object else 1
        self._work += _WORK_PER_STEP + entry * costs.size
        if self._work > MAX_WORK or self._deadline.passed:
            raise TooMany

        fits = (costs <= self._room - used - (rounds - 1) * costs.min(axis=0)).all(axis=1)
        options, costs = options[fits], costs[fits]
        if rounds > 1:
            # The order of the rounds does not matter, so each set of options is tried only sorted.
            least = np.minimum.accumulate(costs[::-1])[::-1]
            hopeful = (costs + (rounds - 1) * least <= self._room - used).all(axis=1)
            for at in np.flatnonzero(hopeful):
                self._extend([*played, options[at]], used + costs[at], options[at:], rounds - 1)
        elif len(options):
            at = costs[:, 0].argmin()
            self._best = [*played, options[at]]
            self._room[0] = used[0] + costs[at, 0] - 1
