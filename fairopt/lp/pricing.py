"""Pricing: finding the column of least reduced cost, and with it the Lagrangian bound."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Generic, Protocol

from fairopt.errors import InputError, quoted
from fairopt.exact import over_common_denominator
from fairopt.lp.bound import Bound, cheapest, overshoot, pricing_weights
from fairopt.lp.columns import Column, column_of, method_name
from fairopt.lp.highs import Floats
from fairopt.lp.problem import Infeasible, Outcome, Problem

_SOLVER_GAP = Fraction(1, 10_000)
"""What MIP solvers leave open by default. A `best` that is further off than this is refused."""


class Pricing(Protocol[Outcome]):
    """What column generation asks. `known` are the columns so far."""

    first: Column[Outcome]
    """The column to start from."""

    @property
    def bound(self) -> Bound:
        """The highest bound proved so far."""

    def candidates(self, multipliers: Floats) -> Iterator[Column[Outcome]]:
        """Columns that may improve the master, from the quickest to find to the surest."""

    def price(
        self, multipliers: Sequence[Fraction], known: Sequence[Column[Outcome]]
    ) -> Column[Outcome] | None:
        """A column that beats all known ones at these multipliers, if one can be found."""

    def price_ray(
        self, ray: Sequence[Fraction], known: Sequence[Column[Outcome]]
    ) -> Column[Outcome] | None:
        """The same at an infeasible master's Farkas ray. Raises `Infeasible` if none helps."""

    def finish(self, multipliers: Floats | None, known: Sequence[Column[Outcome]]) -> Bound:
        """The final bound. `multipliers` are the most promising, if the search was cut short."""


class OraclePricing(Generic[Outcome]):
    """By the problem's own `best`, after its `suggest` if it has one."""

    def __init__(
        self, problem: Problem[Outcome], caps: Sequence[Fraction], objective: Sequence[int]
    ) -> None:
        self._problem = problem
        self._caps = caps
        self._objective = objective
        free = [Fraction(0)] * len(caps)
        self.first = self._best_at_bound = self._best(pricing_weights(objective, free))
        self.bound = Bound.from_best(self.first, free, caps, objective)

    def candidates(self, multipliers: Floats) -> Iterator[Column[Outcome]]:
        if hasattr(self._problem, "suggest"):
            yield suggested(self._problem, self._objective + multipliers)
        yield self._price(shortened(multipliers))

    def price(
        self, multipliers: Sequence[Fraction], known: Sequence[Column[Outcome]]
    ) -> Column[Outcome] | None:
        weights = pricing_weights(self._objective, multipliers)
        best = self._confirmed(self._price(multipliers), weights, known)
        if best not in known:
            return best
        self._correct_bound(known)
        self._keep(best, multipliers)
        return None

    def price_ray(
        self, ray: Sequence[Fraction], known: Sequence[Column[Outcome]]
    ) -> Column[Outcome] | None:
        best = self._confirmed(self._best(ray), ray, known)
        if overshoot(best, ray, self._caps) > 0:
            raise Infeasible(ray)
        return best

    def finish(self, multipliers: Floats | None, known: Sequence[Column[Outcome]]) -> Bound:
        if multipliers is not None and hasattr(self._problem, "suggest"):
            self._price(shortened(multipliers))
        self._correct_bound(known)
        return self.bound

    def _best(self, weights: Sequence[Fraction]) -> Column[Outcome]:
        return column_of(self._problem, self._problem.best(list(weights)), len(self._caps))

    def _price(self, multipliers: Sequence[Fraction]) -> Column[Outcome]:
        best = self._best(pricing_weights(self._objective, multipliers))
        self._keep(best, multipliers)
        return best

    def _keep(self, best: Column[Outcome], multipliers: Sequence[Fraction]) -> None:
        bound = Bound.from_best(best, multipliers, self._caps, self._objective)
        if bound.value > self.bound.value:
            self.bound, self._best_at_bound = bound, best

    def _correct_bound(self, known: Sequence[Column[Outcome]]) -> None:
        multipliers = self.bound.multipliers
        weights = pricing_weights(self._objective, multipliers)
        self._best_at_bound = self._confirmed(self._best_at_bound, weights, known)
        self.bound = Bound.from_best(self._best_at_bound, multipliers, self._caps, self._objective)

    def _confirmed(
        self, best: Column[Outcome], weights: Sequence[Fraction], known: Sequence[Column[Outcome]]
    ) -> Column[Outcome]:
        """The cheapest of `best` and the known columns. `best` is refused if it is far from that.

        At the final multipliers every outcome of the lottery ties, so a `best` that works in floats
        may be beaten by a hair.
        """
        cheaper = cheapest([*known, best], weights)
        whole, _ = over_common_denominator(weights)
        size = sum(weight * abs(cost) for weight, cost in zip(whole, best.costs, strict=True))
        if best.weighted(whole) - cheaper.weighted(whole) > _SOLVER_GAP * size / best.denominator:
            raise InputError(
                f"{method_name(self._problem, 'best')} is not exact: it returned "
                f"{quoted(repr(best.outcome))}, but at the same weights the outcome "
                f"{quoted(repr(cheaper.outcome))} costs less. It must minimise the weighted sum "
                "of costs(). If the outcomes are those of a MIP, use fairopt.LinearProblem."
            )
        return cheaper


def suggested(problem: Problem[Outcome], weights: Floats) -> Column[Outcome]:
    outcome = problem.suggest(weights.tolist())  # type: ignore[attr-defined]
    return column_of(problem, outcome, len(weights), "suggest")


def shortened(multipliers: Floats) -> list[Fraction]:
    """Any nonnegative multipliers give a true bound, so these may be cut to a short length."""
    zero = Fraction(0)
    return [Fraction(int(each * 2**48), 2**48) if each else zero for each in multipliers.tolist()]
