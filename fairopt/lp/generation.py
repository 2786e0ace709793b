"""Column generation: floats find the columns, and the exact simplex finishes and proves."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import takewhile
from typing import Generic

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.balancing import Balancing
from fairopt.lp.bound import expected_costs, total_cost
from fairopt.lp.columns import Column, Shares, column_of, fair_lottery_of
from fairopt.lp.master import Hint, Master
from fairopt.lp.pricing import Floats, OraclePricing, Pricing
from fairopt.lp.problem import FairOptimum, Outcome, Problem, Progress, Reporter
from fairopt.lp.simplex import Simplex
from fairopt.lp.smoothing import Smoothing

_REPAIR_SECONDS = 5.0
_MOST_STARTING_COLUMNS = 5000
_PATIENCE = 0.1
"""Of a time limit. If no lottery is fair by then, any fair one is sought."""


class Search(Generic[Outcome]):
    """One run of column generation.

    It prices by `problem.best`, unless it is given a `pricing`. `objective` gives each agent's
    weight in the cost, if they are not all 1.
    """

    def __init__(
        self,
        problem: Problem[Outcome],
        caps: Sequence[Fraction],
        deadline: Deadline,
        progress: Callable[[Progress], None] | Reporter | None = None,
        *,
        objective: Sequence[int] | None = None,
        pricing: Pricing[Outcome] | None = None,
    ) -> None:
        self._problem = problem
        self._caps = caps
        self._deadline = self._enough = deadline
        self._reporter = progress if isinstance(progress, Reporter) else Reporter(progress)
        self._objective = objective = objective or [1] * len(caps)
        self._pricing: Pricing[Outcome] = pricing or OraclePricing(problem, caps, objective)
        self._patience = Deadline()
        self._smoothing: Smoothing | None = None
        self._promising: Floats | None = None
        self.columns = [self._pricing.first]
        self._known = set(self.columns)

    def run(
        self,
        start: Iterable[Outcome] = (),
        *,
        rival: Shares[Outcome] = (),
        smooth: bool = False,
        enough: Deadline | None = None,
    ) -> FairOptimum[Outcome]:
        """Search from the outcomes in `start`, which need not mix into a fair lottery.

        The answer costs no more than `rival` or the problem's `fair_lottery`, if they are fair.
        From the moment `enough`, any fair lottery will do, and the time left goes to the bound.
        """
        self._enough = enough or self._deadline
        alone = [(Fraction(1), self._pricing.first)]
        if not rival and self._is_fair(alone) and self._is_optimal(alone):
            return self._pricing.bound.solution(alone, self._caps, self._objective)

        given = fair_lottery_of(self._problem, len(self._caps))
        for outcome in start:
            self._remember(column_of(self._problem, outcome, len(self._caps)))
        for _, column in [*given[:_MOST_STARTING_COLUMNS], *rival[:_MOST_STARTING_COLUMNS]]:
            self._remember(column)
        lotteries = [
            lottery for lottery in (alone, given, rival) if lottery and self._is_fair(lottery)
        ]
        if not lotteries:
            self._patience = self._deadline.share(_PATIENCE)
        if not (lotteries and self._deadline.passed):
            lotteries.insert(0, self._generate(smooth))

        best = min(filter(None, lotteries), key=self._cost, default=[])
        settled = best and self._is_optimal(best)
        bound = self._pricing.finish(None if settled else self._promising, self.columns)
        return bound.solution(best, self._caps, self._objective)

    def _generate(self, smooth: bool) -> Shares[Outcome]:
        """The cheapest fair lottery that can be found in time, or an empty one."""
        master = Master(self._caps, self.columns, self._objective)
        if smooth:
            self._smoothing = Smoothing(np.array(self._pricing.bound.multipliers, dtype=float))
            self._smoothing.see(master.excess(self._pricing.first))
        lottery: Shares[Outcome] = []
        while self._search_in_floats(master):
            simplex = Simplex(self._caps, self.columns, master.basis(), self._objective)
            resume = self._finish_exactly(simplex, master)
            lottery = simplex.lottery() if simplex.feasible else lottery
            if not resume:
                break
        return lottery

    def _search_in_floats(self, master: Master) -> bool:
        """Add columns while they help. False if time ran out with no fair lottery in sight."""
        while hint := master.solve():
            self._reporter.round(hint.cost, self._pricing.bound.value)
            if hint.cost is None and self._patience.passed:
                self._balance(master)
                continue
            if self._smoothing and master.reaches(hint, self._pricing.bound.value):
                break
            for column in self._candidates(master, hint):
                if column not in self._known and master.improves(column):
                    self._remember(column, master)
                    break
            else:
                if self._promising is not None:
                    return hint.cost is not None
                if hint.cost is not None or not master.raise_penalty():
                    break
        return True

    def _balance(self, master: Master) -> None:
        """Add columns until some lottery is fair. Time is kept back to show that none is."""
        self._patience, limit = Deadline(), self._deadline.share(0.8)
        balancing = Balancing(self._caps)
        balancing.see(master.excess(self._pricing.first))
        while not limit.passed:
            point = balancing.point()
            if (column := next(self._pricing.candidates(point), None)) is None:
                return
            excess = master.excess(column)
            if column in self._known and excess.over_caps @ point > 0:
                return  # The point looks like a Farkas ray.
            balancing.see(excess)
            self._remember(column, master)
            if (hint := master.solve()) is None or hint.cost is not None:
                return
            self._reporter.round(None, self._pricing.bound.value)

    def _candidates(self, master: Master, hint: Hint) -> Iterator[Column[Outcome]]:
        """Columns to try. If time is up, they stop, and the most promising multipliers are kept."""
        duals, smoothing = hint.multipliers, self._smoothing
        limit = self._deadline if hint.cost is None else self._enough
        if smoothing:
            for point in takewhile(lambda _: not limit.passed, smoothing.points(duals)):
                if column := next(self._pricing.candidates(point), None):
                    smoothing.update(point, duals, master.excess(column))
                    yield column
        if limit.passed:
            self._promising = smoothing.centre if smoothing else duals
        else:
            yield from self._pricing.candidates(duals)

    def _finish_exactly(self, simplex: Simplex[Outcome], master: Master) -> bool:
        """Pivot and price exactly. True if that finds a column with which floats can go on."""
        # A lottery that floats call fair may need a few pivots to be so, even after the deadline.
        repair = Deadline.after(self._deadline.remaining + _REPAIR_SECONDS)
        while not (self._deadline if simplex.feasible else repair).passed:
            if simplex.pivot():
                continue
            if self._deadline.passed or (simplex.feasible and self._promising is not None):
                break
            if (column := self._price(simplex)) is None:
                break
            self._remember(column, master)
            if simplex.feasible and master.improves(column):
                return True
        return False

    def _price(self, simplex: Simplex[Outcome]) -> Column[Outcome] | None:
        cost, column = self._cost(simplex.lottery()) if simplex.feasible else None, None
        if cost is None:
            column = self._pricing.price_ray(simplex.multipliers(), self.columns)
        elif cost != self._pricing.bound.value:
            column = self._pricing.price(simplex.multipliers(), self.columns)
        self._reporter.round(cost, self._pricing.bound.value)
        return column

    def _cost(self, lottery: Shares[Outcome]) -> Fraction:
        return total_cost(lottery, self._objective)

    def _is_fair(self, lottery: Shares[Outcome]) -> bool:
        pairs = zip(expected_costs(lottery), self._caps, strict=True)
        return all(cost <= cap for cost, cap in pairs)

    def _is_optimal(self, lottery: Shares[Outcome]) -> bool:
        return self._cost(lottery) == self._pricing.bound.value

    def _remember(self, column: Column[Outcome], master: Master | None = None) -> None:
        if column not in self._known:
            self._known.add(column)
            self.columns.append(column)
            if master:
                master.add(column)
