"""`frontier`: the cheapest fair cost at every ε, and where mechanisms lie against it."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, overload

import numpy as np

from fairopt import text
from fairopt.deadline import Deadline
from fairopt.exact import Number, json_fields, rounded_text
from fairopt.lazy import lazily
from fairopt.lp.problem import Grounds, Problem, Progress, Reporter, is_problem
from fairopt.plots.figures import Axes
from fairopt.plots.frontier import MechanismMark, ParetoMarks, plot_frontier, thinned
from fairopt.scheduling.conversion import JobsLike, WeightsLike, weighted
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.proof import Method
from fairopt.tables.table import ResultTable
from fairopt.verify.certification import JudgedMechanism, proved_optimum
from fairopt.verify.certify import certify
from fairopt.verify.pareto_points import Corner, Point, excess, pareto_points
from fairopt.verify.result import Result
from fairopt.verify.verdicts import MechanismBounds, Verdict, verdict


class PlacedMechanism(NamedTuple):
    """A mechanism at its own fairness `eps`, against the `optimum` that is as fair."""

    name: str
    title: str
    eps: Any
    cost: Fraction
    optimum: Fraction
    verdict: Verdict

    @property
    def excess(self) -> Fraction:
        """How much more than the optimum it costs, as a share of the optimum."""
        return excess(self.cost, self.optimum)

    def to_json(self) -> dict[str, object]:
        eps = self.eps if isinstance(self.eps, Fraction) else None
        numbers = json_fields(eps=eps, cost=self.cost, optimum=self.optimum)
        return {"name": self.name, **numbers, "verdict": self.verdict}


@dataclass(frozen=True, repr=False)
class BaseFrontier(Result):
    """The cost of the cheapest ε-fair lottery, as a function of ε."""

    corners: Sequence[Corner]
    """(`eps`, `cost`) pairs. The frontier is straight between them, and level after the last."""
    grounds: Grounds
    """What the costs rest on, as in a `Solution`."""
    mechanism: PlacedMechanism | None
    """Where the mechanism that was asked about lies, or None. It has a `name`, its own fairness
    `eps`, its `cost`, the `optimum` at that ε, `excess` and a `verdict`."""

    def lazy_json(self) -> dict[str, Any]:
        return {
            "grounds": self.grounds,
            "corners": _each_as_json(self.corners),
            "mechanism": self.mechanism and self.mechanism.to_json(),
        }

    def _mark(self) -> MechanismMark | None:
        placed = self.mechanism
        if placed is None or not isinstance(placed.eps, Fraction):
            return None
        numbers = map(float, (placed.eps, placed.cost, placed.optimum))
        return MechanismMark(text.capitalized(placed.title), *numbers)


@dataclass(frozen=True, repr=False)
class Frontier(BaseFrontier):
    """The frontier of a batch of jobs on one machine, with all n Pareto mechanisms.

    Attributes:
        method: How each optimum was found.
        mechanisms: For each A^k: `k`, its own fairness `eps`, its `cost`, the `optimum` at that
            ε, `excess`, `verdict`, and `dominated`, which says whether another A^k is as good on
            both counts and better on one.
        optimal_count: How many of them are optimal.
        dominated_count: How many are dominated.
        furthest: The one with the greatest `excess`.
        unit: The unit of time, if it is known.
    """

    method: Method
    mechanisms: Sequence[Point]
    optimal_count: int
    dominated_count: int
    furthest: Point
    unit: str | None = field(compare=False)

    def lazy_json(self) -> dict[str, Any]:
        listed = _each_as_json(self.mechanisms)
        return {"method": self.method, "mechanisms": listed} | super().lazy_json()

    def table(self) -> ResultTable:
        headings = ["k", "eps", "cost", "optimum", "excess", "verdict", "dominated"]
        rows = ((at.k, *_measures(at), at.verdict, at.dominated) for at in self.mechanisms)
        return ResultTable.of_rows(headings, rows, self.unit)

    def csv_rows(self) -> Iterator[Sequence[object]]:
        headings = ["k", "eps", "cost", "optimum", "verdict", "dominated"]
        headings += ["eps_exact", "cost_exact", "optimum_exact"]
        yield headings
        for point in self.mechanisms:
            values = point.to_json() | {"dominated": str(point.dominated).lower()}
            yield [values[heading] for heading in headings]

    def plot(self, ax: Axes | None = None) -> Axes:
        """The mechanisms against the frontier. A new figure shows the gaps below it too."""
        drawn = sorted({*thinned(self.mechanisms), self.furthest})
        return plot_frontier(
            ax,
            self.corners,
            ParetoMarks(*np.array(list(map(_measures, drawn))).T),
            self._mark(),
            title=f"Fairness against cost, {text.count(len(self.mechanisms), 'job')}",
            measure=f"Cost{text.in_unit(self.unit)}",
            eps_meaning="the most that a job expects to lose against random order",
        )

    def __repr__(self) -> str:
        return (
            f"Frontier(optimal mechanisms: {self.optimal_count:,} of {len(self.mechanisms):,}, "
            f"corners: {len(self.corners):,})"
        )


@dataclass(frozen=True, repr=False)
class ProblemFrontier(BaseFrontier):
    """The frontier of a `Problem`. Its table has a row for each corner."""

    def table(self) -> ResultTable:
        return ResultTable.of_rows(Corner._fields, np.array(self.corners, dtype=float))

    def plot(self, ax: Axes | None = None) -> Axes:
        """The optimum against ε."""
        return plot_frontier(
            ax,
            self.corners,
            None,
            self._mark(),
            title="Fairness against cost",
            measure="Expected cost",
            eps_meaning="the most that an agent expects to lose against its baseline",
        )

    def __repr__(self) -> str:
        first, last = (
            f"cost {rounded_text(cost)} at eps={rounded_text(eps)}"
            for eps, cost in (self.corners[0], self.corners[-1])
        )
        span = first if len(self.corners) == 1 else f"{first}, falling to {last}"
        return f"ProblemFrontier(corners: {len(self.corners):,}; {span})"


@overload
def frontier(jobs: JobsLike, **options: Any) -> Frontier: ...
@overload
def frontier(jobs: Problem[Any], **options: Any) -> ProblemFrontier: ...
def frontier(  # type: ignore[misc]
    jobs: JobsLike | Problem[Any],
    *,
    mechanism: Any = None,
    eps: Number | None = None,
    priority: str | Iterable[Any] | None = None,
    method: str = "auto",
    weights: WeightsLike = None,
    progress: Callable[[Progress], None] | None = None,
) -> Frontier | ProblemFrontier:
    """What does each ε buy, and how far from the best is a mechanism?

    Args:
        jobs: Jobs on one machine, or a `Problem`. For jobs, the result places all n Pareto
            mechanisms too.
        mechanism: One more mechanism to place, given as to `certify`.
        eps: The ε for which that mechanism is run, if it depends on one.
        priority: A priority mechanism to place, given as to `certify`.
        method: For jobs, how each optimum is found. `columns` and `bounds` take up to 50 jobs.
        weights: For jobs, as for `certify`.
        progress: For a problem, it is called after each round of each solve.
    """
    asked = mechanism is not None or priority is not None
    judged: JudgedMechanism | None = None
    if is_problem(jobs):
        from fairopt.lp.corners import CornerSearch
        from fairopt.verify.problem_certification import follow_mechanism, refuse_job_options

        refuse_job_options(
            method=method != "auto", weights=weights is not None, priority=priority is not None
        )
        if asked:
            judged, _ = follow_mechanism(jobs, mechanism, Deadline())
        search = CornerSearch(jobs, Reporter(progress))
        corners = [Corner(*corner) for corner in search.run()]
        return ProblemFrontier(corners, search.grounds, _place(judged, corners, search.grounds))
    instance = Instance.of(weighted(jobs, weights))
    if asked:
        options = {"mechanism": mechanism, "priority": priority, "weights": weights}
        judged = certify(jobs, eps, method="closed-form", **options).mechanism
    found = pareto_points(instance, method)
    placed = _place(judged, found.corners, "exact")
    return Frontier(grounds="exact", mechanism=placed, unit=instance.jobs.unit, **found._asdict())


def _place(
    judged: JudgedMechanism | None, corners: Sequence[Corner], grounds: Grounds
) -> PlacedMechanism | None:
    if judged is None:
        return None
    # Past the last corner the frontier is level, also for a mechanism that is fair at no ε.
    eps = min(judged.eps, corners[-1].eps)
    after = bisect_right(corners, eps, key=lambda corner: corner.eps)
    left = corners[after - 1]
    optimum = left.cost
    if eps > left.eps:
        right = corners[after]
        optimum += (right.cost - left.cost) * (eps - left.eps) / (right.eps - left.eps)
    own = judged.eps if isinstance(judged.eps, Fraction) else eps
    bounds = MechanismBounds.exact(judged.cost, judged.eps)
    decided = verdict(bounds, proved_optimum(optimum, optimum, grounds), own)
    return PlacedMechanism(judged.name, judged.title, judged.eps, judged.cost, optimum, decided)


def _measures(point: Point) -> tuple[float, ...]:
    return tuple(map(float, (point.eps, point.cost, point.optimum, point.excess)))


def _each_as_json(items: Sequence[Point] | Sequence[Corner]) -> object:
    return lazily(len(items), lambda start, stop: (item.to_json() for item in items[start:stop]))
