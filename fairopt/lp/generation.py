"""Column generation: floats find the columns, and the exact simplex finishes and proves."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import takewhile
from typing import Any, Generic

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.columns import Column, lottery_over
from fairopt.lp.exact_master import ExactMaster
from fairopt.lp.highs import TOLERANCE, Floats
from fairopt.lp.master import MasterSolution
from fairopt.lp.problem import Bound, CostedLottery, FairOptimum, Outcome, Reporter
from fairopt.lp.program import FairProgram
from fairopt.lp.scaling import ScaledMaster
from fairopt.lp.smoothing import Smoothing

_FINISHING_SECONDS = 0.5
"""What making the last lottery exactly fair may take after the deadline."""
_MOST_STARTING_COSTS = 100_000
"""A given lottery with more costs than this, over all its outcomes, starts as a single column."""
_PATIENCE = 0.1
"""The share of a time limit after which, if no lottery is fair yet, any fair one is sought."""
_LARGEST_REGRET_MULTIPLIER = 1e4


class ColumnGeneration(ABC, Generic[Outcome]):
    """One search for the cheapest fair lottery, from a first column and a first bound.

    A subclass does the pricing, which finds columns of negative reduced cost and raises `_bound`.
    """

    def __init__(
        self,
        program: FairProgram[Outcome],
        first: Column[Outcome],
        bound: Bound,
        deadline: Deadline,
        reporter: Reporter,
    ) -> None:
        self._program, self._bound, self._reporter = program, bound, reporter
        self._deadline = deadline
        self._lottery_deadline = deadline
        """From then on any fair lottery will do, and the time that is left goes to the bound."""
        self._patience = Deadline()
        self._smoothing: Smoothing | None = None
        self._last_multipliers: Floats | None = None
        """Set when time runs out: the multipliers that promise the best bound."""
        self._columns: list[Column[Any]] = [first]
        self._known = {first}

    @abstractmethod
    def _guesses(self, multipliers: Floats) -> Iterator[Column[Outcome]]:
        """Columns that may improve the master, from the quickest to find to the surest."""

    @abstractmethod
    def _price(self, multipliers: Sequence[Fraction]) -> Column[Outcome] | None:
        """A column that beats all known ones at these multipliers, if one can be found."""

    @abstractmethod
    def _price_ray(self, ray: Sequence[Fraction]) -> Column[Outcome] | None:
        """The same at an infeasible master's Farkas ray. Raises `Infeasible` if none helps."""

    @abstractmethod
    def _finish(self, multipliers: Floats | None) -> None:
        """Settle the bound. `multipliers` are the most promising, if the search was cut short."""

    def run(
        self,
        start: Iterable[Outcome] = (),
        *,
        incumbent: CostedLottery[Outcome] | None = None,
        smooth: bool = False,
    ) -> FairOptimum[Outcome]:
        """Search from the outcomes in `start`, which need not mix into a fair lottery.

        The answer costs no more than `incumbent` or the problem's `fair_lottery`, if they are fair.
        """
        program = self._program
        best = program.cheapest_fair([lottery_over([(Fraction(1), self._columns[0])])])
        if self._is_optimal(best) and not incumbent:
            return program.optimum(best, self._bound)

        given = program.given(incumbent)
        if not (best := program.cheapest_fair([best, *given])):
            self._patience = self._deadline.share(_PATIENCE)
        if not (best and self._deadline.passed):
            self._columns = list(dict.fromkeys(self._starting_columns(start, given)))
            self._known = set(self._columns)
            best = program.cheapest_fair([self._generate(smooth), best])
        self._finish(None if self._is_optimal(best) else self._last_multipliers)
        return program.optimum(best, self._bound)

    def _starting_columns(
        self, start: Iterable[Outcome], given: Sequence[CostedLottery[Outcome]]
    ) -> Iterator[Column[Any]]:
        yield self._columns[0]
        yield from map(self._program.column, start)
        for lottery in given:
            if len(lottery.entries) * len(lottery.expected) > _MOST_STARTING_COSTS:
                yield Column.of(lottery, lottery.expected)
            else:
                yield from (self._program.column(outcome) for _, outcome in lottery.entries)

    def _generate(self, smooth: bool) -> CostedLottery[Outcome] | None:
        """The cheapest fair lottery that can be found in time."""
        program, lottery = self._program, None
        self._master = master = ScaledMaster(program, self._columns)
        if smooth:
            centre = np.array(self._bound.multipliers, float) / master.multiplier_units
            self._smoothing = Smoothing(centre, master.scaled(self._columns[0]))
        while self._search_in_floats():
            exact = ExactMaster(program.caps, self._columns, master.basis(), program.objective)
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
            lowest = self._master.real_cost(solution.cost - TOLERANCE)
            if self._smoothing and solution.fair and lowest < self._bound.value:
                break
            for column in self._smoothed_candidates(solution):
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
            cost = self._master.real_cost(solution.cost) if solution.fair else None
            self._report(cost, self._bound.value)
        return solution

    def _seek_any_fair_lottery(self) -> None:
        """Regret matching (Hart and Mas-Colell), which sets the cost aside.

        Each round asks for the outcome that best serves the agents whom the rounds so far have left
        over their caps. If the caps can be met with room to spare, the rounds' mean comes to meet
        them. Some time is kept back, to show that they cannot be met.
        """
        self._patience, limit = Deadline(), self._deadline.share(0.8)
        regrets = np.maximum(self._master.excesses[0], 0)
        while not limit.passed:
            multipliers = regrets * self._master.multiplier_units
            multipliers *= _LARGEST_REGRET_MULTIPLIER / (multipliers.max() or 1)
            column = next(self._candidates(multipliers))
            excess = self._master.scaled(column).excess
            if column in self._known and excess @ regrets > 0:
                return  # Even the best outcome is over the caps, so no lottery may be fair.
            regrets = np.maximum(regrets + excess, 0)
            self._add(column)
            if (solution := self._solve_master()) is None or solution.fair:
                return

    def _smoothed_candidates(self, solution: MasterSolution) -> Iterator[Column[Outcome]]:
        """Columns to try: one at each smoothed point, then all at the duals, until time is up."""
        duals, smoothing = solution.multipliers, self._smoothing
        units = self._master.multiplier_units
        limit = self._lottery_deadline if solution.fair else self._deadline
        if smoothing:
            for point in takewhile(lambda _: not limit.passed, smoothing.points(duals)):
                column = next(self._candidates(point * units))
                smoothing.update(point, duals, self._master.scaled(column))
                yield column
        if not limit.passed:
            yield from self._candidates(duals * units)
        if limit.passed:
            self._last_multipliers = (smoothing.centre if smoothing else duals) * units

    def _candidates(self, multipliers: Floats) -> Iterator[Column[Outcome]]:
        """The problem's own suggestion, if it makes any, and then at least one guess."""
        if suggest := getattr(self._program.problem, "suggest", None):
            weights = self._program.objective + multipliers
            yield self._program.column(suggest(weights.tolist()), "suggest")
        yield from self._guesses(multipliers)

    def _finish_exactly(self, exact: ExactMaster[Outcome]) -> bool:
        """Pivot and price exactly. True if that finds a column with which floats can go on."""
        # A lottery that floats call fair may need a few pivots to be so, even after the deadline.
        repair = self._deadline.at_least(_FINISHING_SECONDS)
        while not (self._deadline if exact.feasible else repair).passed:
            if exact.pivot():
                continue
            if self._deadline.passed or (exact.feasible and self._last_multipliers is not None):
                break
            if exact.feasible:
                cost = exact.cost()
                column = None if cost == self._bound.value else self._price(exact.multipliers())
            else:
                cost, column = None, self._price_ray(exact.multipliers())
            self._report(cost, self._bound.value)
            if column is None:
                break
            self._add(column)
            if exact.feasible and self._improves(column):
                return True
        return False

    def _report(self, cost: Fraction | None, lower_bound: Fraction) -> None:
        self._reporter.round(cost, lower_bound)

    def _improves(self, column: Column[Outcome]) -> bool:
        """Whether the column's reduced cost looks negative at the master's last solution."""
        solution = self._solution
        return solution is not None and solution.is_improved_by(self._master.scaled(column))

    def _is_optimal(self, lottery: CostedLottery[Outcome] | None) -> bool:
        return lottery is not None and self._program.cost(lottery) == self._bound.value

    def _add(self, column: Column[Outcome]) -> None:
        if column not in self._known:
            self._known.add(column)
            self._columns.append(column)
            self._master.add(self._master.scaled(column))


def shortened(multipliers: Floats) -> list[Fraction]:
    """Any nonnegative multipliers give a true bound, so these may be cut to a short length."""
    zero = Fraction(0)
    return [Fraction(int(each * 2**48), 2**48) if each else zero for each in multipliers.tolist()]
