"""The cheapest ε-fair lottery by each method, with what proves it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from operator import attrgetter
from typing import Literal, cast, get_args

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
from fairopt.scheduling.optimum.proof import DualBound, Method, Optimum
from fairopt.scheduling.sequencing import Ranks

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


@dataclass(frozen=True)
class Effort:
    """How the optimum is to be sought."""

    method: str = "auto"
    time_limit: float | None = None
    progress: Callable[[Progress], None] | None = None

    def method_for(self, instance: Instance) -> Method:
        """The method that `auto` stands for, or the one named if it suits the instance."""
        Deadline.after(self.time_limit)  # A bad limit is an error even where it is not used.
        method, jobs, one_machine = self.method, len(instance), instance.machines == 1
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
                f"{jobs:,} jobs have too many schedules to enumerate: the limit is 8 jobs on "
                f"one machine and 7 on several. Use the method auto, columns or {way_out}."
            )
        if method == "columns" and jobs > most:
            raise InputError(
                f"Column generation takes at most {most:,} jobs here, not {jobs:,}. "
                f"Use the method {way_out}."
            )
        long = one_machine and jobs > MAX_UNTIMED_JOBS
        if method == "columns" and long and self.time_limit is None:
            raise InputError(
                f"Column generation on over {MAX_UNTIMED_JOBS} jobs can take hours. "
                "Give it a time limit, or use the method closed-form."
            )
        return cast(Method, method)

    def optimum(
        self, instance: Instance, eps: Fraction, incumbent: Lottery | None = None
    ) -> Optimum:
        """The optimum, or bounds on it. If `incumbent` is fair, the answer costs no more."""
        method = self.method_for(instance)
        if method == "closed-form":
            return closed_form(instance, eps)
        if method == "enumerate":
            return _enumerated(instance, eps)
        known = _without_search(instance, eps, method, incumbent)
        if method == "columns":
            return self._by_columns(known, eps)
        wide = known.cost > WIDE * known.bound.value
        if self.method == "auto" and wide and len(instance) <= _AUTO_SEARCH_JOBS:
            deadline = Deadline.after(self.time_limit)
            work = Work(min(_AUTO_SECONDS, deadline.length), deadline)
            if (improved := _searched(known, eps, work, Reporter(None))) is not known:
                return replace(improved, method="columns")
        return known

    def _by_columns(self, known: Optimum, eps: Fraction) -> Optimum:
        instance, progress, limit = known.instance, self.progress, self.time_limit
        reporter = Reporter(progress and partial(_in_real_units, progress, instance.real_cost(1)))
        if instance.machines > 1 and len(instance) > MAX_EXACT_JOBS:
            deadline = Deadline.after(COLUMNS_SECONDS if limit is None else limit)
            return _searched(known, eps, Work(deadline.length, deadline), reporter)
        from fairopt.lp.oracle import OracleGeneration

        search = OracleGeneration(program_of(instance, eps), Deadline.after(limit), reporter)
        solution = search.run(schedule for _, schedule in known.expand() or ())
        if solution.cost is not None and solution.cost <= known.cost:
            known = replace(known, lottery=Mixture(instance, solution.lottery), cost=solution.cost)
        return known.with_bound(_dual(instance, solution))


def enumerated_optima(instance: Instance, allowances: Sequence[Fraction]) -> list[Fraction]:
    """The optimum at each ε, by an LP over all schedules, each warm-started from the last."""
    from fairopt.lp.enumeration import solve_over

    programs = [program_of(instance, eps) for eps in allowances]
    solutions = solve_over(programs, all_schedules(instance), floats=False)
    return [solution.lower_bound for solution in solutions]


def _enumerated(instance: Instance, eps: Fraction) -> Optimum:
    from fairopt.lp.enumeration import solve_over

    (solution,) = solve_over([program_of(instance, eps)], all_schedules(instance))
    lottery, bound = Mixture(instance, solution.lottery), _dual(instance, solution)
    return Optimum(instance, "enumerate", lottery, bound.value, bound)


def _without_search(
    instance: Instance, eps: Fraction, method: Method, incumbent: Lottery | None
) -> Optimum:
    """The answer of `bounds`, which is also where `columns` starts."""
    several = instance.machines > 1
    # The baseline is fair, and at λ = 0 the bound is the cost of the cheapest schedule.
    least = Fraction(instance.unconstrained_cost)
    bound = DualBound(least, "blocks" if several else "ratio", Fraction(0))
    known = Optimum(instance, method, RandomOrder(instance), instance.baseline_cost, bound)
    # On one machine `columns` is a check on the closed form, so it starts without that.
    if several or method == "bounds":
        if not several:
            known = replace(known, bound=closed_form(instance, eps).bound)
        elif instance.total:
            known = known.with_bound(shortened_bound(instance, eps))
        queues = min(fair_queues(instance, eps, known.bound), key=attrgetter("cost"), default=None)
        if queues and queues.cost <= known.cost:
            known = replace(known, lottery=queues, cost=queues.cost)
    # The block mechanism sometimes beats the other lotteries. An incumbent is already assessed.
    if several and (blocks := BlockMechanism(instance, eps)) != incumbent:
        known = known.with_lottery(blocks, eps)
    return known.with_lottery(incumbent, eps) if incumbent else known


def _searched(known: Optimum, eps: Fraction, work: Work, reporter: Reporter) -> Optimum:
    if known.cost == known.bound.value or not work.left:
        return known
    from fairopt.scheduling.optimum.machines.generation import HeuristicColumnGeneration

    return HeuristicColumnGeneration(known, eps, work, reporter).run()


def _dual(instance: Instance, solution: FairOptimum[Ranks]) -> DualBound:
    rule: Literal["ratio", "subsets"] = "ratio" if instance.machines == 1 else "subsets"
    return DualBound(solution.lower_bound, rule, tuple(solution.multipliers))


def _in_real_units(progress: Callable[[Progress], None], unit: Fraction, at: Progress) -> None:
    cost = None if at.cost is None else at.cost * unit
    progress(Progress(at.rounds, cost, at.lower_bound * unit))
