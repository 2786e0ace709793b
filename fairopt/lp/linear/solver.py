"""The cheapest fair lottery of a linear problem.

The LP relaxation with the caps comes first. It gives a bound, and if its solution splits into
outcomes, they are the answer. Otherwise column generation goes on from its multipliers, and only
the last pricing problem is solved with a proof.
"""

from collections.abc import Sequence
from fractions import Fraction

from fairopt.deadline import Deadline
from fairopt.lp.columns import costed
from fairopt.lp.linear.capped import CappedRelaxation
from fairopt.lp.linear.decomposition import decompose
from fairopt.lp.linear.generation import TreeGeneration
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.optimiser import Optimiser
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.problem import Bound, CostedLottery, FairOptimum, Problem, Reporter
from fairopt.lp.program import FairProgram

_LEAST_SECONDS = 0.5
"""What the first steps may take, however short the time limit. It is enough for a small model."""


class LinearSolver:
    def __init__(self, problem: Problem[LinearOutcome], model: LinearModel) -> None:
        self._problem, self._model = problem, model
        self._optimiser = Optimiser(model)
        self._capped = CappedRelaxation(model, self._optimiser.pool)

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        incumbent: CostedLottery[LinearOutcome] | None = None,
    ) -> FairOptimum[LinearOutcome]:
        model, optimiser = self._model, self._optimiser
        program, start = FairProgram(self._problem, caps), deadline.at_least(_LEAST_SECONDS)
        with optimiser.explaining_faults(start):
            point, bound = self._capped.solve(program, start)
            reporter.round(None, bound.value)
            optimiser.cuts = self._capped.cuts
            parts = () if point is None else decompose(optimiser.tightened_region(), point, start)
            lottery = [(share, model.outcome(part)) for share, part in parts]
            if sum(share for share, _ in lottery) == 1:
                optimum = program.optimum(costed(self._problem, lottery, len(caps)), bound)
                reporter.round(optimum.cost, bound.value)
                return optimum

            first = lottery[0][1].point if lottery else None
            if first is None and not start.passed:
                objective = model.priced_cost(bound.multipliers)
                first = optimiser.good_point(objective, start, any_will_do=True)
            if first is None or deadline.passed:
                return program.optimum(program.cheapest_fair(program.given(incumbent)), bound)
            search = TreeGeneration(program, optimiser, first, bound, deadline, reporter)
            outcomes = [outcome for _, outcome in lottery]
            return search.with_solver_bound(search.run(outcomes, incumbent=incumbent, smooth=True))

    def unconstrained(self, deadline: Deadline) -> FairOptimum[LinearOutcome]:
        model, zeros = self._model, (Fraction(0),) * len(self._model.costs)
        point, least = self._optimiser.minimise(model.total_cost, deadline.at_least(_LEAST_SECONDS))
        lottery = None
        if point is not None:
            lottery = costed(self._problem, [(Fraction(1), model.outcome(point))], len(zeros))
        bound = Bound(least, zeros, grounds="exact")
        return FairProgram(self._problem, zeros).optimum(lottery, bound)
