"""The cheapest ε-fair lottery by each method, with what proves it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from itertools import chain
from typing import Literal, TypeAlias, get_args

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import one_of
from fairopt.lp.problem import FairOptimum, Progress
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.lotteries.block_mechanism import BlockMechanism
from fairopt.scheduling.lotteries.mixture import Mixture
from fairopt.scheduling.lotteries.random_order import RandomOrder
from fairopt.scheduling.optimum.closed_form import closed_form
from fairopt.scheduling.optimum.machines.fair_queues import fair_queues
from fairopt.scheduling.optimum.machines.shortened import shortened_bound
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.optimum.pricing import MAX_EXACT_JOBS
from fairopt.scheduling.optimum.problem import all_schedules, count_schedules, problem_of
from fairopt.scheduling.optimum.proof import DualBound, FairLottery, Proof, unconstrained_bound
from fairopt.scheduling.sequencing import Ranks

Method: TypeAlias = Literal["enumerate", "columns", "closed-form", "bounds"]

FEW_SCHEDULES = 5040
MAX_SCHEDULES = 50_000
QUICK_PRICING_JOBS = 14
MAX_UNTIMED_JOBS = 300
MAX_COLUMNS_JOBS = 100_000
MAX_COLUMNS_JOBS_ONE_MACHINE = 20_000
NARROWING_SECONDS = 30
QUICK_NARROWING_SECONDS = 2.5
QUICK_NARROWING_JOBS = 3000
WIDE = Fraction(1001, 1000)
"""An interval that is worth narrowing has its ends further apart than this ratio."""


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
    if method == "bounds" and instance.weighted:
        raise InputError("The method bounds takes no weights. Use the method closed-form.")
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
    rival: Lottery | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Proof:
    """The optimum, or bounds on it. If `rival` is fair, the answer does not lose to it."""
    if method == "closed-form":
        return closed_form(instance, eps)
    if method == "enumerate":
        return _enumerate(instance, eps)
    if method == "columns" and instance.machines == 1:
        # Here `columns` is a check on the closed form, so it starts from nothing that uses it.
        baseline = FairLottery(instance.baseline_cost, RandomOrder(instance))
        known = Proof(baseline, unconstrained_bound(instance))
    else:
        known = _bounds(instance, eps)
    known = reduce(Proof.improved, _fair_rivals(instance, eps, rival), known)
    if method == "bounds":
        return known
    report = progress and partial(_in_real_units, progress, instance.real_cost(1))
    if instance.machines == 1 or len(instance) <= MAX_EXACT_JOBS:
        return _columns(instance, eps, known, time_limit, report)
    work = Work.within(NARROWING_SECONDS if time_limit is None else time_limit)
    return _narrowed(instance, eps, known, work, report)


def quickly_narrowed(
    instance: Instance, eps: Fraction, known: Proof, time_limit: float | None
) -> Proof:
    """What `auto` adds to `bounds`: a little column generation, if the interval is wide."""
    if len(instance) > QUICK_NARROWING_JOBS or known.upper.cost <= WIDE * known.lower.value:
        return known
    seconds = min(QUICK_NARROWING_SECONDS, math.inf if time_limit is None else time_limit)
    work = replace(Work.within(seconds), deadline=Deadline.after(time_limit))
    return _narrowed(instance, eps, known, work, None)


def enumerated_optima(instance: Instance, allowances: Sequence[Fraction]) -> list[Fraction]:
    """The optimum at each ε, by programs over all schedules that start from one another."""
    from fairopt.lp.enumeration import solve_each

    caps = [instance.caps_by_rank(eps) for eps in allowances]
    weights = instance.weights.tolist()
    solutions = solve_each(problem_of(instance), all_schedules(instance), caps, objective=weights)
    return [solution.lower_bound for solution in solutions]


def _fair_rivals(instance: Instance, eps: Fraction, rival: Lottery | None) -> list[FairLottery]:
    """On several machines the block mechanism is always a rival, since it sometimes wins."""
    rivals = [rival] if rival else []
    if instance.machines > 1 and (blocks := BlockMechanism(instance, eps)) != rival:
        rivals.insert(0, blocks)
    return [FairLottery(r.assessment.cost, r) for r in rivals if r.assessment.eps <= eps]


def _enumerate(instance: Instance, eps: Fraction) -> Proof:
    from fairopt.lp.enumeration import solve_over

    caps, weights = instance.caps_by_rank(eps), instance.weights.tolist()
    solution = solve_over(problem_of(instance), all_schedules(instance), caps, objective=weights)
    assert solution.cost is not None
    upper = FairLottery(solution.cost, Mixture(instance, solution.lottery))
    return Proof(upper, _priced_exactly(instance, solution))


def _bounds(instance: Instance, eps: Fraction) -> Proof:
    lower = unconstrained_bound(instance)
    if instance.machines == 1:
        lower = closed_form(instance, eps).lower
    elif instance.total:
        lower = max(lower, shortened_bound(instance, eps), key=lambda bound: bound.value)
    queues = fair_queues(instance, eps, lower)
    uppers = chain(
        (FairLottery(sum(lottery.costs, Fraction(0)), lottery) for lottery in queues),
        [FairLottery(instance.baseline_cost, RandomOrder(instance))],
    )
    return Proof(min(uppers, key=lambda upper: upper.cost), lower)


def _columns(
    instance: Instance,
    eps: Fraction,
    known: Proof,
    time_limit: float | None,
    progress: Callable[[Progress], None] | None,
) -> Proof:
    from fairopt.lp.generation import ColumnGeneration

    deadline = Deadline.after(time_limit)
    caps, weights = instance.caps_by_rank(eps), instance.weights.tolist()
    search = ColumnGeneration(problem_of(instance), caps, deadline, progress, objective=weights)
    solution = search.run(schedule for _, schedule in known.upper.lottery.expand() or ())

    upper, lower = known.upper, known.lower
    if solution.cost is not None and solution.cost <= upper.cost:
        upper = FairLottery(solution.cost, Mixture(instance, solution.lottery))
    if solution.lower_bound > lower.value:
        lower = _priced_exactly(instance, solution)
    return Proof(upper, lower)


def _narrowed(
    instance: Instance,
    eps: Fraction,
    known: Proof,
    work: Work,
    progress: Callable[[Progress], None] | None,
) -> Proof:
    if known.upper.cost == known.lower.value or not work.left:
        return known
    from fairopt.scheduling.optimum.machines.narrowing import Narrowing

    return Narrowing(instance, eps, known, work, progress).run()


def _priced_exactly(instance: Instance, solution: FairOptimum[Ranks]) -> DualBound:
    rule: Literal["ratio", "subsets"] = "ratio" if instance.machines == 1 else "subsets"
    return DualBound(solution.lower_bound, rule, tuple(solution.multipliers))


def _in_real_units(progress: Callable[[Progress], None], unit: Fraction, at: Progress) -> None:
    cost = None if at.cost is None else at.cost * unit
    progress(Progress(at.rounds, cost, at.lower_bound * unit))
