"""All n Pareto mechanisms, each against the optimum at its own fairness, on one machine."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fairopt.errors import InputError
from fairopt.exact import json_fields
from fairopt.jobs import Integers
from fairopt.lazy import CHUNK, lazily
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.methods import Effort, enumerated_optima
from fairopt.scheduling.optimum.proof import Method
from fairopt.scheduling.pareto_curve import ParetoCurve
from fairopt.verify.verdicts import Interval, MechanismBounds, Verdict, verdict

MAX_SOLVED_JOBS = 50


class Point(NamedTuple):
    """The mechanism A^k, against the optimum at its own fairness `eps`."""

    k: int
    eps: Fraction
    cost: Fraction
    optimum: Fraction
    verdict: Verdict
    dominated: bool
    """Whether another A^k is at least as good on both counts, and better on one."""

    @property
    def excess(self) -> Fraction:
        """How much more than the optimum it costs, as a share of the optimum."""
        return excess(self.cost, self.optimum)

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


class ParetoPoints(NamedTuple):
    method: Method
    mechanisms: Sequence[Point]
    corners: Sequence[Corner]
    optimal_count: int
    dominated_count: int
    furthest: Point


def excess(cost: Fraction, optimum: Fraction) -> Fraction:
    return (cost - optimum) / abs(optimum) if optimum else Fraction(0)


def pareto_points(instance: Instance, method: str) -> ParetoPoints:
    """Each ε comes from the closed form, and the optimum at that ε from `method`."""
    if method in ("columns", "bounds") and len(instance) > MAX_SOLVED_JOBS:
        raise InputError(
            f"A frontier by {method} solves 2n programs, and takes at most {MAX_SOLVED_JOBS} "
            "jobs. Use the method closed-form."
        )
    curve, real, count = ParetoCurve(instance), instance.real_cost, len(instance)
    chosen = Effort(method).method_for(instance)
    solved = {} if chosen == "closed-form" else _optima(instance, curve, chosen)

    def points(ks: Integers) -> Iterator[Point]:
        rows = zip(ks.tolist(), curve.mechanisms(ks), curve.dominated[ks].tolist(), strict=True)
        for k, (eps, units, closed_form), dominated in rows:
            cost, optimum = real(units), real(solved[eps] if solved else closed_form)
            decided = verdict(MechanismBounds.exact(cost, eps), Interval(optimum, optimum), eps)
            yield Point(k, eps, cost, optimum, decided, dominated)

    def corners(start: int, stop: int) -> Iterator[Corner]:
        for eps, closed_form in curve.corners(np.arange(start, stop) + curve.first_corner):
            yield Corner(eps, real(solved[eps] if solved else closed_form))

    mechanisms = lazily(count, lambda start, stop: points(np.arange(start, stop)))
    optimal = [point.verdict == "optimal" for point in mechanisms] if solved else curve.optimal
    candidates = np.arange(count) if solved else curve.furthest_candidates()
    batches = np.array_split(candidates, len(candidates) // CHUNK + 1)
    return ParetoPoints(
        chosen,
        mechanisms,
        lazily(count - curve.first_corner, corners),
        int(np.count_nonzero(optimal)),
        int(np.count_nonzero(curve.dominated)),
        max((point for ks in batches for point in points(ks)), key=lambda point: point.excess),
    )


def _optima(instance: Instance, curve: ParetoCurve, method: Method) -> dict[Fraction, Fraction]:
    """What `method` finds at the ε of each mechanism and of each corner."""
    ks = np.arange(len(instance))
    rows = [*curve.mechanisms(ks), *curve.corners(ks[curve.first_corner :])]
    allowances = sorted({eps for eps, *_ in rows})
    if method == "enumerate":
        return dict(zip(allowances, enumerated_optima(instance, allowances), strict=True))
    return {eps: Effort(method).optimum(instance, eps).cost for eps in allowances}
