"""Schedules that mix well, by the method of multipliers (an augmented Lagrangian).

The duals of a linear program over few schedules swing wildly, and plain column generation needs
several schedules for each cap that binds. Here a job's weight instead rises smoothly with how far
the lottery so far is over its cap. So each new schedule corrects the errors of all the jobs at
once, and some dozens suffice however many jobs there are.
"""

import numpy as np

from fairopt.lp.highs import Floats
from fairopt.scheduling.optimum.machines.local_search import LocalSearch
from fairopt.scheduling.optimum.machines.pool import SchedulePool

_MARGIN = 2e-4
"""The method aims this share below each cap, so that its errors still leave a fair lottery."""
_DAMPING = 0.3
_FRANK_WOLFE_STEPS = 30
_HIGHEST_PENALTY = 64


class AugmentedLagrangian:
    """Adds schedules to `pool`, starting from a guess at the caps' `multipliers`."""

    def __init__(self, search: LocalSearch, pool: SchedulePool, multipliers: Floats) -> None:
        self._search, self._pool, self._multipliers = search, pool, multipliers
        pool.add(search.first(1 + multipliers))
        self._probabilities, self._penalty = np.ones(1), 1

    def raise_penalty(self) -> None:
        """Make the weights answer more strongly, for caps that stay broken by a little."""
        self._penalty = min(4 * self._penalty, _HIGHEST_PENALTY)

    def add_schedule(self) -> None:
        pool, updated = self._pool, self._minimise()
        self._multipliers = self._multipliers + _DAMPING * (updated - self._multipliers)
        start = pool.schedules[pool.weighted_costs(1 + updated).argmin()]
        pool.add(self._search.improved(start.placement, 1 + updated))

    def _minimise(self) -> Floats:
        """Lower the augmented Lagrangian over the pool's lotteries, and return the new multipliers.

        Those are max(0, λ_j + ρ_j·(c_j − cap_j)), for penalties ρ and expected times c. Each
        pairwise Frank–Wolfe step shifts probability from the dearest schedule played to the
        cheapest, by as much as is best along that line.
        """
        excesses, caps = self._pool.excesses, self._pool.caps
        penalties = self._penalty * (1 + self._multipliers)
        played = np.pad(self._probabilities, (0, len(excesses) - len(self._probabilities)))
        overrun = caps * (np.einsum("s,sj->j", played, excesses) + _MARGIN)
        updated = self._multipliers + penalties * overrun
        for _ in range(_FRANK_WOLFE_STEPS):
            costs = self._pool.weighted_costs(1 + np.maximum(updated, 0))
            cheapest, dearest = costs.argmin(), np.where(played > 0, costs, -np.inf).argmax()
            direction = caps * (excesses[cheapest] - excesses[dearest])
            rise = penalties * direction
            binding = np.maximum(updated, updated + played[dearest] * rise) > 0
            curvature = (rise * direction)[binding].sum() + 1e-30
            shift = min(played[dearest], (costs[dearest] - costs[cheapest]) / curvature)
            played[cheapest] += shift
            played[dearest] -= shift
            updated += shift * rise
        self._probabilities = played
        return np.asarray(np.maximum(updated, 0))
