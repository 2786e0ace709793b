"""Cells: the regions into which a function's comparisons cut its unknown arguments.

The unknowns x_1 … x_n are at least 0 and not all 0. A point is a vector (x·t, t) with t > 0, so
that a comparison with a constant is homogeneous like any other, and every cell is a cone.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key
from operator import mul
from typing import TypeVar

from fairopt.deadline import Deadline
from fairopt.rules.refusals import NonlinearRule, OutOfTime, refuse
from fairopt.rules.symbolic import Vector, combined, difference, negated, reduced, unit

Answer = TypeVar("Answer")

MAX_DEPTH = 500


def dot(first: Vector, second: Vector) -> int:
    return sum(map(mul, first, second))


def values_at(point: Vector) -> tuple[Fraction, ...]:
    return tuple([Fraction(entry, point[-1]) for entry in point[:-1]])


@dataclass
class Cell:
    """The points x with row·x ≥ 0 for all `rows` and row·x > 0 for all `strict`. It has `point`."""

    rows: list[Vector]
    """First one for each coordinate, then the conditions in the order they were added."""
    strict: list[Vector]
    point: Vector
    basis: dict[int, Vector]
    """As many rows as coordinates, each with the direction that raises it and no other of them."""
    answers: dict[Vector, bool]
    """Whether each expression that was asked about is positive here."""

    @classmethod
    def whole(cls, count: int, rising: bool) -> "Cell":
        """All values of `count` unknowns, or those in rising order."""
        axes = [unit(place, count + 1) for place in range(count + 1)]
        gaps = [difference(place, place - 1, count + 1) for place in range(1, count)]
        strict = [(1,) * count + (0,), axes[-1]]
        return cls(axes + gaps * rising, strict, (1,) * (count + 1), dict(enumerate(axes)), {})

    def direction_below(self, expression: Vector) -> Vector | None:
        """A ray of the cell's closure on which `expression` is negative, if there is one.

        This is the simplex method at the cone's apex, with Bland's rule against cycling. A proof
        asks some 100,000 such questions, and most need hardly a pivot from the basis that the last
        one left. Solving each with lp/simplex.py takes over ten times as long.
        """
        basis = self.basis
        while True:
            falling = [row for row, edge in basis.items() if dot(expression, edge) < 0]
            if not falling:
                return None
            edge = basis[leaving := min(falling)]
            entering = next((i for i, row in enumerate(self.rows) if dot(row, edge) < 0), None)
            if entering is None:
                return edge
            del basis[leaving]
            row = self.rows[entering]
            pivot = -dot(row, edge)
            for other, direction in basis.items():
                if rate := dot(row, direction):
                    basis[other] = reduced(combined(pivot, direction, rate, edge))
            basis[entering] = negated(edge)

    def multipliers(self, expression: Vector, scale: int = 1) -> Vector:
        """Farkas's proof that `expression`/`scale` is nowhere negative, as `direction_below` found.

        It is y_0 > 0 and a y_i ≥ 0 for each condition, such that no coefficient of
        y_0·expression/scale − Σ y_i·condition_i is negative.
        """
        axes = len(self.point)
        shares = {
            row - axes: (rate, dot(self.rows[row], edge))
            for row, edge in self.basis.items()
            if row >= axes and (rate := dot(expression, edge))
        }
        common = math.lcm(*[denominator for _, denominator in shares.values()])
        proof = [common * scale] + [0] * (len(self.rows) - axes)
        for condition, (numerator, denominator) in shares.items():
            proof[condition + 1] = numerator * common // denominator
        return reduced(tuple(proof))

    def part(self, expression: Vector, positive: bool) -> "Cell | None":
        """Where `expression` is positive, or where it is not. None if that is nowhere."""
        row, point = expression if positive else negated(expression), self.point
        outside = (dot(expression, point) > 0) != positive
        if outside and (ray := self.direction_below(negated(row))):
            steps = -dot(row, point) // dot(row, ray) + 1
            point, outside = combined(1, point, steps, ray), False
        if outside and positive:
            return None
        part = Cell(
            rows=[*self.rows, row],
            strict=self.strict + [row] * positive,
            point=point,
            basis=dict(self.basis),
            answers={**self.answers, expression: positive},
        )
        if outside:
            # At most the face where the expression is 0 is left. A sum of that face's rays is in
            # the cell if each strict row is positive on one of them.
            part.point = (0,) * len(point)
            for strict in reversed(part.strict):
                if dot(strict, part.point) == 0:
                    if (ray := part.direction_below(negated(strict))) is None:
                        return None
                    part.point = combined(1, part.point, 1, ray)
        return part


class DecisionTree:
    """Answers comparisons within the current `cell`, and splits it where both answers occur."""

    def __init__(self, count: int, rising: bool, deadline: Deadline) -> None:
        self.cell = Cell.whole(count, rising)
        self.nodes: list[dict[str, object]] = []
        """In preorder, as a certificate has them. A split's first child is where its expression is
        positive. The caller appends the leaves."""
        self._deadline, self._first_split = deadline, len(self.cell.rows)
        self._waiting: list[Cell] = []
        self._asked: set[Vector] = set()

    def explore(self, run: Callable[[], Answer]) -> Iterator[Answer]:
        """What `run` returns in each part of the current cell, with `cell` set to that part."""
        waiting = [self.cell]
        while waiting:
            if self._deadline.passed:
                raise OutOfTime
            self.cell, self._waiting, self._asked = waiting.pop(), waiting, set()
            yield run()

    def is_positive(self, expression: Vector) -> bool:
        if self._deadline.passed:
            refuse("has more cells than were explored within the time limit", OutOfTime)
        self._asked.add(expression)
        cell = self.cell
        if expression not in cell.answers:
            above = cell.part(expression, positive=True)
            if above and (rest := cell.part(expression, positive=False)):
                if len(cell.rows) - self._first_split == MAX_DEPTH:
                    refuse(
                        f"still tells sizes apart after {MAX_DEPTH} comparisons, so its cases may "
                        "have no end, as those of a logarithm have none",
                        NonlinearRule,
                    )
                self.nodes.append({"split": expression})
                self._waiting.append(rest)
                self.cell = above
            else:
                cell.answers[expression] = above is not None
        return self.cell.answers[expression]

    @property
    def retraced(self) -> bool:
        """Whether this run has made every comparison that led to its cell, as a pure one must."""
        splits = self.cell.rows[self._first_split :]
        return all(row in self._asked or negated(row) in self._asked for row in splits)

    def rising_order(self) -> list[int]:
        """An order in which the unknowns never fall. The cell is split only if it has none."""
        length = len(self.cell.point)

        def compare(first: int, second: int) -> int:
            excess = difference(first, second, length)
            if self.cell.direction_below(excess) is None:
                return 1
            return 1 if self.is_positive(excess) else -1

        start = sorted(range(length - 1), key=self.cell.point.__getitem__)
        return sorted(start, key=cmp_to_key(compare))
