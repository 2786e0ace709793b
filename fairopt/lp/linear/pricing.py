"""Pricing for a linear problem: dives and HiGHS find columns, and branch and bound proves."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import mul

from fairopt.deadline import Deadline
from fairopt.lp.bound import Bound, cheapest, overshoot, pricing_weights
from fairopt.lp.columns import Column
from fairopt.lp.linear.cuts import ROOM_TO_SEARCH
from fairopt.lp.linear.diving import dive
from fairopt.lp.linear.optimiser import Optimiser
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.proof import TreeBound
from fairopt.lp.linear.relaxation import Floats
from fairopt.lp.linear.tree import BranchAndBound
from fairopt.lp.model import Point
from fairopt.lp.pricing import shortened, suggested
from fairopt.lp.problem import Infeasible, Reporter

Columns = Sequence[Column[LinearOutcome]]

_QUICK_RETRIES = 10
_THOROUGH_RETRIES = 300
_SEARCH_SHARE = 0.75
"""Of a time limit. The rest goes to the tree that proves the bound."""


class TreePricing:
    def __init__(
        self,
        optimiser: Optimiser,
        caps: Sequence[Fraction],
        first: Column[LinearOutcome],
        bound: TreeBound,
        deadline: Deadline,
        reporter: Reporter,
    ) -> None:
        self._optimiser = optimiser
        self._caps = caps
        self._ones = [1] * len(caps)
        self._deadline = deadline
        self._reporter = reporter
        self.first, self.bound = first, bound
        self.enough = deadline.share(_SEARCH_SHARE)
        self.unproved: Bound | None = None
        """A higher bound, which rests on HiGHS's floats."""

    def candidates(self, multipliers: Floats) -> Iterator[Column[LinearOutcome]]:
        if hasattr(self._optimiser.problem, "suggest"):
            yield suggested(self._optimiser.problem, 1 + multipliers)
        deadline = self._deadline if self._reporter.cost is None else self.enough
        weights = pricing_weights(self._ones, shortened(multipliers))
        relaxation = self._optimiser.aim(weights, deadline, ROOM_TO_SEARCH)
        cutoff = math.inf
        for retries in (_QUICK_RETRIES, _THOROUGH_RETRIES):
            values, exhaustive = dive(relaxation, retries, deadline)
            if values is not None:
                cutoff = min(cutoff, self._below(values))
                yield self._optimiser.column(values)
            if exhaustive or deadline.passed:
                return
        while (point := relaxation.solve_mip(cutoff, deadline)[0]) is not None:
            if (values := relaxation.outcome_near(point)) is None or self._below(values) >= cutoff:
                return
            cutoff = self._below(values)
            yield self._optimiser.column(values)

    def price(
        self, multipliers: Sequence[Fraction], known: Columns
    ) -> Column[LinearOutcome] | None:
        weights = pricing_weights(self._ones, multipliers)
        search = self._bound_at(multipliers, known, until_improved=True)
        if search.improved and search.best is not None:
            return self._optimiser.column(search.best)
        if self._solver_confirms(search):
            best = cheapest(known, weights)
            self.unproved = Bound.from_best(best, multipliers, self._caps, self._ones)
        return None

    def price_ray(self, ray: Sequence[Fraction], known: Columns) -> Column[LinearOutcome] | None:
        search = self._search(ray, known)
        search.run(until_improved=True)
        if (search.root.least() or 0) > sum(map(mul, ray, self._caps)):
            raise Infeasible(ray)
        if search.improved and search.best is not None:
            return self._optimiser.column(search.best)
        if self._solver_confirms(search) and overshoot(cheapest(known, ray), ray, self._caps) > 0:
            raise Infeasible(ray)
        return None

    def finish(self, multipliers: Floats | None, known: Columns) -> Bound:
        if multipliers is not None and not self._deadline.passed:
            self._bound_at(shortened(multipliers), known, until_improved=False)
        return self.bound

    def _bound_at(
        self, multipliers: Sequence[Fraction], known: Columns, *, until_improved: bool
    ) -> BranchAndBound:
        def report(least: Fraction) -> None:
            self._reporter.round(self._reporter.cost, max(self.bound.value, least - allowed))

        allowed = sum(map(mul, multipliers, self._caps))
        search = self._search(pricing_weights(self._ones, multipliers), known)
        search.run(until_improved=until_improved, report=report)
        least = search.root.least()
        assert least is not None
        if least - allowed > self.bound.value:
            self.bound = TreeBound(least - allowed, tuple(multipliers), search.root.proof())
        return search

    def _search(self, weights: Sequence[Fraction], known: Columns) -> BranchAndBound:
        best = cheapest(
            [c for c in known if isinstance(c.outcome, LinearOutcome)], weights
        ).outcome.point
        return BranchAndBound(self._optimiser.aim(weights, self._deadline), best, self._deadline)

    def _solver_confirms(self, search: BranchAndBound) -> bool:
        """Whether HiGHS sees nothing better, where the exact tree outgrew its room."""
        if search.finished or search.best is None or self._deadline.moment < math.inf:
            return False
        return self._optimiser.relaxation.solve_mip(self._below(search.best), self._deadline)[1]

    def _below(self, values: Point) -> float:
        relaxation = self._optimiser.relaxation
        return relaxation.below(relaxation.scaled(relaxation.objective.at(values)))
