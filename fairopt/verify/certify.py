"""`certify`: is a mechanism the cheapest fair lottery?"""

from collections.abc import Callable, Iterable
from typing import Any, overload

from fairopt.exact import Number, parse_eps
from fairopt.lp.problem import Problem, Progress, is_problem
from fairopt.scheduling.conversion import JobsLike, WeightsLike, weighted
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.optimal import Effort
from fairopt.scheduling.mechanisms.priority import require_aligned
from fairopt.scheduling.mechanisms.table import mechanism_of
from fairopt.verify.cases import judge
from fairopt.verify.estimate import estimated
from fairopt.verify.job_certification import Certification, certification_of
from fairopt.verify.problem_certification import (
    ProblemCertification,
    certify_problem,
    refuse_job_options,
)


@overload
def certify(jobs: JobsLike, eps: Number | None = None, **options: Any) -> Certification: ...
@overload
def certify(
    jobs: Problem[Any], eps: Number | None = None, **options: Any
) -> ProblemCertification: ...
def certify(  # type: ignore[misc]
    jobs: JobsLike | Problem[Any],
    eps: Number | None = None,
    *,
    mechanism: Any = None,
    k: int | None = None,
    priority: str | Iterable[Any] | None = None,
    weights: WeightsLike = None,
    machines: int = 1,
    baseline: str = "independent",
    method: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    samples: int | None = None,
    seed: str | int = 0,
) -> Certification | ProblemCertification:
    """Is a mechanism the cheapest ε-fair lottery for these jobs? If not, which lottery is?

    `mechanism` is a name, by default "pareto", the paper's; or a list of (probability, schedule);
    or a function `rule(instance, rng)`. `k` names the Pareto mechanism A^k, and `priority` a
    priority mechanism: one number or date for each job, or the name of such a column in the
    jobs' file. Without `eps`, a name is judged at 0.1, and any other at its own fairness.
    `time_limit` and `progress` apply to the method `columns`, and the limit also to following a
    function's branches.

    With `samples`, a function is run that many times in place of being followed, and its `rng`
    is a whole `random.Random`, seeded from `seed`. The result then has an `estimate`, the verdict
    `undecided` and no certificate.

    `jobs` may be a `Problem`, whose mechanism is a listed lottery or `rule(problem, rng)`.
    """
    if is_problem(jobs):
        refuse_job_options(
            k=k is not None, priority=priority is not None, weights=weights is not None
        )
        refuse_job_options(
            machines=machines != 1, baseline=baseline != "independent", method=method != "auto"
        )
        refuse_job_options(samples=samples is not None)
        return certify_problem(jobs, eps, mechanism, time_limit, progress)
    require_aligned(jobs, priority)
    instance = Instance.of(weighted(jobs, weights), machines, baseline)
    effort = Effort(method, time_limit, progress)
    chosen = mechanism_of(mechanism, k, priority, effort, default="pareto")
    allowance = chosen.default_eps if eps is None else parse_eps(eps)
    if samples is not None:
        return estimated(instance, chosen, allowance, effort, samples, seed)
    return certification_of(judge(instance, chosen, allowance, effort))
