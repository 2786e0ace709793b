"""The way in for a problem of one's own."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Generic, Protocol

from fairopt.deadline import Deadline
from fairopt.exact import Number
from fairopt.lp.bound import Bound
from fairopt.lp.columns import Shares, baseline_of, caps_of, column_of
from fairopt.lp.linear.problem import LinearProblem
from fairopt.lp.problem import FairOptimum, Outcome, Problem, Progress, Reporter


def fair_optimum(
    problem: Problem[Outcome],
    eps: Number | Iterable[Number] | Mapping[Any, Number] = 0.1,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> FairOptimum[Outcome]:
    """The cheapest lottery under which no agent expects more than b + ε·|b|, b being its baseline.

    `eps` is one number, or one for each agent. At `time_limit` seconds the search stops with the
    best fair lottery so far and a true lower bound. `progress` is called after each round.
    Raises `Infeasible` if no lottery meets the caps.
    """
    deadline = Deadline.after(time_limit)
    if isinstance(problem, LinearProblem) and hasattr(eps, "keys"):
        eps = problem._in_order(eps, "eps")
    caps = caps_of(problem, eps)
    return solver_of(problem).solve(caps, deadline, Reporter(progress))


def unconstrained(
    problem: Problem[Outcome], *, time_limit: float | None = None
) -> FairOptimum[Outcome]:
    """The cheapest outcome of all, as a lottery of one, with no caps and no certificate."""
    return solver_of(problem).unconstrained(Deadline.after(time_limit))


def by_name(
    problem: object, values: Sequence[Fraction]
) -> tuple[Fraction, ...] | dict[Any, Fraction]:
    """One value for each agent, or none, in the form in which the agents were given."""
    if isinstance(problem, LinearProblem) and problem._by_name:
        return dict(zip(problem.agents, values, strict=False))
    return tuple(values)


class Solver(Protocol[Outcome]):
    """Solves one problem under one set of caps after another, each warm-started."""

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        rival: Shares[Outcome] = (),
    ) -> FairOptimum[Outcome]:
        """If the lottery `rival` is fair, the answer costs no more."""

    def unconstrained(self, deadline: Deadline) -> FairOptimum[Outcome]: ...


def solver_of(problem: Problem[Outcome]) -> Solver[Any]:
    if isinstance(problem, LinearProblem):
        # The solver takes a third of a second to import, and a closed-form answer never needs it.
        from fairopt.lp.linear.solver import LinearSolver

        return LinearSolver(problem)
    return OracleSolver(problem)


class OracleSolver(Generic[Outcome]):
    def __init__(self, problem: Problem[Outcome]) -> None:
        self._problem = problem
        self._played: list[Outcome] = []

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        rival: Shares[Outcome] = (),
    ) -> FairOptimum[Outcome]:
        from fairopt.lp.generation import Search

        search = Search(self._problem, caps, deadline, reporter)
        solution = search.run(self._played, rival=rival, smooth=True)
        self._played = [outcome for _, outcome in solution.lottery]
        return replace(solution, problem=self._problem)

    def unconstrained(self, deadline: Deadline) -> FairOptimum[Outcome]:
        agents = len(baseline_of(self._problem))
        best = column_of(self._problem, self._problem.best([Fraction(1)] * agents), agents)
        bound = Bound(best.weighted([1] * agents), (Fraction(0),) * agents)
        return bound.solution([(Fraction(1), best)], (), [1] * agents)
