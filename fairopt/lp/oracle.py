"""Column generation that prices by the problem's own `best`."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted
from fairopt.lp.columns import Column, cheapest, exact_dot, method_name
from fairopt.lp.generation import ColumnGeneration, shortened
from fairopt.lp.highs import Floats
from fairopt.lp.problem import Infeasible, Outcome, Reporter
from fairopt.lp.program import FairProgram

_SOLVER_GAP = Fraction(1, 10_000)
"""What MIP solvers leave open by default. A `best` that is further off than this is refused."""


class OracleGeneration(ColumnGeneration[Outcome]):
    def __init__(
        self, program: FairProgram[Outcome], deadline: Deadline, reporter: Reporter
    ) -> None:
        zeros = [Fraction(0)] * len(program.caps)
        self._best_at_bound = first = program.best(program.weights(zeros))
        super().__init__(program, first, program.bound(first, zeros), deadline, reporter)

    def _guesses(self, multipliers: Floats) -> Iterator[Column[Outcome]]:
        yield self._ask(shortened(multipliers))

    def _price(self, multipliers: Sequence[Fraction]) -> Column[Outcome] | None:
        best = self._confirmed(self._ask(multipliers), self._program.weights(multipliers))
        if best not in self._known:
            return best
        self._correct_bound()
        self._raise_bound(best, multipliers)
        return None

    def _price_ray(self, ray: Sequence[Fraction]) -> Column[Outcome]:
        best = self._confirmed(self._program.best(ray), ray)
        if best.weighted(ray) > self._program.allowance(ray):
            raise Infeasible(ray)
        return best

    def _finish(self, multipliers: Floats | None) -> None:
        # Suggestions prove no bound, so `best` may not have been asked since the first round.
        if multipliers is not None and hasattr(self._program.problem, "suggest"):
            self._ask(shortened(multipliers))
        self._correct_bound()

    def _ask(self, multipliers: Sequence[Fraction]) -> Column[Outcome]:
        best = self._program.best(self._program.weights(multipliers))
        self._raise_bound(best, multipliers)
        return best

    def _raise_bound(self, best: Column[Outcome], multipliers: Sequence[Fraction]) -> None:
        if (bound := self._program.bound(best, multipliers)).value > self._bound.value:
            self._bound, self._best_at_bound = bound, best

    def _correct_bound(self) -> None:
        """Lower the bound if a column found since then beats the answer on which it rests."""
        program, multipliers = self._program, self._bound.multipliers
        self._best_at_bound = self._confirmed(self._best_at_bound, program.weights(multipliers))
        self._bound = program.bound(self._best_at_bound, multipliers)

    def _confirmed(self, best: Column[Outcome], weights: Sequence[Fraction]) -> Column[Outcome]:
        """The cheapest of `best` and the known columns. `best` is refused if it is far from that.

        At the final multipliers every outcome of the lottery ties, so a `best` that works in floats
        may be beaten by a hair.
        """
        cheaper = cheapest([*self._columns, best], weights)
        size = exact_dot(weights, list(map(abs, best.costs))) / best.denominator
        if best.weighted(weights) - cheaper.weighted(weights) > _SOLVER_GAP * size:
            raise InputError(
                f"{method_name(self._program.problem, 'best')} is not exact: it returned "
                f"{quoted(repr(best.outcome))}, but at the same weights the outcome "
                f"{quoted(repr(cheaper.outcome))} costs less. It must minimise the weighted sum "
                "of costs(). If the outcomes are those of a MIP, use fairopt.LinearProblem."
            )
        return cheaper
