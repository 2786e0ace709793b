"""`certify` with `samples`: intervals for a rule whose exact lottery cannot be had."""

import os
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from fairopt.errors import InputError
from fairopt.exact import json_fields, whole_number
from fairopt.randomness import seed_text
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.mechanisms.custom import RuleInstance, RuleMechanism
from fairopt.scheduling.mechanisms.sampled import RISK, SampledLottery
from fairopt.scheduling.optimum.methods import Effort
from fairopt.verify.cases import Case
from fairopt.verify.job_certification import Certification, Estimate, certification_of

MAX_SAMPLES = 10_000_000
NO_CERTIFICATE = "An estimate proves nothing, so it has no certificate. Leave out samples."


@dataclass(frozen=True, repr=False)
class SampledCertification(Certification):
    """An estimate of a rule, beside the exact optimum. Its verdict is always `undecided`.

    The bounds in `mechanism` are those of `estimate`, and its times are the sample's means.
    """

    @property
    def saving(self) -> Fraction:
        return Fraction(0)

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        raise InputError(NO_CERTIFICATE)

    def lazy_json(self) -> dict[str, Any]:
        assert self.estimate is not None
        estimate: dict[str, object] = {"samples": self.estimate.samples, "confidence": 1 - RISK}
        for name, ends in (("cost", self.estimate.cost), ("eps", self.estimate.eps)):
            low, high = (json_fields(**{name: end}) for end in ends)
            estimate |= {key: [low[key], high[key]] for key in low}
        return super().lazy_json() | {"grounds": self.grounds, "estimate": estimate}


def estimated(
    instance: Instance,
    mechanism: Mechanism,
    eps: Fraction | None,
    effort: Effort,
    samples: int,
    seed: str | int,
) -> SampledCertification:
    """Without `eps`, the optimum is that at the upper end of the rule's own fairness."""
    samples = whole_number("samples", samples, 2, MAX_SAMPLES)
    if not isinstance(mechanism, RuleMechanism):
        raise InputError(
            f"samples is for a function of yours, and {mechanism.label.title} needs no estimate. "
            "Leave it out."
        )
    effort.method_for(instance)  # A method that does not suit is refused before any work.
    rule = mechanism.rule(RuleInstance.of(instance, eps))
    lottery = rule.sample(samples, seed_text(seed), partial(SampledLottery.of, instance))
    eps = lottery.assessment.eps if eps is None else eps
    result = certification_of(Case(eps, mechanism, lottery, effort.optimum(instance, eps)))
    judged = result.mechanism
    estimate = Estimate(
        (judged.lower_bound, judged.cost), (judged.eps_lower_bound, judged.eps), samples
    )
    changes: dict[str, Any] = {"verdict": "undecided", "grounds": "sampled", "estimate": estimate}
    return SampledCertification(**vars(result) | changes)
