"""What every use of HiGHS shares."""

from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import Deadline

Floats: TypeAlias = NDArray[np.float64]
Status = highspy.HighsModelStatus

TOLERANCE = 1e-9
"""How far HiGHS may break a constraint, or a reduced cost have the wrong sign."""


def new_highs(**options: object) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
    highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)
    for option, value in options.items():
        highs.setOptionValue(option, value)
    return highs


def solve_lp(highs: Any, deadline: Deadline) -> Any:
    """Run until the deadline at most, and return the status."""
    # HiGHS counts an LP's time over all its runs.
    highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining)
    highs.run()
    return highs.getModelStatus()
