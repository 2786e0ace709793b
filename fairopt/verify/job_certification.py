"""The result of `certify` for jobs: a case in the user's own jobs and units."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fairopt.errors import InputError
from fairopt.exact import json_fields
from fairopt.files import save_certificate
from fairopt.lazy import lazily
from fairopt.plots.certification import plot_changes
from fairopt.plots.figures import MAX_LABELLED, Axes, job_labels
from fairopt.scheduling.instance import Baseline, Instance
from fairopt.scheduling.lotteries.base import MAX_LISTED_SCHEDULES
from fairopt.scheduling.mechanisms.classic import Smith
from fairopt.scheduling.optimum.proof import Method
from fairopt.scheduling.times import Times
from fairopt.tables.jobs import job_table
from fairopt.tables.table import ResultTable
from fairopt.text import capitalized, span
from fairopt.verify.cases import Case
from fairopt.verify.certificates import certificate_of
from fairopt.verify.certification import BaseCertification, JudgedMechanism
from fairopt.verify.lp_files import write_lp

MAX_LISTED_JOBS = 1100


class Entry(NamedTuple):
    probability: Fraction
    schedule: list[list[int]]


class Estimate(NamedTuple):
    """Intervals (low, high) that both hold, for all jobs at once, with 99% confidence.

    Attributes:
        cost: For the rule's expected cost.
        eps: For its own fairness.
        samples: How many times it was run.
    """

    cost: tuple[Fraction, Fraction]
    eps: tuple[Fraction, Fraction]
    samples: int


@dataclass(frozen=True, repr=False)
class JobMechanism(JudgedMechanism):
    """A mechanism that schedules jobs.

    Attributes:
        k: The k of the Pareto mechanism A^k, or None for any other.
        meaning: What it does, in a sentence.
    """

    k: int | None
    meaning: str = field(compare=False)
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

    def to_json(self) -> dict[str, object]:
        return {"name": self.name, "k": self.k, **super().to_json(), "worst_job": self.worst_job}

    def __repr__(self) -> str:
        return self._described(self.name if self.k is None else f"{self.name} k={self.k}")


@dataclass(frozen=True, repr=False)
class JobOptimum:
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
        return f"Optimum(cost {span(self.lower_bound, self.cost)})"


@dataclass(frozen=True, repr=False)
class Certification(BaseCertification):
    """The verdict on a mechanism for jobs. Its table has each job's expected finish times.

    Attributes:
        mechanism: The mechanism that was judged.
        optimum: The cheapest fair lottery.
        jobs: How many jobs there are.
        machines: How many machines there are.
        baseline: `independent` or `balanced`.
        method: How the optimum was found.
        unconstrained_cost: The cost of shortest first.
        grounds: `proved`, or `sampled` for an estimate.
        estimate: None, unless `samples` was given.
    """

    mechanism: JobMechanism
    optimum: JobOptimum
    jobs: int
    machines: int
    baseline: Baseline
    method: Method
    unconstrained_cost: Fraction
    _case: Case = field(compare=False)
    grounds: str = "proved"
    estimate: Estimate | None = None

    @cached_property
    def sizes(self) -> Sequence[Fraction]:
        """The jobs' sizes, in the order given."""
        jobs = self._case.instance.jobs
        return lazily(self.jobs, lambda a, b: Times(jobs.units[a:b], jobs.scale), tuple)

    @property
    def weights(self) -> Sequence[Fraction] | None:
        """The jobs' weights in the order given, or None if there are none."""
        return self._case.instance.jobs.weights

    @cached_property
    def unconstrained_eps(self) -> Fraction:
        """The own fairness of Smith's rule, whose cost is `unconstrained_cost`."""
        return Smith().lottery(self._case.instance, self.eps).assessment.eps

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Save a proof that `check` verifies without a solver."""
        save_certificate(certificate_of(self._case), path)

    def write_lp(self, path: str | os.PathLike[str]) -> None:
        """Save the linear program in LP format."""
        write_lp(self._case, path)

    def to_json(self, *, lottery: bool = False) -> dict[str, Any]:
        """What `certify --json` prints, with the optimum's `lottery` if that is asked for."""
        answer = self.lazy_json()
        if lottery:
            answer["optimum"]["lottery"] = [
                {**json_fields(probability=probability), "schedule": schedule}
                for probability, schedule in self.optimum.lottery
            ]
        return answer

    def lazy_json(self) -> dict[str, Any]:
        return {
            "jobs": self.jobs,
            "machines": self.machines,
            **json_fields(eps=self.eps),
            "baseline": self.baseline,
            "method": self.method,
            **json_fields(unconstrained_cost=self.unconstrained_cost),
        } | super().lazy_json()

    def table(self) -> ResultTable:
        instance = self._case.instance
        by_job = {name: times[instance.ranks] for name, times in self._expected_by_rank().items()}
        return job_table(instance.jobs, np.arange(self.jobs), by_job)

    def plot(self, ax: Axes | None = None) -> Axes:
        """What each job gains or loses against its baseline, with the mechanism and the optimum."""
        instance, mechanism, optimum = self._case.instance, self.mechanism, self.optimum
        expected, at_most = self._expected_by_rank(), " (at most)"
        bounded = at_most * (mechanism.cost != mechanism.lower_bound)
        judged = capitalized(mechanism.title) + (" (sample mean)" if self.estimate else bounded)
        best = "Cheapest fair lottery" + " found" * (optimum.cost != optimum.lower_bound)
        best += at_most * optimum.expected_is_bound
        agents: list[str] | str = f"Jobs, in order of size{' over weight' * instance.weighted}"
        if self.jobs <= MAX_LABELLED:
            agents = list(map(job_labels(instance.jobs).__getitem__, instance.order))
        return plot_changes(
            ax,
            expected["baseline"],
            [(judged, expected["mechanism"]), (best, expected["optimum"])],
            verdict=self.verdict,
            eps=self.eps,
            agents=agents,
            noun="job",
            measure="Expected finish, against random order",
        )

    def _expected_by_rank(self) -> dict[str, Any]:
        case, scale = self._case, self._case.instance.jobs.scale
        return {
            "baseline": case.instance.baseline_times.over(scale).floats(),
            "mechanism": case.lottery.times().over(scale).floats(),
            "optimum": case.optimum.times().over(scale).floats(),
        }

    def __repr__(self) -> str:
        return self._described(
            f": jobs={self.jobs}, machines={self.machines}, method={self.method}"
            + ", sampled" * bool(self.estimate)
        )


def certification_of(case: Case) -> Certification:
    instance, assessment, best = case.instance, case.lottery.assessment, case.optimum
    label, real = case.mechanism.label_on(instance, case.eps), instance.real_cost
    mechanism = JobMechanism(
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
        optimum=JobOptimum(real(best.cost), real(best.bound.value), case),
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
