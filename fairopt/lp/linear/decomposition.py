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
from fairopt.lp.model import FeasibleRegion, Point, dot

_TURNS = 100
_REACH = 1000


@dataclass(slots=True)
class _Inequality:
    """sign·(activity − limit) ≥ 0 for a constraint or a variable. The rest meets it by `slack`."""

    is_constraint: bool
    index: int
    sign: int
    limit: Rational
    slack: Rational = 0

    def slack_at(self, face: FeasibleRegion, point: Point, mass: int = 1) -> Rational:
        if self.is_constraint:
            activity = dot(face.constraints[self.index].terms, point)
        else:
            activity = point.get(self.index, 0)
        return self.sign * (activity - self.limit * mass)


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
    loose = list(_inequalities(face))
    for inequality in loose:
        inequality.slack = inequality.slack_at(face, scaled, scale)

    mass: Rational = scale
    while mass and not deadline.passed:
        for tight in (inequality for inequality in loose if not inequality.slack):
            fix = relaxation.set_limits if tight.is_constraint else relaxation.set_bounds
            fix(tight.index, tight.limit, tight.limit)
        loose = [inequality for inequality in loose if inequality.slack]
        found = dive(relaxation, _TURNS, deadline).point
        if found is None or (outcome := relaxation.outcome_near(found, deadline)) is None:
            return
        # Taking a share of the outcome uses up each inequality's slack at the outcome's own.
        rates = [(each, rate) for each in loose if (rate := each.slack_at(face, outcome))]
        most = (each.slack if rate == 1 else Fraction(each.slack, rate) for each, rate in rates)
        share = plain(min([mass, *most]))
        for inequality, rate in rates:
            inequality.slack -= share * rate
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


def _inequalities(face: FeasibleRegion) -> Iterator[_Inequality]:
    variables = zip(face.lower, face.upper, strict=True)
    constraints = ((lower, upper) for _, lower, upper in face.constraints)
    for is_constraint, limits in ((False, variables), (True, constraints)):
        for index, (lower, upper) in enumerate(limits):
            for sign, limit in ((1, lower), (-1, upper)):
                if limit is not None:
                    yield _Inequality(is_constraint, index, sign, limit)
