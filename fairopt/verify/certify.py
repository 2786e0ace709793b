"""`certify` and its result: a case in the user's own jobs and units."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from fairopt.errors import InputError
from fairopt.exact import Number, json_fields, rounded_text
from fairopt.lp.problem import Progress
from fairopt.scheduling.instance import Baseline, Instance
from fairopt.scheduling.jobs import JobsLike
from fairopt.scheduling.lotteries import MAX_LISTED_SCHEDULES
from fairopt.scheduling.mechanisms import Pareto
from fairopt.scheduling.optimum import Method
from fairopt.verify.cases import Case, Verdict, judge, write_lp
from fairopt.verify.certificates import write_certificate

MAX_LISTED_JOBS = 1100


class Entry(NamedTuple):
    probability: Fraction
    schedule: list[list[int]]


@dataclass(frozen=True, repr=False)
class Mechanism:
    """The mechanism judged. Its cost and its own fairness `eps` each have a lower bound too."""

    name: str
    k: int | None
    eps: Fraction
    eps_lower_bound: Fraction
    cost: Fraction
    lower_bound: Fraction
    _case: Case = field(compare=False)

    @cached_property
    def worst_job(self) -> int:
        """The job that is hurt most, relative to its baseline."""
        return self._case.instance.job_at(self._case.assessment.worst_rank)

    @cached_property
    def completion_times(self) -> tuple[Fraction, ...]:
        """What each job can expect; an upper bound where `cost` is one."""
        return self._case.instance.by_job(self._case.subject.times())

    def __repr__(self) -> str:
        name = self.name if self.k is None else f"{self.name} k={self.k}"
        cost, eps = _span(self.lower_bound, self.cost), _span(self.eps_lower_bound, self.eps)
        return f"Mechanism({name}: cost {cost}, own fairness {eps})"


@dataclass(frozen=True, repr=False)
class Optimum:
    """The cheapest fair lottery costs between `lower_bound` and `cost`."""

    cost: Fraction
    lower_bound: Fraction
    _case: Case = field(compare=False)

    @cached_property
    def lottery(self) -> list[Entry]:
        """A fair lottery that costs at most `cost`, as (probability, schedule) pairs."""
        instance = self._case.instance
        require_listable(instance)
        entries = self._case.proof.upper.lottery.expand()
        if entries is None:
            raise InputError(
                f"This lottery has over {MAX_LISTED_SCHEDULES:,} schedules, too many to list. "
                "Draw one with schedule."
            )
        return [Entry(probability, instance.in_jobs(ranks)) for probability, ranks in entries]

    @cached_property
    def completion_times(self) -> tuple[Fraction, ...]:
        """What each job can expect under that lottery, or an upper bound on it."""
        return self._case.instance.by_job(self._case.proof.upper.lottery.times())

    def __repr__(self) -> str:
        return f"Optimum(cost {_span(self.lower_bound, self.cost)})"


@dataclass(frozen=True, repr=False)
class Certification:
    """A verdict and its grounds. Attributes are named as the keys of `certify --json`."""

    jobs: int
    machines: int
    eps: Fraction
    baseline: Baseline
    method: Method
    unconstrained_cost: Fraction
    baseline_cost: Fraction
    mechanism: Mechanism
    optimum: Optimum
    verdict: Verdict
    _case: Case = field(compare=False)

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Save a proof that `check` verifies without a solver."""
        write_certificate(self._case, path)

    def write_lp(self, path: str | os.PathLike[str]) -> None:
        """Save the linear program in LP format."""
        write_lp(self._case, path)

    def to_json(self, *, lottery: bool = False) -> dict[str, Any]:
        mechanism = self.mechanism
        optimum = json_fields(cost=self.optimum.cost, lower_bound=self.optimum.lower_bound)
        if lottery:
            optimum["lottery"] = [
                {**json_fields(probability=probability), "schedule": schedule}
                for probability, schedule in self.optimum.lottery
            ]
        return {
            "jobs": self.jobs,
            "machines": self.machines,
            **json_fields(eps=self.eps),
            "baseline": self.baseline,
            "method": self.method,
            **json_fields(
                unconstrained_cost=self.unconstrained_cost, baseline_cost=self.baseline_cost
            ),
            "mechanism": {
                "name": mechanism.name,
                "k": mechanism.k,
                **json_fields(eps=mechanism.eps, eps_lower_bound=mechanism.eps_lower_bound),
                **json_fields(cost=mechanism.cost, lower_bound=mechanism.lower_bound),
                "worst_job": mechanism.worst_job,
            },
            "optimum": optimum,
            "verdict": self.verdict,
        }

    def __repr__(self) -> str:
        return (
            f"Certification({self.verdict} at eps={_span(self.eps, self.eps)}: "
            f"jobs={self.jobs}, machines={self.machines}, method={self.method}\n"
            f"  {self.mechanism!r}\n  {self.optimum!r})"
        )


def certify(
    jobs: JobsLike,
    eps: Number | None = None,
    *,
    k: int | None = None,
    priority: str | Iterable[Any] | None = None,
    machines: int = 1,
    baseline: str = "independent",
    method: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Certification:
    """Is a mechanism the cheapest ε-fair lottery for these jobs? If not, which lottery is?

    By default the mechanism is the paper's for `eps`, which is 0.1 unless given. `k` names the
    Pareto mechanism A^k, and `priority` a priority mechanism: one number or date for each job,
    or the name of such a column in the jobs' file. Either is judged at its own fairness unless
    `eps` is given too. `time_limit` and `progress` apply to the method `columns`.
    """
    series: list[Any] = [value for value in (jobs, priority) if hasattr(value, "iloc")]
    if len(series) == 2 and not series[0].index.equals(series[1].index):
        raise InputError(
            "The Series of sizes and of priorities have different indexes. Align them."
        )
    instance = Instance.of(jobs, machines, baseline)
    case = judge(
        instance,
        eps,
        k=k,
        priority=priority,
        method=method,
        time_limit=time_limit,
        progress=progress,
    )
    return certification_of(case)


def certification_of(case: Case) -> Certification:
    instance, subject, assessment = case.instance, case.subject, case.assessment
    real = instance.real
    mechanism = Mechanism(
        name=subject.name,
        k=subject.k if isinstance(subject, Pareto) else None,
        eps=assessment.eps,
        eps_lower_bound=assessment.eps_lower_bound,
        cost=real(assessment.cost),
        lower_bound=real(assessment.lower_bound),
        _case=case,
    )
    return Certification(
        jobs=len(instance),
        machines=instance.machines,
        eps=case.eps,
        baseline=instance.baseline,
        method=case.method,
        unconstrained_cost=real(instance.unconstrained_cost),
        baseline_cost=real(instance.baseline_cost),
        mechanism=mechanism,
        optimum=Optimum(real(case.proof.upper.cost), real(case.proof.lower.value), case),
        verdict=case.verdict,
        _case=case,
    )


def require_listable(instance: Instance) -> None:
    """Refuse a lottery that would be too long to write out: it grows as n²."""
    if max(len(instance), instance.machines) > MAX_LISTED_JOBS:
        raise InputError(
            f"A lottery is listed for at most {MAX_LISTED_JOBS:,} jobs or machines. "
            "Draw one schedule from it with schedule, or save it in a certificate."
        )


def _span(low: Fraction, high: Fraction) -> str:
    if low != high:
        return f"{rounded_text(low)} to {rounded_text(high)}"
    return str(low) if max(low.as_integer_ratio()) < 10**15 else f"about {rounded_text(low)}"
