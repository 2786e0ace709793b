"""Several machines: Theorems 4 to 6, and the paper's choice of baseline."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, product
from random import Random
from typing import NamedTuple

import fairopt
from benchmarks.claims.effort import Effort
from benchmarks.claims.findings import Finding, Result, Table, for_all
from benchmarks.claims.instances import Sizes, is_plain, price, small, upper_bound
from benchmarks.claims.ratios import Bound
from benchmarks.claims.report import decimal, listed, short
from benchmarks.claims.search import search
from fairopt.verify.job_certification import Certification


class Trial(NamedTuple):
    """What is proved of the block mechanism on one batch; the ratios are over the optimal cost."""

    description: str
    machines: int
    eps: Fraction
    least_fairness: Fraction
    most_fairness: Fraction
    least_ratio: Fraction
    most_ratio: Fraction


def results(effort: Effort, seed: int) -> Iterator[Result]:
    batches = small(effort)
    yield for_all(
        "Theorem 4",
        "The cheapest schedule costs τ·M_1 + … + M_τ (against every assignment to machines).",
        product(small(effort, extra_jobs=1), (2, 3)),
        _cheapest_fault,
    )
    yield for_all(
        "Baseline",
        "A random machine for each job is the cheapest mechanism that ignores sizes.",
        product(filter(is_plain, batches), effort.machines),
        _cheaper_baseline,
    )

    exhaustive = product(batches, effort.machines, effort.targets)
    trials = [trial(sizes, machines, eps) for sizes, machines, eps in exhaustive]
    for machines, eps in product(effort.machines, effort.targets):
        trials += _searched(effort, machines, eps, Random(seed))

    yield _between_bounds(
        "Theorem 5",
        "The block mechanism is ε-fair against a random machine for each job.",
        [(each, each.least_fairness, each.most_fairness, each.eps) for each in trials],
    )
    yield for_all(
        "Theorem 5, cheaper baseline",
        "It is also ε-fair against dealing the jobs round.",
        product(filter(is_plain, batches), effort.machines, [Fraction(1, 10)]),
        _unfair_to_balanced,
    )
    yield ratio_within(
        "Theorem 6",
        "For a target ε it costs at most 1/(4ε) + 1 + ε/4 times the cheapest schedule.",
        trials,
        upper_bound,
    )
    yield ratio_within("Theorem 6, sharpened", "At most (1 + ε)²/(4ε) times.", trials, price)

    def worst(machines: int, eps: Fraction) -> str:
        alike = (each for each in trials if (each.machines, each.eps) == (machines, eps))
        return decimal(max(each.least_ratio for each in alike))

    yield Table(
        f"The block mechanism's worst ratio found, with up to {effort.machine_stages[-1][0]:,} "
        "jobs.",
        ["ε", *(f"m = {machines}" for machines in effort.machines), "(1 + ε)²/(4ε)"],
        [
            [short(eps), *(worst(m, eps) for m in effort.machines), decimal(price(eps))]
            for eps in effort.targets
        ],
    )


def trial(sizes: Sizes, machines: int, eps: Fraction) -> Trial:
    result = _certify(sizes, machines, eps)
    mechanism, cheapest = result.mechanism, result.unconstrained_cost
    return Trial(
        f"{listed(sizes)} on {machines} machines at ε = {eps}",
        machines,
        eps,
        mechanism.eps_lower_bound,
        mechanism.eps,
        mechanism.lower_bound / cheapest,
        mechanism.cost / cheapest,
    )


def ratio_within(label: str, claim: str, trials: list[Trial], bound: Bound) -> Finding:
    cases = [(each, each.least_ratio, each.most_ratio, bound(each.eps)) for each in trials]
    return _between_bounds(label, claim, cases)


def _between_bounds(
    label: str, claim: str, cases: list[tuple[Trial, Fraction, Fraction, Fraction]]
) -> Finding:
    """Only an interval's lower end can break a limit, and only its upper end can keep one."""
    for each, least, _, limit in cases:
        if least > limit:
            return Finding(label, claim, "refuted", f"{each.description}: {decimal(least)}")
    if doubtful := sum(most > limit for _, _, most, limit in cases):
        return Finding(label, claim, "unsettled", f"{doubtful:,} intervals straddle the bound")
    return Finding(label, claim, "no counterexample", f"{len(cases):,} cases")


def _searched(effort: Effort, machines: int, eps: Fraction, random: Random) -> list[Trial]:
    trials = []

    def score(sizes: list[int]) -> Fraction:
        trials.append(trial(tuple(sizes), machines, eps))
        return trials[-1].least_ratio

    search(score, eps, effort.machine_stages, random)
    return trials


def _certify(
    sizes: Sizes, machines: int, eps: Fraction, baseline: str = "independent"
) -> Certification:
    return fairopt.certify(sizes, eps, machines=machines, baseline=baseline, method="bounds")


def _cheapest_fault(case: tuple[Sizes, int]) -> str | None:
    sizes, machines = case

    def cost(homes: tuple[int, ...]) -> int:
        placed = list(zip(sizes, homes, strict=True))
        queues = ([size for size, home in placed if home == each] for each in range(machines))
        return sum(sum(accumulate(queue)) for queue in queues)

    padded = (0,) * (-len(sizes) % machines) + sizes
    blocks = [sum(padded[at : at + machines]) for at in range(0, len(padded), machines)]
    stated = sum((len(blocks) - index) * total for index, total in enumerate(blocks))
    found = min(map(cost, product(range(machines), repeat=len(sizes))))
    return None if found == stated else f"{listed(sizes)} on {machines} machines"


def _cheaper_baseline(case: tuple[Sizes, int]) -> str | None:
    sizes, machines = case
    independent, balanced = (
        _certify(sizes, machines, Fraction(0), name).baseline_cost
        for name in ("independent", "balanced")
    )
    if balanced >= independent:
        return None
    return f"{listed(sizes)} on {machines} machines: {independent}, and {balanced} if dealt round"


def _unfair_to_balanced(case: tuple[Sizes, int, Fraction]) -> str | None:
    sizes, machines, eps = case
    result = _certify(sizes, machines, eps, "balanced")
    if result.verdict != "unfair":
        return None
    loss = result.mechanism.eps_lower_bound
    return f"{listed(sizes)} on {machines} machines at ε = {eps}: a job loses {loss}"
