"""Problems in which each holder gets at most one item: assignment and allocation.

Any table of chances that meets their constraints splits into outcomes, so the LP with the caps as
rows is the answer. It is solved through its symmetries, so equals get equal chances.
"""

import math
from abc import abstractmethod
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from fairopt.deadline import Deadline
from fairopt.errors import quoted
from fairopt.exact import Rational
from fairopt.lp.linear.lottery import IncrementalLottery, Step
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.own_solver import optimum_from_duals
from fairopt.lp.linear.symmetry import Quotient
from fairopt.lp.model import Constraint, Point
from fairopt.lp.problem import CostedLottery, FairOptimum, Infeasible, Reporter, Solver
from fairopt.problems.circulation import split_chances
from fairopt.problems.installed import InstalledProblem, position
from fairopt.problems.model import Terms

_GRACE_SECONDS = 0.5
"""A small LP is solved even if the time limit has passed."""


class BipartiteProblem(InstalledProblem[Hashable]):
    """The variable `x_i_j` says that holder i gets item j. The holders' constraints come first."""

    treats_equals_equally = True
    items: tuple[Hashable, ...]

    @staticmethod
    def variable(holder: int, item: int) -> str:
        return f"x_{holder}_{item}"

    def make_solver(self) -> Solver[LinearOutcome]:
        return BipartiteSolver(self, super().make_solver)

    def split(self, point: Point, *, symmetric: bool = True) -> Sequence[Step]:
        """A lottery with this mean. `symmetric` is False if no two variables are alike."""
        pairs, names = self._pairs, self.linear_model.variables.in_order
        return list(split_chances(point, lambda index: self._route(*pairs[names[index]])))

    def as_returned(self, optimum: FairOptimum[LinearOutcome]) -> FairOptimum[LinearOutcome]:
        """A subclass may hold its lottery in another form."""
        return optimum

    def baseline_point(self) -> Point | None:
        """The mean outcome of the natural baseline, or None if another baseline was given."""
        if self._natural is None:
            return None
        places = self.linear_model.variables.places
        return {
            places[self.variable(holder, item)]: chance
            for holder, own in enumerate(self._baseline_chances())
            for item, chance in own.items()
        }

    def _baseline_lottery(self) -> Iterator[tuple[Fraction, Terms]]:
        steps = self.split(self.baseline_point() or {})
        for probability, outcome in IncrementalLottery(self.linear_model.variables, steps):
            yield probability, outcome.nonzero

    @abstractmethod
    def _baseline_chances(self) -> Sequence[Mapping[int, Fraction]]:
        """Each holder's chance of each item under the natural baseline."""

    @abstractmethod
    def _options(self, holder: int) -> Collection[int]:
        """The items that a holder may get."""

    def _route(self, holder: int, item: int) -> tuple[Hashable, ...]:
        return ("holder", holder), ("item", item)

    @cached_property
    def _pairs(self) -> dict[str, tuple[int, int]]:
        return {
            self.variable(holder, item): (holder, item)
            for holder in range(len(self.holders))
            for item in self._options(holder)
        }

    def _decode(self, values: Mapping[str, Rational]) -> list[Hashable]:
        shares: list[Hashable] = [None] * len(self.holders)
        for holder, item in map(self._pairs.__getitem__, values):
            shares[holder] = self.items[item]
        return shares

    def _encode(self, shares: Sequence[Any]) -> Terms:
        values: Terms = {}
        for holder, share in enumerate(shares):
            if share is not None:
                allowed = {self.items[item]: item for item in self._options(holder)}
                what = f"a {self.share_heading} that {quoted(str(self.holders[holder]))} can take"
                values[self.variable(holder, position(allowed, share, what))] = 1
        return values


