"""The optimum of a relaxation, as every family of cuts looks at it."""

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.linear.relaxation import INTEGRALITY, Relaxation


class FractionalPoint:
    """The point that is to be cut off before the `deadline`."""

    def __init__(self, relaxation: Relaxation, deadline: Deadline) -> None:
        self.relaxation, self.deadline = relaxation, deadline
        self.values = values = relaxation.point()
        self.fractional = relaxation.fractional(values)
        self.at_upper = relaxation.upper - values < values - relaxation.lower
        self.nearest = np.where(self.at_upper, relaxation.upper, relaxation.lower)
        """Each variable's nearer bound, which is its upper one where `at_upper`."""
        activities = relaxation.matrix.times(values)
        below, above = activities - relaxation.row_lower, relaxation.row_upper - activities
        self.rows_at_upper = above <= below + INTEGRALITY
        self.slacks = np.minimum(below, above)
        """Each scaled row's distance from its nearer limit."""
