"""The cutting-plane loop. A cut slows every later LP, so it is kept only while it pays."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import TypeAlias

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.linear.certificate import Cut
from fairopt.lp.linear.cuts.point import FractionalPoint
from fairopt.lp.linear.cuts.rounding import rounding_cuts
from fairopt.lp.linear.cuts.tableau import tableau_cuts
from fairopt.lp.linear.cuts.zero_half import zero_half_cuts
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.sparse import SparseMatrix
from fairopt.lp.model import FeasibleRegion

Family: TypeAlias = Callable[[FractionalPoint], Iterable[Cut | None]]
"""It tries to cut the point off. Its duals are those of the relaxation's rows."""

_FAMILIES = rounding_cuts, tableau_cuts, zero_half_cuts
_MOST_ROUNDS = 50
_PATIENCE = 4
"""The loop ends once this many rounds together add under `_LEAST_GAIN` of what all have gained."""
_LEAST_GAIN = 0.03
_SHARE_OF_TIME = 0.25
_LEAST_EFFICACY = 1e-4
_MOST_PARALLEL = 0.9
_ENTRIES_A_ROUND = 1000
_DENSEST = 2000


class CutPool:
    """Every cut so far. A relaxation labels each row by its index in `region`.

    A row that does not hold for every outcome, as a cap does not, has a negative label.
    """

    def __init__(self, region: FeasibleRegion, families: Sequence[Family] = _FAMILIES) -> None:
        self.region = replace(region, constraints=list(region.constraints))
        self._families, self._first = families, len(region.constraints)
        self._cuts: dict[int, Cut] = {}

    def tighten(
        self, relaxation: Relaxation, deadline: Deadline, enough: float = math.inf
    ) -> float:
        """Solve and cut in turn, while that pays and the optimum is below `enough`. Return it."""
        # A last LP that the deadline cut short would lose what the earlier ones had gained.
        last_round = deadline.share(_SHARE_OF_TIME)
        values = [relaxation.run(deadline)]
        while -math.inf < values[-1] < enough and _is_paying(values) and not last_round.passed:
            point = FractionalPoint(relaxation, last_round)
            if not (point.fractional.size and (cuts := _deepest(self._candidates(point), point))):
                break
            labels = [self._keep(cut, relaxation) for cut in cuts]
            relaxation.remove((relaxation.labels >= self._first) & (point.slacks > 1e-4))
            relaxation.add([cut.constraint for cut in cuts], labels)
            values.append(relaxation.run(deadline))
        return values[-1]

    def proof_of(self, labels: Iterable[int]) -> tuple[list[Cut], dict[int, int]]:
        """These cuts and those that they follow from, and each label's number in a certificate."""
        needed = {*labels, *range(self._first)}
        for label, cut in reversed(self._cuts.items()):
            if label in needed:
                needed.update(*(duals.terms for duals in cut.duals))
        numbers = {label: number for number, label in enumerate(sorted(needed))}
        cuts = [cut.renumbered(numbers) for label, cut in self._cuts.items() if label in needed]
        return cuts, numbers

    def _candidates(self, point: FractionalPoint) -> list[Cut]:
        cuts = []
        for cut in chain.from_iterable(family(point) for family in self._families):
            if cut and len(cut.constraint.terms) <= _DENSEST:
                cuts.append(cut)
            if point.deadline.passed:
                break
        return cuts

    def _keep(self, cut: Cut, relaxation: Relaxation) -> int:
        label = len(self.region.constraints)
        self.region.constraints.append(cut.constraint)
        # A split is one more row, and gets the cut's own label.
        self._cuts[label] = cut.renumbered([*relaxation.labels.tolist(), label])
        return label


def _deepest(cuts: list[Cut], point: FractionalPoint) -> list[Cut]:
    """Those furthest from the point that are unlike each other."""
    rows = [cut.constraint.terms for cut in cuts]
    norms = [math.isqrt(sum(value * value for value in row.values()) - 1) + 1 for row in rows]
    matrix = SparseMatrix.of(len(point.values), rows, norms)
    sides = [(cut.constraint.lower or 0) / norm for cut, norm in zip(cuts, norms, strict=True)]
    efficacies = np.array(sides, float) - matrix.times(point.values)

    chosen, room = [], _ENTRIES_A_ROUND + len(point.relaxation.matrix.values) // 10
    # Of two cuts that are about as deep, the sparser comes first.
    for best in np.argsort(-efficacies / matrix.lengths**0.25, kind="stable").tolist():
        if efficacies[best] > _LEAST_EFFICACY and room > 0:
            room -= len(rows[best])
            chosen.append(cuts[best])
            direction = matrix.weighted((np.arange(len(cuts)) == best).astype(float))
            efficacies[matrix.times(direction) > _MOST_PARALLEL] = 0
    return chosen


def _is_paying(values: list[float]) -> bool:
    if len(values) <= _PATIENCE:
        return True
    recent, whole = values[-1] - values[-1 - _PATIENCE], values[-1] - values[0]
    return len(values) <= _MOST_ROUNDS and recent > _LEAST_GAIN * whole + 1e-7
