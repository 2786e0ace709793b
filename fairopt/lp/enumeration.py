"""The program over a full list of outcomes."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

from fairopt.lp.bound import Bound, cheapest
from fairopt.lp.columns import column_of
from fairopt.lp.master import Master
from fairopt.lp.problem import Infeasible, Outcome, Problem, Solution
from fairopt.lp.program import Program
from fairopt.lp.simplex import Simplex


def solve_over(
    problem: Problem[Outcome], outcomes: Iterable[Outcome], caps: Sequence[Fraction]
) -> Solution[Outcome]:
    """The cheapest lottery over `outcomes` that meets the caps. `problem.best` is not used."""
    columns = list(dict.fromkeys(column_of(problem, outcome, len(caps)) for outcome in outcomes))
    simplex = Simplex(caps, columns, Master(caps, columns).basis())
    while simplex.pivot():
        pass
    multipliers = simplex.multipliers()
    if not simplex.feasible:
        raise Infeasible(multipliers)
    best = cheapest(columns, [1 + multiplier for multiplier in multipliers])
    return Bound.from_best(best, multipliers, caps).solution(simplex.lottery())


def write_program(
    path: Path, outcomes: Sequence[Sequence[Fraction]], caps: Sequence[Fraction]
) -> None:
    """Save the program over these outcomes' costs as its mathematics reads, unscaled."""
    by_agent = [list(map(float, costs)) for costs in zip(*outcomes, strict=True)]
    Program([float(sum(costs)) for costs in outcomes], by_agent, list(map(float, caps))).write(path)
