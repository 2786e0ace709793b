"""The integer program of the search for whole counts, in PuLP."""

from collections.abc import Sequence
from typing import NamedTuple

import pulp

from fairopt.lp.program import PulpProgram, dot


class FloatConstraint(NamedTuple):
    """low ≤ coefficients·variables ≤ high. Coefficients left off the end are 0."""

    low: float | None
    coefficients: Sequence[float]
    high: float


class MixedProgram(PulpProgram):
    """minimise objective·z subject to the rows, over integers z and then `counts` variables p ≥ 0.

    The p are integers too if `whole`.
    """

    def __init__(
        self,
        objective: Sequence[float],
        rows: Sequence[FloatConstraint],
        counts: int,
        *,
        whole: bool,
    ) -> None:
        program = pulp.LpProblem("cheapest_fair_counts", pulp.LpMinimize)
        width = len(str(len(objective) + counts))
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        steps = [
            program.add_variable(f"a_{index:0{width}}", cat=pulp.LpInteger)
            for index in range(len(objective))
        ]
        variables = steps + [
            program.add_variable(f"p_{outcome:0{width}}", lowBound=0, cat=kind)
            for outcome in range(counts)
        ]

        program += dot(steps, objective), "cost"
        for low, coefficients, high in rows:
            terms = zip(coefficients, variables, strict=False)
            total = pulp.lpSum(factor * variable for factor, variable in terms if factor)
            program += total == high if low == high else total <= high
            if low is not None and low != high:
                program += total >= low
        self._program = program
