"""{0, ½} Chvátal–Gomory cuts, such as a matching's blossom inequalities.

Add up some rows and bounds so that every coefficient is even and the right side is odd. Halving the
sum and rounding then gives a row that every outcome meets. It cuts off a point at which the slacks
of the sum come to less than 1. Gaussian elimination modulo 2 looks for such sums.
"""

from collections.abc import Iterator
from operator import xor
from typing import NamedTuple

import numpy as np

from fairopt.lp.linear.certificate import Cut
from fairopt.lp.linear.cuts.point import FractionalPoint
from fairopt.lp.linear.relaxation import INTEGRALITY
from fairopt.lp.model import Constraint, LinearExpression

_MOST_SLACK = 0.95
_MOST_ROWS = 3000
_MOST_CUTS = 20


class _Sum(NamedTuple):
    """A sum of rows modulo 2. Each part is a bit mask."""

    slacks: int
    """The variables off their bounds that have odd coefficients, and the rows with slack."""
    odd: int
    """Whether the right side is."""
    members: int


def zero_half_cuts(point: FractionalPoint) -> Iterator[Cut | None]:
    """From the rows of integer variables that have little slack."""
    relaxation, nearest = point.relaxation, point.nearest
    distance = np.abs(point.values - nearest)
    loose = np.flatnonzero(distance > INTEGRALITY).tolist()
    bits = {variable: 1 << bit for bit, variable in enumerate(loose)}
    odd_bounds = set(np.flatnonzero(np.where(np.isfinite(nearest), nearest, 0) % 2).tolist())
    slacks = distance[loose].tolist()

    row_slacks = point.slacks * 2.0 ** np.minimum(relaxation.exponents, 60)
    is_whole = relaxation.matrix.magnitudes.times((~relaxation.is_integer).astype(float)) == 0
    usable = is_whole & (relaxation.labels >= 0) & (row_slacks < _MOST_SLACK)
    rows, sums = np.flatnonzero(usable)[:_MOST_ROWS].tolist(), []
    for place, row in enumerate(rows):
        terms, lower, upper = relaxation.region.constraints[row]
        limit = upper if point.rows_at_upper[row] else lower
        if limit is not None and limit.denominator == 1 and terms.keys() & bits.keys():
            mask = sum(bits[v] for v in terms.keys() & bits.keys() if terms[v] % 2)
            if row_slacks[row] > INTEGRALITY:
                mask |= 1 << len(slacks)
                slacks.append(float(row_slacks[row]))
            side = int(limit) - sum(terms[v] for v in terms.keys() & odd_bounds)
            sums.append(_Sum(mask, side % 2, 1 << place))
    for members in _light_sums(sums, slacks)[:_MOST_CUTS]:
        yield _halved(point, [rows[place] for place in _ones(members)])


def _halved(point: FractionalPoint, rows: list[int]) -> Cut | None:
    """Half the sum of the rows. Each coefficient is rounded at the expense of its nearer bound."""
    region = point.relaxation.region
    duals = LinearExpression({row: -1 if point.rows_at_upper[row] else 1 for row in rows}, 0, 2)
    total = region.written_out({~row: sign for row, sign in duals.terms.items()})
    halves = {v: (value + (not point.at_upper[v])) // 2 for v, value in total.items()}
    cut = LinearExpression.of(halves)
    if not cut.terms or (least := region.dual_bound(cut, duals)) is None:
        return None
    return Cut(Constraint(cut.terms, int(least), None), (duals,))


def _light_sums(sums: list[_Sum], weights: list[float]) -> list[int]:
    """The members of odd sums with little slack, best first. The largest slacks go out first."""
    found: dict[int, float] = {}

    def consider(candidate: _Sum) -> None:
        if candidate.odd:
            slack = 0.0
            for bit in _ones(candidate.slacks):
                if (slack := slack + weights[bit]) > _MOST_SLACK:
                    return
            found[candidate.members] = slack

    for candidate in sums:
        consider(candidate)
    for bit in sorted(range(len(weights)), key=weights.__getitem__, reverse=True):
        flag = 1 << bit
        if holders := [held for held in sums if held.slacks & flag]:
            pivot = min(holders, key=lambda held: held.members.bit_count())
            changed = [_Sum(*map(xor, held, pivot)) for held in holders if held is not pivot]
            sums = [other for other in sums if not other.slacks & flag] + changed
            for candidate in changed:
                consider(candidate)
    return sorted(found, key=lambda members: (round(found[members], 2), members.bit_count()))


def _ones(mask: int) -> Iterator[int]:
    while mask:
        yield (bit := mask.bit_length() - 1)
        mask ^= 1 << bit
