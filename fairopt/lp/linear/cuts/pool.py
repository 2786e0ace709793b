"""The cutting-plane loop. A cut slows every later LP, so it is kept only while it pays."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import TOLERANCE, Floats
from fairopt.lp.linear.cuts.aggregations import Aggregator
from fairopt.lp.linear.cuts.gomory import gomory_cut
from fairopt.lp.linear.cuts.zero_half import zero_half_cuts
from fairopt.lp.linear.proof import Cut, renumbered
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.sparse import Bools, SparseMatrix
from fairopt.lp.model import FeasibleRegion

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
    """Every cut so far. A relaxation labels a row by its index in `region`, or with a negative."""

    def __init__(self, region: FeasibleRegion) -> None:
        self.region = replace(region, constraints=list(region.constraints))
        self._first = len(region.constraints)
        self._cuts: list[Cut] = []

    def tighten(
        self, relaxation: Relaxation, deadline: Deadline, enough: float = math.inf
    ) -> float:
        """Solve and cut in turn, while that pays and the optimum is below `enough`. Return it."""
        # A last LP that the deadline cut short would lose what the earlier ones had gained.
        last_round = deadline.share(_SHARE_OF_TIME)
        values = [relaxation.run(deadline)]
        while -math.inf < values[-1] < enough and _is_paying(values) and not last_round.passed:
            point = relaxation.point()
            if not relaxation.fractional(point).size:
                break
            if not (
                labels := self._chosen(
                    relaxation, point, self._candidates(relaxation, point, last_round), last_round
                )
            ):
                break
            relaxation.remove(self._slack_cuts(relaxation, point))
            relaxation.add([self.region.constraints[label] for label in labels], labels)
            values.append(relaxation.run(deadline))
        return values[-1]

    def region_with(self, labels: Iterable[int]) -> FeasibleRegion:
        """The model's, with these cuts."""
        cuts = [self.region.constraints[label] for label in labels]
        return replace(self.region, constraints=self.region.constraints[: self._first] + cuts)

    def drop_idle_cuts(self, relaxation: Relaxation) -> None:
        """Remove the cuts on which the relaxation's last optimum does not rest."""
        relaxation.remove(self._is_cut(relaxation) & (np.abs(relaxation.duals()) <= TOLERANCE))

    def proof_of(self, labels: Iterable[int]) -> tuple[list[Cut], dict[int, int]]:
        """These cuts and those that they follow from, and each label's number in a certificate."""
        needed = {*labels, *range(self._first)}
        for label in reversed(range(self._first, len(self.region.constraints))):
            if label in needed:
                needed.update(*(duals.terms for duals in self._cuts[label - self._first].duals))
        numbers = {label: number for number, label in enumerate(sorted(needed))}
        cuts = (self._cuts[label - self._first] for label in numbers if label >= self._first)
        return [
            cut._replace(duals=tuple(renumbered(duals, numbers) for duals in cut.duals))
            for cut in cuts
        ], numbers

    def _is_cut(self, relaxation: Relaxation) -> Bools:
        return np.array(relaxation.labels, dtype=int) >= self._first

    def _slack_cuts(self, relaxation: Relaxation, point: Floats) -> Bools:
        slacks = relaxation.matrix.times(point) - relaxation.row_lower
        return self._is_cut(relaxation) & (slacks > 1e-4)

    def _candidates(
        self, relaxation: Relaxation, point: Floats, deadline: Deadline
    ) -> Iterator[Cut | None]:
        valid = np.array(relaxation.labels, dtype=int) >= 0
        aggregator = Aggregator(relaxation, point, valid, valid & ~self._is_cut(relaxation))
        for aggregation in chain(aggregator.from_single_rows(), aggregator.from_tableau(deadline)):
            yield gomory_cut(self.region, aggregation)
        yield from zero_half_cuts(self.region, relaxation, point)

    def _chosen(
        self,
        relaxation: Relaxation,
        point: Floats,
        candidates: Iterable[Cut | None],
        deadline: Deadline,
    ) -> list[int]:
        """Keep the deepest cuts that are unlike each other, and return their labels."""
        cuts = []
        for cut in candidates:
            if cut and len(cut.constraint.terms) <= _DENSEST:
                cuts.append(cut)
            if deadline.passed:
                break
        rows = [cut.constraint.terms for cut in cuts]
        norms = [math.isqrt(sum(value * value for value in row.values()) - 1) + 1 for row in rows]
        matrix = SparseMatrix.of(len(point), rows, norms)
        sides = [
            float((cut.constraint.lower or 0) / norm) for cut, norm in zip(cuts, norms, strict=True)
        ]
        efficacies = sides - matrix.times(point)

        known, labels = len(self.region.constraints), []
        room = _ENTRIES_A_ROUND + len(relaxation.matrix.values) // 10
        # Of two cuts that are about as deep, the sparser comes first.
        for best in np.argsort(-efficacies / matrix.lengths**0.25, kind="stable").tolist():
            if efficacies[best] > _LEAST_EFFICACY and room > 0:
                room -= len(rows[best])
                labels.append(self._keep(cuts[best], known))
                direction = matrix.weighted((np.arange(len(cuts)) == best).astype(float))
                efficacies[matrix.times(direction) > _MOST_PARALLEL] = 0
        return labels

    def _keep(self, cut: Cut, split_label: int) -> int:
        """`split_label` is the number that the cut's duals give to its split."""
        label = len(self.region.constraints)
        for duals in cut.duals if cut.split else ():
            duals.terms[label] = duals.terms.pop(split_label)
        self.region.constraints.append(cut.constraint)
        self._cuts.append(cut)
        return label


def _is_paying(values: list[float]) -> bool:
    if len(values) <= _PATIENCE:
        return True
    recent, whole = values[-1] - values[-1 - _PATIENCE], values[-1] - values[0]
    return len(values) <= _MOST_ROUNDS and recent > _LEAST_GAIN * whole + 1e-7
