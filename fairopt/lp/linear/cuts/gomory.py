"""Gomory's mixed-integer cut from a weighted sum of constraints, in exact arithmetic.

Let z be the variables and the constraints' activities, and measure each from one of its bounds:
t_j = σ_j·(z_j − bound_j) ≥ 0. Whole weights on the constraints give an equation Σ a_j·t_j = b. For
a divisor D, let f = b mod D. For a whole t_j write a_j = π_j·D + e_j with f − D < e_j ≤ f; for any
other, π_j = 0 and e_j = a_j. Then π·t is whole, so

    either π·t ≤ ⌊b/D⌋, and e·t ≥ f;    or π·t > ⌊b/D⌋, and −e·t ≥ D − f.

On both sides of this split, Σ max((D − f)·e_j, −f·e_j)·t_j ≥ f·(D − f). That is the cut.
"""

import math
from collections.abc import Mapping

from fairopt.exact import Rational
from fairopt.lp.linear.certificate import Cut, Split
from fairopt.lp.linear.sparse import Bools
from fairopt.lp.model import Constraint, FeasibleRegion, LinearExpression

LEAST_FRACTION = 0.01
"""A cut whose f/D is nearer than this to 0 or 1 is not worth making."""
_COEFFICIENT_BITS = 14
"""A cut with longer coefficients is rounded, and weakened to make up for that."""


def gomory_cut(
    region: FeasibleRegion,
    weights: Mapping[int, int],
    divisor: int,
    at_upper: Bools,
    rows_at_upper: Bools,
) -> Cut | None:
    """`weights` are by constraint, and the last two arguments say which z have σ = −1.

    It is None if the sum has a variable with no bound, or gives nothing new.
    """
    constraints = region.constraints
    activities = {~row: weight for row, weight in weights.items() if weight}
    equation = region.written_out(activities) | {i: -weight for i, weight in activities.items()}
    signs, bounds, whole, fixed = {}, {}, set(), set()
    for index in equation:
        lower, upper = region.limits(index)
        from_upper = rows_at_upper[~index] if index < 0 else at_upper[index]
        variables = constraints[~index].terms if index < 0 else [index]
        if (bound := upper if from_upper else lower) is None:
            return None
        signs[index], bounds[index] = -1 if from_upper else 1, bound
        if lower == upper:
            fixed.add(index)
        elif bound.denominator == 1 and all(map(region.integer.__getitem__, variables)):
            whole.add(index)

    side: Rational = -sum(equation[index] * bound for index, bound in bounds.items())
    floor, fraction = divmod(side.numerator, divisor := divisor * side.denominator)
    if not fraction:
        return None
    cut, split, below, above = {}, {}, {}, {}
    for index, sign in signs.items():
        remainder = sign * equation[index] * side.denominator
        if index in whole:
            steps = -((fraction - remainder) // divisor)
            remainder -= steps * divisor
            split[index], floor = sign * steps, floor + sign * steps * int(bounds[index])
        sides = (divisor - fraction) * remainder, -fraction * remainder
        cut[index] = 0 if index in fixed else sign * max(sides)
        if index < 0:
            below[~index], above[~index] = (cut[index] - sign * each for each in sides)
    below[len(constraints)] = -(divisor - fraction) * divisor
    above[len(constraints)] = fraction * divisor

    terms, shrinkage = _shortened(region, region.written_out(cut))
    duals = [
        LinearExpression({i: y for i, y in d.items() if y}, 0, shrinkage) for d in (below, above)
    ]
    return _strongest(region, terms, Split(region.written_out(split), floor), duals)


def _shortened(region: FeasibleRegion, terms: dict[int, int]) -> tuple[dict[int, int], int]:
    """Small whole coefficients, and what the terms were divided by to come near them."""
    largest = max(map(abs, terms.values()), default=1)
    divisor = math.gcd(*terms.values()) or 1
    if largest >> _COEFFICIENT_BITS > divisor:
        divisor = largest >> _COEFFICIENT_BITS
    rounded = {}
    for variable, value in terms.items():
        # The proof charges what rounding adds to a variable's bound, which must therefore exist.
        lower, upper = region.limits(variable)
        upwards = divisor - 1 if upper is None else 0 if lower is None else divisor // 2
        rounded[variable] = (value + upwards) // divisor
    return {variable: value for variable, value in rounded.items() if value}, divisor


def _strongest(
    region: FeasibleRegion, terms: dict[int, int], split: Split, duals: list[LinearExpression]
) -> Cut | None:
    """The cut on these terms with the highest right side that the duals prove."""
    expression, bounds = LinearExpression(terms), []
    for limits, side in zip([(None, split.at), (split.at + 1, None)], duals, strict=True):
        region.constraints.append(Constraint(split.terms, *limits))
        bound = region.dual_bound(expression, side)
        region.constraints.pop()
        if bound is None or not terms:
            return None
        bounds.append(bound)
    least = min(bounds)
    # The right side must be whole. A fraction is multiplied out, as far as coefficients may grow.
    room = max((1 << _COEFFICIENT_BITS) // max(map(abs, terms.values())), 1)
    factor = min(least.denominator, room)
    return Cut(
        Constraint(_times(expression, factor).terms, math.floor(least * factor), None),
        tuple(_times(side, factor) for side in duals),
        split,
    )


def _times(expression: LinearExpression, factor: int) -> LinearExpression:
    return expression._replace(terms={i: factor * value for i, value in expression.terms.items()})
