"""One mechanism against the optimum, and the verdict."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.mechanisms.optimal import Effort, Optimum

Verdict: TypeAlias = Literal["unfair", "optimal", "suboptimal", "undecided"]


@dataclass(frozen=True)
class Case:
    """Everything behind a verdict, by rank and in the jobs' integer units."""

    eps: Fraction
    mechanism: Mechanism
    lottery: Lottery
    """The mechanism's."""
    optimum: Optimum

    @property
    def instance(self) -> Instance:
        return self.lottery.instance

    @property
    def verdict(self) -> Verdict:
        judged, proof = self.lottery.assessment, self.optimum.proof
        if judged.eps_lower_bound > self.eps:
            return "unfair"
        if judged.eps <= self.eps and judged.cost <= proof.lower.value:
            return "optimal"
        return "suboptimal" if proof.upper.cost < judged.lower_bound else "undecided"


def judge(instance: Instance, mechanism: Mechanism, eps: Fraction | None, effort: Effort) -> Case:
    """Judge a mechanism at `eps`, or at its own fairness if that is None."""
    effort.method_for(instance)  # A method that does not suit is refused before any work.
    lottery = mechanism.lottery(instance, eps)
    eps = lottery.assessment.eps if eps is None else eps
    optimum = lottery if isinstance(lottery, Optimum) else effort.optimum(instance, eps, lottery)
    return Case(eps, mechanism, lottery, optimum)
