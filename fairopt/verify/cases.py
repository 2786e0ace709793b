"""One mechanism against the optimum, and the verdict."""

import os
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Literal, TypeAlias

from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted
from fairopt.exact import Number, parse_eps, whole_number
from fairopt.files import atomic_path
from fairopt.lp.problem import Progress
from fairopt.scheduling.block_mechanism import BlockMechanism
from fairopt.scheduling.instance import Instance, completion_times
from fairopt.scheduling.mechanisms import Assessment, Pareto, Priority
from fairopt.scheduling.optimum import (
    Method,
    Proof,
    Upper,
    can_enumerate,
    choose_method,
    find_optimum,
)
from fairopt.scheduling.problem import all_schedules

Verdict: TypeAlias = Literal["unfair", "optimal", "suboptimal", "undecided"]
Subject: TypeAlias = Pareto | Priority | BlockMechanism

DEFAULT_EPS = Fraction(1, 10)


@dataclass(frozen=True)
class Case:
    """Everything behind a verdict, by rank and in the jobs' integer units."""

    instance: Instance
    eps: Fraction
    method: Method
    subject: Subject
    assessment: Assessment
    proof: Proof

    @property
    def verdict(self) -> Verdict:
        mechanism = self.assessment
        if mechanism.eps_lower_bound > self.eps:
            return "unfair"
        if mechanism.eps <= self.eps and mechanism.cost <= self.proof.lower.value:
            return "optimal"
        return "suboptimal" if self.proof.upper.cost < mechanism.lower_bound else "undecided"


def judge(
    instance: Instance,
    eps: Number | None = None,
    *,
    k: int | None = None,
    priority: str | Iterable[Any] | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Case:
    """The work of `certify`, which documents the arguments."""
    Deadline.after(time_limit)  # A bad limit is an error even where the method ignores it.
    chosen = choose_method(instance, method, time_limit)
    target = None if eps is None else parse_eps(eps)
    subject = _named_subject(instance, k, priority)
    if subject is None:
        target = DEFAULT_EPS if target is None else target
        several = instance.machines > 1
        subject = BlockMechanism(instance, target) if several else Pareto.within(instance, target)
    assessment = subject.assess()
    target = assessment.eps if target is None else target

    rival = None
    if assessment.eps <= target and chosen in ("columns", "bounds"):
        lottery = subject if isinstance(subject, BlockMechanism) else subject.mirrored()
        rival = Upper(assessment.cost, lottery)
    report = progress and partial(_report_in_real_units, progress, instance.jobs.scale)
    proof = find_optimum(
        instance, target, chosen, rival=rival, time_limit=time_limit, progress=report
    )
    return Case(instance, target, chosen, subject, assessment, proof)


def _named_subject(
    instance: Instance, k: int | None, priority: str | Iterable[Any] | None
) -> Subject | None:
    if k is not None and priority is not None:
        raise InputError("k and priority each name a mechanism. Give one of them.")
    if instance.machines > 1 and (k is not None or priority is not None):
        raise InputError(
            f"{'priority' if k is None else 'k'} names a mechanism for one machine, not for "
            f"{instance.machines:,}. Leave it out to judge the paper's block mechanism."
        )
    if k is not None:
        return Pareto(instance, whole_number("k", k, 0, len(instance) - 1))
    if priority is None:
        return None
    if isinstance(priority, str):
        if instance.jobs.read_priorities is None:
            raise InputError(
                f"These jobs have no column {quoted(priority)}: they did not come from a table."
            )
        priority = instance.jobs.read_priorities(priority)
    if not isinstance(priority, Iterable) or isinstance(priority, Mapping | Set):
        raise InputError("priority must be a column's name, or a list of one value for each job.")
    return Priority.by(instance, list(priority))


def _report_in_real_units(progress: Callable[[Progress], None], scale: int, at: Progress) -> None:
    cost = None if at.cost is None else at.cost / scale
    progress(Progress(at.rounds, cost, at.lower_bound / scale))


def require_program(instance: Instance, method: Method) -> None:
    """Refuse unless there will be a linear program to write."""
    if not can_enumerate(instance) and method != "columns":
        raise InputError(
            f"{len(instance):,} jobs have too many schedules to write as a linear program. "
            "With the method columns, the program over the lottery's schedules is written."
        )


def write_lp(case: Case, path: str | os.PathLike[str]) -> None:
    """Save the program over all schedules if they are few, and else over the lottery's."""
    from fairopt.lp.enumeration import write_program

    instance = case.instance
    require_program(instance, case.method)
    if can_enumerate(instance):
        schedules = list(all_schedules(instance))
    else:
        schedules = [schedule for _, schedule in case.proof.upper.lottery.expand() or ()]
    if not schedules:
        raise InputError("The search ended before it had a linear program. Give it more time.")
    columns = [instance.by_job(completion_times(instance.sizes, ranks)) for ranks in schedules]
    with atomic_path(path) as scratch:
        write_program(scratch, columns, instance.by_job(instance.caps_by_rank(case.eps)))
