"""Schedules that mix well, by the method of multipliers (an augmented Lagrangian).

The duals of a linear program over few schedules swing wildly, and plain column generation needs
several schedules for each cap that binds. Here a job's weight instead rises smoothly with how far
the lottery so far is over its cap. So each new schedule corrects the errors of all the jobs at
once, and some dozens suffice however many jobs there are.
"""

import math
from collections.abc import Iterator

import numpy as np

from fairopt.lp.highs import Floats
from fairopt.scheduling.optimum.machines.local_search import LocalSearch
from fairopt.scheduling.optimum.machines.pool import SchedulePool

_MARGIN = 2e-4
"""The method aims this share below each cap, so that its errors still leave a fair lottery."""
_DAMPING = 0.3
_SCHEDULES_A_ROUND, _FRANK_WOLFE_STEPS = 40, 30
_HIGHEST_PENALTY = 64


def method_of_multipliers(
    search: LocalSearch, pool: SchedulePool, multipliers: Floats
) -> Iterator[None]:
    """Add schedules to `pool`, from a guess at the caps' `multipliers`. It yields after a round."""
    pool.add(search.first(1 + multipliers))
    played, penalty = np.ones(1), 1
    while True:
        for _ in range(_SCHEDULES_A_ROUND):
            if pool.work.left:
                played = np.pad(played, (0, len(pool.schedules) - len(played)))
                updated = _minimise(pool, played, multipliers, penalty * (1 + multipliers))
                multipliers = multipliers + _DAMPING * (updated - multipliers)
                start = pool.schedules[pool.weighted_costs(1 + updated).argmin()]
                pool.add(search.improved(start.placement, 1 + updated))
        yield
        if pool.cost == math.inf:  # Some caps stay broken, so the weights must rise faster.
            penalty = min(4 * penalty, _HIGHEST_PENALTY)


def _minimise(pool: SchedulePool, played: Floats, multipliers: Floats, penalties: Floats) -> Floats:
    """Lower the augmented Lagrangian by changing the lottery `played`, and return new multipliers.

    Those are max(0, λ_j + ρ_j·(c_j − cap_j)), for penalties ρ and expected times c. Each pairwise
    Frank–Wolfe step shifts probability from the dearest schedule played to the cheapest, by as
    much as is best along that line.
    """
    excesses, caps = pool.master.excesses, pool.caps
    overrun = caps * (np.einsum("s,sj->j", played, excesses) + _MARGIN)
    updated = multipliers + penalties * overrun
    for _ in range(_FRANK_WOLFE_STEPS):
        costs = pool.weighted_costs(1 + np.maximum(updated, 0))
        cheapest, dearest = costs.argmin(), np.where(played > 0, costs, -np.inf).argmax()
        direction = caps * (excesses[cheapest] - excesses[dearest])
        rise = penalties * direction
        binding = np.maximum(updated, updated + played[dearest] * rise) > 0
        curvature = (rise * direction)[binding].sum() + 1e-30
        shift = min(played[dearest], (costs[dearest] - costs[cheapest]) / curvature)
        played[cheapest] += shift
        played[dearest] -= shift
        updated += shift * rise
    return np.asarray(np.maximum(updated, 0))
