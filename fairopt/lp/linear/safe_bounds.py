"""Proved bounds from duals in floats, with no exact arithmetic (Neumaier and Shcherbina, 2004).

The duals are rounded to short binary fractions, which the certificate then holds exactly. Their
dual bound is worked out in floats, less the most that rounding errors can have added to it.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fairopt.lp.highs import Floats
from fairopt.lp.linear.relaxation import Relaxation, float_limit, typical_exponent
from fairopt.lp.linear.sparse import Indices
from fairopt.lp.model import LinearExpression

_DUAL_BITS = 32
_LARGEST_DUAL = 1e18


class ScaledObjective:
    """An objective is its constant plus 2^exponent·(costs·x), up to rounding in `costs`."""

    def __init__(self, objective: LinearExpression, variables: int) -> None:
        terms, constant, denominator = objective
        self.exponent = typical_exponent(terms.values()) - denominator.bit_length() + 1
        self._unit, self._constant = Fraction(2) ** self.exponent, Fraction(constant, denominator)
        bottom, top = (self._unit * denominator).as_integer_ratio()
        self.costs = np.zeros(variables)
        self.costs[list(terms)] = [cost * top / bottom for cost in terms.values()]

    def scaled(self, value: Fraction, towards: float) -> float:
        """A value of the objective in the unit of `costs`, rounded towards +inf or −inf."""
        return math.nextafter(float_limit((value - self._constant) / self._unit, towards), towards)

    def real(self, scaled: float) -> Fraction:
        return Fraction(scaled) * self._unit + self._constant


class ShortDuals(NamedTuple):
    """The duals of a relaxation's scaled rows that are not 0."""

    rows: Indices
    values: Floats

    def exact(self, exponent: int, row_exponents: Indices) -> LinearExpression:
        """As duals of the exact constraints, for an objective that was scaled by 2^exponent."""
        rows = self.rows.tolist()
        shifts = (exponent - row_exponents[rows] - _DUAL_BITS).tolist()
        lowest, whole = min([0, *shifts]), map(int, (self.values * 2.0**_DUAL_BITS).tolist())
        entries = zip(rows, whole, shifts, strict=True)
        terms = {row: value << (shift - lowest) for row, value, shift in entries}
        return LinearExpression(terms, 0, 1 << -lowest)


def safe_bound(relaxation: Relaxation, costs: Floats, duals: Floats) -> tuple[float, ShortDuals]:
    """A true lower bound on costs·x over the relaxation, which may be −inf, and its proof."""
    limits = np.where(duals > 0, relaxation.row_lower, relaxation.row_upper)
    usable = np.isfinite(limits) & (np.abs(duals) < _LARGEST_DUAL)
    duals = np.rint(np.where(usable, duals, 0) * 2.0**_DUAL_BITS) * 2.0**-_DUAL_BITS
    rows = duals.nonzero()[0]
    short, products = ShortDuals(rows, duals[rows]), duals[rows] * limits[rows]

    # A sum of k rounded products errs by less than (k + 3)·2^−53 of its terms' total size.
    precision = (len(duals) + len(costs) + 10) * 2.0**-52
    reduced = costs - relaxation.matrix.weighted(duals)
    errors = precision * (np.abs(costs) + relaxation.matrix.magnitudes.weighted(np.abs(duals)))
    used = errors.nonzero()[0]
    reduced, errors = reduced[used], errors[used]
    lower, upper = relaxation.lower[used], relaxation.upper[used]
    bounds = np.where(reduced > 0, lower, upper)
    # Where the error leaves a reduced cost's sign in doubt, either bound may be the one it needs.
    reach = np.where(np.abs(reduced) > errors, np.abs(bounds), np.maximum(-lower, upper))
    if not math.isfinite(doubt := (errors * reach).sum()):
        return -math.inf, short
    doubt = 3 * doubt + precision * np.abs(products).sum() + 1e-200  # The last is for underflow.
    return float(products.sum() + (reduced * bounds).sum() - doubt), short
