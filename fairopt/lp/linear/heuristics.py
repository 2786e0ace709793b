"""Searching in floats for good outcomes, from the quickest way to the surest.

Where variables far outnumber constraints, most have no part in any good outcome. The search then
tries the core first: the variables whose reduced costs are least, with the others held where the
LP leaves them.
"""

import math
from collections.abc import Iterator

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import Floats
from fairopt.lp.linear.cuts.pool import CutPool
from fairopt.lp.linear.cuts.zero_half import zero_half_cuts
from fairopt.lp.linear.diving import below, dive
from fairopt.lp.linear.mip import solve_mip
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.model import FeasibleRegion, Point

_TURNS = 30
_LEAST_CORE = 100
_CORE_PER_CONSTRAINT = 2
_CORE_NODES = 200


class Heuristics:
    """`is_graph` says that each variable is an edge between two constraints, as in a matching.

    {0, ½} cuts then make the LP's optimum whole (Edmonds and Johnson), sooner than a dive does.
    """

    def __init__(
        self, region: FeasibleRegion, most_nodes: int | None = None, *, is_graph: bool = False
    ) -> None:
        self._relaxation, self._most_nodes = Relaxation(region), most_nodes
        self._pool = CutPool(region, [zero_half_cuts]) if is_graph else None
        self._random = np.random.default_rng(0)

    def search(
        self, costs: Floats, cutoff: float, deadline: Deadline
    ) -> Iterator[tuple[list[Point], float]]:
        """After each step, outcomes that it found with the best last, and a bound in floats.

        Only outcomes at which costs·x is below the cutoff are sought, and each step tries to beat
        the one before. A caller who wants a quick answer takes only the first.
        """
        relaxation = self._relaxation
        relaxation.set_costs(costs)
        size = _LEAST_CORE + _CORE_PER_CONSTRAINT * relaxation.first_added
        if self._pool:
            self._pool.tighten(relaxation, deadline, cutoff)
        is_wide = len(costs) > 4 * size and not self._pool
        if is_wide and -math.inf < (least := relaxation.run(deadline)) < cutoff:
            for points in self._search_core(costs, cutoff, size, deadline):
                cutoff = _to_beat(costs, points[-1])
                yield points, least
            is_exhaustive = least >= cutoff
        else:
            dived, is_exhaustive = dive(relaxation, _TURNS, deadline, cutoff)
            if dived is not None:
                cutoff = _to_beat(costs, dived)
                yield [dived], -math.inf
        yield [], cutoff if is_exhaustive else -math.inf
        if not (is_exhaustive or deadline.passed):
            found, bound = solve_mip(relaxation, costs, cutoff, deadline, self._most_nodes)
            limit = deadline.at_least(0.1)
            near = (relaxation.outcome_near(point, limit) for point in found)
            yield [point for point in near if point is not None], bound

    def _search_core(
        self, costs: Floats, cutoff: float, size: int, deadline: Deadline
    ) -> Iterator[list[Point]]:
        relaxation, region = self._relaxation, self._relaxation.region
        point = relaxation.point()
        at_lower, at_upper = point == relaxation.lower, point == relaxation.upper
        reduced = np.abs(costs - relaxation.matrix.weighted(relaxation.duals())).round(9)
        # Ties are many, and breaking them at random gives each search a different core.
        ranks = np.where(at_lower | at_upper, reduced, -1)
        size = max(size, int((ranks < 0).sum()))
        core = np.sort(np.lexsort((self._random.random(len(costs)), ranks))[:size])
        point[core] = 0
        fixed = {
            variable: (region.lower if at_lower[variable] else region.upper)[variable] or 0
            for variable in point.nonzero()[0].tolist()
        }
        variables, cutoff = core.tolist(), cutoff - (costs * point).sum()
        inner = Heuristics(region.on_variables(variables, fixed), _CORE_NODES)
        for points, _ in inner.search(costs[core], cutoff, deadline):
            whole = (fixed | {variables[place]: x for place, x in part.items()} for part in points)
            if feasible := list(filter(region.contains, whole)):
                yield feasible


def _to_beat(costs: Floats, point: Point) -> float:
    return below(float((costs[list(point)] * np.array(list(point.values()), dtype=float)).sum()))
