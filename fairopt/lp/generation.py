"""Column generation: floats find the columns, and the exact simplex finishes and proves."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted
from fairopt.lp.bound import Bound, cheapest, overshoot, pricing_weights
from fairopt.lp.columns import Column, column_of, method_name
from fairopt.lp.master import Master
from fairopt.lp.problem import Infeasible, Outcome, Problem, Progress, Solution
from fairopt.lp.simplex import Basis, Simplex

_SECOND_GUESSES = 500
_REPAIR_SECONDS = 5.0


class Search(Generic[Outcome]):
    """One run of column generation.

    Where exact pricing is out of reach, `bound` gives a lower bound proved by other means.
    The search then uses `problem.suggest` alone, and ends when that stops helping.
    `objective` gives each agent's weight in the cost, if they are not all 1.
    """

    def __init__(
        self,
        problem: Problem[Outcome],
        caps: Sequence[Fraction],
        deadline: Deadline,
        progress: Callable[[Progress], None] | None = None,
        bound: Bound | None = None,
        *,
        objective: Sequence[int] | None = None,
    ) -> None:
        self._objective = objective or [1] * len(caps)
        self._problem = problem
        self._caps = caps
        self._deadline = deadline
        self._progress = progress
        self._suggest = getattr(problem, "suggest", None)
        self._prices_exactly = bound is None
        self._rounds = 0
        self.columns: list[Column[Outcome]] = []
        self._known: set[Column[Outcome]] = set()

        if bound is None:
            free = [Fraction(0)] * len(caps)
            first = self._best(self._weights(free))
            bound = Bound.from_best(first, free, caps, self._objective)
        else:
            first = self._guess(np.zeros(len(caps)))
        self._bound = bound
        self._bounding = first
        self._remember(first)

    def run(self, start: Iterable[Outcome] = ()) -> Solution[Outcome]:
        """Search from the outcomes in `start`, which need not mix into a fair lottery."""
        first = self.columns[0]
        fair = all(
            cost <= cap * first.denominator
            for cost, cap in zip(first.costs, self._caps, strict=True)
        )
        if fair and first.weighted(self._objective) == self._bound.value:
            return self._bound.solution([(Fraction(1), first)], self._objective)
        for outcome in start:
            self._remember(column_of(self._problem, outcome, len(self._caps)))

        lottery = []
        if basis := self._search_in_floats():
            simplex = Simplex(self._caps, self.columns, basis, self._objective)
            self._finish_exactly(simplex)
            lottery = simplex.lottery() if simplex.feasible else []
        if self._prices_exactly:
            self._hold_to_account(self._bounding, self._weights(self._bound.multipliers))
        return self._bound.solution(lottery, self._objective)

    def _search_in_floats(self) -> Basis | None:
        """A guess at the optimal basis, or None if time ran out with no fair lottery in sight."""
        master = Master(self._caps, self.columns, self._objective)
        while hint := master.solve():
            self._report(hint.cost)
            if self._deadline.passed:
                if hint.cost is None:
                    return None
                if self._suggest and self._prices_exactly:
                    self._price(_exact(hint.multipliers))
                break
            for column in self._candidates(hint.multipliers):
                if column not in self._known and master.improves(column):
                    self._remember(column)
                    master.add(column)
                    break
            else:
                if hint.cost is not None or not master.raise_penalty():
                    break
        return master.basis()

    def _candidates(self, multipliers: NDArray[np.float64]) -> Iterator[Column[Outcome]]:
        """Columns that may improve the master, from the cheapest to find to the surest."""
        if self._suggest:
            yield self._guess(multipliers)
        if self._prices_exactly:
            yield self._price(_exact(multipliers))
            return
        for _ in range(_SECOND_GUESSES):
            if not self._deadline.passed:
                yield self._guess(multipliers)

    def _finish_exactly(self, simplex: Simplex[Outcome]) -> None:
        # A lottery that floats call fair may need a few pivots to be so, even after the deadline.
        repair = Deadline(max(self._deadline.moment, time.monotonic()) + _REPAIR_SECONDS)
        while not (self._deadline.passed if simplex.feasible else repair.passed):
            if simplex.pivot():
                continue
            if not self._prices_exactly or self._deadline.passed:
                return
            if simplex.feasible:
                column = self._price(simplex.multipliers())
                cost = sum(p * played.weighted(self._objective) for p, played in simplex.lottery())
                self._report(Fraction(cost))
                if cost <= self._bound.value:
                    return
                weights = self._weights(simplex.multipliers())
            else:
                weights = simplex.multipliers()
                column = self._best(weights)
                self._report(None)
            self._hold_to_account(column, weights)
            self._remember(column)

    def _guess(self, multipliers: NDArray[np.float64]) -> Column[Outcome]:
        assert self._suggest is not None
        outcome = self._suggest((np.array(self._objective, float) + multipliers).tolist())
        return column_of(self._problem, outcome, len(self._caps), "suggest")

    def _price(self, multipliers: Sequence[Fraction]) -> Column[Outcome]:
        """The best column at these multipliers, keeping the bound that it proves."""
        column = self._best(self._weights(multipliers))
        bound = Bound.from_best(column, multipliers, self._caps, self._objective)
        if bound.value > self._bound.value:
            self._bound, self._bounding = bound, column
        return column

    def _weights(self, multipliers: Sequence[Fraction]) -> list[Fraction]:
        return pricing_weights(self._objective, multipliers)

    def _best(self, weights: Sequence[Fraction]) -> Column[Outcome]:
        column = column_of(self._problem, self._problem.best(list(weights)), len(self._caps))
        if overshoot(column, weights, self._caps) > 0:
            self._hold_to_account(column, weights)
            raise Infeasible(weights)
        return column

    def _hold_to_account(self, best: Column[Outcome], weights: Sequence[Fraction]) -> None:
        """Before a claim rests on an answer of `best`, see that no known outcome beats it."""
        rival = cheapest([best, *self.columns], weights)
        if rival is not best:
            raise InputError(
                f"{method_name(self._problem, 'best')} is not exact: it returned "
                f"{quoted(repr(best.outcome))}, but at the same weights the outcome "
                f"{quoted(repr(rival.outcome))} costs less. It must minimise the weighted sum "
                "of costs(), without floats."
            )

    def _remember(self, column: Column[Outcome]) -> None:
        if column not in self._known:
            self._known.add(column)
            self.columns.append(column)

    def _report(self, cost: Fraction | None) -> None:
        self._rounds += 1
        if self._progress:
            self._progress(Progress(self._rounds, cost, self._bound.value))


def _exact(multipliers: NDArray[np.float64]) -> list[Fraction]:
    """Any nonnegative multipliers give a true bound, so these may be cut to a short length."""
    return [Fraction(int(multiplier * 2**48), 2**48) for multiplier in multipliers.tolist()]
