"""The way in to the engine, for any problem."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Generic

from fairopt.deadline import Deadline
from fairopt.exact import Number
from fairopt.lp.bound import Bound
from fairopt.lp.columns import baseline_of, caps_of, column_of, lottery_over
from fairopt.lp.problem import (
    CostedLottery,
    FairOptimum,
    ModelledProblem,
    Outcome,
    Problem,
    Progress,
    Reporter,
    Solver,
)


def fair_optimum(
    problem: Problem[Outcome],
    eps: Number | Iterable[Number] | Mapping[Any, Number] = 0.1,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> FairOptimum[Outcome]:
    """The cheapest lottery that is fair at `eps`. The arguments are those of `fairopt.solve`."""
    deadline = Deadline.after(time_limit)
    caps = caps_of(problem, eps)
    return solver_of(problem).solve(caps, deadline, Reporter(progress))


def unconstrained(
    problem: Problem[Outcome], *, time_limit: float | None = None
) -> FairOptimum[Outcome]:
    """The cheapest outcome of all, as a lottery of one, with no caps and no certificate."""
    deadline = Deadline.after(time_limit)
    return solver_of(problem).unconstrained(deadline)


def solver_of(problem: Problem[Outcome]) -> Solver[Any]:
    return problem.make_solver() if isinstance(problem, ModelledProblem) else OracleSolver(problem)


class OracleSolver(Generic[Outcome]):
    """Column generation that prices by the problem's own `best`."""

    def __init__(self, problem: Problem[Outcome]) -> None:
        self._problem = problem
        self._played: list[Outcome] = []

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        incumbent: CostedLottery[Outcome] | None = None,
    ) -> FairOptimum[Outcome]:
        from fairopt.lp.generation import ColumnGeneration

        generation = ColumnGeneration(self._problem, caps, deadline, reporter)
        optimum = generation.run(self._played, incumbent=incumbent, smooth=True)
        self._played = [outcome for _, outcome in optimum.lottery]
        return replace(optimum, problem=self._problem)

    def unconstrained(self, deadline: Deadline) -> FairOptimum[Outcome]:
        agents = len(baseline_of(self._problem))
        best = column_of(self._problem, self._problem.best([Fraction(1)] * agents), agents)
        bound = Bound(best.weighted([1] * agents), (Fraction(0),) * agents)
        return bound.with_lottery(lottery_over([(Fraction(1), best)]), (), [1] * agents)
