"""The best schedule for each of a few rounds, by trying every choice in integers."""

from collections.abc import Sequence

import numpy as np

from fairopt.deadline import Deadline
from fairopt.jobs import Integers

MAX_ROUNDS = 12
_MAX_WORK = 30_000_000
"""In array entries read. A step counts as 1,500 of them, and a long integer as 10."""
_WORK_PER_STEP, _WORK_PER_LONG_ENTRY = 1500, 10


class EnumerationTooLong(Exception):
    """Trying them all would take too long."""


class RoundEnumeration:
    """A depth-first search, one round at a time. Its limit on work holds over all its calls."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._work = 0

    def cheapest(self, costs: Integers, limits: Integers, rounds: int) -> list[int] | None:
        """A row of `costs` for each round, such that they sum to at most `limits`, or None.

        Of all such choices, it is one with the least sum in the first column.
        """
        if rounds > MAX_ROUNDS or self._work > _MAX_WORK:
            raise EnumerationTooLong
        if max(abs(costs).max() * rounds, abs(limits).max()) < 2**61:
            costs, limits = costs.astype(np.int64), limits.astype(np.int64)
        self._costs, self._limits = costs, limits.copy()
        self._best: list[int] | None = None
        self._extend([], np.zeros_like(limits), np.arange(len(costs)), rounds)
        return self._best

    def _extend(self, chosen: Sequence[int], used: Integers, rows: Integers, rounds: int) -> None:
        costs = self._costs[rows]
        entry = _WORK_PER_LONG_ENTRY if costs.dtype == object else 1
        self._work += _WORK_PER_STEP + entry * costs.size
        if self._work > _MAX_WORK or self._deadline.passed:
            raise EnumerationTooLong

        fits = (costs <= self._limits - used - (rounds - 1) * costs.min(axis=0)).all(axis=1)
        rows, costs = rows[fits], costs[fits]
        if rounds > 1:
            # The order of the rounds does not matter, so later rounds take no earlier row.
            least_later = np.minimum.accumulate(costs[::-1])[::-1]
            possible = (costs + (rounds - 1) * least_later <= self._limits - used).all(axis=1)
            for at in np.flatnonzero(possible):
                self._extend([*chosen, rows[at]], used + costs[at], rows[at:], rounds - 1)
        elif len(rows):
            at = costs[:, 0].argmin()
            self._best = [*chosen, rows[at]]
            self._limits[0] = used[0] + costs[at, 0] - 1
