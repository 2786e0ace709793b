"""{0, ½} Chvátal–Gomory cuts, such as a matching's blossom inequalities.

Add up some rows and bounds so that every coefficient is even and the right side is odd. Halving the
sum and rounding then gives a row that every outcome meets. It cuts off a point at which the slacks
of the sum come to less than 1. Gaussian elimination modulo 2 looks for such sums.
"""

from collections.abc import Iterator
from operator import xor
from typing import NamedTuple

import numpy as np

from fairopt.exact import Rational
from fairopt.lp.highs import Floats
from fairopt.lp.linear.proof import Cut
from fairopt.lp.linear.relaxation import INTEGRALITY, Relaxation
from fairopt.lp.linear.sparse import Bools
from fairopt.lp.model import Constraint, FeasibleRegion, LinearExpression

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


def zero_half_cuts(
    region: FeasibleRegion, relaxation: Relaxation, point: Floats
) -> Iterator[Cut | None]:
    """Cuts that the point breaks. The relaxation's labels are indices in `region`."""
    at_upper = relaxation.upper - point < point - relaxation.lower
    nearest = np.where(at_upper, relaxation.upper, relaxation.lower)
    distance = np.abs(point - nearest)
    loose = np.flatnonzero(distance > INTEGRALITY).tolist()
    bits = {variable: 1 << bit for bit, variable in enumerate(loose)}
    odd_bounds = set(np.flatnonzero(np.where(np.isfinite(nearest), nearest, 0) % 2).tolist())
    slacks = distance[loose].tolist()

    sums: list[_Sum] = []
    members: list[tuple[int, int]] = []
    for label, sign, slack in _nearly_tight(relaxation, point):
        terms, lower, upper = region.constraints[label]
        limit = lower if sign > 0 else upper
        if limit is not None and limit.denominator == 1 and terms.keys() & bits.keys():
            mask = sum(bits[v] for v in terms.keys() & bits.keys() if terms[v] % 2)
            if slack > INTEGRALITY:
                mask |= 1 << len(slacks)
                slacks.append(slack)
            side = int(limit) - sum(terms[v] for v in terms.keys() & odd_bounds)
            sums.append(_Sum(mask, side % 2, 1 << len(members)))
            members.append((label, sign))
    for chosen in _light_sums(sums, slacks)[:_MOST_CUTS]:
        yield _halved(region, dict(members[place] for place in _ones(chosen)), at_upper)


def _nearly_tight(relaxation: Relaxation, point: Floats) -> list[tuple[int, int, float]]:
    """Rows of integer variables with little slack: each label, side (1 for lower) and slack."""
    matrix, labels = relaxation.matrix, np.array(relaxation.labels, dtype=int)
    activities, units = matrix.times(point), 2.0 ** np.minimum(relaxation.exponents, 60)
    below, above = (
        (activities - relaxation.row_lower) * units,
        (relaxation.row_upper - activities) * units,
    )
    slacks, signs = np.minimum(below, above), np.where(below < above - INTEGRALITY, 1, -1)
    whole = matrix.magnitudes.times((~relaxation.is_integer).astype(float)) == 0
    rows = np.flatnonzero(whole & (labels >= 0) & (slacks < _MOST_SLACK))[:_MOST_ROWS]
    return list(
        zip(labels[rows].tolist(), signs[rows].tolist(), slacks[rows].tolist(), strict=True)
    )


def _halved(region: FeasibleRegion, signs: dict[int, int], at_upper: Bools) -> Cut | None:
    """Sum the rows, add bounds to make each coefficient even, halve, and round the side up."""
    terms: dict[int, int] = {}
    side: Rational = 0
    for index, sign in signs.items():
        row = region.constraints[index]
        side += sign * ((row.lower if sign > 0 else row.upper) or 0)
        for variable, coefficient in row.terms.items():
            terms[variable] = terms.get(variable, 0) + sign * coefficient
    for variable, coefficient in terms.items():
        if coefficient % 2:
            sign, bounds = (-1, region.upper) if at_upper[variable] else (1, region.lower)
            if (bound := bounds[variable]) is None:
                return None
            terms[variable] += sign
            side += sign * bound
    halved = {variable: value // 2 for variable, value in terms.items() if value}
    if not halved or side % 2 == 0:
        return None
    return Cut(Constraint(halved, (side + 1) // 2, None), (LinearExpression(signs, 0, 2),))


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
