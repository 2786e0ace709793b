"""All n Pareto mechanisms, each against the optimum at its own fairness, on one machine."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fairopt.errors import InputError
from fairopt.exact import json_fields
from fairopt.jobs import Integers
from fairopt.lazy import CHUNK, lazily
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.methods import (
    Method,
    choose_method,
    enumerated_optima,
    find_optimum,
)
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
    """The corners' ε come from the closed form, and every optimum comes from `method`."""
    if method in ("columns", "bounds") and len(instance) > MAX_SOLVED_JOBS:
        raise InputError(
            f"A frontier by {method} solves 2n programs, and takes at most {MAX_SOLVED_JOBS} "
            "jobs. Use the method closed-form."
        )
    chosen, result = choose_method(instance, method), _in_closed_form(instance)
    return result if chosen == "closed-form" else _solved_again(result, instance, chosen)


def _in_closed_form(instance: Instance) -> ParetoPoints:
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
    return ParetoPoints(
        "closed-form",
        lazily(count, lambda start, stop: points(np.arange(start, stop))),
        lazily(count - curve.first_corner, corners),
        int(np.count_nonzero(curve.optimal)),
        int(np.count_nonzero(curve.dominated)),
        _furthest(point for ks in batches for point in points(ks)),
    )


def _solved_again(known: ParetoPoints, instance: Instance, method: Method) -> ParetoPoints:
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
    return known._replace(
        method=method,
        mechanisms=points,
        corners=[Corner(eps, optima[eps]) for eps, _ in known.corners],
        optimal_count=sum(point.verdict == "optimal" for point in points),
        furthest=_furthest(points),
    )


def _point(k: int, eps: Fraction, cost: Fraction, optimum: Fraction, *, dominated: bool) -> Point:
    decided = verdict(MechanismBounds.exact(cost, eps), Interval(optimum, optimum), eps)
    return Point(k, eps, cost, optimum, decided, dominated)


def _furthest(points: Iterable[Point]) -> Point:
    return max(points, key=lambda point: point.excess)
