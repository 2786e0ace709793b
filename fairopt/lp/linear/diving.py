"""Diving: a depth-first search in floats that finds good outcomes quickly, and proves nothing."""

import math
from typing import NamedTuple

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import TOLERANCE, Floats
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.model import Limit


class Dive(NamedTuple):
    point: Floats | None
    """The best point found whose integer variables look whole."""
    is_exhaustive: bool
    """Whether floats see nothing better."""


class _Step(NamedTuple):
    """A variable that was rounded, and its bounds before."""

    variable: int
    lower: Limit
    upper: Limit
    floor: int | None
    """Where it would be rounded down to, until that has been tried too."""


def dive(relaxation: Relaxation, turns: int, deadline: Deadline, cutoff: float = math.inf) -> Dive:
    """Round up one variable after another, and turn back at most `turns` times."""
    region, best, sure = relaxation.region, None, True
    path: list[_Step] = []
    while True:
        value = relaxation.run(deadline)
        sure &= value > -math.inf
        if -math.inf < value < cutoff:
            point = relaxation.point()
            if (fractional := relaxation.fractional(point)).size:
                variable = int(fractional[np.argmax(point[fractional] % 1)])
                floor = math.floor(point[variable])
                path.append(_Step(variable, region.lower[variable], region.upper[variable], floor))
                relaxation.set_bounds(variable, floor + 1, region.upper[variable])
                if len(path) < 100 + 2 * len(relaxation.integers) and not deadline.passed:
                    continue
                sure = False
            else:
                best, cutoff = point, below(value)

        while path and path[-1].floor is None:
            relaxation.set_bounds(*path.pop()[:3])
        if not path or turns == 0 or deadline.passed:
            break
        turns -= 1
        relaxation.set_bounds(path[-1].variable, path[-1].lower, path[-1].floor)
        path[-1] = path[-1]._replace(floor=None)

    for step in reversed(path):
        relaxation.set_bounds(*step[:3])
    return Dive(best, sure and not path)


def below(value: float) -> float:
    """What a scaled cost must be under, to beat this one by more than rounding."""
    return value - 10 * TOLERANCE * (1 + abs(value)) if value < math.inf else value
