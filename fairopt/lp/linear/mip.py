"""HiGHS's own MIP solver, which finds good outcomes and a bound, and proves neither."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import Floats, Status, new_highs, run_mip
from fairopt.lp.linear.relaxation import Relaxation

_COST_UNIT = 256.0
"""HiGHS's gaps are absolute, so costs near 1 are magnified to keep near ties apart."""
_LARGEST_ROW_EXPONENT = 20
_TOLERANCE = 1e-7
_NODES_TO_IMPROVE = 300
"""After so many nodes, any point below the cutoff is good enough for a round of pricing."""


class MipAnswer(NamedTuple):
    points: list[Floats]
    """Those that it came upon, the best last."""
    bound: float
    is_final: bool = True
    """False if it stopped early, and might find a better point if asked again."""


class MipSolver:
    """It copies the relaxation's rows as they stand."""

    def __init__(self, relaxation: Relaxation) -> None:
        # HiGHS makes use of whole coefficients, so ordinary rows are scaled back.
        matrix, program = relaxation.matrix, highspy.HighsLp()
        units = 2.0 ** np.minimum(np.array(relaxation.exponents, float), _LARGEST_ROW_EXPONENT)
        program.num_col_, program.num_row_ = matrix.width, len(units)
        program.col_lower_, program.col_upper_ = relaxation.lower, relaxation.upper
        program.row_lower_ = relaxation.row_lower * units
        program.row_upper_ = relaxation.row_upper * units
        program.integrality_ = list(map(highspy.HighsVarType, relaxation.region.integer))
        program.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        program.a_matrix_.start_ = np.append(matrix.starts, len(matrix.values))
        program.a_matrix_.index_ = matrix.columns
        program.a_matrix_.value_ = matrix.values * units[matrix.rows]
        self._program = program

    def solve(
        self, costs: Floats, cutoff: float, deadline: Deadline, most_nodes: int | None = None
    ) -> MipAnswer:
        """Minimise costs·x, and look at nothing above the cutoff."""
        self._program.col_cost_ = costs * _COST_UNIT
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
        highs.passModel(self._program)

        def has_enough(state: Any) -> bool:
            is_better = state.mip_primal_bound < cutoff * _COST_UNIT
            return bool(is_better and state.mip_node_count >= _NODES_TO_IMPROVE)

        if not run_mip(highs, deadline, has_enough):
            return MipAnswer([], -math.inf)
        points = [np.array(saved.col_value) for saved in highs.getSavedMipSolutions()]
        if not points and (last := highs.getSolution()).value_valid:
            points.append(np.array(last.col_value))
        status, bound = highs.getModelStatus(), -math.inf
        if status in (Status.kInfeasible, Status.kObjectiveBound):
            bound = cutoff
        elif status == Status.kOptimal:
            bound = highs.getObjectiveValue() / _COST_UNIT
        elif (
            status in (Status.kTimeLimit, Status.kInterrupt) and highs.getInfo().mip_node_count > 0
        ):
            bound = highs.getInfo().mip_dual_bound / _COST_UNIT
        return MipAnswer(points, min(bound, cutoff), status != Status.kInterrupt)
