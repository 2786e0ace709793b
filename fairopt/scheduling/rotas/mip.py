"""An integer program in HiGHS, run so that a deadline or Ctrl-C ends it at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from fairopt.deadline import Deadline
from fairopt.exact import Rational
from fairopt.jobs import Integers
from fairopt.lp.highs import Status, new_highs, run_mip

_MAX_COUNTS = 6000
"""With more variables, HiGHS takes so long to start that it could not be stopped in time."""
_RESOLUTION = 10**6
"""The largest coefficient at which HiGHS is trusted to tell one unit from none."""


class DenseConstraint(NamedTuple):
    """low ≤ coefficients·variables ≤ high. Coefficients left off the end are 0."""

    low: int | None
    coefficients: Integers
    high: Rational


def solve_mip(
    objective: Integers,
    constraints: Sequence[DenseConstraint],
    deadline: Deadline,
    counts: int = 0,
    *,
    whole: bool = False,
) -> tuple[list[int] | None, bool]:
    """Minimise objective·z over free integers z, which are followed by `counts` variables p ≥ 0.

    The p are integers too if `whole`. The answer is the best point found, rounded, and whether
    HiGHS says that no point is better; or with no point, that there is none.
    """
    if deadline.passed or counts > _MAX_COUNTS:
        return None, False
    # Presolve could undo the caller's choice of lattice basis.
    highs = new_highs(presolve="off", mip_rel_gap=0.0)
    for cost in objective / _scale(objective):
        highs.addCol(cost, -math.inf, math.inf, 0, [], [])
    highs.addVars(counts, np.zeros(counts), np.full(counts, math.inf))
    for variable in range(len(objective) + counts * whole):
        highs.changeColIntegrality(variable, highspy.HighsVarType.kInteger)
    for low, coefficients, high in constraints:
        scale, columns = _scale(coefficients), np.flatnonzero(coefficients)
        limits = -math.inf if low is None else _limit(low, scale), _limit(high, scale)
        highs.addRow(*limits, len(columns), columns, (coefficients[columns] / scale).astype(float))

    if not run_mip(highs, deadline):
        return None, False
    trusted = all(_scale(coefficients) == 1 for _, coefficients, _ in constraints)
    if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None, trusted and highs.getModelStatus() == Status.kInfeasible
    values = [round(value) for value in highs.getSolution().col_value]
    return values, trusted and _scale(objective) == 1 and highs.getModelStatus() == Status.kOptimal


def _scale(coefficients: Integers) -> int:
    """What to divide a row by, to bring it within the resolution."""
    return max(1, -(-int(abs(coefficients).max(initial=0)) // _RESOLUTION))


def _limit(value: Rational, scale: int) -> float:
    farthest = _RESOLUTION**3 * scale
    return float(max(-farthest, min(value, farthest)) / scale)
