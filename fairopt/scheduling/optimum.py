"""The cheapest ε-fair lottery by each method, with what proves it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Literal, TypeAlias, get_args

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import one_of, over_common_denominator
from fairopt.lp.bound import Bound
from fairopt.lp.problem import Progress, Solution
from fairopt.scheduling.bounds import fair_queues, ratio_bound
from fairopt.scheduling.closed_form import optimal_queue, split_at
from fairopt.scheduling.instance import Instance, Ranks
from fairopt.scheduling.lotteries import Lottery, Mixture, Queues
from fairopt.scheduling.mechanisms import Pareto, RandomOrder
from fairopt.scheduling.pricing import MAX_EXACT_JOBS
from fairopt.scheduling.problem import all_schedules, count_schedules, problem_of

Method: TypeAlias = Literal["enumerate", "columns", "closed-form", "bounds"]

FEW_SCHEDULES = 5040
MAX_SCHEDULES = 50_000
QUICK_PRICING_JOBS = 14
MAX_UNTIMED_JOBS = 300
MAX_COLUMNS_JOBS = 500
MAX_COLUMNS_JOBS_ONE_MACHINE = 20_000
GUESSING_SECONDS = 30


@dataclass(frozen=True)
class Upper:
    """A fair lottery, and a number no less than its cost."""

    cost: Fraction
    lottery: Lottery


@dataclass(frozen=True)
class Lower:
    """A bound W(1 + λ) − Σ λ_j·cap_j on the cost of every fair lottery."""

    value: Fraction
    rule: Literal["ratio", "subsets", "blocks"]
    """How W is found or bounded; see docs/certificates.md."""
    multipliers: tuple[Fraction, ...] | int
    """λ by rank, or the size θ that gives λ_j = max(0, d_j/θ − 1)."""

    def by_rank(self, instance: Instance) -> tuple[list[int], int]:
        """λ as integers over a common denominator."""
        if isinstance(given := self.multipliers, int):
            return [max(0, size - given) for size in instance.sizes], given
        return over_common_denominator(given)


@dataclass(frozen=True)
class Proof:
    upper: Upper
    lower: Lower

    def improved(self, upper: Upper | None) -> "Proof":
        return replace(self, upper=upper) if upper and upper.cost < self.upper.cost else self


def can_enumerate(instance: Instance) -> bool:
    """Whether the schedules are few enough for a program over all of them."""
    return count_schedules(instance) <= MAX_SCHEDULES


def choose_method(instance: Instance, method: str, time_limit: float | None = None) -> Method:
    """The method that `auto` stands for, or the one named if it suits the instance."""
    jobs, one_machine = len(instance), instance.machines == 1
    if one_of("method", method, ["auto", *get_args(Method)]) == "auto":
        if count_schedules(instance) <= FEW_SCHEDULES:
            return "enumerate"
        if one_machine:
            return "closed-form"
        return "columns" if jobs <= QUICK_PRICING_JOBS else "bounds"

    way_out = "closed-form" if one_machine else "bounds"
    most = MAX_COLUMNS_JOBS_ONE_MACHINE if one_machine else MAX_COLUMNS_JOBS
    if method == "closed-form" and not one_machine:
        raise InputError("The closed form is for one machine. Use the method auto.")
    if method == "enumerate" and not can_enumerate(instance):
        raise InputError(
            f"{jobs:,} jobs have too many schedules to enumerate: the limit is 8 jobs on one "
            f"machine and 7 on several. Use the method auto, columns or {way_out}."
        )
    if method == "columns" and jobs > most:
        raise InputError(
            f"Column generation takes at most {most:,} jobs here, not {jobs:,}. "
            f"Use the method {way_out}."
        )
    if method == "columns" and one_machine and jobs > MAX_UNTIMED_JOBS and time_limit is None:
        raise InputError(
            f"Column generation on over {MAX_UNTIMED_JOBS} jobs can take hours. "
            "Give it a time limit, or use the method closed-form."
        )
    chosen: Method = one_of("method", method, get_args(Method))
    return chosen


def find_optimum(
    instance: Instance,
    eps: Fraction,
    method: Method,
    *,
    rival: Upper | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Proof:
    """The optimum, or bounds on it. `rival` is a fair lottery that the answer must not lose to."""
    if method == "closed-form":
        return _closed_form(instance, eps)
    if method == "enumerate":
        return _enumerate(instance, eps)
    if method == "bounds":
        return _bounds(instance, eps).improved(rival)
    known = _mirrored_baseline(instance) if instance.machines == 1 else _bounds(instance, eps)
    return _columns(instance, eps, known.improved(rival), time_limit, progress)


def _closed_form(instance: Instance, eps: Fraction) -> Proof:
    split = split_at(instance, eps)
    cost = split.optimum(eps)
    lottery = Queues(instance, (optimal_queue(split, eps),), (cost,))
    return Proof(Upper(cost, lottery), Lower(cost, "ratio", split.next_size or 1))


def _enumerate(instance: Instance, eps: Fraction) -> Proof:
    from fairopt.lp.enumeration import solve_over

    solution = solve_over(problem_of(instance), all_schedules(instance), instance.caps_by_rank(eps))
    assert solution.cost is not None
    upper = Upper(solution.cost, Mixture(instance, solution.lottery))
    return Proof(upper, _priced_exactly(instance, solution))


def _bounds(instance: Instance, eps: Fraction) -> Proof:
    value, threshold = ratio_bound(instance, eps)
    lower = max(
        _unconstrained(instance), Lower(value, "ratio", threshold), key=lambda lower: lower.value
    )
    queues = (Upper(sum(q.costs, Fraction(0)), q) for q in fair_queues(instance, eps, lower.value))
    uppers = chain(queues, [Upper(instance.baseline_cost, RandomOrder(instance))])
    return Proof(min(uppers, key=lambda upper: upper.cost), lower)


def _columns(
    instance: Instance,
    eps: Fraction,
    known: Proof,
    time_limit: float | None,
    progress: Callable[[Progress], None] | None,
) -> Proof:
    from fairopt.lp.generation import Search

    guessing = instance.machines > 1 and len(instance) > MAX_EXACT_JOBS
    if guessing and known.upper.cost == known.lower.value:
        return known
    deadline = Deadline.after(GUESSING_SECONDS if guessing and time_limit is None else time_limit)
    bound = Bound(known.lower.value, ()) if guessing else None
    search = Search(problem_of(instance), instance.caps_by_rank(eps), deadline, progress, bound)
    solution = search.run(schedule for _, schedule in known.upper.lottery.expand() or ())

    upper, lower = known.upper, known.lower
    if solution.cost is not None and solution.cost <= upper.cost:
        upper = Upper(solution.cost, Mixture(instance, solution.lottery))
    if solution.lower_bound > lower.value:
        lower = _priced_exactly(instance, solution)
    return Proof(upper, lower)


def _mirrored_baseline(instance: Instance) -> Proof:
    """What is known on one machine without the closed form, of which `columns` is a check."""
    upper = Upper(instance.baseline_cost, Pareto(instance, 0).mirrored())
    return Proof(upper, _unconstrained(instance))


def _unconstrained(instance: Instance) -> Lower:
    largest = instance.size(len(instance) - 1)
    return Lower(Fraction(instance.unconstrained_cost), "blocks", largest or 1)


def _priced_exactly(instance: Instance, solution: Solution[Ranks]) -> Lower:
    rule: Literal["ratio", "subsets"] = "ratio" if instance.machines == 1 else "subsets"
    return Lower(solution.lower_bound, rule, solution.multipliers)
