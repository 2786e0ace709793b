"""The two sides of an optimum: a fair lottery, and a dual bound on every fair lottery."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from fairopt.exact import exact_text
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery


@dataclass(frozen=True)
class FairLottery:
    """A fair lottery, and a number no less than its cost."""

    cost: Fraction
    lottery: Lottery


@dataclass(frozen=True)
class DualBound:
    """The Lagrangian bound W(w + λ) − Σ λ_j·cap_j, with W a schedule's least weighted cost."""

    value: Fraction
    rule: Literal["ratio", "subsets", "blocks", "shortened", "machine"]
    """How W is found or bounded; see docs/certificates.md."""
    multipliers: tuple[Fraction, ...] | Fraction
    """λ by rank, or the rate r that gives λ_j = max(0, r·d_j − w_j)."""

    def by_rank(self, instance: Instance) -> list[Fraction]:
        if isinstance(self.multipliers, tuple):
            return list(self.multipliers)
        jobs = zip(instance.sizes, instance.weights.tolist(), strict=True)
        return [max(Fraction(0), self.multipliers * size - weight) for size, weight in jobs]

    def proof_keys(self, instance: Instance) -> dict[str, object]:
        """The bound as a certificate's `proof` states it, by job and in the user's own units."""
        given, scale = self.multipliers, instance.weight_scale
        multipliers: object
        if isinstance(given, Fraction):
            multipliers = {"rate": exact_text(given * instance.jobs.scale / scale)}
        else:
            multipliers = [exact_text(given[rank] / scale) for rank in instance.ranks.tolist()]
        return {"bound": self.rule, "multipliers": multipliers}


@dataclass(frozen=True)
class ShortenedBound(DualBound):
    """At a rate r, but the largest jobs count as cut short: λ_j = max(0, r·a_j − 1)."""

    multipliers: Fraction
    lengths: tuple[int, ...]
    """The a_j of the last ranks. The other jobs have a_j = d_j."""

    def by_rank(self, instance: Instance) -> list[Fraction]:
        lengths = [*instance.sizes[: len(instance) - len(self.lengths)], *self.lengths]
        return [max(Fraction(0), self.multipliers * length - 1) for length in lengths]

    def proof_keys(self, instance: Instance) -> dict[str, object]:
        rate = exact_text(self.multipliers * instance.jobs.scale)
        lengths = [exact_text(instance.real(length)) for length in self.lengths]
        return {"bound": self.rule, "multipliers": {"rate": rate, "lengths": lengths}}


@dataclass(frozen=True)
class BoundByMachine(DualBound):
    """W is bounded by branch and bound from a price for each job; see `machines.by_machine`."""

    prices: tuple[Fraction, ...]
    """π, in ratio order for the weights 1 + λ."""
    least: Fraction
    """No schedule has a lower weighted cost."""

    def proof_keys(self, instance: Instance) -> dict[str, object]:
        prices = [exact_text(instance.real(price)) for price in self.prices]
        least = exact_text(instance.real(self.least))
        return {**super().proof_keys(instance), "prices": prices, "least": least}


@dataclass(frozen=True)
class Proof:
    """The optimum lies between `lower.value` and `upper.cost`."""

    upper: FairLottery
    lower: DualBound

    def with_lottery(self, lottery: Lottery, eps: Fraction) -> "Proof":
        """With this lottery as the upper bound, if it is proved ε-fair and is cheaper."""
        assessment = lottery.assessment
        if assessment.eps <= eps and assessment.cost < self.upper.cost:
            return replace(self, upper=FairLottery(assessment.cost, lottery))
        return self

    def with_bound(self, lower: DualBound) -> "Proof":
        """With this lower bound, if it is higher."""
        return replace(self, lower=lower) if lower.value > self.lower.value else self


def unconstrained_bound(instance: Instance) -> DualBound:
    """The bound at λ = 0: no lottery costs less than the cheapest schedule."""
    rule: Literal["ratio", "blocks"] = "ratio" if instance.machines == 1 else "blocks"
    return DualBound(Fraction(instance.unconstrained_cost), rule, Fraction(0))
