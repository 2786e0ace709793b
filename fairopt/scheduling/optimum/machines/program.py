"""A linear program in floats that grows by columns and rows, kept warm in HiGHS."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from fairopt.scheduling.exact_ratios import Floats
from fairopt.scheduling.optimum.machines.work import Work

TOLERANCE = 1e-9
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_strategy": 4,  # Primal: a new column leaves the last basis feasible.
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
}


class Optimum(NamedTuple):
    cost: float
    values: Floats
    duals: Floats


class GrowingProgram:
    """Minimises over nonnegative variables. Whatever comes out of it is only a hint."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def add_row(self, least: float, most: float, entries: Floats) -> None:
        columns = np.flatnonzero(entries)
        self._highs.addRow(least, most, len(columns), columns, entries[columns])

    def add_column(self, cost: float, entries: Floats) -> None:
        rows = np.flatnonzero(entries)
        self._highs.addCol(cost, 0.0, math.inf, len(rows), rows, entries[rows])

    def solve(self) -> Optimum | None:
        """The optimum, or None if floats cannot find it within the work that is left."""
        if not self._run():
            self._highs.clearSolver()
            if not self._run():
                return None
        solution = self._highs.getSolution()
        cost = self._highs.getObjectiveValue()
        return Optimum(cost, np.array(solution.col_value), np.array(solution.row_dual))

    def basis(self) -> tuple[list[int], list[int]]:
        """The columns in the basis, and the rows that are held at a limit."""
        basis, basic = self._highs.getBasis(), highspy.HighsBasisStatus.kBasic
        columns = [index for index, status in enumerate(basis.col_status) if status == basic]
        return columns, [index for index, status in enumerate(basis.row_status) if status != basic]

    def _run(self) -> bool:
        highs = self._highs
        entries = highs.getNumNz()
        pivot = 10 + entries / 300 + max(highs.getNumRow() - 500, 0) / 3
        # The last solve may overrun a little, since all the search before it would be lost.
        affordable = (max(self._work.microseconds, 0) + 200_000) / pivot
        highs.setOptionValue("simplex_iteration_limit", int(min(affordable, 10**6)))
        # HiGHS counts its time over all runs.
        highs.setOptionValue("time_limit", highs.getRunTime() + self._work.deadline.remaining + 1)
        highs.run()
        self._work.spend(200 + entries / 20 + pivot * highs.getInfo().simplex_iteration_count)
        return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
