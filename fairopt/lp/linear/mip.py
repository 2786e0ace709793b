"""HiGHS's own MIP solver, which finds good outcomes and a bound, and proves neither."""

import math

import highspy
import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import Floats, Status, new_highs, run_mip
from fairopt.lp.linear.relaxation import Relaxation

_COST_UNIT = 256.0
"""HiGHS's gaps are absolute, so costs near 1 are magnified to keep near ties apart."""
_LARGEST_ROW_EXPONENT = 20
_TOLERANCE = 1e-7


def solve_mip(
    relaxation: Relaxation, costs: Floats, cutoff: float, deadline: Deadline, most_nodes: int | None
) -> tuple[list[Floats], float]:
    """Minimise costs·x over the relaxation's integer points, looking at none above the cutoff.

    It returns the points that it came upon with the best last, and a bound.
    """
    highs = new_highs(
        mip_rel_gap=0.0,
        objective_bound=cutoff * _COST_UNIT,
        mip_improving_solution_save=True,
        mip_max_nodes=most_nodes or highspy.kHighsIInf,
        primal_feasibility_tolerance=_TOLERANCE,
        dual_feasibility_tolerance=_TOLERANCE,
        # These two take much of the time on the small programs that pricing solves.
        mip_allow_restart=False,
        mip_heuristic_run_feasibility_jump=False,
    )
    variables, matrix = np.arange(len(costs)), relaxation.matrix
    highs.addVars(len(costs), relaxation.lower, relaxation.upper)
    highs.changeColsCost(len(costs), variables, costs * _COST_UNIT)
    highs.changeColsIntegrality(len(costs), variables, relaxation.is_integer.astype(np.uint8))
    # HiGHS makes use of whole coefficients, so ordinary rows are scaled back.
    units = 2.0 ** np.minimum(relaxation.exponents, _LARGEST_ROW_EXPONENT)
    lower, upper = relaxation.row_lower * units, relaxation.row_upper * units
    entries = matrix.values * units[matrix.rows]
    highs.addRows(len(units), lower, upper, len(entries), matrix.starts, matrix.columns, entries)

    if not run_mip(highs, deadline):
        return [], -math.inf
    points = [np.array(saved.col_value) for saved in highs.getSavedMipSolutions()]
    if not points and (last := highs.getSolution()).value_valid:
        points.append(np.array(last.col_value))
    status, info, bound = highs.getModelStatus(), highs.getInfo(), -math.inf
    if status in (Status.kInfeasible, Status.kObjectiveBound):
        bound = cutoff
    elif status == Status.kOptimal:
        bound = info.objective_function_value / _COST_UNIT
    elif status in (Status.kTimeLimit, Status.kInterrupt) and info.mip_node_count > 0:
        bound = info.mip_dual_bound / _COST_UNIT
    return points, min(bound, cutoff)
