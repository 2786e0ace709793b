"""One mechanism against the optimum, and the verdict."""

from dataclasses import dataclass
from fractions import Fraction

from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.optimum.methods import Effort
from fairopt.scheduling.optimum.proof import Optimum
from fairopt.verify.verdicts import Interval, MechanismBounds, Verdict, verdict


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
        judged, best = self.lottery.assessment, self.optimum
        mechanism = MechanismBounds(
            Interval(judged.lower_bound, judged.cost), Interval(judged.eps_lower_bound, judged.eps)
        )
        return verdict(mechanism, Interval(best.bound.value, best.cost), self.eps)


def judge(instance: Instance, mechanism: Mechanism, eps: Fraction | None, effort: Effort) -> Case:
    """Judge a mechanism at `eps`, or at its own fairness if that is None."""
    effort.method_for(instance)  # A method that does not suit is refused before any work.
    lottery = mechanism.lottery(instance, eps)
    eps = lottery.assessment.eps if eps is None else eps
    optimum = lottery if isinstance(lottery, Optimum) else effort.optimum(instance, eps, lottery)
    return Case(eps, mechanism, lottery, optimum)
