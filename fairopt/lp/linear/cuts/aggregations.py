"""Choosing, in floats, the sums of constraints from which Gomory's cut is likely to be strong."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import Floats
from fairopt.lp.linear.cuts.gomory import Aggregation
from fairopt.lp.linear.relaxation import INTEGRALITY, Relaxation
from fairopt.lp.linear.sparse import Bools, Indices

_MOST_ROWS = 200
_MOST_TABLEAU_ROWS = 30
_DENSEST_TABLEAU_ROW = 500
_NOISE = 1e-11
_MOST_DIVISORS = 8
_LEAST_FRACTION = 0.01
_LEAST_EFFICACY = 1e-3
_SMALL_DETERMINANT = 10**5
_FINE_DIVISOR = 2**40


class Aggregator:
    """Aggregations at a point of a relaxation, with weights by the rows' labels.

    Only the `valid` rows hold for every outcome. Of those, the `original` ones are the model's own.
    """

    def __init__(
        self, relaxation: Relaxation, point: Floats, valid: Bools, original: Bools
    ) -> None:
        self._relaxation, self._point = relaxation, point
        self._valid, self._original = valid, original
        self._at_upper = relaxation.upper - point < point - relaxation.lower
        self._fractional = relaxation.fractional(point)
        activities = relaxation.matrix.times(point)
        slacks = activities - relaxation.row_lower, relaxation.row_upper - activities
        self._rows_at_upper, self._slacks = slacks[1] < slacks[0], np.minimum(*slacks)

    def from_tableau(self, deadline: Deadline) -> Iterator[Aggregation]:
        """The simplex tableau's rows for the most fractional variables."""
        relaxation, distance = self._relaxation, np.abs(self._point[self._fractional] % 1 - 0.5)
        ranked = np.argsort(distance, kind="stable")[:_MOST_TABLEAU_ROWS]
        chosen = self._fractional[ranked[distance[ranked] < 0.5 - _LEAST_FRACTION]]
        for scaled in relaxation.tableau_rows(chosen, deadline):
            rows = np.flatnonzero(np.abs(scaled) > _NOISE).tolist()
            entries = np.count_nonzero(np.abs(relaxation.matrix.weighted(scaled)) > _NOISE)
            if self._valid[rows].all() and len(rows) + entries <= _DENSEST_TABLEAU_ROW:
                exponents = [relaxation.exponents[row] for row in rows]
                weights = [
                    Fraction(scaled[row]) / 2**e for row, e in zip(rows, exponents, strict=True)
                ]
                divisor = _common_denominator(weights) or _FINE_DIVISOR << max(exponents)
                whole = {row: round(w * divisor) for row, w in zip(rows, weights, strict=True)}
                yield self._aggregation(whole, divisor, self._at_upper)

    def from_single_rows(self) -> Iterator[Aggregation]:
        """Mixed-integer rounding of knapsacks and big-M constraints, one row at a time."""
        relaxation, matrix = self._relaxation, self._relaxation.matrix
        # Rounding cannot strengthen a row of integer variables whose coefficients are all ±1.
        units = 2.0 ** -np.array(relaxation.exponents, dtype=float)[matrix.rows]
        uneven = (np.abs(matrix.values) != units) | ~relaxation.is_integer[matrix.columns]
        rows = np.intersect1d(
            matrix.rows[uneven], matrix.rows[np.isin(matrix.columns, self._fractional)]
        )
        rows = rows[self._original[rows]]
        for row in rows[np.argsort(self._slacks[rows], kind="stable")[:_MOST_ROWS]].tolist():
            variables, values = matrix.row(row)
            if np.isfinite(
                np.where(self._at_upper, relaxation.upper, relaxation.lower)[variables]
            ).all():
                signed = values if self._rows_at_upper[row] else -values
                yield from self._rounding(row, variables, signed)
                yield from self._implied_bounds(row, variables, signed)

    def _rounding(self, row: int, variables: Indices, values: Floats) -> Iterator[Aggregation]:
        """The heuristic of Marchand and Wolsey: try some divisors, and then the other bounds."""
        relaxation, point = self._relaxation, self._point[variables]
        lower, upper = relaxation.lower[variables], relaxation.upper[variables]
        integer, at_upper = relaxation.is_integer[variables], self._at_upper[variables]
        distance = np.minimum(point - lower, upper - point)

        def efficacy(divisor: float, at_upper: Bools) -> float:
            """The distance from the point to the cut, with Σ values·x + slack = the row's limit."""
            signs, slack = np.where(at_upper, -1, 1), self._slacks[row] / divisor
            shifted = signs * (point - np.where(at_upper, upper, lower))
            coefficients = signs * values / divisor
            fraction = ((coefficients * shifted).sum() + slack) % 1
            if not _LEAST_FRACTION < fraction < 1 - _LEAST_FRACTION:
                return 0.0
            remainders = coefficients - integer * np.ceil(coefficients - fraction)
            cut = np.maximum(remainders / fraction, -remainders / (1 - fraction))
            violation = 1 - (cut * shifted).sum() - slack / fraction
            return float(violation / (np.linalg.norm(cut - coefficients / fraction) + 1e-9))

        inside = np.flatnonzero(integer & (distance > INTEGRALITY))
        inside = inside[np.argsort(-distance[inside], kind="stable")[:_MOST_DIVISORS]].tolist()
        largest = int(np.argmax(np.abs(values) * integer))
        for place in dict.fromkeys([*inside, largest]):
            parts = max((1, 2, 4), key=lambda n: efficacy(abs(values[place]) / n, at_upper))
            divisor, sides = abs(values[place]) / parts, at_upper
            best = efficacy(divisor, sides)
            for flipped in inside:
                other = sides ^ (np.arange(len(sides)) == flipped)
                if (
                    np.isfinite(upper[flipped] - lower[flipped])
                    and (tried := efficacy(divisor, other)) > best
                ):
                    best, sides = tried, other
            if best > _LEAST_EFFICACY:
                yield self._single(row, parts, variables[place], variables, sides)

    def _implied_bounds(
        self, row: int, variables: Indices, values: Floats
    ) -> Iterator[Aggregation]:
        """From x_1 + … + x_k ≤ M·y for a binary y, each x_i ≤ u_i·y that the point breaks."""
        relaxation, point = self._relaxation, self._point[variables]
        lower, upper = relaxation.lower[variables], relaxation.upper[variables]
        eases = values < 0  # At its upper bound, such a variable leaves the others most room.
        moved = np.abs(point - np.where(eases, upper, lower))
        spans = upper - lower
        switch = int(np.argmax(np.abs(values) * (relaxation.is_integer[variables] & (spans == 1))))
        if not (
            spans[switch] == 1
            and relaxation.is_integer[variables[switch]]
            and np.isfinite(moved).all()
        ):
            return
        room_if_off = self._slacks[row] + (np.abs(values) * moved).sum() - abs(values[switch])
        with np.errstate(invalid="ignore"):
            cut_to = max(room_if_off, 0) / np.abs(values)
            broken = moved - (spans - (spans - cut_to) * moved[switch]) > _LEAST_EFFICACY * spans
        broken[switch] = False
        for place in np.flatnonzero(broken & (cut_to < spans)):
            sides = eases ^ (np.arange(len(eases)) == place)
            yield self._single(row, 1, variables[switch], variables, sides)

    def _single(
        self, row: int, parts: int, divider: int, variables: Indices, sides: Bools
    ) -> Aggregation:
        """One row, divided by a part of the coefficient of the variable `divider`."""
        at_upper = self._at_upper.copy()
        at_upper[variables] = sides
        divisor = abs(self._relaxation.region.constraints[row].terms[divider])
        return self._aggregation({row: parts}, divisor, at_upper)

    def _aggregation(self, weights: dict[int, int], divisor: int, at_upper: Bools) -> Aggregation:
        labels = self._relaxation.labels
        return Aggregation(
            {labels[row]: weight for row, weight in weights.items() if weight},
            divisor,
            {labels[row]: bool(self._rows_at_upper[row]) for row in weights},
            at_upper,
        )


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
