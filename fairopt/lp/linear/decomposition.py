"""Splitting a point of the LP relaxation into a lottery over outcomes (Carathéodory).

Take an outcome from the least face that holds the point, and as much of it as leaves the rest
feasible. The rest then lies in a smaller face. For assignments this is Birkhoff's decomposition.
It always succeeds where the relaxation's vertices are integral, and stops short otherwise.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from fairopt.deadline import Deadline
from fairopt.exact import Rational, plain
from fairopt.lp.linear.diving import dive
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.model import FeasibleRegion, Point, dot

_TURNS = 100
_REACH = 1000


def decompose(
    region: FeasibleRegion, point: Point, deadline: Deadline
) -> Iterator[tuple[Fraction, Point]]:
    """Outcomes with their probabilities. If those sum to 1, their mean is `point`."""
    if region.contains(point):
        yield Fraction(1), point
        return
    free, fixed, face = _face_around(region, point)
    relaxation = Relaxation(face)
    # Counting probability in units of 1/scale keeps the arithmetic whole for a unimodular model.
    scale = math.lcm(*{value.denominator for value in point.values()})
    scaled = {place: plain(point.get(variable, 0) * scale) for place, variable in enumerate(free)}
    # The distance, with its sign, from each limit of a variable or a constraint to the rest.
    indices = [*range(len(free)), *(~row for row in range(len(face.constraints)))]
    limits = [(i, limit) for i in indices for limit in face.limits(i) if limit is not None]
    gaps = {(i, limit): _value(face, i, scaled) - limit * scale for i, limit in limits}

    mass: Rational = scale
    while mass and not deadline.passed:
        for index, limit in [touched for touched, gap in gaps.items() if not gap]:
            relaxation.set_limits(index, limit, limit)
            del gaps[index, limit]
        if (outcome := dive(relaxation, _TURNS, deadline)[0]) is None:
            return
        # Taking a share of the outcome closes each gap at the rate of the outcome's own.
        own = (((i, limit), _value(face, i, outcome) - limit) for i, limit in gaps)
        rates = {at: rate for at, rate in own if rate}
        share = plain(min([mass, *(_quotient(gaps[at], rate) for at, rate in rates.items())]))
        for at, rate in rates.items():
            gaps[at] -= share * rate
        mass -= share
        yield Fraction(share, scale), fixed | {free[place]: x for place, x in outcome.items()}


def _face_around(region: FeasibleRegion, point: Point) -> tuple[list[int], Point, FeasibleRegion]:
    """The variables that can move, the others' values, and the region of the former alone.

    An integer variable keeps to the integers next to its value. Every variable gets bounds, since
    in an unbounded face the probability could run out and leave a ray over.
    """
    free, fixed, bounds = [], {}, []
    for variable, (lower, upper) in enumerate(zip(region.lower, region.upper, strict=True)):
        value = point.get(variable, 0)
        if region.integer[variable]:
            lower, upper = math.floor(value), math.ceil(value)
        if value not in (lower, upper):
            reach = _REACH * (1 + abs(math.floor(value)))
            free.append(variable)
            bounds.append((-reach if lower is None else lower, reach if upper is None else upper))
        elif value:
            fixed[variable] = value
    face = region.on_variables(free, fixed)
    face.lower[:], face.upper[:] = [low for low, _ in bounds], [high for _, high in bounds]
    return free, fixed, face


def _quotient(gap: Rational, rate: Rational) -> Rational:
    """Most rates are ±1, and an int is much quicker than a Fraction."""
    return gap * rate if abs(rate) == 1 else Fraction(gap, rate)


def _value(region: FeasibleRegion, index: int, point: Point) -> Rational:
    """That of a variable, or for the index ~i the activity of constraint i."""
    return dot(region.constraints[~index].terms, point) if index < 0 else point.get(index, 0)
