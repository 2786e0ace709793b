"""Schedules that mix well, by the method of multipliers (an augmented Lagrangian).

The duals of a linear program over few schedules swing wildly, and plain column generation needs
several schedules for each cap that binds. Here a job's weight instead rises smoothly with how far
the mixture so far is over its cap. So each new schedule corrects the errors of all the jobs at
once, and some dozens suffice however many jobs there are.
"""

import numpy as np

from fairopt.scheduling.exact_ratios import Floats
from fairopt.scheduling.optimum.machines.local_search import LocalSearch
from fairopt.scheduling.optimum.machines.pool import Pool, Schedule

_AIM = 1 - 2e-4
"""Just inside the caps, so that the errors that remain leave a fair mixture."""
_DAMPING = 0.3
_SHIFTS = 30
_STIFFEST = 64


class ProximalSearch:
    """Times are in units of a machine's mean load."""

    def __init__(self, search: LocalSearch, pool: Pool, caps: Floats, multipliers: Floats) -> None:
        self._search, self._pool, self._targets = search, pool, _AIM * caps
        self._centre = self._multipliers = multipliers
        weights = 1 + multipliers
        pool.add(Schedule.of(search.sizes, search.first(weights), search.sizes / weights))
        self._probabilities, self._stiffness = np.ones(1), 1

    def stiffen(self) -> None:
        """Make the weights answer more strongly, for caps that stay broken by a little."""
        self._stiffness = min(4 * self._stiffness, _STIFFEST)

    def step(self) -> None:
        """Add one schedule to the pool."""
        search, pool = self._search, self._pool
        self._remix()
        weights = 1 + self._multipliers
        start = pool.schedules[pool.costs(weights).argmin()].placement
        pool.add(Schedule.of(search.sizes, search.improved(start, weights), search.sizes / weights))

    def _remix(self) -> None:
        """Shift probability from the dearest schedule played to the cheapest, a few times.

        These are the pairwise Frank–Wolfe steps on the cost plus a quadratic penalty.
        """
        times, stiffness = self._pool.times, self._stiffness * (1 + self._centre)
        played = np.pad(self._probabilities, (0, len(times) - len(self._probabilities)))
        pressure = self._centre + stiffness * (np.einsum("s,sj->j", played, times) - self._targets)
        for _ in range(_SHIFTS):
            costs = self._pool.costs(1 + np.maximum(pressure, 0))
            cheapest, dearest = costs.argmin(), np.where(played > 0, costs, -np.inf).argmax()
            change = times[cheapest] - times[dearest]
            push = stiffness * change
            binding = np.maximum(pressure, pressure + played[dearest] * push) > 0
            curvature = (push * change)[binding].sum() + 1e-30
            shift = min(played[dearest], (costs[dearest] - costs[cheapest]) / curvature)
            played[cheapest] += shift
            played[dearest] -= shift
            pressure += shift * push
        self._search.work.spend(_SHIFTS * (25 + len(pressure) / 100))
        self._probabilities, self._multipliers = played, np.maximum(pressure, 0)
        self._centre = self._centre + _DAMPING * (self._multipliers - self._centre)
