"""The way in for a problem of one's own."""

from collections.abc import Callable, Iterable

from fairopt.deadline import Deadline
from fairopt.exact import Number
from fairopt.lp.columns import caps_of
from fairopt.lp.problem import Outcome, Problem, Progress, Solution


def solve(
    problem: Problem[Outcome],
    eps: Number | Iterable[Number] = 0.1,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution[Outcome]:
    """The cheapest lottery under which no agent expects more than 1 + ε times its baseline.

    `eps` is one number, or one for each agent. At `time_limit` seconds the search stops with the
    best fair lottery so far and a true lower bound. `progress` is called after each round.
    Raises `Infeasible` if no lottery meets the caps.
    """
    # The solver takes a third of a second to import, and a closed-form answer never needs it.
    from fairopt.lp.generation import Search

    deadline = Deadline.after(time_limit)
    return Search(problem, caps_of(problem, eps), deadline, progress).run()
