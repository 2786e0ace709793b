"""Column generation: floats find the columns, and the exact simplex finishes and proves."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import takewhile
from typing import Any, Generic

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.columns import Column, as_one_column, column_of, fair_lottery_of, lottery_over
from fairopt.lp.exact_master import ExactMaster
from fairopt.lp.highs import TOLERANCE, Floats
from fairopt.lp.master import FloatMaster, MasterSolution
from fairopt.lp.pricing import OraclePricing, Pricing
from fairopt.lp.problem import CostedLottery, FairOptimum, Outcome, Problem, Progress, Reporter
from fairopt.lp.scaling import Scaling
from fairopt.lp.smoothing import Smoothing

_FINISHING_SECONDS = 0.5
"""What making the last lottery exactly fair may take after the deadline."""
_MOST_STARTING_COSTS = 100_000
"""A given lottery with more costs than this, over all its outcomes, starts as a single column."""
_PATIENCE = 0.1
"""The share of a time limit after which, if no lottery is fair yet, any fair one is sought."""
_LARGEST_REGRET_MULTIPLIER = 1e4


class ColumnGeneration(Generic[Outcome]):
    """One search for the cheapest lottery that meets the caps.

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
        self._deadline = self._lottery_deadline = deadline
        self._reporter = progress if isinstance(progress, Reporter) else Reporter(progress)
        self._objective = objective = objective or [1] * len(caps)
        self._pricing: Pricing[Outcome] = pricing or OraclePricing(problem, caps, objective)
        self._patience = Deadline()
        self._smoothing: Smoothing | None = None
        self._last_multipliers: Floats | None = None
        """Set when time runs out: the multipliers that promise the best bound."""
        self._columns: list[Column[Any]] = [self._pricing.first]
        self._known = set(self._columns)

    def run(
        self,
        start: Iterable[Outcome] = (),
        *,
        incumbent: CostedLottery[Outcome] | None = None,
        smooth: bool = False,
        lottery_deadline: Deadline | None = None,
    ) -> FairOptimum[Outcome]:
        """Search from the outcomes in `start`, which need not mix into a fair lottery.

        The answer costs no more than `incumbent` or the problem's `fair_lottery`, if they are fair.
        After `lottery_deadline` any fair lottery will do, and the time left goes to the bound.
        """
        self._lottery_deadline = lottery_deadline or self._deadline
        alone = lottery_over([(Fraction(1), self._pricing.first)])
        if not incumbent and alone.meets(self._caps) and self._is_optimal(alone):
            return self._pricing.bound.with_lottery(alone, self._caps, self._objective)

        agents = len(self._caps)
        given = list(filter(None, [fair_lottery_of(self._problem, agents), incumbent]))
        lotteries = [lottery for lottery in (alone, *given) if lottery.meets(self._caps)]
        if not lotteries:
            self._patience = self._deadline.share(_PATIENCE)
        if not (lotteries and self._deadline.passed):
            for outcome in start:
                self._remember(column_of(self._problem, outcome, agents))
            for lottery in given:
                self._start_from(lottery)
            if generated := self._generate(smooth):
                lotteries.insert(0, generated)

        best = min(lotteries, key=lambda lottery: lottery.cost(self._objective), default=None)
        multipliers = None if best and self._is_optimal(best) else self._last_multipliers
        bound = self._pricing.finish(multipliers, self._columns)
        return bound.with_lottery(best, self._caps, self._objective)

    def _start_from(self, lottery: CostedLottery[Outcome]) -> None:
        if len(lottery.entries) * len(self._caps) > _MOST_STARTING_COSTS:
            self._remember(as_one_column(lottery))
            return
        for _, outcome in lottery.entries:
            self._remember(column_of(self._problem, outcome, len(self._caps)))

    def _generate(self, smooth: bool) -> CostedLottery[Outcome] | None:
        """The cheapest fair lottery that can be found in time."""
        self._scaling = scaling = Scaling(self._caps, self._columns, self._objective)
        self._master = FloatMaster(len(self._caps))
        for column in self._columns:
            self._master.add(scaling.column(column))
        if smooth:
            centre = np.array(self._pricing.bound.multipliers, float) / scaling.multiplier_units
            self._smoothing = Smoothing(centre, scaling.column(self._pricing.first))
        lottery = None
        while self._search_in_floats():
            exact = ExactMaster(self._caps, self._columns, self._master.basis(), self._objective)
            resume = self._finish_exactly(exact)
            lottery = lottery_over(exact.lottery()) if exact.feasible else lottery
            if not resume:
                break
        return lottery

    def _search_in_floats(self) -> bool:
        """Add columns while they help. False if time ran out with no fair lottery in sight."""
        while solution := self._solve_master():
            if not solution.fair and self._patience.passed:
                self._seek_any_fair_lottery()
                continue
            lowest = self._scaling.real_cost(solution.cost - TOLERANCE)
            if self._smoothing and solution.fair and lowest < self._pricing.bound.value:
                break
            for column in self._candidates(solution):
                if column not in self._known and self._improves(column):
                    self._add(column)
                    break
            else:
                if self._last_multipliers is not None:
                    return solution.fair
                if solution.fair or not self._master.raise_penalty():
                    break
        return True

    def _solve_master(self) -> MasterSolution | None:
        self._solution = solution = self._master.solve(self._deadline.at_least(_FINISHING_SECONDS))
        if solution:
            cost = self._scaling.real_cost(solution.cost) if solution.fair else None
            self._reporter.round(cost, self._pricing.bound.value)
        return solution

    def _seek_any_fair_lottery(self) -> None:
        """Regret matching (Hart and Mas-Colell), which sets the cost aside.

        Each round asks for the outcome that best serves the agents whom the rounds so far have left
        over their caps. If the caps can be met with room to spare, the rounds' mean comes to meet
        them. Some time is kept back, to show that they cannot be met.
        """
        self._patience, limit = Deadline(), self._deadline.share(0.8)
        regrets = np.maximum(self._scaling.column(self._pricing.first).excess, 0)
        while not limit.passed:
            multipliers = regrets * self._scaling.multiplier_units
            multipliers *= _LARGEST_REGRET_MULTIPLIER / (multipliers.max() or 1)
            if (column := next(self._pricing.candidates(multipliers), None)) is None:
                return
            excess = self._scaling.column(column).excess
            if column in self._known and excess @ regrets > 0:
                return  # Even the best outcome is over the caps, so no lottery may be fair.
            regrets = np.maximum(regrets + excess, 0)
            self._add(column)
            if (solution := self._solve_master()) is None or solution.fair:
                return

    def _candidates(self, solution: MasterSolution) -> Iterator[Column[Outcome]]:
        """Columns to try, until time is up."""
        duals, smoothing = solution.multipliers, self._smoothing
        units = self._scaling.multiplier_units
        limit = self._lottery_deadline if solution.fair else self._deadline
        if smoothing:
            for point in takewhile(lambda _: not limit.passed, smoothing.points(duals)):
                if column := next(self._pricing.candidates(point * units), None):
                    smoothing.update(point, duals, self._scaling.column(column))
                    yield column
        if not limit.passed:
            yield from self._pricing.candidates(duals * units)
        if limit.passed:
            self._last_multipliers = (smoothing.centre if smoothing else duals) * units

    def _finish_exactly(self, exact: ExactMaster[Outcome]) -> bool:
        """Pivot and price exactly. True if that finds a column with which floats can go on."""
        # A lottery that floats call fair may need a few pivots to be so, even after the deadline.
        repair = self._deadline.at_least(_FINISHING_SECONDS)
        while not (self._deadline if exact.feasible else repair).passed:
            if exact.pivot():
                continue
            if self._deadline.passed or (exact.feasible and self._last_multipliers is not None):
                break
            if (column := self._price_exactly(exact)) is None:
                break
            self._add(column)
            if exact.feasible and self._improves(column):
                return True
        return False

    def _price_exactly(self, exact: ExactMaster[Outcome]) -> Column[Outcome] | None:
        cost = column = None
        if not exact.feasible:
            column = self._pricing.price_ray(exact.multipliers(), self._columns)
        else:
            cost = sum(p * played.weighted(self._objective) for p, played in exact.lottery())
            if cost != self._pricing.bound.value:
                column = self._pricing.price(exact.multipliers(), self._columns)
        self._reporter.round(None if cost is None else Fraction(cost), self._pricing.bound.value)
        return column

    def _improves(self, column: Column[Outcome]) -> bool:
        """Whether the column's reduced cost looks negative at the master's last solution."""
        solution = self._solution
        return solution is not None and solution.is_improved_by(self._scaling.column(column))

    def _is_optimal(self, lottery: CostedLottery[Outcome]) -> bool:
        return lottery.cost(self._objective) == self._pricing.bound.value

    def _remember(self, column: Column[Any]) -> bool:
        """Say whether the column is new."""
        if is_new := column not in self._known:
            self._known.add(column)
            self._columns.append(column)
        return is_new

    def _add(self, column: Column[Outcome]) -> None:
        if self._remember(column):
            self._master.add(self._scaling.column(column))
