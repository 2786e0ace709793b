"""Diving: a depth-first search in floats that finds good outcomes quickly, and proves nothing."""

import math
from typing import NamedTuple

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.linear.relaxation import Floats, Relaxation
from fairopt.lp.model import Limit, Point

_SHARE_TO_IMPROVE = 0.05
"""Of the time left, since a lottery needs many outcomes."""


class Dive(NamedTuple):
    values: Point | None
    """The best outcome found, which is exactly feasible."""
    exhaustive: bool
    """Whether floats see nothing better."""


def dive(relaxation: Relaxation, retries: int, deadline: Deadline) -> Dive:
    """Round up one variable after another, and turn back at most `retries` times."""
    model = relaxation.model
    best: Floats | None = None
    cutoff = math.inf
    # Each step: a variable, its bounds before, and the other branch if that is still to be tried.
    path: list[tuple[int, Limit, Limit, int | None]] = []
    sure, enough = True, deadline.share(_SHARE_TO_IMPROVE)
    while True:
        value = relaxation.run(deadline)
        sure &= value > -math.inf
        if -math.inf < value < cutoff:
            point = relaxation.point()
            if (fractional := relaxation.fractional(point)).size:
                variable = int(fractional[np.argmax(point[fractional] % 1)])
                floor = math.floor(point[variable])
                path.append((variable, model.lower[variable], model.upper[variable], floor))
                relaxation.set_bounds(variable, floor + 1, model.upper[variable])
                if len(path) < 100 + 2 * len(relaxation.integers):
                    continue
                sure = False
            else:
                best, cutoff = point, relaxation.below(value)

        while path and path[-1][-1] is None:
            relaxation.set_bounds(*path.pop()[:-1])
        if not path or retries == 0 or (deadline if best is None else enough).passed:
            break
        retries -= 1
        variable, lower, upper, other = path.pop()
        path.append((variable, lower, upper, None))
        relaxation.set_bounds(variable, lower, other)

    for variable, lower, upper, _ in reversed(path):
        relaxation.set_bounds(variable, lower, upper)
    values = None if best is None else relaxation.outcome_near(best)
    return Dive(values, sure and not path and (values is None) == (best is None))
