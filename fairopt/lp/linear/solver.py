"""The cheapest fair lottery of a linear problem.

The LP relaxation with the caps as rows comes first. Its duals give the multipliers and a bound, and
if its solution splits into outcomes, that is the answer. Otherwise column generation goes on from
there.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from operator import mul

from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted
from fairopt.exact import Rational
from fairopt.lp.bound import Bound, cheapest, pricing_weights
from fairopt.lp.columns import Column, Shares, column_of, fair_lottery_of
from fairopt.lp.generation import Search
from fairopt.lp.linear.certificate import LinearCertificate
from fairopt.lp.linear.cuts import ROOM_TO_PROVE, ROOM_TO_SEARCH, CutPool
from fairopt.lp.linear.decomposition import decompose
from fairopt.lp.linear.diving import dive
from fairopt.lp.linear.model import ZERO, Form, Row, Values, round_up, weighted_sum
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.pricing import TreePricing
from fairopt.lp.linear.problem import LinearProblem
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.tree import MAX_SIZE, BranchAndBound, Node, Unbounded
from fairopt.lp.problem import Infeasible, Reporter, Solution
from fairopt.lp.solve import by_name

_GRACE_SECONDS = 1.0
_SPLITTING_SECONDS = 5.0
_SEARCH_SHARE = 0.75
"""Of a time limit. The rest goes to the tree that proves the bound."""
_RETRIES = 200


class LinearSolver:
    def __init__(self, problem: LinearProblem) -> None:
        self._problem = problem
        self._model, self._forms = problem._model, problem._forms
        self._ones = [1] * len(self._forms)
        self._pool = CutPool(self._model)
        self._played: list[LinearOutcome] = []

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        rival: Shares[LinearOutcome] = (),
    ) -> Solution[LinearOutcome]:
        try:
            return self._solve(caps, deadline, reporter, rival)
        except Unbounded:
            raise self._unbounded(deadline) from None

    def best(self, weights: Sequence[Rational]) -> LinearOutcome:
        search = self._minimise(weights, Deadline(), math.inf)
        assert search.best is not None
        return self._problem._outcome(search.best)

    def unconstrained(self, deadline: Deadline) -> Solution[LinearOutcome]:
        search = self._minimise(self._ones, deadline, MAX_SIZE)
        lottery = [] if search.best is None else [(Fraction(1), self._column(search.best))]
        solution = self._bound_without_caps(search.root).solution(lottery, (), self._ones)
        return replace(solution, grounds="exact", problem=self._problem)

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self._model)

    @cached_property
    def _capped(self) -> Relaxation:
        """Its first rows are the caps."""
        caps = [Row(form.terms, None, None) for form in self._forms]
        relaxation = Relaxation(replace(self._model, rows=caps + self._model.rows))
        relaxation.set_objective(weighted_sum(self._forms, self._ones))
        return relaxation

    def _solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        rival: Shares[LinearOutcome] = (),
    ) -> Solution[LinearOutcome]:
        point, bound, tree = self._relax(caps, deadline.at_least(_GRACE_SECONDS))
        reporter.round(None, bound.value)
        lottery: Shares[LinearOutcome] = []
        if point is not None:
            parts = decompose(self._pool.model, point, deadline.at_least(_SPLITTING_SECONDS))
            lottery = [(share, self._column(values)) for share, values in parts]
        if sum(share for share, _ in lottery) == 1:
            solution = bound.solution(lottery, caps, self._ones)
            reporter.round(solution.cost, bound.value)
            return self._certified(solution, tree)

        known = lottery or rival
        first = known[0][1] if known else self._first_column(bound, deadline)
        if first is None:
            return self._certified(bound.solution([], caps, self._ones), tree)
        enough = Deadline.after(_SEARCH_SHARE * deadline.remaining)
        pricing = TreePricing(
            self._problem,
            self._relaxation,
            self._pool,
            caps,
            (first, bound, tree),
            (enough, deadline),
            reporter,
        )
        search = Search(self._problem, caps, deadline, reporter, pricing=pricing)
        start = [*(column.outcome for _, column in lottery), *self._played]
        solution = self._certified(
            search.run(start, rival=rival, smooth=True, enough=enough), pricing.tree
        )
        if unproved := pricing.unproved:
            value, multipliers = unproved.value, unproved.multipliers
            return replace(solution, lower_bound=value, multipliers=multipliers, grounds="solver")
        return solution

    def _relax(
        self, caps: Sequence[Fraction], deadline: Deadline
    ) -> tuple[Values | None, Bound, Node]:
        """The capped relaxation's optimum, if there is time for it, and a bound with its tree."""
        agents = len(caps)
        for agent, (form, cap) in enumerate(zip(self._forms, caps, strict=True)):
            self._capped.set_row(agent, None, Row.of(form, None, cap).upper)
        value = self._pool.tighten(self._capped, deadline, room=ROOM_TO_SEARCH, skip=agents)
        if math.isnan(value) and deadline.passed:
            self._relaxation.set_objective(self._capped.objective)
            root = BranchAndBound(self._relaxation, None, deadline).root
            return None, self._bound_without_caps(root), root

        status, point, duals = self._capped.exact()
        if status == "unbounded":
            raise Unbounded
        multipliers = [
            Fraction(-duals.terms.get(agent, 0) * form.denominator, duals.denominator)
            for agent, form in enumerate(self._forms)
        ]
        if status == "infeasible":
            self._any_outcome(ZERO, deadline)
            raise Infeasible(multipliers)

        objective = weighted_sum(self._forms, pricing_weights(self._ones, multipliers))
        own = {row - agents: dual for row, dual in duals.terms.items() if row >= agents}
        least = round_up(objective.at(point), objective, self._model.step(objective))
        bound = Bound(least - sum(map(mul, multipliers, caps)), tuple(multipliers))
        return point, bound, Node(least, Form(own, 0, duals.denominator))

    def _first_column(self, bound: Bound, deadline: Deadline) -> Column[LinearOutcome] | None:
        weights = pricing_weights(self._ones, bound.multipliers)
        if deadline.passed and (given := fair_lottery_of(self._problem, len(weights))):
            return cheapest([column for _, column in given], weights)
        objective = weighted_sum(self._forms, weights)
        values = self._any_outcome(objective, deadline.at_least(_GRACE_SECONDS))
        if values is not None:
            return self._column(values)
        given = fair_lottery_of(self._problem, len(weights))
        return given[0][1] if given else None

    def _any_outcome(self, objective: Form, deadline: Deadline) -> Values | None:
        """A good outcome, or None if time runs out. Raises `InputError` if there is none."""
        relaxation = self._relaxation
        relaxation.set_objective(objective)
        self._pool.tighten(relaxation, deadline, room=ROOM_TO_PROVE)
        if (values := dive(relaxation, _RETRIES, deadline).values) is not None:
            return values
        point, none_exists = relaxation.solve_mip(math.inf, deadline)
        if point is not None and (values := relaxation.outcome_near(point)) is not None:
            return values
        # Badly scaled rows can mislead HiGHS, so it is believed only after an exact search.
        search = BranchAndBound(relaxation, None, deadline)
        search.run(until_improved=True, max_size=MAX_SIZE / 20 if none_exists else math.inf)
        if search.best is None and (search.finished or none_exists):
            raise _empty(integer=search.root.bound is not None)
        return search.best

    def _minimise(
        self, weights: Sequence[Rational], deadline: Deadline, max_size: float
    ) -> BranchAndBound:
        objective = weighted_sum(self._forms, weights)
        try:
            values = self._any_outcome(objective, deadline.at_least(_GRACE_SECONDS))
            search = BranchAndBound(self._relaxation, values, deadline)
            search.run(max_size=max_size)
        except Unbounded:
            raise self._unbounded(deadline) from None
        return search

    def _unbounded(self, deadline: Deadline) -> InputError:
        self._any_outcome(ZERO, deadline.at_least(_GRACE_SECONDS))
        names, model = self._problem._names.in_order, self._model
        priced = sorted({variable for form in self._forms for variable in form.terms})
        loose = [names[v] for v in priced if None in (model.lower[v], model.upper[v])]
        return InputError(
            "The model is unbounded: an agent's cost can fall without limit. Give bounds or "
            f"constraints to the variables that lack them, such as {quoted(', '.join(loose[:3]))}."
        )

    def _bound_without_caps(self, tree: Node) -> Bound:
        if (least := tree.least()) is None:
            raise _empty(integer=tree.bound is not None)
        return Bound(least, (Fraction(0),) * len(self._ones))

    def _column(self, values: Values) -> Column[LinearOutcome]:
        return column_of(self._problem, self._problem._outcome(values), len(self._ones))

    def _certified(self, solution: Solution[LinearOutcome], tree: Node) -> Solution[LinearOutcome]:
        self._played = [outcome for _, outcome in solution.lottery]
        certificate = LinearCertificate(self._problem, solution, tuple(self._pool.cuts), tree)
        solution = replace(
            solution, grounds="exact", problem=self._problem, _certificate=certificate
        )
        expected, caps = (
            by_name(self._problem, list(x)) for x in (solution.expected, solution.caps)
        )
        return replace(solution, expected=expected, caps=caps)


def _empty(*, integer: bool) -> InputError:
    return InputError(
        f"The model is empty: its constraints are infeasible{' in integers' * integer}, even "
        "without the caps. Check its constraints and its variables' bounds."
    )
