"""The master program in floats, kept warm in HiGHS. Its answers guide a search and prove nothing.

    minimise Σ_s p_s·cost_s   subject to   Σ_s p_s·excess_sj ≤ −margin for each agent j,
                                           Σ_s p_s = 1,  p ≥ 0.

A column's excess says how far each agent's cost is over its cap. The caller scales costs and
excesses to be near 1. One more variable oversteps all the caps at a high price, so that there is
always a solution. Most caps never bind, so each becomes a row only once a solution breaks it.
"""

import math
from typing import NamedTuple

import highspy
import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import TOLERANCE, Floats, Status, new_highs, solve_lp
from fairopt.lp.simplex import Basis

_PENALTIES = (1e3, 1e6, 1e9)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_FIRST_ROWS = 200
_MOST_PIVOTS = 10**9


class FloatColumn(NamedTuple):
    cost: float
    excess: Floats

    def lagrangian(self, multipliers: Floats) -> float:
        # einsum, unlike BLAS, gives the same sum on any number of threads.
        return self.cost + float(np.einsum("j,j->", self.excess, multipliers))


class MasterSolution(NamedTuple):
    cost: float
    fair: bool
    """False while the columns so far need to overstep the caps."""
    probabilities: Floats
    multipliers: Floats
    threshold: float
    """A column improves the solution if its Lagrangian is below this."""

    def is_improved_by(self, column: FloatColumn) -> bool:
        return column.lagrangian(self.multipliers) < self.threshold - TOLERANCE


class FloatMaster:
    def __init__(self, agents: int, *, margin: float = 0.0) -> None:
        self.pivots = 0
        """Over all solves so far."""
        self._margin = margin
        self._columns = 0
        self._excesses = np.empty((16, agents))
        self._rows = np.empty(0, dtype=np.intp)
        """The agent of each row after the first, which sums the probabilities."""
        self._penalties = [penalty * agents for penalty in _PENALTIES]
        self._highs = new_highs(presolve="off")
        self._highs.addRow(1, 1, 0, [], [])
        self._highs.addCol(self._penalties.pop(0), 0, math.inf, 0, [], [])

    @property
    def excesses(self) -> Floats:
        """A line for each column so far."""
        return self._excesses[: self._columns]

    @property
    def entries(self) -> int:
        """The size of the program that HiGHS holds."""
        return int(self._highs.getNumNz())

    def add(self, column: FloatColumn) -> None:
        if self._columns == len(self._excesses):
            self._excesses = np.concatenate([self._excesses, self._excesses])
        self._excesses[self._columns] = column.excess
        self._columns += 1
        entries = np.concatenate([[1.0], column.excess[self._rows]])
        rows = np.arange(len(entries), dtype=np.int32)
        self._highs.addCol(column.cost, 0.0, math.inf, len(rows), rows, entries)

    def solve(self, deadline: Deadline, most_pivots: int = _MOST_PIVOTS) -> MasterSolution | None:
        """The optimum over the columns so far, or None if HiGHS fails or reaches a limit."""
        # A new column leaves the last basis primal feasible, and a new row dual feasible.
        method, last_pivot = _PRIMAL_SIMPLEX, self.pivots + min(most_pivots, _MOST_PIVOTS)
        while self._run(method, deadline, last_pivot):
            solution = self._highs.getSolution()
            values = np.array(solution.col_value)
            overstep, probabilities = values[0], values[1:]
            if self._add_broken_caps(probabilities, overstep):
                method = _DUAL_SIMPLEX
                continue
            duals, multipliers = np.array(solution.row_dual), np.zeros(self._excesses.shape[1])
            multipliers[self._rows] = np.maximum(-duals[1:], 0.0)
            cost, fair = self._highs.getObjectiveValue(), overstep <= TOLERANCE + 2 * self._margin
            return MasterSolution(cost, bool(fair), probabilities, multipliers, float(duals[0]))
        return None

    def raise_penalty(self) -> bool:
        """Make overstepping the caps dearer, unless it is already as dear as floats can bear."""
        if not self._penalties:
            return False
        self._highs.changeColCost(0, self._penalties.pop(0))
        return True

    def basis(self) -> Basis:
        """The columns that the last solution plays, and the agents whom it holds at their caps."""
        basis, basic = self._highs.getBasis(), highspy.HighsBasisStatus.kBasic
        if not basis.valid:
            return Basis([0])
        overstep, *statuses = basis.col_status
        tight = [row for row, status in enumerate(basis.row_status[1:]) if status != basic]
        if overstep == basic and tight:
            # The exact program has no such variable, so the dearest cap is broken in its place.
            tight.remove(min(tight, key=self._highs.getSolution().row_dual[1:].__getitem__))
        played = [column for column, status in enumerate(statuses) if status == basic]
        return Basis(played, self._rows[tight].tolist())

    def _run(self, method: int, deadline: Deadline, last_pivot: int) -> bool:
        highs = self._highs
        highs.setOptionValue("simplex_strategy", method)
        for from_scratch in (False, True):
            if from_scratch:
                highs.clearSolver()
            highs.setOptionValue("simplex_iteration_limit", max(last_pivot - self.pivots, 0))
            status = solve_lp(highs, deadline)
            self.pivots += max(highs.getInfoValue("simplex_iteration_count")[1], 0)
            if status in (Status.kOptimal, Status.kTimeLimit, Status.kIterationLimit):
                break
        return bool(status == Status.kOptimal)

    def _add_broken_caps(self, probabilities: Floats, overstep: float) -> bool:
        """Make rows of the caps that this lottery breaks most, and say whether it breaks any."""
        played = np.flatnonzero(probabilities)
        excess = np.einsum("s,sj->j", probabilities[played], self._excesses[played]) - overstep
        excess[self._rows] = -math.inf
        # A cap that is met only within the tolerance might be broken in exact arithmetic.
        broken = np.flatnonzero(excess > -self._margin - TOLERANCE)
        worst = broken[np.argsort(-excess[broken], kind="stable")[: _FIRST_ROWS + len(self._rows)]]
        columns = np.arange(self._columns + 1, dtype=np.int32)
        for agent in worst:
            entries = np.concatenate([[-1.0], self.excesses[:, agent]])
            self._highs.addRow(-math.inf, -self._margin, len(columns), columns, entries)
        self._rows = np.concatenate([self._rows, worst])
        return len(worst) > 0
