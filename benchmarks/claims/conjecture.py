"""The closing conjecture: does a little unfairness buy efficacy in other problems too?"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product
from pathlib import Path
from typing import Any, TypeAlias

import networkx as nx

import fairopt
from benchmarks.claims.effort import Effort
from benchmarks.claims.findings import Result, Table, exists, for_all
from benchmarks.claims.report import decimal, short
from fairopt import solve
from fairopt.problems import Assignment, Flow, KidneyExchange, Matching, Routing

Matrix: TypeAlias = tuple[tuple[int, ...], ...]

_TARGETS = tuple(map(Fraction, ("0", "0.01", "0.05", "0.1")))
_TENTH = Fraction(1, 10)


def results(effort: Effort) -> Iterator[Result]:
    yield for_all(
        "Conjecture, costs",
        "In assignment, the cheapest ε-fair lottery costs at most 1/ε times the optimum.",
        [(((0, 1), (0, 10**power)), _TENTH) for power in range(7)],
        _too_costly,
    )
    rows = list(product(effort.utilities, repeat=2))
    yield for_all(
        "Conjecture, utilities",
        "The best ε-fair lottery has at least ε times the best welfare.",
        product(combinations_with_replacement(rows, 3), effort.targets),
        _too_little_welfare,
    )
    agents = effort.rivals
    ratio = 10**6 / _fair_welfare(((10**6,), *[(1,)] * (agents - 1)), _TENTH)
    yield exists(
        "Conjecture, price",
        "For utilities, the ratio with n agents can exceed 1/(ε + 1/n).",
        ratio > 1 / (_TENTH + Fraction(1, agents)),
        f"{agents:,} agents and one prize have a ratio of {decimal(ratio)} at ε = 0.1",
    )


def _fair_welfare(matrix: Matrix, eps: Fraction) -> Fraction:
    return -fairopt.solve(Assignment(utilities=matrix), eps).lower_bound


def _too_costly(case: tuple[Matrix, Fraction]) -> str | None:
    matrix, eps = case
    fair = fairopt.solve(Assignment(matrix), eps).lower_bound
    best = min(matrix[0][0] + matrix[1][1], matrix[0][1] + matrix[1][0])
    return f"costs {matrix} at ε = {eps}: {fair} against {best}" if eps * fair > best else None


def _too_little_welfare(case: tuple[Matrix, Fraction]) -> str | None:
    matrix, eps = case
    pairs = product(enumerate(matrix), repeat=2)
    best = max(first[0] + second[1] for (i, first), (j, second) in pairs if i != j)
    return f"utilities {matrix} at ε = {eps}" if _fair_welfare(matrix, eps) < eps * best else None


def roommates(path: Path, agents: int = 60) -> Matching:
    """The corner of an OR-Library matrix as a matching: agent i pays c_ij for the partner j."""
    size, *costs = map(int, path.read_text(encoding="ascii").split())
    graph: nx.Graph[int] = nx.Graph()
    for i, j in combinations(range(agents), 2):
        graph.add_edge(i, j, costs={i: costs[i * size + j], j: costs[j * size + i]})
    return Matching(graph)


REAL: list[tuple[str, str, Callable[[Path], Any]]] = [
    ("Assignment, 100 agents", "assign100.txt", Assignment.read),
    ("Matching, 60 agents", "assign100.txt", roommates),
    ("Kidneys, 64 pairs", "00036-00000071.wmd", KidneyExchange.read),
    ("Kidneys, 64 and 3 altruists", "00036-00000081.wmd", KidneyExchange.read),
    ("Kidneys, 128 pairs", "MD-00001-00000120.wmd", KidneyExchange.read),
    ("Flow, Sioux Falls", "SiouxFalls_net.tntp", Flow.read),
    ("Routing, Braess", "Braess_net.tntp", Routing.read),
    ("Routing, Sioux Falls", "SiouxFalls_net.tntp", lambda path: Routing.read(path, largest=12)),
]


def real_results(data: Path) -> Iterator[Result]:
    rows = []
    for label, name, read in REAL:
        if (data / name).is_file():
            problem = read(data / name)
            found = [solve(problem, eps) for eps in _TARGETS]
            costs = [found[0].baseline_cost, *(each.lower_bound for each in found)]
            costs.append(found[0].unconstrained_lower_bound)
            rows.append([label, *(f"{float(abs(cost)):,.6g}" for cost in costs)])
    yield Table(
        "The best fair lottery's cost, or its welfare for kidneys and flows, on the real files.",
        ["", "baseline", *(f"ε = {short(eps)}" for eps in _TARGETS), "unconstrained"],
        rows,
    )
