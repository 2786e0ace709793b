"""The simplex method in exact arithmetic: it confirms a solver's basis, or pivots on from it.

Row j < n is agent j's cap and row n makes the probabilities sum to 1. Variable j < n is the
slack of row j, and variable n + s is column s's probability over its denominator, which makes
the matrix whole. A slack in the basis only drops its row, so the systems solved are as small as
the lottery, however many agents there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import Any, Generic

from flint import fmpq, fmpz_mat

from fairopt.exact import over_common_denominator
from fairopt.lp.columns import Column
from fairopt.lp.problem import Outcome

_ARTIFICIAL = -1
_STALLS_BEFORE_BLAND = 50


@dataclass(frozen=True)
class Basis:
    """A guess at the columns that the optimum plays and the agents whom it holds at their caps."""

    columns: Sequence[int]
    tight: Sequence[int]


class Simplex(Generic[Outcome]):
    """A vertex of the program over `columns`, a list to which the caller may append."""

    def __init__(
        self,
        caps: Sequence[Fraction],
        columns: Sequence[Column[Outcome]],
        guess: Basis,
        objective: Sequence[int],
    ) -> None:
        self._objective = objective
        self._agents = agents = len(caps)
        self._columns = columns
        self._stalls = 0
        self._artificial: list[int] = []
        self._duals: tuple[list[int], int] | None = None

        played, tight = self._independent([agents + s for s in guess.columns or [0]], guess.tight)
        slacks = sorted(set(range(agents)) - set(tight))
        self._values: dict[int, Any] = dict.fromkeys(slacks + played)
        limits, denominator = over_common_denominator([*caps, 1])
        self._values = {v: value / denominator for v, value in self._express(limits).items()}
        self._absorb_negatives()

    @property
    def feasible(self) -> bool:
        """Whether the vertex is a fair lottery. Until it is, pivots aim at fairness alone."""
        return _ARTIFICIAL not in self._values

    def lottery(self) -> list[tuple[Fraction, Column[Outcome]]]:
        played = [
            (_fraction(value), self._columns[variable - self._agents])
            for variable, value in sorted(self._values.items())
            if variable >= self._agents and value > 0
        ]
        return [(share * column.denominator, column) for share, column in played]

    def basis(self) -> Basis:
        variables, _, rows = self._system()
        return Basis([v - self._agents for v in variables if v != _ARTIFICIAL], rows[:-1])

    def multipliers(self) -> list[Fraction]:
        """The price of each cap. None is negative once `pivot` has returned False."""
        duals, denominator = self._dual_solution()
        return [Fraction(-dual, denominator) for dual in duals[:-1]]

    def pivot(self) -> bool:
        """Move to a next vertex, or return False if no column or slack can improve on this one."""
        entering = self._entering()
        if entering is None:
            return False
        direction = self._express(self._vector(entering))
        # Ties go to the lowest variable: the artificial one first, and otherwise Bland's rule.
        step, leaving = min(
            (self._values[variable] / rate, variable)
            for variable, rate in direction.items()
            if rate > 0
        )
        for variable, rate in direction.items():
            self._values[variable] -= step * rate
        del self._values[leaving]
        self._values[entering] = step
        self._stalls = 0 if step else self._stalls + 1
        self._duals = None
        return True

    def _entering(self) -> int | None:
        duals, denominator = self._dual_solution()
        *cap_duals, threshold = duals
        unit = denominator * self.feasible
        weights = [unit * own - dual for own, dual in zip(self._objective, cap_duals, strict=True)]
        improving = [(-dual, agent) for agent, dual in enumerate(cap_duals) if dual > 0]
        if not improving:
            for variable, column in enumerate(self._columns, self._agents):
                reduced = sum(map(mul, weights, column.costs)) - threshold * column.denominator
                if reduced < 0:
                    improving.append((reduced // column.denominator, variable))
        if not improving:
            return None
        # The steepest choice can cycle on a degenerate vertex; the first choice cannot.
        return improving[0][1] if self._stalls > _STALLS_BEFORE_BLAND else min(improving)[1]

    def _vector(self, variable: int) -> list[int]:
        if variable == _ARTIFICIAL:
            return self._artificial
        if variable < self._agents:
            return [int(row == variable) for row in range(self._agents + 1)]
        column = self._columns[variable - self._agents]
        return [*column.costs, column.denominator]

    def _system(self) -> tuple[list[int], list[list[int]], list[int]]:
        """The basic variables other than slacks, their vectors, and the rows with no slack."""
        variables = [v for v in self._values if not 0 <= v < self._agents]
        rows = [row for row in range(self._agents) if row not in self._values]
        return variables, [self._vector(v) for v in variables], [*rows, self._agents]

    def _express(self, vector: Sequence[int]) -> dict[int, Any]:
        """The vector as a combination of the basic variables' vectors."""
        variables, vectors, rows = self._system()
        solution = _matrix(vectors, rows).transpose().solve(_matrix([vector], rows).transpose())
        numerators, denominator = solution.numer_denom()
        used = (fmpz_mat(vectors).transpose() * numerators).entries()
        combination = dict(zip(variables, solution.entries(), strict=True))
        for slack in self._values.keys() - combination.keys():
            combination[slack] = vector[slack] - fmpq(used[slack], denominator)
        return combination

    def _dual_solution(self) -> tuple[list[int], int]:
        """One dual for each row, over a positive common denominator."""
        if self._duals is None:
            variables, vectors, rows = self._system()
            if self.feasible:
                objective = [[sum(map(mul, self._objective, vector))] for vector in vectors]
            else:
                objective = [[int(variable == _ARTIFICIAL)] for variable in variables]
            solution = _matrix(vectors, rows).solve(fmpz_mat(objective))
            numerators, denominator = solution.numer_denom()
            duals = dict(zip(rows, map(int, numerators.entries()), strict=True))
            self._duals = [duals.get(row, 0) for row in range(self._agents + 1)], int(denominator)
        return self._duals

    def _independent(self, played: list[int], tight: Sequence[int]) -> tuple[list[int], list[int]]:
        """As much of a guess as forms a square system that can be solved."""
        rows = [self._agents, *tight]
        square = _matrix([self._vector(variable) for variable in played], rows)
        if len(played) == len(rows) and square.det() != 0:
            return played, list(tight)
        played = [played[index] for index in _pivot_columns(square.transpose())]
        kept = _pivot_columns(_matrix([self._vector(variable) for variable in played], rows))
        return played, [rows[index] for index in kept[1:]]

    def _absorb_negatives(self) -> None:
        """Lift all negative values at once with one artificial variable, to be pivoted out."""
        negative = [variable for variable, value in self._values.items() if value < 0]
        if not negative:
            return
        vectors = [self._vector(variable) for variable in negative]
        self._artificial = [-sum(row) for row in zip(*vectors, strict=True)]
        lowest = min(negative, key=self._values.__getitem__)
        lift = -self._values[lowest]
        for variable in negative:
            self._values[variable] += lift
        del self._values[lowest]
        self._values[_ARTIFICIAL] = lift


def _matrix(vectors: Sequence[Sequence[int]], rows: Sequence[int]) -> Any:
    """The vectors' entries in `rows`, one vector to a line."""
    return fmpz_mat([[vector[row] for row in rows] for vector in vectors])


def _pivot_columns(matrix: Any) -> list[int]:
    """The first columns of `matrix` that are independent and span it."""
    echelon, _, rank = matrix.rref()
    return [next(i for i, entry in enumerate(line) if entry) for line in echelon.tolist()[:rank]]


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))
