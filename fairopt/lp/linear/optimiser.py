"""The best single outcome of a linear problem, under one set of weights after another."""

import math
from collections.abc import Sequence
from functools import cached_property

from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted
from fairopt.exact import Rational
from fairopt.lp.columns import Column, column_of
from fairopt.lp.linear.cuts import ROOM_TO_PROVE, CutPool
from fairopt.lp.linear.diving import dive
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.tree import MAX_SIZE, BranchAndBound, Node
from fairopt.lp.model import Point, weighted_sum
from fairopt.lp.problem import Problem

GRACE_SECONDS = 1.0
"""What a first answer may take, however short the time limit."""

_RETRIES = 200


class Optimiser:
    """It keeps the relaxation warm, and the cuts, which hold for all weights."""

    def __init__(self, problem: Problem[LinearOutcome], model: LinearModel) -> None:
        self.problem, self.model = problem, model
        self.pool = CutPool(model.region)

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self.model.region)

    def aim(
        self, weights: Sequence[Rational], deadline: Deadline, room: int = ROOM_TO_PROVE
    ) -> Relaxation:
        """The relaxation with the weighted cost as its objective, tightened by cuts."""
        self.relaxation.set_objective(weighted_sum(self.model.costs, weights))
        self.pool.tighten(self.relaxation, deadline, room=room)
        return self.relaxation

    def good_outcome(self, weights: Sequence[Rational], deadline: Deadline) -> Point | None:
        """None if time runs out. Raises `InputError` if the model has no outcome."""
        deadline = deadline.at_least(GRACE_SECONDS)
        relaxation = self.aim(weights, deadline)
        if (values := dive(relaxation, _RETRIES, deadline).values) is not None:
            return values
        point, none_exists = relaxation.solve_mip(math.inf, deadline)
        if point is not None and (values := relaxation.outcome_near(point)) is not None:
            return values
        # Badly scaled rows can mislead HiGHS, so it is believed only after an exact search.
        search = BranchAndBound(relaxation, None, deadline)
        search.run(until_improved=True, max_size=MAX_SIZE / 20 if none_exists else math.inf)
        if search.best is None and (search.finished or none_exists):
            raise empty_model(search.root)
        return search.best

    def minimise(
        self, weights: Sequence[Rational], deadline: Deadline, max_size: float
    ) -> BranchAndBound:
        values = self.good_outcome(weights, deadline)
        search = BranchAndBound(self.relaxation, values, deadline)
        search.run(max_size=max_size)
        return search

    def require_outcome(self, deadline: Deadline) -> None:
        """An empty model can look unbounded, or as if its caps were at fault."""
        self.good_outcome([0] * len(self.model.agents), deadline)

    def column(self, values: Point) -> Column[LinearOutcome]:
        return column_of(self.problem, self.model.outcome(values), len(self.model.agents))


def empty_model(tree: Node) -> InputError:
    in_integers = "" if tree.bound is None else " in integers"
    return InputError(
        f"The model is empty: its constraints are infeasible{in_integers}, even without the caps. "
        "Check its constraints and its variables' bounds."
    )


def unbounded_model(linear: LinearModel) -> InputError:
    names, model = linear.variables.in_order, linear.region
    priced = sorted({variable for form in linear.costs for variable in form.terms})
    loose = [names[v] for v in priced if None in (model.lower[v], model.upper[v])]
    return InputError(
        "The model is unbounded: an agent's cost can fall without limit. Give bounds or "
        f"constraints to the variables that lack them, such as {quoted(', '.join(loose[:3]))}."
    )
