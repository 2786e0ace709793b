"""The cheapest ε-fair lottery by each method, with what proves it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import attrgetter
from typing import Literal, TypeAlias, cast, get_args

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import one_of
from fairopt.lp.problem import FairOptimum, Progress, Reporter
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.lotteries.blocks import BlockMechanism
from fairopt.scheduling.lotteries.mixture import Mixture
from fairopt.scheduling.lotteries.random_order import RandomOrder
from fairopt.scheduling.optimum.closed_form import closed_form
from fairopt.scheduling.optimum.machines.fair_queues import fair_queues
from fairopt.scheduling.optimum.machines.shortened import shortened_bound
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.optimum.pricing import MAX_EXACT_JOBS
from fairopt.scheduling.optimum.problem import all_schedules, count_schedules, program_of
from fairopt.scheduling.optimum.proof import DualBound, Proof
from fairopt.scheduling.sequencing import Ranks

Method: TypeAlias = Literal["enumerate", "columns", "closed-form", "bounds"]

MAX_SCHEDULES = 50_000
MAX_UNTIMED_JOBS = 300
MAX_COLUMNS_JOBS = 100_000
MAX_COLUMNS_JOBS_ONE_MACHINE = 20_000
COLUMNS_SECONDS = 30
"""The time limit of `columns`, unless one is given, where its pricing is heuristic."""

# The method `auto` enumerates up to so many schedules, and prices exactly up to so many jobs.
_AUTO_SCHEDULES, _AUTO_EXACT_JOBS = 5040, 14
# Past that it searches briefly, if the bounds are further apart than the ratio WIDE.
_AUTO_SECONDS, _AUTO_SEARCH_JOBS = 2.5, 3000
WIDE = Fraction(1001, 1000)


def can_enumerate(instance: Instance) -> bool:
    """Whether the schedules are few enough for a program over all of them."""
    return count_schedules(instance) <= MAX_SCHEDULES


def choose_method(instance: Instance, method: str, time_limit: float | None = None) -> Method:
    """The method that `auto` stands for, or the one named if it suits the instance."""
    jobs, one_machine = len(instance), instance.machines == 1
    if one_of("method", method, ["auto", *get_args(Method)]) == "auto":
        if count_schedules(instance) <= _AUTO_SCHEDULES:
            return "enumerate"
        if one_machine:
            return "closed-form"
        return "columns" if jobs <= _AUTO_EXACT_JOBS else "bounds"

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
    return cast(Method, method)


def find_optimum(
    instance: Instance,
    eps: Fraction,
    method: Method,
    *,
    incumbent: Lottery | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Proof:
    """The optimum, or bounds on it. If `incumbent` is fair, the answer costs no more than it."""
    if method == "closed-form":
        return closed_form(instance, eps)
    if method == "enumerate":
        from fairopt.lp.enumeration import solve_over

        (solution,) = solve_over([program_of(instance, eps)], all_schedules(instance))
        assert solution.cost is not None
        return Proof(Mixture(instance, solution.lottery), solution.cost, _dual(instance, solution))

    # The baseline is fair, and at λ = 0 the bound is the cost of the cheapest schedule.
    rule: Literal["ratio", "blocks"] = "ratio" if instance.machines == 1 else "blocks"
    bound = DualBound(Fraction(instance.unconstrained_cost), rule, Fraction(0))
    known = Proof(RandomOrder(instance), instance.baseline_cost, bound)
    # On one machine `columns` is a check on the closed form, so it starts without that.
    if method == "bounds" or instance.machines > 1:
        known = _bounds(instance, eps, known)
    # The block mechanism sometimes beats the other lotteries. An incumbent is already assessed.
    if instance.machines > 1 and (blocks := BlockMechanism(instance, eps)) != incumbent:
        known = known.with_lottery(blocks, eps)
    if incumbent:
        known = known.with_lottery(incumbent, eps)
    if method == "bounds":
        return known
    reporter = Reporter(progress and partial(_in_real_units, progress, instance.real_cost(1)))
    if instance.machines == 1 or len(instance) <= MAX_EXACT_JOBS:
        return _exact_columns(instance, eps, known, Deadline.after(time_limit), reporter)
    deadline = Deadline.after(COLUMNS_SECONDS if time_limit is None else time_limit)
    return _heuristic_columns(instance, eps, known, Work(deadline.length, deadline), reporter)


def briefly_improved(
    instance: Instance, eps: Fraction, known: Proof, time_limit: float | None
) -> Proof:
    """What `auto` adds to `bounds`: a little column generation, if the interval is wide."""
    if len(instance) > _AUTO_SEARCH_JOBS or known.cost <= WIDE * known.bound.value:
        return known
    deadline = Deadline.after(time_limit)
    work = Work(min(_AUTO_SECONDS, deadline.length), deadline)
    return _heuristic_columns(instance, eps, known, work, Reporter(None))


def enumerated_optima(instance: Instance, allowances: Sequence[Fraction]) -> list[Fraction]:
    """The optimum at each ε, by an LP over all schedules, each warm-started from the last."""
    from fairopt.lp.enumeration import solve_over

    programs = [program_of(instance, eps) for eps in allowances]
    solutions = solve_over(programs, all_schedules(instance), floats=False)
    return [solution.lower_bound for solution in solutions]


def _bounds(instance: Instance, eps: Fraction, known: Proof) -> Proof:
    if instance.machines == 1:
        known = replace(known, bound=closed_form(instance, eps).bound)
    elif instance.total:
        known = known.with_bound(shortened_bound(instance, eps))
    queues = min(fair_queues(instance, eps, known.bound), key=attrgetter("cost"), default=None)
    if queues and queues.cost <= known.cost:
        return Proof(queues, queues.cost, known.bound)
    return known


def _exact_columns(
    instance: Instance, eps: Fraction, known: Proof, deadline: Deadline, reporter: Reporter
) -> Proof:
    from fairopt.lp.oracle import OracleGeneration

    search = OracleGeneration(program_of(instance, eps), deadline, reporter)
    solution = search.run(schedule for _, schedule in known.lottery.expand() or ())
    if solution.cost is not None and solution.cost <= known.cost:
        known = Proof(Mixture(instance, solution.lottery), solution.cost, known.bound)
    return known.with_bound(_dual(instance, solution))


def _heuristic_columns(
    instance: Instance, eps: Fraction, known: Proof, work: Work, reporter: Reporter
) -> Proof:
    if known.cost == known.bound.value or not work.left:
        return known
    from fairopt.scheduling.optimum.machines.generation import HeuristicColumnGeneration

    return HeuristicColumnGeneration(instance, eps, known, work, reporter).run()


def _dual(instance: Instance, solution: FairOptimum[Ranks]) -> DualBound:
    rule: Literal["ratio", "subsets"] = "ratio" if instance.machines == 1 else "subsets"
    return DualBound(solution.lower_bound, rule, tuple(solution.multipliers))


def _in_real_units(progress: Callable[[Progress], None], unit: Fraction, at: Progress) -> None:
    cost = None if at.cost is None else at.cost * unit
    progress(Progress(at.rounds, cost, at.lower_bound * unit))