class BipartiteSolver:
    def __init__(self, problem: BipartiteProblem, general_solver: Any) -> None:
        self._problem, self._general_solver = problem, general_solver
        self._model = problem.linear_model

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        incumbent: CostedLottery[LinearOutcome] | None = None,
    ) -> FairOptimum[LinearOutcome]:
        if (optimum := self._solved(caps, deadline)) is None:
            if incumbent or (point := self._problem.baseline_point()) is None:
                general: Solver[LinearOutcome] = self._general_solver()
                return general.solve(caps, deadline, reporter, incumbent)
            optimum = self.unimproved(caps, point)
        reporter.round(optimum.cost, optimum.lower_bound)
        return optimum

    def unconstrained(self, deadline: Deadline) -> FairOptimum[LinearOutcome]:
        zeros = [Fraction(0)] * len(self._model.costs)
        if (optimum := self._solved(None, deadline)) is None:
            return replace(self.unimproved(zeros, {}), cost=None, lottery=(), certificate=None)
        # Every outcome of an optimal lottery is optimal itself.
        best = [(Fraction(1), optimum.lottery[0][1])]
        expected = tuple(self._model.expected_costs(best))
        return replace(optimum, lottery=tuple(best), expected=expected, caps=(), certificate=None)

    def _solved(
        self, caps: Sequence[Fraction] | None, deadline: Deadline
    ) -> FairOptimum[LinearOutcome] | None:
        """The exact optimum, or None if time runs out first."""
        from fairopt.lp.linear.relaxation import Relaxation
        from fairopt.lp.linear.safe_bounds import ScaledObjective

        costs, region = self._model.costs, self._model.region
        cap_rows = [
            Constraint.of(cost, None, cap) for cost, cap in zip(costs, caps or (), strict=False)
        ]
        quotient = Quotient(
            replace(region, constraints=cap_rows + region.constraints), self._model.total_cost
        )
        relaxation, limit = Relaxation(quotient.region), deadline.at_least(_GRACE_SECONDS)
        relaxation.set_costs(ScaledObjective(quotient.objective, len(relaxation.lower)).costs)
        if math.isnan(relaxation.run(limit)) and limit.passed:
            return None
        if (vertex := relaxation.exact(quotient.objective, limit)) is None:
            return None
        status, values, all_duals = vertex
        duals = quotient.lift_duals(all_duals)
        multipliers: list[Rational] = [0] * len(costs)
        for agent in range(len(cap_rows)):
            multipliers[agent] = -duals.pop(agent, 0) * costs[agent].denominator
        if status == "infeasible":
            raise Infeasible(list(map(Fraction, multipliers)))
        point = quotient.lift_point(values)
        steps = self._problem.split(point, symmetric=len(quotient.region.lower) < len(region.lower))
        others = {row - len(cap_rows): dual for row, dual in duals.items()}
        return self._answer(caps or [Fraction(0)] * len(costs), point, steps, multipliers, others)

    def unimproved(self, caps: Sequence[Fraction], point: Point) -> FairOptimum[LinearOutcome]:
        """This fair point, and the bound that no holder does better than its best item."""
        objective, duals = self._model.total_cost, {}
        uncovered = set(range(len(self._model.region.lower)))
        for row, (terms, lower, _) in enumerate(self._model.region.constraints):
            if uncovered.issuperset(terms):
                uncovered -= terms.keys()
                least = min(objective.terms.get(variable, 0) for variable in terms)
                duals[row] = Fraction(
                    min(least, 0) if lower is None else least, objective.denominator
                )
        return self._answer(caps, point, self._problem.split(point), [0] * len(caps), duals)

    def _answer(
        self,
        caps: Sequence[Fraction],
        point: Point,
        steps: Sequence[Step],
        multipliers: Sequence[Rational],
        duals: Mapping[int, Rational],
    ) -> FairOptimum[LinearOutcome]:
        expected = list(map(Fraction, self._model.costs_at(point)))
        optimum = optimum_from_duals(self._problem, caps, steps, expected, multipliers, duals)
        return self._problem.as_returned(optimum)
