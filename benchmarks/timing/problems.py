"""The installed problems at their full sizes, beside HiGHS in floats and SCIP in exact numbers.

Times are CPU time. SCIP 10 or later is timed if it is on the path, or if SCIP names its program.
"""

import math
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations
from pathlib import Path
from random import Random
from typing import Any

import highspy
import networkx as nx

import fairopt
from benchmarks.claims.conjecture import REAL
from benchmarks.timing.measure import Rows, clock, excess, print_table
from fairopt.lp.model import Constraint, weighted_sum
from fairopt.problems import Assignment, Flow, Matching, Routing

EPS = Fraction(1, 20)
LIMIT = 60


def rivalrous_costs(agents: int) -> list[list[int]]:
    """s_i·q_j plus noise: all want the same tasks, so that most caps bind."""
    random = Random(agents)
    scales, burdens = ([random.randint(1, 100) for _ in range(agents)] for _ in range(2))
    return [[scale * burden + random.randint(0, 100) for burden in burdens] for scale in scales]


def rivalrous_matching(agents: int, density: float) -> Matching:
    costs, random = rivalrous_costs(agents), Random(0)
    graph = nx.empty_graph(agents)
    for i, j in combinations(graph, 2):
        if random.random() < density:
            graph.add_edge(i, j, costs={i: costs[i][j], j: costs[j][i]})
    return Matching(graph)


def grid_routing(*, crowded: bool, seed: int = 0) -> Routing:
    """12 agents on a 4 × 4 grid: between random nodes, or crowded all from corner to corner."""
    random, grid = Random(seed), nx.grid_2d_graph(4, 4)
    graph = nx.DiGraph(list(grid.edges)) if crowded else grid.to_directed()
    for *_, link in graph.edges(data=True):
        link.update(delay=random.randint(0, 5), slope=random.randint(1, 4))
    far = [(a, b) for a in grid for b in grid if nx.shortest_path_length(grid, a, b) >= 3]
    ends = [((0, 0), (3, 3))] * 12 if crowded else random.sample(far, 12)
    return Routing(graph, [(*pair, random.randint(1, 3)) for pair in ends])


def _cpu_timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    answer = work()
    return time.process_time() - start, answer


def _cases() -> Iterator[tuple[str, Callable[[], Any]]]:
    for agents in (100, 200):
        yield f"Assignment, {agents} agents", partial(Assignment, rivalrous_costs(agents))
    yield "Matching, 60 agents, all edges", partial(rivalrous_matching, 60, 1)
    yield "Matching, 60 agents, 30% of edges", partial(rivalrous_matching, 60, 0.3)
    yield "Routing, 12 agents, spread out", partial(grid_routing, crowded=False)
    yield "Routing, 12 agents, crowded", partial(grid_routing, crowded=True)
    if folder := os.environ.get("FAIROPT_DATA"):
        for label, name, read in REAL:
            is_small = name == "assign100.txt" or label == "Routing, Sioux Falls"
            if not is_small and (path := Path(folder, name)).is_file():
                yield label, partial(read, path)


def _write_relaxation(problem: Any, path: Path) -> int:
    """The LP relaxation with the caps as rows, in whole numbers, and its objective's scale."""

    def written(terms: dict[int, int]) -> str:
        return "\n".join(f" {value:+} x{variable}" for variable, value in terms.items())

    model, forms = problem.linear_model.region, problem.linear_model.costs
    caps = [cost + EPS * abs(cost) for cost in problem.baseline()]
    rows = [
        *model.constraints,
        *(Constraint.of(form, None, cap) for form, cap in zip(forms, caps, strict=True)),
    ]
    rows += [
        Constraint({at: 1}, None, top) for at, top in enumerate(model.upper) if top.denominator > 1
    ]
    objective = weighted_sum(forms, [1] * len(forms))
    lines = ["Minimize", written(objective.terms), "Subject To"]
    for terms, lower, upper in rows:
        sense, limit = (">=", lower) if upper is None else ("=" if lower == upper else "<=", upper)
        assert limit is not None
        whole = {variable: value * limit.denominator for variable, value in terms.items()}
        lines += [f"{written(whole)} {sense} {limit.numerator}"] if terms else []
    lines += ["Bounds", *(f" x{at} <= {math.ceil(top)}" for at, top in enumerate(model.upper))]
    path.write_text("\n".join([*lines, "End\n"]), encoding="ascii")
    return objective.denominator


def _highs(path: Path, solver: str) -> tuple[float, float]:
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.setOptionValue("solver", solver)
    return _cpu_timed(highs.run)[0], highs.getObjectiveValue()


def _scip(path: Path, optimum: float) -> str:
    if not (program := shutil.which(os.environ.get("SCIP", "scip"))):
        return "not installed"
    settings = "exact enable TRUE", "timing clocktype 1", f"limits time {LIMIT}"
    steps = *(f"set {setting}" for setting in settings), f"read {path}", "optimize", "quit"
    line = [program, *(word for step in steps for word in ("-c", step))]
    log = subprocess.run(line, capture_output=True, text=True).stdout
    if "time limit reached" in log:
        return f"over {LIMIT} s"
    found = re.search(r"Solving Time \(sec\) : (\S+).*\nPrimal Bound +: (\S+)", log, re.DOTALL)
    if not found or not math.isclose(float(found[2]), optimum, rel_tol=1e-6):
        sys.exit(f"SCIP and HiGHS disagree on {path}:\n{log[-800:]}")
    return clock(float(found[1]))


def _table(folder: Path) -> Rows:
    yield ["Problem", "Caps binding", "Build", "Solve", "Check", "Gap", "HiGHS", "SCIP exact"]
    proof, program = folder / "proof.json", folder / "relaxation.lp"
    for label, build in _cases():
        building, problem = _cpu_timed(build)
        solving, solution = _cpu_timed(partial(fairopt.solve, problem, EPS, time_limit=LIMIT))
        solution.write_certificate(proof)
        checking, claim = _cpu_timed(partial(fairopt.check, proof))
        scale = _write_relaxation(problem, program)
        highs, relaxed = min(_highs(program, solver) for solver in ("simplex", "ipm"))

        # The relaxation of an assignment or a flow is the whole problem; any other is a bound.
        short = float(claim.lower_bound) - relaxed / scale
        slack = 1e-6 * abs(relaxed / scale)
        if short < -slack or (isinstance(problem, Assignment | Flow) and short > slack):
            sys.exit(f"{label}: fairopt proves {claim.lower_bound}, HiGHS has {relaxed / scale}.")
        assert claim.cost is not None
        binding = f"{sum(map(bool, solution.multipliers))} of {len(problem.agents)}"
        times = map(clock, (building, solving, checking))
        gap = excess(claim.cost, claim.lower_bound)
        yield [label, binding, *times, gap, clock(highs), _scip(program, relaxed)]


def report() -> None:
    print_table(_table)


if __name__ == "__main__":
    report()
