"""The program over a full list of outcomes. `problem.best` is not used."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from fairopt.deadline import Deadline
from fairopt.lp.bound import Bound, cheapest, overshoot, pricing_weights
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
    guess = master.basis()
    working = [columns[index] for index in guess.variables]
    return _sift(columns, working, Basis(range(len(working)), guess.tight), caps, objective)[0]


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
    working, basis = [cheapest(columns, objective)], Basis([0])
    solutions = []
    for caps in list_of_caps:
        solution, basis = _sift(columns, working, basis, caps, objective)
        solutions.append(solution)
    return solutions


def _columns(
    problem: Problem[Outcome], outcomes: Iterable[Outcome], agents: int
) -> list[Column[Outcome]]:
    return list(dict.fromkeys(column_of(problem, outcome, agents) for outcome in outcomes))


def _sift(
    columns: Sequence[Column[Outcome]],
    working: list[Column[Outcome]],
    guess: Basis,
    caps: Sequence[Fraction],
    objective: Sequence[int],
) -> tuple[FairOptimum[Outcome], Basis]:
    """Sifting: pivot among the working columns, and add to them while another is better."""
    master = ExactMaster(caps, working, guess, objective)
    while True:
        while master.pivot():
            pass
        multipliers = master.multipliers()
        if master.feasible:
            best = cheapest(columns, pricing_weights(objective, multipliers))
            bound = Bound.from_best(best, multipliers, caps, objective)
            solution = bound.with_lottery(lottery_over(master.lottery()), caps, objective)
            if solution.status == "optimal":
                return solution, master.basis()
        else:
            best = cheapest(columns, multipliers)
            if overshoot(best, multipliers, caps) > 0:
                raise Infeasible(multipliers)
        working.append(best)
