"""The cheapest fair lottery as a program in PuLP, to save as a file or to solve in whole counts.

Only what PuLP 3 and 4 share is used. Their statuses differ, and both can mislead after a time
limit, so callers read the answer from HiGHS itself and confirm it in exact arithmetic.
"""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from pathlib import Path
from typing import Any

import pulp

from fairopt.exact import Rational


def dot(variables: Sequence[Any], coefficients: Sequence[float]) -> Any:
    """`lpDot`, over ten times as fast. PuLP 4 moved this constructor to `from_list`."""
    expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    return expression(list(zip(variables, coefficients, strict=False)))


class PulpProgram:
    """A program that is ready to solve. HiGHS numbers its variables in the order created."""

    _program: Any

    def solve(self, **options: object) -> Any:
        """Solve under these HiGHS options, and return the `highspy.Highs` that holds the answer."""
        self._program.solve(pulp.HiGHS(msg=False, **options))
        return self._program.solverModel

    def write(self, path: Path) -> None:
        """Save in LP format, which keeps 12 digits."""
        self._program.writeLP(str(path))


class LotteryProgram(PulpProgram):
    """minimise Σ_s p_s·totals[s] subject to Σ_s p_s·costs[j][s] ≤ caps[j], Σ_s p_s = 1, p ≥ 0.

    With `rounds`, each p_s is a whole count and they sum to `rounds`; `caps` then bound the sums
    over all rounds.
    """

    def __init__(
        self,
        totals: Sequence[float],
        costs: Sequence[Sequence[float]],
        caps: Sequence[float],
        *,
        rounds: int | None = None,
    ) -> None:
        # Always minimise: PuLP 3 gives duals the wrong sign otherwise.
        program = pulp.LpProblem("cheapest_fair_lottery", pulp.LpMinimize)
        # PuLP 3 orders variables by name and PuLP 4 by creation; these names sort as created.
        width = len(str(len(totals)))
        kind = pulp.LpContinuous if rounds is None else pulp.LpInteger
        probabilities = [
            program.add_variable(f"p_{outcome:0{width}}", lowBound=0, cat=kind)
            for outcome in range(len(totals))
        ]

        program += dot(probabilities, totals), "cost"
        for agent, cap in enumerate(caps):
            program += dot(probabilities, costs[agent]) <= cap, f"fair_{agent}"
        program += pulp.lpSum(probabilities) == (rounds or 1), "lottery"
        self._program = program


def write_program(
    path: Path,
    outcomes: Sequence[Sequence[Fraction]],
    caps: Sequence[Fraction],
    *,
    objective: Sequence[Rational] | None = None,
) -> None:
    """Save the program over these outcomes' costs as its mathematics reads, unscaled."""
    by_agent = [list(map(float, costs)) for costs in zip(*outcomes, strict=True)]
    totals = [float(sum(map(mul, objective or [1] * len(caps), costs))) for costs in outcomes]
    LotteryProgram(totals, by_agent, list(map(float, caps))).write(path)
