"""Mixed-integer rounding of knapsacks and big-M constraints, one row at a time.

Each is Gomory's cut from that row. Floats choose the divisor and the bounds that make it strong.
"""

from collections.abc import Iterator
from itertools import chain
from typing import TypeAlias

import numpy as np

from fairopt.lp.linear.certificate import Cut
from fairopt.lp.linear.cuts.gomory import LEAST_FRACTION, gomory_cut
from fairopt.lp.linear.cuts.point import FractionalPoint
from fairopt.lp.linear.relaxation import INTEGRALITY
from fairopt.lp.linear.sparse import Bools

_MOST_ROWS = 200
_MOST_DIVISORS = 8
_LEAST_EFFICACY = 1e-3

_Choice: TypeAlias = tuple[int, int, Bools]
"""The place in the row of a coefficient, the number of parts into which it is cut to make the
divisor, and which of the row's variables are measured from their upper bounds."""


def rounding_cuts(point: FractionalPoint) -> Iterator[Cut | None]:
    """From the tightest of the model's own rows that hold a fractional variable."""
    relaxation, matrix, region = point.relaxation, point.relaxation.matrix, point.relaxation.region
    # Rounding cannot strengthen a row of integer variables whose coefficients are all ±1.
    units = (2.0**-relaxation.exponents)[matrix.rows]
    uneven = (np.abs(matrix.values) != units) | ~relaxation.is_integer[matrix.columns]
    fractional = np.isin(matrix.columns, point.fractional)
    rows = np.intersect1d(matrix.rows[uneven], matrix.rows[fractional])
    rows = rows[rows < relaxation.first_added]
    for index in rows[np.argsort(point.slacks[rows], kind="stable")[:_MOST_ROWS]].tolist():
        row = _Knapsack(point, index)
        if not np.isfinite(point.nearest[row.variables]).all():
            continue
        for place, parts, sides in chain(row.roundings(), row.implied_bounds()):
            at_upper = point.at_upper.copy()
            at_upper[row.variables] = sides
            divisor = abs(region.constraints[index].terms[row.variables[place]])
            yield gomory_cut(region, {index: parts}, divisor, at_upper, point.rows_at_upper)


class _Knapsack:
    """A row as Σ coefficients·x + slack = its limit, with arrays for its variables alone."""

    def __init__(self, point: FractionalPoint, index: int) -> None:
        relaxation = point.relaxation
        variables, entries = relaxation.matrix.row(index)
        self.variables, self._slack = variables, point.slacks[index]
        self._coefficients = entries if point.rows_at_upper[index] else -entries
        self._values, self._at_upper = point.values[variables], point.at_upper[variables]
        self._lower, self._upper = relaxation.lower[variables], relaxation.upper[variables]
        self._integer = relaxation.is_integer[variables]

    def roundings(self) -> Iterator[_Choice]:
        """The heuristic of Marchand and Wolsey: try some divisors, and then the other bounds."""
        distance = np.minimum(self._values - self._lower, self._upper - self._values)
        inside = np.flatnonzero(self._integer & (distance > INTEGRALITY))
        inside = inside[np.argsort(-distance[inside], kind="stable")[:_MOST_DIVISORS]].tolist()
        bounded = [place for place in inside if self._upper[place] - self._lower[place] < np.inf]
        largest = int(np.argmax(np.abs(self._coefficients) * self._integer))
        for place in dict.fromkeys([*inside, largest]):
            efficacies = {n: self._efficacy(place, n, self._at_upper) for n in (1, 2, 4)}
            parts = max(efficacies, key=efficacies.__getitem__)
            best, sides = efficacies[parts], self._at_upper
            for other in bounded:
                if (tried := self._efficacy(place, parts, _flipped(sides, other))) > best:
                    best, sides = tried, _flipped(sides, other)
            if best > _LEAST_EFFICACY:
                yield place, parts, sides

    def implied_bounds(self) -> Iterator[_Choice]:
        """From x_1 + … + x_k ≤ M·y for a binary y, each x_i ≤ u_i·y that the point breaks."""
        eases = self._coefficients < 0  # At its upper bound, it leaves the others most room.
        moved = np.abs(self._values - np.where(eases, self._upper, self._lower))
        sizes, spans = np.abs(self._coefficients), self._upper - self._lower
        is_binary = self._integer & (spans == 1)
        switch = int(np.argmax(sizes * is_binary))
        if not (is_binary[switch] and np.isfinite(moved).all()):
            return
        room_if_off = self._slack + (sizes * moved).sum() - sizes[switch]
        with np.errstate(invalid="ignore"):
            cut_to = max(room_if_off, 0) / sizes
            broken = moved - (spans - (spans - cut_to) * moved[switch]) > _LEAST_EFFICACY * spans
        broken[switch] = False
        for place in np.flatnonzero(broken & (cut_to < spans)).tolist():
            yield switch, 1, _flipped(eases, place)

    def _efficacy(self, place: int, parts: int, at_upper: Bools) -> float:
        """The distance from the point to the cut that this choice gives."""
        signs, divisor = np.where(at_upper, -1, 1), abs(self._coefficients[place]) / parts
        shifted = signs * (self._values - np.where(at_upper, self._upper, self._lower))
        coefficients, slack = signs * self._coefficients / divisor, self._slack / divisor
        fraction = ((coefficients * shifted).sum() + slack) % 1
        if not LEAST_FRACTION < fraction < 1 - LEAST_FRACTION:
            return 0.0
        remainders = coefficients - self._integer * np.ceil(coefficients - fraction)
        cut = np.maximum(remainders / fraction, -remainders / (1 - fraction))
        violation = 1 - (cut * shifted).sum() - slack / fraction
        return float(violation / (np.linalg.norm(cut - coefficients / fraction) + 1e-9))


def _flipped(sides: Bools, place: int) -> Bools:
    flipped: Bools = sides ^ (np.arange(len(sides)) == place)
    return flipped
