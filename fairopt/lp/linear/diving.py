"""Diving: a depth-first search in floats that finds good outcomes quickly, and proves nothing."""

import math

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import TOLERANCE
from fairopt.lp.linear.relaxation import Relaxation, Restriction
from fairopt.lp.model import Point


def dive(
    relaxation: Relaxation, turns: int, deadline: Deadline, cutoff: float = math.inf
) -> tuple[Point | None, bool]:
    """Round up one variable after another, and turn back at most `turns` times.

    It returns the best outcome found below the cutoff, and whether floats see nothing better.
    """
    best, is_exhaustive, deepest = None, True, 100 + 2 * len(relaxation.integers)
    waiting: list[tuple[Restriction, int]] = [({}, 0)]
    while waiting and turns >= 0:
        restriction, depth = waiting.pop()
        relaxation.restrict(restriction)
        value = relaxation.run(deadline)
        is_exhaustive &= value > -math.inf and depth < deepest
        if -math.inf < value < cutoff:
            point = relaxation.point()
            if not (fractional := relaxation.fractional(point)).size:
                best, cutoff = point, below(value)
            elif depth < deepest:
                variable = int(fractional[np.argmax(point[fractional] % 1)])
                sides = relaxation.children(restriction, variable, math.floor(point[variable]))
                waiting += [(side, depth + 1) for side in sides]
                turns += 1  # Going down is no turn.
        turns = -1 if deadline.passed else turns - 1
    relaxation.restrict({})
    outcome = None if best is None else relaxation.outcome_near(best, deadline)
    return outcome, is_exhaustive and not waiting and (best is None or outcome is not None)


def below(value: float) -> float:
    """What a scaled cost must be under, to beat this one by more than rounding."""
    return value - 10 * TOLERANCE * (1 + abs(value)) if value < math.inf else value
