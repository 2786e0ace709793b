"""The corners of the optimum as a function of ε, which is convex and piecewise linear.

A solution at ε gives a tangent there, of slope −Σ λ_j·|b_j|. Where two tangents cross, the optimum
either lies on both, which makes that a corner, or gives a new tangent (Eisner and Severance).
"""

from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import rounded_text
from fairopt.lp.columns import baseline_of, cap, column_of, exact_dot
from fairopt.lp.problem import CostedLottery, Grounds, Infeasible, Problem, Reporter
from fairopt.lp.solve import solver_of

_SUSPICIOUS_EPS = 10**9


class _Tangent(NamedTuple):
    eps: Fraction
    cost: Fraction
    slope: Fraction

    def at(self, eps: Fraction) -> Fraction:
        return self.cost + self.slope * (eps - self.eps)


class CornerSearch:
    def __init__(self, problem: Problem[Any], reporter: Reporter) -> None:
        self._problem, self._reporter = problem, reporter
        self._baseline = baseline_of(problem)
        self._widths = list(map(abs, self._baseline))
        self._solver = solver_of(problem)
        self._last: CostedLottery[Any] | None = None
        self.grounds: Grounds = "exact"

    def run(self) -> list[tuple[Fraction, Fraction]]:
        """(ε, cost) at the least ε that any lottery meets, and at each bend after it."""
        done = [self._first()]
        ahead = [self._level(done[0])] if done[0].slope else []
        while ahead:
            left, right = done[-1], ahead[-1]
            if left.at(right.eps) == right.cost or right.at(left.eps) == left.cost:
                done.append(ahead.pop())
            else:
                apart = right.at(Fraction(0)) - left.at(Fraction(0))
                ahead.append(self._tangent(apart / (left.slope - right.slope)))

        slopes = [(b.cost - a.cost) / (b.eps - a.eps) for a, b in pairwise(done)]
        bends = zip(done, pairwise([None, *slopes, 0]), strict=True)
        return [(point.eps, point.cost) for point, (before, after) in bends if before != after]

    def _first(self) -> _Tangent:
        """A baseline may be a mere promise. Each Farkas ray then says how much ε it lacks."""
        eps = Fraction(0)
        while True:
            try:
                return self._tangent(eps)
            except Infeasible as error:
                weights = error.weights
                if not (width := exact_dot(weights, self._widths)):
                    raise
            best = column_of(self._problem, self._problem.best(list(weights)), len(weights))
            eps = (best.weighted(weights) - exact_dot(weights, self._baseline)) / width

    def _level(self, tangent: _Tangent) -> _Tangent:
        while tangent.slope:
            if tangent.eps > _SUSPICIOUS_EPS:
                self._solver.unconstrained(Deadline())  # It raises if the cost falls for ever.
            tangent = self._tangent(Fraction(int(tangent.eps + 2) ** 2))
        return tangent

    def _tangent(self, eps: Fraction) -> _Tangent:
        caps = [cap(cost, eps) for cost in self._baseline]
        solution = self._solver.solve(caps, Deadline(), self._reporter, self._last)
        if solution.status != "optimal":
            raise InputError(
                f"The optimum at eps = {rounded_text(eps)} is too hard to prove, so the frontier's "
                "corners are unknown. Use solve at each eps for bounds."
            )
        if solution.grounds != "exact":
            self.grounds = solution.grounds
        self._last = CostedLottery(solution.lottery, tuple(solution.expected))
        return _Tangent(eps, solution.lower_bound, -exact_dot(solution.multipliers, self._widths))
