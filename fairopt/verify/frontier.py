"""`frontier`: all n Pareto mechanisms against the optimum, on one machine."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Any, Literal, NamedTuple

from fairopt.errors import InputError
from fairopt.exact import json_fields
from fairopt.scheduling.closed_form import Split, splits
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.jobs import JobsLike
from fairopt.scheduling.mechanisms import pareto_cost, pareto_fairness
from fairopt.scheduling.optimum import Method, choose_method, find_optimum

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


@dataclass(frozen=True, repr=False)
class Frontier:
    method: Method
    mechanisms: list[Point]
    corners: list[Corner]
    """The true frontier is straight between these, and level after the last."""

    def to_json(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "mechanisms": [point.to_json() for point in self.mechanisms],
            "corners": [json_fields(eps=eps, cost=cost) for eps, cost in self.corners],
        }

    def __repr__(self) -> str:
        optimal = sum(point.verdict == "optimal" for point in self.mechanisms)
        return (
            f"Frontier(optimal mechanisms: {optimal:,} of {len(self.mechanisms):,}, "
            f"corners: {len(self.corners):,})"
        )


def frontier(jobs: JobsLike, *, method: str = "auto") -> Frontier:
    """Every Pareto mechanism A^k against the cheapest lottery that is as fair.

    The corners' ε come from the closed form; every optimum comes from `method`.
    """
    instance = Instance.of(jobs)
    if method in ("columns", "bounds") and len(instance) > MAX_SOLVED_JOBS:
        raise InputError(
            f"A frontier by {method} solves 2n programs, and takes at most {MAX_SOLVED_JOBS} "
            "jobs. Use the method closed-form."
        )
    chosen = choose_method(instance, method)
    cuts = list(splits(instance.sizes))
    fairness = [pareto_fairness(cut.head, instance.total, cut.next_size) for cut in cuts]
    costs = [
        instance.real(pareto_cost(cut.head_cost, cut.head, instance.total, cut.tail_jobs))
        for cut in cuts
    ]
    # Jobs of size 0 all give the corner ε = 0; the last of them is the one that counts.
    segments = [cut for cut in cuts if cut.next_size] or cuts[-1:]
    bends = [segment.eps for segment in segments]

    if chosen == "closed-form":
        optima = list(_closed_form_optima(segments, bends, fairness))
        heights = list(map(Split.optimum, segments, bends))
    else:
        solved = {eps: find_optimum(instance, eps, chosen) for eps in {*fairness, *bends}}
        optima, heights = ([solved[eps].upper.cost for eps in at] for at in (fairness, bends))

    rows = zip(
        fairness, costs, map(instance.real, optima), _dominated(fairness, costs), strict=True
    )
    return Frontier(
        chosen,
        [
            Point(k, eps, cost, optimum, "optimal" if cost == optimum else "suboptimal", dominated)
            for k, (eps, cost, optimum, dominated) in enumerate(rows)
        ],
        list(map(Corner, bends, map(instance.real, heights))),
    )


def _closed_form_optima(
    segments: Sequence[Split], bends: Sequence[Fraction], fairness: Sequence[Fraction]
) -> Iterator[Fraction]:
    """Own fairness mostly rises with k, so each segment is a short walk from the last."""
    at = 0
    for eps in fairness:
        while at + 1 < len(bends) and bends[at + 1] <= eps:
            at += 1
        while bends[at] > eps:
            at -= 1
        yield segments[at].optimum(eps)


def _dominated(fairness: Sequence[Fraction], costs: Sequence[Fraction]) -> list[bool]:
    """Cost never rises with k, so going backwards meets the cheaper mechanisms first."""
    dominated = [False] * len(costs)
    fairest_cheaper = Fraction(2)  # Own fairness never exceeds 1.
    for _, group in groupby(reversed(range(len(costs))), key=costs.__getitem__):
        equals = list(group)
        fairest = min(fairness[k] for k in equals)
        beaten = fairest_cheaper <= fairest
        for k in equals:
            dominated[k] = beaten or fairness[k] != fairest
        if not beaten:
            fairest_cheaper = fairest
    return dominated
