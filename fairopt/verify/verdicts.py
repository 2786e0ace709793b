"""The one rule that decides a verdict, for jobs and for every other problem."""

from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

Verdict: TypeAlias = Literal["unfair", "optimal", "suboptimal", "undecided"]


class Interval(NamedTuple):
    """What is proved of a number. An end that is not proved is infinite."""

    low: Fraction | float
    high: Fraction | float


class MechanismBounds(NamedTuple):
    cost: Interval
    fairness: Interval
    """The least ε at which the mechanism is fair."""

    @classmethod
    def exact(cls, cost: Fraction, fairness: Fraction | float) -> "MechanismBounds":
        return cls(Interval(cost, cost), Interval(fairness, fairness))


def verdict(mechanism: MechanismBounds, optimum: Interval, eps: Fraction) -> Verdict:
    """Judge a mechanism at `eps`, against the cost of the cheapest `eps`-fair lottery."""
    if mechanism.fairness.low > eps:
        return "unfair"
    if mechanism.fairness.high <= eps and mechanism.cost.high <= optimum.low:
        return "optimal"
    return "suboptimal" if optimum.high < mechanism.cost.low else "undecided"
