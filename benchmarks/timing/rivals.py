"""Other ways to the one-machine optimum, all in floats, as one would write them without fairopt."""

from itertools import accumulate, permutations
from typing import Any

import highspy
import numpy as np
import pulp

SORTING_SCRIPT = """
import csv, itertools, sys
with open(sys.argv[1], newline="") as file:
    rows = csv.reader(file)
    next(rows)
    sizes = sorted(int(row[1]) for row in rows)
print(sum(itertools.accumulate(sizes)))
"""
"""Reads named jobs with `csv`, sorts the sizes, and prints the cost of Smith's rule."""


def plain_pulp(sizes: list[int], eps: float) -> float:
    """A variable for every order."""
    jobs = range(len(sizes))
    finishes = [
        dict(zip(order, accumulate(sizes[job] for job in order), strict=True))
        for order in permutations(jobs)
    ]
    program = pulp.LpProblem("plain", pulp.LpMinimize)
    chances = [program.add_variable(f"p{index}", lowBound=0) for index in range(len(finishes))]
    program += pulp.lpDot(chances, [sum(times.values()) for times in finishes])
    for job in jobs:
        cap = (1 + eps) * (sum(sizes) + sizes[job]) / 2
        program += pulp.lpDot(chances, [times[job] for times in finishes]) <= cap
    program += pulp.lpSum(chances) == 1
    program.solve(pulp.HiGHS(msg=False))
    return float(pulp.value(program.objective))


def compact_lp(sizes: list[int], eps: float) -> float:
    """A variable for each pair i < j: the chance that i runs before j."""
    d = np.array(sizes, dtype=float)
    first, second = np.triu_indices(len(d), 1)
    pairs = len(first)
    # With every variable at 0, the jobs run last to first.
    reversed_finish = np.cumsum(d[::-1])[::-1]
    highs = _rows(np.full(len(d), -np.inf), (1 + eps) * (d.sum() + d) / 2 - reversed_finish)
    rows = np.column_stack([first, second]).ravel().astype(np.int32)
    entries = np.column_stack([-d[second], d[first]]).ravel()
    starts = np.arange(0, 2 * pairs, 2, dtype=np.int32)
    bounds = np.zeros(pairs), np.ones(pairs)
    highs.addCols(pairs, d[first] - d[second], *bounds, 2 * pairs, starts, rows, entries)
    highs.run()
    return float(highs.getObjectiveValue() + reversed_finish.sum())


def float_columns(sizes: list[int], eps: float) -> float:
    """Warm-started column generation from an order and its reverse, priced by the ratio rule."""
    d = np.array(sizes, dtype=float)
    caps = (1 + eps) * (d.sum() + d) / 2
    highs = _rows(np.append(np.full(len(d), -np.inf), 1), np.ones(len(d) + 1))
    highs.setOptionValue("simplex_strategy", 4)
    rows = np.arange(len(d) + 1, dtype=np.int32)

    def column(order: Any) -> tuple[float, Any]:
        finish = np.empty(len(d))
        finish[order] = np.cumsum(d[order])
        return finish.sum() / caps.mean(), np.append(finish / caps, 1)

    for cost, entries in map(column, (np.argsort(d), np.argsort(d)[::-1])):
        highs.addCol(cost, 0, np.inf, len(rows), rows, entries)
    while True:
        highs.run()
        duals = np.array(highs.getSolution().row_dual)
        cost, entries = column(np.argsort(d / (1 - duals[:-1] * caps.mean() / caps)))
        if cost - duals @ entries > -1e-7:
            return float(highs.getObjectiveValue() * caps.mean())
        highs.addCol(cost, 0, np.inf, len(rows), rows, entries)


def _rows(lower: Any, upper: Any) -> Any:
    highs = highspy.Highs()
    highs.silent()
    none = np.zeros(0, dtype=np.int32)
    highs.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0))
    return highs
