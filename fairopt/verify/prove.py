"""`prove`: a mechanism's exact worst fairness and worst ratio over all sizes."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random
from typing import Any, Literal

from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted
from fairopt.exact import (
    DEFAULT_EPS,
    Number,
    exact_text,
    json_fields,
    parse_eps,
    rational,
    whole_number,
)
from fairopt.plots.figures import Axes
from fairopt.plots.worst_case import plot_worst_sizes
from fairopt.rule_checker import MAX_JOBS
from fairopt.rules.refusals import OutOfTime
from fairopt.rules.runs import LEAST_SECONDS, RuleLimits
from fairopt.scheduling.all_sizes.certificate import write_rule_certificate
from fairopt.scheduling.all_sizes.worst_case import Supremum, WorstCase, as_rule
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.mechanisms.classic import Pareto
from fairopt.scheduling.mechanisms.table import built_in, mechanism_of
from fairopt.scheduling.optimum.methods import Effort
from fairopt.tables.table import ResultTable
from fairopt.text import capitalized, count, epsilon, span
from fairopt.verify.batches import Batch
from fairopt.verify.cases import judge
from fairopt.verify.job_certification import Certification, certification_of
from fairopt.verify.result import Result
from fairopt.verify.search import CounterexampleSearch, Trial


@dataclass(frozen=True, repr=False)
class RuleProof(Result):
    """What holds of a mechanism on all sizes. Its table has the sizes at which it does worst.

    Attributes:
        verdict: `proved`, `refuted`, or `undecided` if time ran out with no counterexample.
        worst_eps: The supremum of the mechanism's own fairness, whether or not sizes attain it.
        worst_ratio: The supremum of its cost over the least cost of any schedule.
        complete: False if time ran out. The two above are then only the worst found so far.
        counterexample: What `certify` says of small sizes that break the claim, or None. They
            break `eps` if any do. They are whole numbers unless the fault needs fractions.
        cells: How many regions the sizes were cut into, by the mechanism's comparisons and
            then by the order of the sizes.
        eps: The fairness that was claimed, or None.
        ratio: The ratio that was claimed, or None.
        jobs: How many jobs there are. Each has weight 1.
        machines: How many machines there are. The baseline is the independent one.
        rising: Whether only sizes in rising order are covered.
        title: What a report calls the mechanism.
    """

    verdict: Literal["proved", "refuted", "undecided"]
    worst_eps: Fraction
    worst_ratio: Fraction
    complete: bool
    counterexample: Certification | None
    cells: int
    eps: Fraction | None
    ratio: Fraction | None
    jobs: int
    machines: int
    rising: bool
    title: str
    _worst: WorstCase = field(compare=False)

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Save a proof of both suprema and of the verdict, which `check` verifies."""
        if not self.complete:
            raise InputError(
                "Time ran out before all sizes were covered, so there is no proof to save. "
                "Allow more time, or take fewer jobs or rising sizes."
            )
        numbers = {key: None if n is None else exact_text(n) for key, n in self._numbers().items()}
        write_rule_certificate(self._worst, {"verdict": self.verdict, **numbers}, path)

    def lazy_json(self) -> dict[str, Any]:
        found = self.counterexample
        return {
            "verdict": self.verdict,
            **{key: getattr(self, key) for key in ("jobs", "machines", "rising")},
            **json_fields(**self._numbers()),
            "complete": self.complete,
            "cells": self.cells,
            "counterexample": found and counterexample_json(found),
        }

    def table(self) -> ResultTable:
        """Each job's share of the total size, at or in the limit towards each supremum."""
        shares = {
            "share_at_worst_eps": self._shares(self._worst.fairness),
            "share_at_worst_ratio": self._shares(self._worst.ratio),
        }
        return ResultTable({"job": list(range(self.jobs)), **shares}, index="job")

    def plot(self, ax: Axes | None = None) -> Axes:
        """The sizes at which the mechanism is least fair, and those at which it is dearest."""
        so_far = "" if self.complete else " so far"
        series = {
            f"Worst fairness{so_far}, ε = {float(self.worst_eps):.4g}": self._worst.fairness,
            f"Worst cost{so_far}, {float(self.worst_ratio):.4g} × least": self._worst.ratio,
        }
        title = f"{capitalized(self.title)} on {count(self.jobs, 'job')}: the worst sizes"
        return plot_worst_sizes(ax, {key: self._shares(s) for key, s in series.items()}, title)

    def _numbers(self) -> dict[str, Fraction | None]:
        return {key: getattr(self, key) for key in ("worst_eps", "worst_ratio", "eps", "ratio")}

    def _shares(self, supremum: Supremum) -> list[float]:
        if supremum.witness is None:
            return [float("nan")] * self.jobs
        sizes = supremum.witness["limit"][:-1]
        return [size / sum(sizes) for size in sizes]

    def __repr__(self) -> str:
        eps, ratio = (span(value, value) for value in (self.worst_eps, self.worst_ratio))
        relation = "=" if self.complete else ">="
        return (
            f"RuleProof({self.verdict}: jobs={self.jobs}{' rising' * self.rising}, "
            f"machines={self.machines}, worst_eps{relation}{eps}, worst_ratio{relation}{ratio})"
        )


