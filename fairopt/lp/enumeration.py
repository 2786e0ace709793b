"""The program over a full list of outcomes. `problem.best` is not used."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from fairopt.deadline import Deadline
from fairopt.lp.bound import Bound, cheapest
from fairopt.lp.columns import Column, column_of, lottery_over
from fairopt.lp.exact_master import ExactMaster
from fairopt.lp.problem import FairOptimum, Infeasible, Outcome, Problem
from fairopt.lp.simplex import Basis


def solve_over(
    problem: Problem[Outcome],
    outcomes: Iterable[Outcome],
    caps: Sequence[Fraction],
    *,
    objective: Sequence[int] | None = None,
) -> FairOptimum[Outcome]:
    """The cheapest lottery over `outcomes` that meets the caps.

    `objective` gives each agent's weight in the cost, if they are not all 1.
    """
    from fairopt.lp.master import FloatMaster
    from fairopt.lp.scaling import Scaling

    objective = objective or [1] * len(caps)
    columns = _columns(problem, outcomes, len(caps))
    master, scaling = FloatMaster(len(caps)), Scaling(caps, columns, objective)
    for column in columns:
        master.add(scaling.column(column))
    master.solve(Deadline())
    return _optimum(ExactMaster(caps, columns, master.basis(), objective), caps, objective)


def solve_each(
    problem: Problem[Outcome],
    outcomes: Iterable[Outcome],
    list_of_caps: Sequence[Sequence[Fraction]],
    *,
    objective: Sequence[int] | None = None,
) -> list[FairOptimum[Outcome]]:
    """`solve_over` under each of several caps, each warm-started from the last.

    The agents are few, so exact pivots take less time than loading a solver would.
    """
    if not list_of_caps:
        return []
    objective = objective or [1] * len(list_of_caps[0])
    columns = _columns(problem, outcomes, len(objective))
    basis, optima = Basis([columns.index(cheapest(columns, objective))]), []
    for caps in list_of_caps:
        master = ExactMaster(caps, columns, basis, objective)
        optima.append(_optimum(master, caps, objective))
        basis = master.basis()
    return optima


def _columns(
    problem: Problem[Outcome], outcomes: Iterable[Outcome], agents: int
) -> list[Column[Outcome]]:
    return list(dict.fromkeys(column_of(problem, outcome, agents) for outcome in outcomes))


def _optimum(
    master: ExactMaster[Outcome], caps: Sequence[Fraction], objective: Sequence[int]
) -> FairOptimum[Outcome]:
    while master.pivot():
        pass
    if not master.feasible:
        raise Infeasible(master.multipliers())
    lottery = master.lottery()
    # At the optimum, every column that is played is a cheapest one under the multipliers.
    bound = Bound.from_best(lottery[0][1], master.multipliers(), caps, objective)
    return bound.with_lottery(lottery_over(lottery), caps, objective)
