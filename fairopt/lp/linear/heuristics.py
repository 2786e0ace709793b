"""Searching in floats for good outcomes, from the quickest way to the surest.

Where variables far outnumber constraints, most have no part in any good outcome. The search then
tries the core first: the variables whose reduced costs are least, with the others held where the
LP leaves them.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import Floats
from fairopt.lp.linear.diving import below, dive
from fairopt.lp.linear.mip import MipSolver
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.model import FeasibleRegion, Point

_TURNS = 30
_LEAST_CORE = 100
_CORE_PER_CONSTRAINT = 2
_CORE_NODES = 200


class Finding(NamedTuple):
    points: list[Point]
    """Exactly feasible, the best last."""
    bound: float = -math.inf
    """Floats see no outcome below this."""


class Heuristics:
    def __init__(self, region: FeasibleRegion) -> None:
        self.relaxation = Relaxation(region)
        self._random = np.random.default_rng(0)

    @cached_property
    def _mip(self) -> MipSolver:
        return MipSolver(self.relaxation)

    def search(
        self, costs: Floats, cutoff: float, deadline: Deadline, most_nodes: int | None = None
    ) -> Iterator[Finding]:
        """Outcomes at which costs·x is below the cutoff, each finding better than the last."""
        relaxation = self.relaxation
        relaxation.set_costs(costs)
        size = _LEAST_CORE + _CORE_PER_CONSTRAINT * len(relaxation.labels)
        if len(costs) > 4 * size and math.isfinite(least := relaxation.run(deadline)):
            for points in (
                self._search_core(costs, cutoff, size, deadline) if least < cutoff else ()
            ):
                cutoff = below(_value(costs, points[-1]))
                yield Finding(points, least)
            is_exhaustive = least >= cutoff
        else:
            dived, is_exhaustive = dive(relaxation, _TURNS, deadline, cutoff)
            if points := self._exact([] if dived is None else [dived], deadline):
                cutoff = below(_value(costs, points[-1]))
                yield Finding(points)
            is_exhaustive &= bool(points) or dived is None
        # A caller who wants only a quick answer stops here.
        yield Finding([], cutoff if is_exhaustive else -math.inf)
        while not (is_exhaustive or deadline.passed):
            found, bound, is_final = self._mip.solve(costs, cutoff, deadline, most_nodes)
            points = self._exact(found, deadline.at_least(0.1))
            yield Finding(points, bound)
            if is_final or not points or (value := below(_value(costs, points[-1]))) >= cutoff:
                return
            cutoff = value

    def _search_core(
        self, costs: Floats, cutoff: float, size: int, deadline: Deadline
    ) -> Iterator[list[Point]]:
        relaxation, region = self.relaxation, self.relaxation.region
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
        inner = Heuristics(region.on_variables(variables, fixed))
        for points, _ in inner.search(costs[core], cutoff, deadline, _CORE_NODES):
            whole = (fixed | {variables[place]: x for place, x in part.items()} for part in points)
            if feasible := list(filter(region.contains, whole)):
                yield feasible

    def _exact(self, points: list[Floats], deadline: Deadline) -> list[Point]:
        near = (self.relaxation.outcome_near(point, deadline) for point in points)
        return [point for point in near if point is not None]


def _value(costs: Floats, point: Point) -> float:
    return float((costs[list(point)] * np.array(list(point.values()), dtype=float)).sum())
