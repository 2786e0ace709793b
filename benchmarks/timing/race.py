"""fairopt on textbook models, beside plain column generation in floats.

The first run has three times the plain method's time plus 2 seconds, and should reach its cost.
The second has two minutes, in which to prove the optimum. Times are on the clock.
"""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import highspy
import numpy as np

import fairopt
from benchmarks.timing import textbook
from benchmarks.timing.measure import Rows, clock, excess, print_table, timed
from fairopt.problems import KidneyExchange

PROOF_SECONDS = 120


class PlainMethod:
    """HiGHS's MIP solver prices, and its LP solver holds the master."""

    def __init__(self, case: textbook.Textbook) -> None:
        model = fairopt.LinearProblem(case.model, case.costs, [0] * len(case.costs)).linear_model
        self.names, region = model.variables.in_order, model.region
        self.costs = np.zeros((len(model.costs), len(self.names)))
        for agent, (terms, _, denominator) in enumerate(model.costs):
            self.costs[agent, list(terms)] = np.array(list(terms.values())) / denominator
        self.mip = highspy.Highs()
        self.mip.silent()
        self.mip.setOptionValue("mip_rel_gap", 0)
        for lower, upper, integer in zip(region.lower, region.upper, region.integer, strict=True):
            self.mip.addVariable(*_floats(lower, upper), type=highspy.HighsVarType(integer))
        for terms, lower, upper in region.constraints:
            self.mip.addRow(*_floats(lower, upper), len(terms), list(terms), list(terms.values()))

    def best(self, weights: Any) -> Any:
        self.mip.changeColsCost(len(self.names), np.arange(len(self.names)), weights @ self.costs)
        self.mip.run()
        return np.array(self.mip.getSolution().col_value)

    def some_outcomes(self) -> list[dict[str, int]]:
        """The best for five random weightings. Whole data make these models' vertices whole."""
        random = Random(1)
        weightings = [[random.randint(1, 10) ** 3 for _ in self.costs] for _ in range(5)]
        points = (map(round, self.best(np.array(weights)).tolist()) for weights in weightings)
        return [dict(zip(self.names, point, strict=True)) for point in points]

    def solve(self, baseline: Any, eps: float) -> float:
        master, rows = highspy.Highs(), np.arange(len(baseline) + 1)
        master.silent()
        for cost in baseline:
            master.addRow(-math.inf, cost + eps * abs(cost), 0, [], [])
        master.addRow(1, 1, 0, [], [])
        column = baseline
        while True:
            master.addCol(column.sum(), 0, math.inf, len(rows), rows, np.append(column, 1))
            master.run()
            *duals, threshold = master.getSolution().row_dual
            weights = 1 - np.array(duals)
            column = self.costs @ self.best(weights)
            if weights @ column >= threshold - 1e-7 * abs(threshold):
                return float(master.getObjectiveValue())


def _floats(lower: Any, upper: Any) -> tuple[float, float]:
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)


def problem_of(case: textbook.Textbook, plain: PlainMethod) -> fairopt.LinearProblem:
    outcomes = case.baseline or plain.some_outcomes()
    lottery = [(Fraction(1, len(outcomes)), outcome) for outcome in outcomes]
    return fairopt.LinearProblem(case.model, case.costs, lottery)


def cases() -> Iterator[tuple[str, Callable[[], textbook.Textbook]]]:
    folder = Path(os.environ.get("FAIROPT_DATA", "."))
    for path in sorted(folder.glob("gap*.txt")):
        yield path.stem, partial(textbook.generalised_assignment, path)
    for path in sorted(folder.glob("*.pb")):
        yield f"Budget, {path.stem}", partial(textbook.city_budget, path)
    yield "Budget, 2,000 voters", partial(textbook.random_budget, 2000, 40)
    yield "Nurse rota", textbook.nurse_rota
    yield "Bin packing", textbook.bin_packing
    yield "Set cover", textbook.set_cover
    yield "p-median", textbook.p_median
    yield "Lot sizing", textbook.lot_sizing


def _proof(problem: Any, eps: Fraction, folder: Path) -> list[str]:
    solve = partial(fairopt.solve, problem, eps, time_limit=PROOF_SECONDS)
    solving, solution = timed(solve, repeats=1)
    solution.write_certificate(folder / "proof.json")
    checking, claim = timed(partial(fairopt.check, folder / "proof.json"), repeats=1)
    assert isinstance(claim, fairopt.LinearClaim)
    assert claim.cost is not None
    smaller, larger = sorted(map(abs, (claim.cost, claim.lower_bound)))
    return [clock(solving), excess(larger, smaller), f"{claim.leaves:,}", clock(checking)]


def _table(folder: Path) -> Rows:
    yield ["Model", "Plain", "Its cost reached in", "Solve", "Gap", "Leaves", "Check"]
    for label, build in cases():
        plain = PlainMethod(case := build())
        problem = problem_of(case, plain)
        baseline = np.array(problem.baseline(), dtype=float)
        seconds, cost = timed(partial(plain.solve, baseline, float(case.eps)), repeats=1)
        reached = _time_to_reach(problem, case.eps, cost, 3 * seconds + 2)
        yield [label, clock(seconds), reached, *_proof(problem, case.eps, folder)]
    pool = KidneyExchange(textbook.kidney_pool(256))
    yield ["Kidneys, 256 pairs", "", "", *_proof(pool, Fraction(1, 20), folder)]


def _time_to_reach(problem: Any, eps: Fraction, cost: float, time_limit: float) -> str:
    start, moments, tolerance = time.perf_counter(), [], 1e-6 * abs(cost)

    def watch(progress: Any) -> None:
        if progress.cost is not None and progress.cost <= cost + tolerance:
            moments.append(time.perf_counter() - start)

    solution = fairopt.solve(problem, eps, time_limit=time_limit, progress=watch)
    if solution.lower_bound > cost + tolerance:
        sys.exit(f"The plain method's cost of {cost} is below the bound in {solution}.")
    return clock(moments[0]) if solution.cost and solution.cost <= cost + tolerance else "missed"


def report() -> None:
    print_table(_table)


if __name__ == "__main__":
    report()
