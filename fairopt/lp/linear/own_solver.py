"""For a `LinearProblem` whose `make_solver` returns a solver of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from fairopt.exact import Rational
from fairopt.lp.linear.certificate import Leaf, TreeBound
from fairopt.lp.linear.outcome import IncrementalLottery, LinearOutcome, Step
from fairopt.lp.linear.problem import LinearProblem
from fairopt.lp.model import LinearExpression
from fairopt.lp.problem import CostedLottery, FairOptimum
from fairopt.lp.program import FairProgram


def optimum_from_duals(
    problem: LinearProblem,
    caps: Sequence[Fraction],
    steps: Sequence[Step],
    expected: Sequence[Fraction],
    multipliers: Sequence[Rational],
    duals: Mapping[int, Rational],
) -> FairOptimum[LinearOutcome]:
    """A solver's answer, with its certificate. The bound is worked out here from the duals.

    Args:
        problem: The problem that was solved.
        caps: Those that the solver was given.
        steps: The lottery, as each outcome's probability and changes from the one before.
        expected: Each agent's expected cost under that lottery. Only the checker confirms them.
        multipliers: λ ≥ 0, one for each agent.
        duals: By the constraint's index, those of the LP that minimises Σ (1 + λ_j)·cost_j. A dual
            is positive on a constraint's lower limit and negative on its upper.
    """
    model, program = problem.linear_model, FairProgram(problem, caps)
    leaf = LinearExpression.of(duals)
    if (least := model.region.dual_bound(model.priced_cost(multipliers), leaf)) is None:
        raise ValueError("A dual or a reduced cost calls for a bound that the model lacks.")
    value = least - program.allowance(multipliers)
    bound = TreeBound(value, tuple(map(Fraction, multipliers)), [Leaf(leaf)])
    optimum = program.optimum(CostedLottery((), expected), bound)
    return replace(optimum, lottery=IncrementalLottery(model.variables, steps))