def prove(
    mechanism: Any,
    jobs: int,
    *,
    eps: Number | None = None,
    ratio: Number | None = None,
    machines: int = 1,
    rising: bool = False,
    time_limit: float | None = 60,
    progress: Callable[[int], None] | None = None,
) -> RuleProof:
    """Is a mechanism `eps`-fair, and within `ratio` of the least cost, on all sizes?

    All sizes means any that are 0 or more and not all 0. The function runs unchanged on unknown
    sizes, and both answers to each comparison are followed. So it may add sizes, multiply them by
    exact constants and compare them. Any other use of a size is an `InputError`.

    Args:
        mechanism: A function `rule(instance, rng)`, a listed lottery, or one of "pareto",
            "smith" and "random".
        jobs: The number of jobs.
        eps: The fairness to prove, if any. The rule sees it as `instance.eps`. Without it,
            "pareto" runs at 0.1.
        ratio: The most that the cost may be over the least cost, if that is to be proved.
        machines: The number of identical machines.
        rising: Cover only sizes in rising order, which reaches far more jobs. It is enough for
            a rule that ignores the order in which the jobs are given.
        time_limit: In seconds, or None for no limit.
        progress: Called with the number of cells that have been covered.
    """
    limits, chosen = RuleLimits(Deadline.after(time_limit)), mechanism_of(mechanism)
    jobs, one_job = whole_number("jobs", jobs, 1, MAX_JOBS), Instance.of([1], machines)
    most_eps, most_ratio = None if eps is None else parse_eps(eps), _parse_ratio(ratio)
    given_eps = chosen.default_eps if most_eps is None else most_eps
    if (rule := as_rule(chosen)) is None:
        names = ", ".join(name for name, each in built_in().items() if each.as_function)
        raise InputError(
            f"{capitalized(chosen.label.title)} has probabilities that vary with the sizes, so "
            f"prove cannot follow it. Name one of {names}, or use refute."
        )

    worst = WorstCase(rule, jobs, one_job.machines, given_eps, bool(rising), limits)
    complete = False
    with suppress(OutOfTime):
        worst.explore(progress)
        complete = True

    label = chosen.label_on(one_job, given_eps) if machines > 1 else chosen.label
    title, counterexample = label.title, None
    if isinstance(chosen, Pareto) and eps is None:
        title += f" for {epsilon(DEFAULT_EPS)}"
    if most_eps is not None and worst.fairness.value > 1 + most_eps:
        counterexample = _counterexample(chosen, worst, worst.fairness, 1 + most_eps)
    elif most_ratio is not None and worst.ratio.value > most_ratio:
        counterexample = _counterexample(chosen, worst, worst.ratio, most_ratio)
    return RuleProof(
        verdict="refuted" if counterexample else "proved" if complete else "undecided",
        worst_eps=max(worst.fairness.value - 1, Fraction(0)),
        worst_ratio=max(worst.ratio.value, Fraction(1)),
        complete=complete,
        counterexample=counterexample,
        cells=worst.cells,
        eps=most_eps,
        ratio=most_ratio,
        jobs=jobs,
        machines=worst.machines,
        rising=worst.rising,
        title=title,
        _worst=worst,
    )


def counterexample_json(result: Certification) -> dict[str, Any]:
    """A whole size is a number. Any other is text, such as "1/3", which `--sizes` takes."""

    def listed(values: Sequence[Fraction]) -> list[int | str]:
        return [int(value) if value.denominator == 1 else exact_text(value) for value in values]

    weights = {"weights": listed(result.weights)} if result.weights else {}
    return {**result.to_json(), "sizes": listed(result.sizes), **weights}


def _parse_ratio(ratio: Number | None) -> Fraction | None:
    try:
        value = None if ratio is None else rational(ratio)
    except InputError as error:
        raise InputError(f"ratio {error}. Write it as 1.5 or 3/2.") from None
    if value is not None and value < 1:
        raise InputError(
            f"ratio {quoted(str(ratio))} is below 1, and no cost is below the least. "
            "For 50% above the least, write 1.5."
        )
    return value


def _counterexample(
    mechanism: Mechanism, worst: WorstCase, supremum: Supremum, bound: Fraction
) -> Certification:
    """Small sizes at which one of the two quotients is above `bound`, as `certify` judges them."""
    quick = mechanism.limited(RuleLimits.at_a_glance(Deadline()))

    def test(batch: Batch, _: Deadline) -> Trial:
        if worst.rising and list(batch.sizes) != sorted(batch.sizes):
            return Trial(passed=True)
        instance = batch.instance(worst.machines)
        own = quick.lottery(instance, worst.eps).assessment
        if supremum is worst.fairness:
            return Trial(1 + own.eps_lower_bound <= bound)
        return Trial(own.lower_bound <= bound * instance.unconstrained_cost)

    search = CounterexampleSearch(test, range(worst.jobs, worst.jobs + 1), Random(0))
    search.simplest = first = Batch(supremum.sizes_above(bound))
    search.shrink(Deadline.after(LEAST_SECONDS))
    if search.simplest is first and test(first, Deadline()).passed:
        raise InputError(
            f"On {first}, {mechanism.label.title} does not do what it did on unknown sizes, so "
            "nothing is proved. To search for a counterexample, use refute."
        )
    instance = search.simplest.instance(worst.machines)
    return certification_of(judge(instance, mechanism, worst.eps, Effort()))
