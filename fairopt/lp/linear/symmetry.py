"""Solving an LP so that what it cannot tell apart gets equal values, whatever the order given.

Colour refinement groups the variables, and the constraints, that look alike however far one looks
from them. Some optimum is constant on each group, so a smaller LP, the quotient, has one variable
and one constraint for each (Grohe, Kersting, Mladenov and Selman, 2014). The groups are numbered
by their content, so the solver sees the same quotient for every order of the rows and columns.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import chain, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairopt.exact import Rational
from fairopt.lp.model import Constraint, FeasibleRegion, Limit, LinearExpression, Point


def refine_colours(
    rows: Sequence[Mapping[int, Rational]], row_labels: Sequence[Any], column_labels: Sequence[Any]
) -> tuple[list[int], list[int]]:
    """A colour for each row and each column of a sparse matrix, counting from 0.

    Rows share a colour if they have the same label, and the same entries in the columns of each
    colour; and likewise for columns.
    """
    row_of = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    column_of = np.fromiter(chain.from_iterable(rows), np.intp, len(row_of))
    entries = _scrambled(_ranks(list(chain.from_iterable(row.values() for row in rows))))

    def refined(colours: Any, own: Any, neighbours: Any) -> Any:
        # A sum of hashes stands for the multiset of entries and their neighbours' colours.
        signatures = _scrambled(colours)
        np.add.at(signatures, own, _scrambled(entries + neighbours.astype(np.uint64)))
        return np.unique(signatures, return_inverse=True)[1]

    of_rows, of_columns, before = _ranks(row_labels), _ranks(column_labels), -1
    while (colours := of_rows.max(initial=0) + of_columns.max(initial=0)) > before:
        of_rows = refined(of_rows, row_of, of_columns[column_of])
        of_columns = refined(of_columns, column_of, of_rows[row_of])
        before = colours
    return of_rows.tolist(), of_columns.tolist()


class Quotient:
    """An LP with one variable for each colour of variables, and likewise for constraints."""

    def __init__(self, region: FeasibleRegion, objective: LinearExpression) -> None:
        costs = map(objective.terms.get, range(len(region.lower)), repeat(0))
        bounds = map(cache(_label), region.lower, region.upper)
        self._row_colours, self._colours = refine_colours(
            [row.terms for row in region.constraints],
            [_label(row.lower, row.upper) for row in region.constraints],
            list(zip(costs, bounds, strict=True)),
        )
        variables, rows = _one_of_each(self._colours), _one_of_each(self._row_colours)
        self.region = FeasibleRegion(
            [region.lower[variable] for variable in variables],
            [region.upper[variable] for variable in variables],
            [False] * len(variables),
            [
                Constraint(self._merged(terms), lower, upper)
                for terms, lower, upper in map(region.constraints.__getitem__, rows)
            ],
        )
        self.objective = objective._replace(terms=self._merged(objective.terms))

    def lift_point(self, point: Point) -> Point:
        pairs = enumerate(self._colours)
        return {variable: point[colour] for variable, colour in pairs if colour in point}

    def lift_duals(self, duals: LinearExpression) -> dict[int, Fraction]:
        """The constraints of one colour share its dual equally."""
        sizes = Counter(self._row_colours)
        return {
            row: Fraction(duals.terms[colour], duals.denominator * sizes[colour])
            for row, colour in enumerate(self._row_colours)
            if colour in duals.terms
        }

    def _merged(self, terms: Mapping[int, int]) -> dict[int, int]:
        pairs = sorted(zip(map(self._colours.__getitem__, terms), terms.values(), strict=True))
        if len(sums := dict(pairs)) == len(pairs):
            return sums
        sums = dict.fromkeys(sums, 0)
        for colour, coefficient in pairs:
            sums[colour] += coefficient
        return {colour: total for colour, total in sums.items() if total}


def _label(lower: Limit, upper: Limit) -> tuple[int, ...]:
    """Integers that tell limits apart. They sort many times faster than fractions do."""
    low, high = ((0, 0) if limit is None else limit.as_integer_ratio() for limit in (lower, upper))
    return low + high


def _ranks(labels: Sequence[Any]) -> NDArray[np.intp]:
    rank = {label: place for place, label in enumerate(sorted(set(labels)))}
    return np.fromiter(map(rank.__getitem__, labels), np.intp, len(labels))


def _one_of_each(colours: Sequence[int]) -> list[int]:
    return list(np.unique(colours, return_index=True)[1].tolist())


def _scrambled(values: NDArray[Any]) -> NDArray[np.uint64]:
    """The SplitMix64 hash of each value."""
    bits: NDArray[np.uint64] = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ bits >> np.uint64(shift)) * np.uint64(factor)
    bits ^= bits >> np.uint64(31)
    return bits
