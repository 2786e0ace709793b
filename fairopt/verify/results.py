"""The result of `certify`: a case in the user's own jobs and units."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fairopt.errors import InputError
from fairopt.exact import json_fields, rounded_text
from fairopt.lazy import lazily
from fairopt.scheduling.instance import Baseline, Instance
from fairopt.scheduling.lotteries.base import MAX_LISTED_SCHEDULES
from fairopt.scheduling.mechanisms.smith import Smith
from fairopt.scheduling.optimum.methods import Method
from fairopt.scheduling.times import Times
from fairopt.verify.cases import Case, Verdict
from fairopt.verify.certificates import write_certificate
from fairopt.verify.lp_files import write_lp

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame
MAX_LISTED_JOBS = 1100


class Entry(NamedTuple):
    probability: Fraction
    schedule: list[list[int]]


@dataclass(frozen=True, repr=False)
class JudgedMechanism:
    """The mechanism judged. Its cost and its own fairness `eps` each have a lower bound too."""

    name: str
    k: int | None
    eps: Fraction
    eps_lower_bound: Fraction
    cost: Fraction
    lower_bound: Fraction
    title: str = field(compare=False)
    meaning: str = field(compare=False)
    """What it does, in a sentence."""
    _case: Case = field(compare=False)

    @cached_property
    def worst_job(self) -> int:
        """The job that is hurt most, relative to its baseline."""
        return self._case.instance.job_at(self._case.lottery.assessment.worst_rank)

    @cached_property
    def completion_times(self) -> Sequence[Fraction]:
        """What each job can expect; an upper bound where `cost` is one."""
        return self._case.instance.by_job(self._case.lottery.times())

    @property
    def worst_job_is_tied(self) -> bool:
        """Whether others are like that job, so that a draw, which shuffles them, may be fairer."""
        instance, rank = self._case.instance, self._case.lottery.assessment.worst_rank
        alike = (instance.array == instance.size(rank)) & (
            instance.weights == instance.weights[rank]
        )
        return self._case.mechanism.shuffles_ties and int(np.count_nonzero(alike)) > 1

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
        entries = self._case.optimum.expand()
        if entries is None:
            raise InputError(
                f"This lottery has over {MAX_LISTED_SCHEDULES:,} schedules, too many to list. "
                "Draw one with schedule."
            )
        return [Entry(probability, instance.in_jobs(ranks)) for probability, ranks in entries]

    @cached_property
    def completion_times(self) -> Sequence[Fraction]:
        """What each job can expect under that lottery, or an upper bound on it."""
        return self._case.instance.by_job(self._case.optimum.times())

    @property
    def eps(self) -> Fraction:
        """That lottery's own fairness, or an upper bound on it."""
        return self._case.optimum.assessment.eps

    @property
    def expected_is_bound(self) -> bool:
        """Whether `completion_times` and `eps` are only upper bounds."""
        return not self._case.optimum.exact_times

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
    mechanism: JudgedMechanism
    optimum: Optimum
    verdict: Verdict
    _case: Case = field(compare=False)

    @cached_property
    def sizes(self) -> Sequence[Fraction]:
        """The jobs' sizes, in the order given."""
        jobs = self._case.instance.jobs
        return lazily(self.jobs, lambda a, b: Times(jobs.units[a:b], jobs.scale), tuple)

    @cached_property
    def unconstrained_eps(self) -> Fraction:
        """The own fairness of Smith's rule, whose cost is `unconstrained_cost`."""
        return Smith().lottery(self._case.instance, self.eps).assessment.eps

    @property
    def saving(self) -> Fraction:
        """The share of the mechanism's cost that a fair lottery is proved to save."""
        least = self.mechanism.lower_bound
        return 1 - self.optimum.cost / least if self.optimum.cost < least else Fraction(0)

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

    def to_frame(self) -> "DataFrame":
        """A row for each job: when it expects to finish under each of the three."""
        from fairopt.tables.scheduling import expectations_frame

        return expectations_frame(self._case.instance, self._times())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """What each job gains or loses against its baseline, with the mechanism and the optimum."""
        from fairopt.plots.certification import plot_certification

        return plot_certification(self, self._case.instance, self._times(), ax)

    def _times(self) -> dict[str, Times]:
        case = self._case
        return {
            "baseline": case.instance.baseline_times,
            "mechanism": case.lottery.times(),
            "optimum": case.optimum.times(),
        }

    def __repr__(self) -> str:
        return (
            f"Certification({self.verdict} at eps={_span(self.eps, self.eps)}: "
            f"jobs={self.jobs}, machines={self.machines}, method={self.method}\n"
            f"  {self.mechanism!r}\n  {self.optimum!r})"
        )


def certification_of(case: Case) -> Certification:
    instance, assessment, proof = case.instance, case.lottery.assessment, case.optimum.proof
    label, real = case.mechanism.label_on(instance, case.eps), instance.real_cost
    mechanism = JudgedMechanism(
        name=label.name,
        k=label.k,
        eps=assessment.eps,
        eps_lower_bound=assessment.eps_lower_bound,
        cost=real(assessment.cost),
        lower_bound=real(assessment.lower_bound),
        title=label.title,
        meaning=label.meaning,
        _case=case,
    )
    return Certification(
        jobs=len(instance),
        machines=instance.machines,
        eps=case.eps,
        baseline=instance.baseline,
        method=case.optimum.method,
        unconstrained_cost=real(instance.unconstrained_cost),
        baseline_cost=real(instance.baseline_cost),
        mechanism=mechanism,
        optimum=Optimum(real(proof.upper.cost), real(proof.lower.value), case),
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
