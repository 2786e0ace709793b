"""The best single outcome of a linear model, under one set of weights after another."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from fairopt.deadline import NEVER, Deadline
from fairopt.errors import InputError, quoted
from fairopt.lp.linear.cuts.pool import CutPool
from fairopt.lp.linear.heuristics import Heuristics
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.safe_bounds import ScaledObjective
from fairopt.lp.linear.tree import MAX_SIZE, BranchAndBound, Unbounded
from fairopt.lp.model import ZERO, FeasibleRegion, LinearExpression, Point
from fairopt.lp.problem import Infeasible


class Optimiser:
    """It keeps the relaxation warm, and the cuts, which hold for all weights."""

    def __init__(self, model: LinearModel) -> None:
        self.model = model
        self.pool = CutPool(model.region)
        self.cuts: Sequence[int] = ()
        """The labels of the cuts that the first searches start with."""

    def tightened_region(self) -> FeasibleRegion:
        cuts = [self.pool.region.constraints[label] for label in self.cuts]
        return replace(self.model.region, constraints=self.model.region.constraints + cuts)

    @cached_property
    def heuristics(self) -> Heuristics:
        region = self.model.region
        entries = sum(sum(map(abs, row.terms.values())) for row in region.constraints)
        return Heuristics(self.tightened_region(), is_graph=entries <= 2 * len(region.lower))

    @cached_property
    def _relaxation(self) -> Relaxation:
        relaxation = Relaxation(self.model.region)
        relaxation.add([self.pool.region.constraints[label] for label in self.cuts], self.cuts)
        return relaxation

    def tree(
        self, objective: LinearExpression, incumbent: Fraction | None, deadline: Deadline
    ) -> BranchAndBound:
        """A search at its root. It replaces the last one, whose proof must have been taken."""
        return BranchAndBound(self._relaxation, self.pool, objective, incumbent, deadline)

    def good_point(
        self, objective: LinearExpression, deadline: Deadline, *, any_will_do: bool = False
    ) -> Point | None:
        """None if time runs out. Raises `InputError` if the model has no outcome."""
        costs = ScaledObjective(objective, len(self.model.region.lower)).costs
        found, none_exists = None, False
        for points, bound in self.heuristics.search(costs, math.inf, deadline):
            found, none_exists = points[-1] if points else found, bound == math.inf
            if any_will_do and found is not None:
                break
        if found is not None or deadline.passed:
            return found
        # Badly scaled rows can mislead HiGHS, so it is believed only after an exact search.
        search = self.tree(objective, None, deadline)
        search.run(until_improved=True, max_size=MAX_SIZE / 100 if none_exists else math.inf)
        if search.best is None and (search.is_finished or none_exists):
            raise self._empty_model()
        return search.best

    def minimise(
        self, objective: LinearExpression, deadline: Deadline, max_size: float = MAX_SIZE
    ) -> tuple[Point | None, Fraction]:
        """The best point found, and a proved bound."""
        with self.explaining_faults(deadline):
            point = self.good_point(objective, deadline.share(0.5))
            search = self.tree(objective, None if point is None else objective.at(point), deadline)
            search.run(max_size=max_size)
        if search.is_finished and point is None and search.best is None:
            raise self._empty_model()
        return point if search.best is None else search.best, search.least()

    @contextmanager
    def explaining_faults(self, deadline: Deadline) -> Iterator[None]:
        """Within this, an empty or unbounded model raises an `InputError` that says so."""
        try:
            yield
        except (Infeasible, Unbounded) as fault:
            # An empty model can look unbounded, or as if its caps were at fault.
            self.good_point(ZERO, deadline, any_will_do=True)
            if isinstance(fault, Infeasible):
                raise
            raise self._unbounded_model() from None

    def _empty_model(self) -> InputError:
        in_integers = "" if Relaxation(self.model.region).run(NEVER) == math.inf else " in integers"
        return InputError(
            f"The model is empty: its constraints are infeasible{in_integers}, even without the "
            "caps. Check its constraints and its variables' bounds."
        )

    def _unbounded_model(self) -> InputError:
        names, region = self.model.variables.in_order, self.model.region
        priced = sorted({variable for cost in self.model.costs for variable in cost.terms})
        loose = [names[variable] for variable in priced if None in region.limits(variable)]
        return InputError(
            "The model is unbounded: an agent's cost can fall without limit. Give bounds or "
            f"constraints to the variables that lack them, such as {quoted(', '.join(loose[:3]))}."
        )
