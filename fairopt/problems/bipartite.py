"""Problems in which each holder gets at most one item: assignment and allocation.

Any table of chances that meets their constraints splits into outcomes, so the LP with the caps as
rows is the answer. It is solved through its symmetries, so equals get equal chances.
"""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from fairopt.deadline import NEVER, Deadline
from fairopt.exact import Rational
from fairopt.lp.linear.outcome import IncrementalLottery, LinearOutcome
from fairopt.lp.linear.own_solver import optimum_from_duals
from fairopt.lp.linear.problem import LinearProblem
from fairopt.lp.linear.symmetry import Quotient
from fairopt.lp.model import Constraint, Point
from fairopt.lp.problem import CostedLottery, FairOptimum, Infeasible, Reporter, Solver
from fairopt.problems.circulation import split_chances
from fairopt.problems.installed import InstalledProblem
from fairopt.problems.model import ModelBuilder, Terms

Outcomes: TypeAlias = Sequence[tuple[Fraction, LinearOutcome]]

_GRACE_SECONDS = 0.5
"""A small LP is solved even if the time limit has passed."""


def gets(holder: int, item: int) -> str:
    """The variable that says that this holder gets this item."""
    return f"x_{holder}_{item}"


def _pair(variable: str) -> tuple[int, int]:
    _, holder, item = variable.split("_")
    return int(holder), int(item)


class BipartiteProblem(InstalledProblem[Hashable]):
    treats_equals_equally = True
    items: tuple[Hashable, ...]
    _allowed: Sequence[Collection[int]]
    """The items that each holder may get."""
    _chances: Sequence[Mapping[int, Fraction]] = ()
    """Each holder's chance of each item, if the baseline is the natural one."""

    def make_solver(self) -> Solver[LinearOutcome]:
        return BipartiteSolver(self)

    def fair_lottery(self) -> Any:
        return self.split(self.baseline_point()) if self._chances else super().fair_lottery()

    def baseline_point(self) -> Point:
        """The mean outcome of the natural baseline. It is empty if another baseline was given."""
        places = self.linear_model.variables.places
        return {
            places[gets(holder, item)]: chance
            for holder, own in enumerate(self._chances)
            for item, chance in own.items()
        }

    def split(self, point: Point, deadline: Deadline = NEVER, symmetric: bool = True) -> Outcomes:
        """A lottery with this mean. `symmetric` is False if no two variables are alike."""
        variables = self.linear_model.variables
        routes = {at: self._route(*_pair(variables.in_order[at])) for at in point}
        return IncrementalLottery(variables, list(split_chances(point, routes)))

    def _add_choices(
        self, model: ModelBuilder, holders: Iterable[int], sense: Literal["<=", "=="], rule: str
    ) -> list[Terms]:
        """Let each holder take one item, or at most one. Return the variables of each item."""
        takers: list[Terms] = [{} for _ in self.items]
        for holder in holders:
            own: Terms = {}
            for item in self._allowed[holder]:
                name = model.variable(gets(holder, item), integer=True)
                own[name] = takers[item][name] = 1
            model.require(own, sense, 1, rule)
        return takers

    def _decode(self, values: Mapping[str, Rational]) -> dict[int, Hashable]:
        return {holder: self.items[item] for holder, item in map(_pair, values)}

    def _options(self, holder: int) -> dict[Hashable, str]:
        return {self.items[item]: gets(holder, item) for item in self._allowed[holder]}

    def _route(self, holder: int, item: int) -> tuple[Hashable, ...]:
        """The limits that this pair counts against, as nodes of a flow network."""
        return ("holder", holder), ("item", item)


class BipartiteSolver:
    def __init__(self, problem: BipartiteProblem) -> None:
        self._problem, self._model = problem, problem.linear_model
        self._zeros = [Fraction(0)] * len(problem.agents)

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        incumbent: CostedLottery[LinearOutcome] | None = None,
    ) -> FairOptimum[LinearOutcome]:
        if (optimum := self._solved(caps, deadline)) is None:
            if incumbent or not (point := self._problem.baseline_point()):
                general = LinearProblem.make_solver(self._problem)
                return general.solve(caps, deadline, reporter, incumbent)
            optimum = self.unimproved(caps, point)
        reporter.round(optimum.cost, optimum.lower_bound)
        return optimum

    def unconstrained(self, deadline: Deadline) -> FairOptimum[LinearOutcome]:
        if (optimum := self._solved((), deadline)) is None:
            return replace(self.unimproved((), {}), cost=None, lottery=())
        # Every outcome of an optimal lottery is optimal itself.
        best = ((Fraction(1), optimum.lottery[0][1]),)
        expected = tuple(self._model.expected_costs(best))
        return replace(optimum, lottery=best, expected=expected, caps=())

    def _solved(
        self, caps: Sequence[Fraction], deadline: Deadline
    ) -> FairOptimum[LinearOutcome] | None:
        """The exact optimum, or None if time runs out first. There may be no caps at all."""
        from fairopt.lp.linear.relaxation import Relaxation
        from fairopt.lp.linear.safe_bounds import ScaledObjective

        costs, region = self._model.costs, self._model.region
        cap_rows = [Constraint.of(cost, None, cap) for cost, cap in zip(costs, caps, strict=False)]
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
        multipliers = [-duals.pop(j, Fraction(0)) * costs[j].denominator for j in range(len(caps))]
        if status == "infeasible":
            raise Infeasible(multipliers)
        others = {row - len(caps): dual for row, dual in duals.items()}
        symmetric = len(quotient.region.lower) < len(region.lower)
        point = quotient.lift_point(values)
        lottery = self._problem.split(point, deadline, symmetric)
        return self._answer(caps, point, lottery, others, multipliers)

    def unimproved(self, caps: Sequence[Fraction], point: Point) -> FairOptimum[LinearOutcome]:
        """This fair point, and the bound that no holder does better than its best item."""
        objective, duals = self._model.total_cost, {}
        # The holders' constraints come first, and between them hold every variable once.
        uncovered = set(range(len(self._model.region.lower)))
        for row, (terms, lower, _) in enumerate(self._model.region.constraints):
            if uncovered.issuperset(terms):
                uncovered -= terms.keys()
                least = min(objective.terms.get(variable, 0) for variable in terms)
                duals[row] = Fraction(
                    min(least, 0) if lower is None else least, objective.denominator
                )
        return self._answer(caps, point, self._problem.split(point), duals)

    def _answer(
        self,
        caps: Sequence[Fraction],
        point: Point,
        lottery: Outcomes,
        duals: Mapping[int, Rational],
        multipliers: Sequence[Fraction] = (),
    ) -> FairOptimum[LinearOutcome]:
        expected = list(map(Fraction, self._model.costs_at(point)))
        caps, multipliers = caps or self._zeros, multipliers or self._zeros
        # The lottery is already made, so only the cost and the bound are wanted here.
        optimum = optimum_from_duals(self._problem, caps, (), expected, multipliers, duals)
        return replace(optimum, lottery=lottery)
