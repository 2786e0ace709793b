"""Gomory's mixed-integer cuts from the rows of the simplex tableau."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from fairopt.lp.linear.certificate import Cut
from fairopt.lp.linear.cuts.gomory import LEAST_FRACTION, gomory_cut
from fairopt.lp.linear.cuts.point import FractionalPoint

_MOST_ROWS = 30
_DENSEST_ROW = 500
_NOISE = 1e-11
_SMALL_DETERMINANT = 10**5
_FINE_DIVISOR = 2**40


def tableau_cuts(point: FractionalPoint) -> Iterator[Cut | None]:
    """Those of the most fractional variables."""
    relaxation, distance = point.relaxation, np.abs(point.values[point.fractional] % 1 - 0.5)
    ranked = np.argsort(distance, kind="stable")[:_MOST_ROWS]
    chosen = point.fractional[ranked[distance[ranked] < 0.5 - LEAST_FRACTION]]
    for scaled in relaxation.tableau_rows(chosen, point.deadline):
        rows = np.flatnonzero(np.abs(scaled) > _NOISE).tolist()
        entries = np.count_nonzero(np.abs(relaxation.matrix.weighted(scaled)) > _NOISE)
        if (relaxation.labels[rows] >= 0).all() and len(rows) + entries <= _DENSEST_ROW:
            exponents = relaxation.exponents[rows].tolist()
            weights = [Fraction(w) / 2**e for w, e in zip(scaled[rows], exponents, strict=True)]
            divisor = _common_denominator(weights) or _FINE_DIVISOR << max(exponents)
            whole = {row: round(w * divisor) for row, w in zip(rows, weights, strict=True)}
            yield gomory_cut(relaxation.region, whole, divisor, point.at_upper, point.rows_at_upper)


def _common_denominator(weights: list[Fraction]) -> int | None:
    """The basis's determinant, if the weights look like fractions over a small one."""
    denominator = 1
    for weight in weights:
        if abs((scaled := float(weight) * denominator) - round(scaled)) > 1e-9 * abs(scaled):
            near = (weight * denominator).limit_denominator(_SMALL_DETERMINANT // denominator)
            if abs(near - scaled) > 1e-11 * abs(scaled):
                return None
            denominator *= near.denominator
    return denominator
