"""A case as a certificate, format version 2: docs/certificates.md."""

from collections.abc import Iterator, Sequence

import numpy as np

from fairopt.exact import exact_text
from fairopt.jobs import Integers
from fairopt.lazy import lazily
from fairopt.scheduling.arrays import wide_enough
from fairopt.verify.cases import Case


def certificate_of(case: Case) -> dict[str, object]:
    instance, jobs, judged = case.instance, case.instance.jobs, case.lottery
    best, assessment = case.optimum, judged.assessment
    labels = instance.order
    return {
        "format": "fairopt-certificate",
        "version": 2,
        "claim": {
            "cost": exact_text(instance.real_cost(best.cost)),
            "lower_bound": exact_text(instance.real_cost(best.bound.value)),
            "verdict": case.verdict,
            "mechanism": {
                **judged.claim(labels),
                "cost": exact_text(instance.real_cost(assessment.cost)),
                "lower_bound": exact_text(instance.real_cost(assessment.lower_bound)),
                "eps": exact_text(assessment.eps),
                "eps_lower_bound": exact_text(assessment.eps_lower_bound),
            },
        },
        "problem": {
            "sizes": _texts(jobs.units, jobs.scale),
            **({} if jobs.weighting is None else {"weights": _texts(*jobs.weighting)}),
            "machines": instance.machines,
            "eps": exact_text(case.eps),
            "baseline": instance.baseline,
        },
        "proof": {
            "lottery": "mechanism" if best.lottery is judged else best.lottery.to_json(labels),
            **best.bound.proof_keys(instance),
            **best.lottery.proof_keys(),
            **judged.proof_keys(),
        },
    }


def _texts(units: Integers, scale: int) -> Sequence[str]:
    """Each `units[j] / scale` in lowest terms."""

    def texts(start: int, stop: int) -> Iterator[str]:
        numerators = wide_enough(units[start:stop], scale)
        factors = np.gcd(numerators, scale)
        pairs = zip((numerators // factors).tolist(), (scale // factors).tolist(), strict=True)
        return (str(whole) if parts == 1 else f"{whole}/{parts}" for whole, parts in pairs)

    return lazily(len(units), texts)
