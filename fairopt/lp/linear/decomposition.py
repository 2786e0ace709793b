"""Splitting a point of the LP relaxation into a lottery over outcomes (Carathéodory).

Take an outcome from the least face that holds the point, and as much of it as leaves the rest
feasible. The rest then lies in a smaller face. For assignments this is Birkhoff's decomposition.
It always succeeds where the relaxation's vertices are integral, and stops short otherwise.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from fairopt.deadline import Deadline
from fairopt.exact import Rational, plain
from fairopt.lp.linear.diving import dive
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.model import Constraint, FeasibleRegion, Point, dot

_RETRIES = 100
_REACH = 1000


@dataclass(slots=True)
class _Side:
    """A bound that the rest does not yet touch: sign·(activity − limit) ≥ 0, by `slack`."""

    of_row: bool
    index: int
    sign: int
    limit: Rational
    slack: Rational


def decompose(
    model: FeasibleRegion, point: Point, deadline: Deadline
) -> Iterator[tuple[Fraction, Point]]:
    """Outcomes with their probabilities. If those sum to 1, their mean is `point`."""
    if model.contains(point):
        yield Fraction(1), point
        return
    free, fixed, face = _around(model, point)
    relaxation = Relaxation(face)
    # Counting mass in units of 1/scale keeps the arithmetic whole for a unimodular model.
    scale = math.lcm(*{value.denominator for value in point.values()})
    rest = {place: plain(point.get(variable, 0) * scale) for place, variable in enumerate(free)}
    sides = list(_sides(face, rest, scale))
    mass: Rational = scale

    while mass and not deadline.passed:
        for side in sides:
            if side.slack == 0:
                fix = relaxation.set_row if side.of_row else relaxation.set_bounds
                fix(side.index, side.limit, side.limit)
        sides = [side for side in sides if side.slack]
        if (values := dive(relaxation, _RETRIES, deadline).values) is None:
            return
        rates = [side.sign * (_activity(face, side, values) - side.limit) for side in sides]
        pairs = [(side, rate) for side, rate in zip(sides, rates, strict=True) if rate]
        share = min([mass, *(s.slack if r == 1 else plain(Fraction(s.slack, r)) for s, r in pairs)])
        for side, rate in pairs:
            side.slack -= share * rate
        mass -= share
        yield Fraction(share, scale), fixed | {free[place]: x for place, x in values.items()}


def _around(model: FeasibleRegion, point: Point) -> tuple[list[int], Point, FeasibleRegion]:
    """The variables that can move, the others' values, and a model of the former alone.

    An integer variable keeps to the integers next to its value. Every variable gets bounds, since
    in an unbounded face the mass could run out and leave a ray over.
    """
    free, fixed, face = [], {}, FeasibleRegion([], [], [], [])
    for variable, (lower, upper) in enumerate(zip(model.lower, model.upper, strict=True)):
        value = point.get(variable, 0)
        if model.integer[variable]:
            lower, upper = math.floor(value), math.ceil(value)
        if value not in (lower, upper):
            reach = _REACH * (1 + abs(math.floor(value)))
            free.append(variable)
            face.lower.append(-reach if lower is None else lower)
            face.upper.append(reach if upper is None else upper)
            face.integer.append(model.integer[variable])
        elif value:
            fixed[variable] = value
    places = {variable: place for place, variable in enumerate(free)}
    for terms, *limits in model.constraints:
        if moving := {places[v]: coefficient for v, coefficient in terms.items() if v in places}:
            used = dot(terms, fixed)
            face.constraints.append(
                Constraint(moving, *(None if x is None else x - used for x in limits))
            )
    return free, fixed, face


def _sides(face: FeasibleRegion, rest: Point, mass: int) -> Iterator[_Side]:
    variables = [(False, v, rest[v], face.lower[v], face.upper[v]) for v in range(len(face.lower))]
    rows = [
        (True, i, dot(row.terms, rest), row.lower, row.upper)
        for i, row in enumerate(face.constraints)
    ]
    for of_row, index, activity, lower, upper in variables + rows:
        for sign, limit in ((1, lower), (-1, upper)):
            if limit is not None:
                yield _Side(of_row, index, sign, limit, sign * (activity - limit * mass))


def _activity(face: FeasibleRegion, side: _Side, values: Point) -> Rational:
    return (
        dot(face.constraints[side.index].terms, values)
        if side.of_row
        else values.get(side.index, 0)
    )
