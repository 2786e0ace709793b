"""`frontier`: all n Pareto mechanisms against the optimum, on one machine."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np

from fairopt.errors import InputError
from fairopt.exact import json_fields
from fairopt.jobs import Integers
from fairopt.lazy import CHUNK, lazily, plain_json
from fairopt.lp.problem import Problem, Progress, is_problem
from fairopt.scheduling.conversion import JobsLike, WeightsLike, weighted
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.methods import (
    Method,
    choose_method,
    enumerated_optima,
    find_optimum,
)
from fairopt.scheduling.pareto_curve import ParetoCurve
from fairopt.verify.problems import refuse_job_options

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from fairopt.verify.problem_frontier import ProblemFrontier
MAX_SOLVED_JOBS = 50


class Point(NamedTuple):
    """The mechanism A^k, against the optimum at its own fairness `eps`."""

    k: int
    eps: Fraction
    cost: Fraction
    optimum: Fraction
    verdict: Literal["optimal", "suboptimal"]
    dominated: bool
    """Whether another A^k is at least as good on both counts, and better on one."""

    @property
    def excess(self) -> Fraction:
        """How much more than the optimum it costs, as a share of the optimum."""
        return self.cost / self.optimum - 1 if self.optimum else Fraction(0)

    def to_json(self) -> dict[str, object]:
        return {
            "k": self.k,
            **json_fields(eps=self.eps, cost=self.cost, optimum=self.optimum),
            "verdict": self.verdict,
            "dominated": self.dominated,
        }


class Corner(NamedTuple):
    eps: Fraction
    cost: Fraction

    def to_json(self) -> dict[str, object]:
        return json_fields(eps=self.eps, cost=self.cost)


@dataclass(frozen=True, repr=False)
class Frontier:
    method: Method
    mechanisms: Sequence[Point]
    corners: Sequence[Corner]
    """The true frontier is straight between these, and level after the last."""
    optimal_count: int
    dominated_count: int
    furthest: Point
    """The mechanism with the greatest `excess`."""
    unit: str | None = field(compare=False)

    def to_json(self) -> dict[str, Any]:
        return plain_json(lazy_json(self))

    def to_frame(self) -> "DataFrame":
        """A row for each mechanism."""
        from fairopt.tables.scheduling import frontier_frame

        return frontier_frame(self.mechanisms, self.unit)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The mechanisms against the true frontier. A new figure shows the gaps below it too."""
        from fairopt.plots.frontier import plot_frontier

        return plot_frontier(self, ax)

    def __repr__(self) -> str:
        return (
            f"Frontier(optimal mechanisms: {self.optimal_count:,} of {len(self.mechanisms):,}, "
            f"corners: {len(self.corners):,})"
        )


def lazy_json(result: Frontier) -> dict[str, object]:
    def listed(items: Sequence[Point] | Sequence[Corner]) -> object:
        return lazily(len(items), lambda start, stop: (i.to_json() for i in items[start:stop]))

    return {
        "method": result.method,
        "mechanisms": listed(result.mechanisms),
        "corners": listed(result.corners),
    }


@overload
def frontier(jobs: JobsLike, *, method: str = "auto", weights: WeightsLike = None) -> Frontier: ...
@overload
def frontier(
    jobs: Problem[Any], *, progress: Callable[[Progress], None] | None = None
) -> "ProblemFrontier": ...
def frontier(
    jobs: JobsLike | Problem[Any],
    *,
    method: str = "auto",
    weights: WeightsLike = None,
    progress: Callable[[Progress], None] | None = None,
) -> "Frontier | ProblemFrontier":
    """Every Pareto mechanism A^k against the cheapest lottery that is as fair.

    The corners' ε come from the closed form; every optimum comes from `method`.
    For a `Problem` in place of jobs, there are only the corners, and `progress` is called after
    each round of each solve.
    """
    if is_problem(jobs):
        from fairopt.verify.problem_frontier import problem_frontier

        refuse_job_options(method=method != "auto", weights=weights is not None)
        return problem_frontier(jobs, progress)
    if progress is not None:
        raise InputError("The argument progress is for a problem. Leave it out for jobs.")
    instance = Instance.of(weighted(jobs, weights))
    if method in ("columns", "bounds") and len(instance) > MAX_SOLVED_JOBS:
        raise InputError(
            f"A frontier by {method} solves 2n programs, and takes at most {MAX_SOLVED_JOBS} "
            "jobs. Use the method closed-form."
        )
    chosen, result = choose_method(instance, method), _in_closed_form(instance)
    return result if chosen == "closed-form" else _solved_again(result, instance, chosen)


def _in_closed_form(instance: Instance) -> Frontier:
    curve, real, count = ParetoCurve(instance), instance.real_cost, len(instance)

    def points(ks: Integers) -> Iterator[Point]:
        rows = zip(ks.tolist(), curve.mechanisms(ks), curve.dominated[ks].tolist(), strict=True)
        for k, (eps, cost, optimum), dominated in rows:
            yield _point(k, eps, real(cost), real(optimum), dominated=dominated)

    def corners(start: int, stop: int) -> Iterator[Corner]:
        ks = np.arange(start, stop) + curve.first_corner
        return (Corner(eps, real(cost)) for eps, cost in curve.corners(ks))

    candidates = curve.furthest_candidates()
    batches = np.array_split(candidates, len(candidates) // CHUNK + 1)
    return Frontier(
        "closed-form",
        lazily(count, lambda start, stop: points(np.arange(start, stop))),
        lazily(count - curve.first_corner, corners),
        int(np.count_nonzero(curve.optimal)),
        int(np.count_nonzero(curve.dominated)),
        _furthest(point for ks in batches for point in points(ks)),
        instance.jobs.unit,
    )


def _solved_again(known: Frontier, instance: Instance, method: Method) -> Frontier:
    """The same points and corners, each with the optimum that `method` finds at its ε."""
    allowances = sorted({p.eps for p in known.mechanisms} | {c.eps for c in known.corners})
    if method == "enumerate":
        costs = enumerated_optima(instance, allowances)
    else:
        costs = [find_optimum(instance, eps, method).upper.cost for eps in allowances]
    optima = dict(zip(allowances, map(instance.real_cost, costs), strict=True))
    points = [
        _point(k, eps, cost, optima[eps], dominated=dominated)
        for k, eps, cost, _, _, dominated in known.mechanisms
    ]
    return replace(
        known,
        method=method,
        mechanisms=points,
        corners=[Corner(eps, optima[eps]) for eps, _ in known.corners],
        optimal_count=sum(point.verdict == "optimal" for point in points),
        furthest=_furthest(points),
    )


def _point(k: int, eps: Fraction, cost: Fraction, optimum: Fraction, *, dominated: bool) -> Point:
    return Point(k, eps, cost, optimum, "optimal" if cost == optimum else "suboptimal", dominated)


def _furthest(points: Iterable[Point]) -> Point:
    return max(points, key=lambda point: point.excess)
