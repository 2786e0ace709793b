"""`certify`: is a mechanism the cheapest fair lottery?"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, overload

from fairopt.exact import Number, parse_eps
from fairopt.lp.problem import Problem, Progress, is_problem
from fairopt.scheduling.conversion import JobsLike, WeightsLike, weighted
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.priority import require_aligned
from fairopt.scheduling.mechanisms.table import mechanism_of
from fairopt.scheduling.optimum.methods import Effort
from fairopt.verify.cases import judge
from fairopt.verify.estimate import estimated
from fairopt.verify.job_certification import Certification, certification_of

if TYPE_CHECKING:
    from fairopt.verify.problem_certification import ProblemCertification


@overload
def certify(jobs: JobsLike, eps: Number | None = None, **options: Any) -> Certification: ...
@overload
def certify(
    jobs: Problem[Any], eps: Number | None = None, **options: Any
) -> "ProblemCertification": ...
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
) -> "Certification | ProblemCertification":
    """Is a mechanism the cheapest ε-fair lottery? If not, which lottery is?

    Args:
        jobs: The jobs' sizes, or a `Problem`. A problem takes only `eps`, `mechanism`,
            `time_limit` and `progress`.
        eps: By default 0.1 for a named mechanism, and for any other its own fairness.
        mechanism: `pareto` (the default), `optimal`, `smith` or `random`; a list of (probability,
            schedule) pairs; or a function `rule(instance, rng)`. For a problem, a list of
            (probability, outcome) pairs or a function `rule(problem, rng)`.
        k: It names the Pareto mechanism A^k.
        priority: It names a priority mechanism: a number or a date for each job, lowest first, or
            the name of such a column in the jobs' file.
        weights: Each job's cost of delay: a list, a mapping by name, or the name of a column.
        machines: How many identical machines there are.
        baseline: On several machines, `independent` gives each job a random machine, and
            `balanced` shuffles the jobs and deals them round.
        method: `auto`, `enumerate`, `columns`, `closed-form` or `bounds`.
        time_limit: Seconds for the search, and as many for following a function's branches.
        progress: It is called with a `Progress` after each round of the search.
        samples: Run a function this many times in place of following its branches. Its `rng` is
            then a whole `random.Random`, and the result has an `estimate`, the verdict `undecided`
            and no certificate.
        seed: It fixes those samples.
    """
    if is_problem(jobs):
        # Loading all the problems would slow the start of every command on jobs.
        from fairopt.verify.problem_certification import certify_problem, refuse_job_options

        refuse_job_options(
            k=k is not None,
            priority=priority is not None,
            weights=weights is not None,
            machines=machines != 1,
            baseline=baseline != "independent",
            method=method != "auto",
            samples=samples is not None,
        )
        return certify_problem(jobs, eps, mechanism, time_limit, progress)
    require_aligned(jobs, priority)
    instance = Instance.of(weighted(jobs, weights), machines, baseline)
    effort = Effort(method, time_limit, progress)
    chosen = mechanism_of(mechanism, k, priority, effort, default="pareto")
    allowance = chosen.default_eps if eps is None else parse_eps(eps)
    if samples is not None:
        return estimated(instance, chosen, allowance, effort, samples, seed)
    return certification_of(judge(instance, chosen, allowance, effort))
