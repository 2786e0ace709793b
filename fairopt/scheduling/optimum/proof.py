"""The two sides of an optimum: a fair lottery, and a dual bound on every fair lottery."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from fairopt.exact import Rational, exact_text
from fairopt.jobs import Integers
from fairopt.randomness import Randomness
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment, Drawn, Lottery
from fairopt.scheduling.sequencing import Entries
from fairopt.scheduling.times import Times

Method: TypeAlias = Literal["enumerate", "columns", "closed-form", "bounds"]


@dataclass(frozen=True)
class DualBound:
    """The Lagrangian bound W(w + λ) − Σ λ_j·cap_j, with W a schedule's least weighted cost."""

    value: Fraction
    rule: Literal["ratio", "subsets", "blocks", "shortened", "machine"]
    """How W is found or bounded; see docs/certificates.md."""
    multipliers: tuple[Fraction, ...] | Fraction
    """λ by rank, or the rate r that gives λ_j = max(0, r·d_j − w_j)."""
    lengths: tuple[int, ...] = ()
    """For `shortened`: what stands for d_j in that formula at the last ranks."""
    prices: tuple[Fraction, ...] = ()
    """For `machine`: the jobs' prices π, in ratio order for the weights 1 + λ."""
    least: Fraction = Fraction(0)
    """For `machine`: the bound on W that branch and bound proves from those prices."""

    def by_rank(self, instance: Instance) -> list[Fraction]:
        if isinstance(self.multipliers, tuple):
            return list(self.multipliers)
        sizes = [*instance.sizes[: len(instance) - len(self.lengths)], *self.lengths]
        jobs = zip(sizes, instance.weights.tolist(), strict=True)
        return [max(Fraction(0), self.multipliers * size - weight) for size, weight in jobs]

    def proof_keys(self, instance: Instance) -> dict[str, object]:
        """The bound as a certificate's `proof` states it, by job and in the user's own units."""

        def real(time: Rational) -> str:
            return exact_text(instance.real(time))

        given, scale = self.multipliers, instance.weight_scale
        keys: dict[str, Any] = {"bound": self.rule}
        if isinstance(given, Fraction):
            keys["multipliers"] = {"rate": exact_text(given * instance.jobs.scale / scale)}
        else:
            keys["multipliers"] = [exact_text(given[rank] / scale) for rank in instance.ranks]
        if self.rule == "shortened":
            keys["multipliers"]["lengths"] = list(map(real, self.lengths))
        if self.rule == "machine":
            keys |= {"prices": list(map(real, self.prices)), "least": real(self.least)}
        return keys


@dataclass(frozen=True)
class Optimum(Lottery):
    """The best fair `lottery` found, which costs at most `cost`. None costs below `bound.value`."""

    method: Method
    lottery: Lottery
    cost: Fraction
    bound: DualBound

    def with_lottery(self, lottery: Lottery, eps: Fraction) -> "Optimum":
        """With this lottery, if it is proved ε-fair and is cheaper."""
        assessment = lottery.assessment
        if assessment.eps <= eps and assessment.cost < self.cost:
            return replace(self, lottery=lottery, cost=assessment.cost)
        return self

    def with_bound(self, bound: DualBound) -> "Optimum":
        """With this lower bound, if it is higher."""
        return replace(self, bound=bound) if bound.value > self.bound.value else self

    def assess(self) -> Assessment:
        return replace(self.lottery.assessment, cost=self.cost, lower_bound=self.bound.value)

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "optimal"}

    def times(self) -> Times:
        return self.lottery.times()

    @property
    def exact_times(self) -> bool:
        return self.lottery.exact_times

    def draw(self, randomness: Randomness) -> Drawn:
        return self.lottery.draw(randomness)

    def expand(self) -> Entries | None:
        return self.lottery.expand()

    @property
    def matches_blocks(self) -> bool:
        return self.lottery.matches_blocks

    def record(self, labels: Integers) -> object:
        return self.lottery.record(labels)
