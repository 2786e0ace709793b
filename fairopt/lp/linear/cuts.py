"""{0, ½} Chvátal–Gomory cuts, such as a matching's blossom inequalities.

Add up some rows and bounds so that every coefficient is even and the right side is odd. Halving the
sum and rounding then gives a row that every outcome meets. It cuts off a point at which the slacks
of the sum come to less than 1. Gaussian elimination modulo 2 looks for such sums.
"""

import math
from collections.abc import Iterator
from operator import xor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import Deadline
from fairopt.exact import Rational
from fairopt.lp.linear.proof import Cut
from fairopt.lp.linear.relaxation import INTEGRALITY, Floats, Relaxation
from fairopt.lp.model import Constraint, FeasibleRegion, LinearExpression, dot

Bools = NDArray[np.bool_]

ROOM_TO_SEARCH = 50_000
ROOM_TO_PROVE = 100_000
"""Entries of all cuts together. Each makes every later LP slower."""

_MOST_SLACK = 0.95
_MOST_ROWS = 3000
_CUTS_A_ROUND = 20
_DENSEST = 2000


class _Sum(NamedTuple):
    """A sum of rows modulo 2. Each part is a bit mask."""

    slacks: int
    odd: int
    members: int


class CutPool:
    """`model` is the problem's, with the cuts so far as further rows."""

    def __init__(self, model: FeasibleRegion) -> None:
        self.model = FeasibleRegion(
            model.lower, model.upper, model.integer, list(model.constraints)
        )
        self.cuts: list[Cut] = []
        self._entries = 0
        self._whole = [index for index, row in enumerate(model.constraints) if self._is_whole(row)]
        self._lower = np.array([-math.inf if x is None else float(x) for x in model.lower])
        self._upper = np.array([math.inf if x is None else float(x) for x in model.upper])

    def tighten(
        self, relaxation: Relaxation, deadline: Deadline, *, room: int, skip: int = 0
    ) -> float:
        """Solve and cut in turn while that helps, and the cuts have under `room` entries in all.

        The relaxation's rows are the pool's, after `skip` rows of its own.
        """
        # A last LP that the deadline cuts short would lose what the earlier ones found.
        enough = deadline.share(0.25)
        stalls, last = 0, -math.inf
        while True:
            if rows := self.model.constraints[len(relaxation.model.constraints) - skip :]:
                relaxation.add_rows(rows)
            value = relaxation.run(deadline)
            stalls, last = 0 if value > last + 1e-7 else stalls + 1, value
            if not math.isfinite(value) or stalls > 3 or self._entries >= room or enough.passed:
                return value
            point = relaxation.point()
            if not (relaxation.fractional(point).size and self.separate(point)):
                return value

    def separate(self, point: Floats) -> bool:
        """Add cuts that this point breaks, and say whether there are any."""
        at_upper = self._upper - point < point - self._lower
        cuts = [self._cut(signs, at_upper) for signs in self._odd_sums(point, at_upper)]
        known = len(self.cuts)
        for cut in cuts:
            if (
                cut
                and len(cut.constraint.terms) <= _DENSEST
                and cut.constraint not in self.model.constraints[-_CUTS_A_ROUND:]
            ):
                self._whole.append(len(self.model.constraints))
                self.model.constraints.append(cut.constraint)
                self.cuts.append(cut)
                self._entries += len(cut.constraint.terms)
        return len(self.cuts) > known

    def _is_whole(self, row: Constraint) -> bool:
        whole = all(limit is None or limit.denominator == 1 for limit in (row.lower, row.upper))
        small = all(abs(coefficient) < 2**40 for coefficient in row.terms.values())
        return whole and small and all(map(self.model.integer.__getitem__, row.terms))

    def _odd_sums(self, point: Floats, at_upper: Bools) -> Iterator[dict[int, int]]:
        """Sets of rows with an odd right side and little slack. 1 takes a row's lower bound."""
        nearest = np.where(at_upper, self._upper, self._lower)
        distance = np.abs(point - nearest)
        loose = np.flatnonzero(distance > INTEGRALITY).tolist()
        bits = {variable: 1 << bit for bit, variable in enumerate(loose)}
        weights = distance[loose].tolist()
        resting = {
            v: int(nearest[v])
            for v in np.flatnonzero(np.isfinite(nearest) & (nearest != 0)).tolist()
        }
        values = {v: float(point[v]) for v in np.flatnonzero(point).tolist()}

        sums: list[_Sum] = []
        signs: list[tuple[int, int]] = []
        for index in self._whole:
            terms, lower, upper = self.model.constraints[index]
            mask = sum(bits[v] for v in terms.keys() & bits.keys() if terms[v] % 2)
            activity = sum(terms[v] * values[v] for v in terms.keys() & values.keys())
            sides = [
                (sign * (activity - limit), sign, limit)
                for sign, limit in ((-1, upper), (1, lower))
                if limit is not None
            ]
            slack, sign, limit = min(sides, key=lambda side: round(side[0], 6))
            if slack < _MOST_SLACK and len(sums) < _MOST_ROWS:
                if slack > INTEGRALITY:
                    mask |= 1 << len(weights)
                    weights.append(slack)
                if mask or terms.keys() & bits.keys():
                    sums.append(_Sum(mask, int(limit - dot(terms, resting)) % 2, 1 << len(signs)))
                    signs.append((index, sign))
        for members in _light_sums(sums, weights)[:_CUTS_A_ROUND]:
            yield dict(signs[place] for place in _ones(members))

    def _cut(self, signs: dict[int, int], at_upper: Bools) -> Cut | None:
        terms: dict[int, int] = {}
        side: Rational = 0
        for index, sign in signs.items():
            row = self.model.constraints[index]
            side += sign * ((row.lower if sign > 0 else row.upper) or 0)
            for variable, coefficient in row.terms.items():
                terms[variable] = terms.get(variable, 0) + sign * coefficient
        for variable, coefficient in terms.items():
            if coefficient % 2:
                sign = -1 if at_upper[variable] else 1
                if (
                    limit := (self.model.lower if sign > 0 else self.model.upper)[variable]
                ) is None:
                    return None
                terms[variable] += sign
                side += sign * limit
        halved = {variable: value // 2 for variable, value in terms.items() if value}
        if not halved or side % 2 == 0:
            return None
        return Cut(Constraint(halved, (side + 1) // 2, None), LinearExpression(signs, 0, 2))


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
