"""The cheapest fair lottery as an LP file, for another solver to read."""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul
from pathlib import Path
from typing import Any

import pulp

from fairopt.exact import Rational


def write_program(
    path: Path,
    outcomes: Sequence[Sequence[Fraction]],
    caps: Sequence[Fraction],
    *,
    objective: Sequence[Rational] | None = None,
) -> None:
    """Save the program over these outcomes' costs, unscaled. The LP format keeps 12 digits."""
    program = pulp.LpProblem("cheapest_fair_lottery", pulp.LpMinimize)
    # PuLP 3 orders variables by name and PuLP 4 by creation; these names sort as created.
    width = len(str(len(outcomes)))
    probabilities = [
        program.add_variable(f"p_{outcome:0{width}}", lowBound=0)
        for outcome in range(len(outcomes))
    ]
    totals = [sum(map(mul, objective or [1] * len(caps), costs)) for costs in outcomes]

    program += _dot(probabilities, totals), "cost"
    for agent, costs in enumerate(zip(*outcomes, strict=True)):
        program += _dot(probabilities, costs) <= float(caps[agent]), f"fair_{agent}"
    program += pulp.lpSum(probabilities) == 1, "lottery"
    program.writeLP(str(path))


def _dot(variables: Sequence[Any], coefficients: Sequence[Rational]) -> Any:
    """`lpDot`, over ten times as fast. PuLP 4 moved this constructor to `from_list`."""
    expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    return expression(list(zip(variables, map(float, coefficients), strict=True)))
