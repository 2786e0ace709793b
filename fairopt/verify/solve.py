"""`solve`: the cheapest fair lottery of any problem."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from fairopt.deadline import Deadline
from fairopt.exact import DEFAULT_EPS, Number, parse_eps
from fairopt.lp.columns import caps_of
from fairopt.lp.problem import Outcome, Problem, Progress, Reporter
from fairopt.lp.solve import solver_of
from fairopt.verify.allocation import solution_of
from fairopt.verify.solution import Solution


def solve(
    problem: Problem[Outcome],
    eps: Number | Iterable[Number] | Mapping[Any, Number] | None = 0.1,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution[Outcome]:
    """The cheapest lottery under which no agent expects more than b + ε·|b|, b being its baseline.

    Args:
        problem: A `LinearProblem`, one of `fairopt.problems`, or any other `Problem`.
        eps: One number, or one for each agent, in a list or by name.
        time_limit: After this many seconds the search stops, with the best fair lottery so far
            and a true lower bound.
        progress: It is called after each round of the search.

    Raises:
        Infeasible: If no lottery meets the caps.
    """
    deadline, eps = Deadline.after(time_limit), DEFAULT_EPS if eps is None else eps
    for_each = isinstance(eps, Iterable) and not isinstance(eps, str | bytes)
    shared = None if for_each and getattr(eps, "ndim", None) != 0 else parse_eps(eps)
    caps = caps_of(problem, eps)
    optimum = solver_of(problem).solve(caps, deadline, Reporter(progress))
    return solution_of(optimum, shared, deadline)
