"""Sparse linear systems in exact arithmetic.

The basis of a real model is nearly triangular. Gaussian elimination takes the pivots that cause
little fill-in, and FLINT solves the dense core that remains.
"""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpz_mat

_MOST_FILL_IN = 100


def solve_sparse(equations: Sequence[Mapping[int, int]], sides: Sequence[Any]) -> dict[int, Any]:
    """The x with Σ equations[i][k]·x[k] = sides[i], as `fmpq`s.

    Raises `ZeroDivisionError` unless there is exactly one.
    """
    right = list(map(fmpq, sides))
    if len(unknowns := sorted(set().union(*equations))) != len(equations):
        raise ZeroDivisionError
    if 3 * sum(map(len, equations)) > len(equations) ** 2:
        lines = [[terms.get(unknown, 0) for unknown in unknowns] for terms in equations]
        return _solve_dense(fmpz_mat(lines), right, unknowns)

    rows = {i: {k: fmpq(value) for k, value in terms.items()} for i, terms in enumerate(equations)}
    holders: dict[int, set[int]] = defaultdict(set)
    for index, row in rows.items():
        for unknown in row:
            holders[unknown].add(index)
    pivots = _eliminate(rows, right, holders)
    core = fmpq_mat(len(rows), len(rows))
    place = {unknown: column for column, unknown in enumerate(holders)}
    for line, row in enumerate(rows.values()):
        for unknown, value in row.items():
            core[line, place[unknown]] = value
    solution = _solve_dense(core, [right[index] for index in rows], list(holders))
    for unknown, row, side in reversed(pivots):
        solution[unknown] = side - sum(value * solution[other] for other, value in row.items())
    return solution


def _eliminate(
    rows: dict[int, dict[int, Any]], right: list[Any], holders: dict[int, set[int]]
) -> list[tuple[int, dict[int, Any], Any]]:
    """Take out unknowns, the rarest first. Each comes back as x[unknown] = side − row·x."""
    pivots = []
    queue = sorted((len(indices), unknown) for unknown, indices in holders.items())
    while queue:
        count, unknown = heapq.heappop(queue)
        if unknown not in holders or count != len(holders[unknown]):
            continue
        if count == 0:
            raise ZeroDivisionError
        index = min(holders[unknown], key=lambda index: len(rows[index]))
        if (count - 1) * (len(rows[index]) - 1) > _MOST_FILL_IN:
            continue

        row = rows.pop(index)
        pivot = row.pop(unknown)
        row, side = {other: value / pivot for other, value in row.items()}, right[index] / pivot
        pivots.append((unknown, row, side))
        for target in holders.pop(unknown) - {index}:
            changed = rows[target]
            factor = changed.pop(unknown)
            right[target] -= factor * side
            for other, value in row.items():
                changed[other] = changed.get(other, 0) - factor * value
                holders[other].add(target)
                if not changed[other]:
                    del changed[other]
                    holders[other].remove(target)
        for other in row:
            holders[other].remove(index)
            heapq.heappush(queue, (len(holders[other]), other))
    return pivots


def _solve_dense(matrix: Any, right: Sequence[Any], unknowns: Sequence[int]) -> dict[int, Any]:
    if not unknowns:
        return {}
    # Long denominators on the right would otherwise be multiplied into the matrix.
    sides, denominator = fmpq_mat(len(right), 1, right).numer_denom()
    solution = matrix.solve(type(matrix)(sides)) / denominator
    return dict(zip(unknowns, solution.entries(), strict=True))
