"""`refute`: the smallest batch found on which a claim about a mechanism fails."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from random import Random
from typing import Any, TypeAlias

import numpy as np

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import DEFAULT_EPS, Number, one_of, parse_eps, whole_number
from fairopt.randomness import seed_text
from fairopt.rules.cells import values_at
from fairopt.rules.refusals import OutOfTime, TooManyBranches, shown
from fairopt.rules.runs import MAX_BRANCHES, RuleLimits
from fairopt.scheduling.all_sizes.worst_case import WorstCase, as_rule
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.mechanisms.custom import InfinitelyUnfair, ListedMechanism
from fairopt.scheduling.mechanisms.table import mechanism_of
from fairopt.scheduling.mechanisms.user_schedules import count_jobs
from fairopt.scheduling.optimum.methods import Effort
from fairopt.verify.batches import EVERY_ORDER, SMALL_SIZES, Batch
from fairopt.verify.cases import Case, judge
from fairopt.verify.job_certification import Certification, certification_of
from fairopt.verify.search import CounterexampleSearch, Trial

ClaimToRefute: TypeAlias = str | Callable[[Certification], bool]

MAX_JOBS = 100_000
USUAL_JOBS = 10

_FEW_JOBS, _FEW_BRANCHES = 6, 1_000
"""Without `max_jobs`, a longer batch is tried only if the rule has few branches on it."""
_MOST_CELLS = 150
"""For each number of jobs."""
_CELLS_SHARE = 0.4
_SHRINKING_SHARE = 0.2
"""Of the time limit. Shrinking gets its share however late a counterexample is found."""
_DEGENERATE = "\nThe search tries single jobs and sizes of 0, so the rule must allow for them."


@dataclass
class Coverage:
    """How far a search has come.

    Attributes:
        tried: Instances on which the claim was settled. The next four are about these.
        most_jobs: The most jobs in one.
        least_size: The least size above 0.
        greatest_size: The greatest size.
        weighted: How many had weights.
        unsettled: Other instances: the verdict was `undecided`, or there was none.
        proved_jobs: The claim "fair" holds for all sizes of up to this many jobs of equal weight.
        proved_rising_jobs: The same for sizes in rising order.
        found: Whether there is a counterexample.
    """

    tried: int = 0
    most_jobs: int = 0
    least_size: Fraction | None = None
    greatest_size: Fraction | None = None
    weighted: int = 0
    unsettled: int = 0
    proved_jobs: int = 0
    proved_rising_jobs: int = 0
    found: bool = False

    def add(self, batch: Batch) -> None:
        least, greatest = Fraction(min(filter(None, batch.sizes))), Fraction(max(batch.sizes))
        self.tried += 1
        self.most_jobs = max(self.most_jobs, len(batch.sizes))
        self.least_size = min(self.least_size or least, least)
        self.greatest_size = max(self.greatest_size or greatest, greatest)
        self.weighted += batch.weights is not None


def refute(
    mechanism: Any,
    claim: ClaimToRefute = "optimal",
    *,
    eps: Number | None = 0.1,
    machines: int = 1,
    baseline: str = "independent",
    max_jobs: int | None = None,
    seed: str | int = 0,
    time_limit: float | None = 10,
    progress: Callable[[Coverage], None] | None = None,
) -> Certification | None:
    """Search for a small instance on which a claim about a mechanism fails.

    Args:
        mechanism: As for `certify`. A rule that reads `instance.weights` is tried with weights.
        claim: "optimal", "fair", or a function that takes a result of `certify` and says whether
            the claim holds on it.
        eps: With None, a mechanism of the user's is judged at its own fairness.
        machines: The number of identical machines.
        baseline: "independent" or "balanced".
        max_jobs: The most jobs in an instance. By default 10, but 6 for a rule that has over
            1,000 branches on more.
        seed: Fixes the instances that are tried.
        time_limit: In seconds. With None, the search ends after a fixed number of rounds.
        progress: Called after each instance, with what has been covered.

    Returns:
        What `certify` says of the simplest counterexample found, or None, which proves nothing.
    """
    chosen = mechanism_of(mechanism)
    allowance = chosen.default_eps if eps is None else parse_eps(eps)
    if not callable(claim):
        claim = one_of("claim", claim, ["optimal", "fair"])
    if claim == "fair" and allowance is None:
        raise InputError("Every mechanism is fair at its own fairness. Give eps.")
    most = USUAL_JOBS if max_jobs is None else whole_number("max_jobs", max_jobs, 1, MAX_JOBS)
    jobs = range(1, most + 1)
    if isinstance(chosen, ListedMechanism):
        jobs = range(listed := count_jobs(chosen.entries), listed + 1)
    Instance.of([1], machines, baseline)  # Refuse bad settings before a batch gets the blame.
    deadline, random = Deadline.after(time_limit), Random(None if seed is None else seed_text(seed))

    branches = _FEW_BRANCHES if max_jobs is None else MAX_BRANCHES
    test = _ClaimTest(chosen, claim, allowance, machines, baseline, branches, progress)
    order_matters = not chosen.shuffles_ties
    search = CounterexampleSearch(test, jobs, random, allowance or DEFAULT_EPS, order_matters)
    search.find(deadline, test.leads(jobs, deadline.share(_CELLS_SHARE)), test.weights_matter)
    search.shrink(Deadline.after(max(deadline.remaining, _SHRINKING_SHARE * (time_limit or 0))))
    if search.simplest is None:
        return None
    # Judge it again as `certify` would, with all its checks on a function.
    case = judge(search.simplest.instance(machines, baseline), chosen, allowance, Effort())
    # A claim may depend on which optimal lottery is listed, so return the result that it saw.
    return test.refused.get(search.simplest, certification_of(case))


@dataclass
class _ClaimTest:
    """The claim on one batch, by the quickest means that settles it."""

    mechanism: Mechanism
    claim: ClaimToRefute
    eps: Fraction | None
    machines: int
    baseline: str
    branches: int
    """The most that a rule may have on a long batch."""
    progress: Callable[[Coverage], None] | None
    coverage: Coverage = field(default_factory=Coverage)
    refused: dict[Batch, Certification] = field(default_factory=dict)
    """The results on which a claim that is a function failed."""

    def __call__(self, batch: Batch, deadline: Deadline) -> Trial:
        try:
            holds, scores = self._settle(batch, deadline)
        except OutOfTime:
            raise
        except InputError as error:
            # Too many branches on a tiny batch means too many on all, so searching on is useless.
            tiny = len(batch.sizes) <= EVERY_ORDER and set(batch.sizes) <= set(SMALL_SIZES[:-1])
            hopeless = tiny and isinstance(error, TooManyBranches)
            if hopeless or not isinstance(error, TooManyBranches | InfinitelyUnfair):
                degenerate = error.__cause__ and (0 in batch.sizes or len(batch.sizes) == 1)
                hint = _DEGENERATE if degenerate else ""
                raise InputError(f"On {batch}: {error}{hint}") from error.__cause__
            holds, scores = None, []
        if holds is None:
            self.coverage.unsettled += 1
        else:
            self.coverage.add(batch)
            self.coverage.found |= not holds
        if self.progress:
            self.progress(self.coverage)
        return Trial(holds is not False, scores)

    def weights_matter(self) -> bool:
        return self.machines == 1 and "weights" in getattr(self.mechanism, "attributes_read", ())

    def leads(self, jobs: range, deadline: Deadline) -> Iterator[Batch]:
        """Sizes from the cells that `prove` would explore, for as long as the rule allows.

        Once the cells of sizes in any order are too many, only rising sizes are explored.
        """
        if (rule := as_rule(self.mechanism)) is None:
            return
        limits, any_order = RuleLimits(deadline, _FEW_BRANCHES), not self.mechanism.shuffles_ties
        try:
            for count in range(jobs[0], min(jobs[-1], 2 * USUAL_JOBS) + 1):
                for rising in [False, True] if any_order else [True]:
                    worst = WorstCase(rule, count, self.machines, self.eps, rising, limits)
                    if (yield from self._leads_from(worst)):
                        break
                    any_order = False
        except OutOfTime:
            return
        except InputError:
            # If the rule fails on real sizes too, the test of this batch will say so.
            yield Batch(values_at(worst.tree.cell.point))

    def _leads_from(self, worst: WorstCase) -> Generator[Batch, None, bool]:
        """Returns whether all the cells were explored."""
        # The cells' fairness is against the independent baseline.
        judged = self.eps is not None and (self.baseline == "independent" or self.machines == 1)
        cells, bound, unfair = worst.explore_fairness(), 1 + Fraction(self.eps or 0), False
        for sizes in islice(cells, _MOST_CELLS):
            if judged and not unfair and worst.fairness.value > bound:
                unfair = True
                yield Batch(worst.fairness.sizes_above(bound))
            elif self.claim != "fair" or not judged:
                yield Batch(sizes)
        if next(cells, None) is not None:
            return False
        coverage = self.coverage
        if self.claim == "fair" and judged and not unfair:
            # A count grows only if all smaller numbers of jobs are proved too.
            coverage.proved_rising_jobs += coverage.proved_rising_jobs == worst.jobs - 1
            if not worst.rising or self.mechanism.shuffles_ties:
                coverage.proved_jobs += coverage.proved_jobs == worst.jobs - 1
        return True

    def _settle(self, batch: Batch, deadline: Deadline) -> tuple[bool | None, list[Fraction]]:
        instance = batch.instance(self.machines, self.baseline)
        branches = MAX_BRANCHES if len(instance) <= _FEW_JOBS else self.branches
        mechanism = self.mechanism.limited(RuleLimits.at_a_glance(deadline, branches))
        if self.claim == "fair":
            assert self.eps is not None
            own = mechanism.lottery(instance, self.eps).assessment
            unsettled = own.eps_lower_bound <= self.eps < own.eps
            return None if unsettled else own.eps <= self.eps, [own.eps_lower_bound]

        case = self._judge(instance, mechanism, deadline)
        if deadline.passed:
            raise OutOfTime  # The optimum may have been cut short.
        if not callable(self.claim):
            return None if case.verdict == "undecided" else case.verdict == "optimal", _scores(case)
        holds = self.claim(result := certification_of(case))
        if not isinstance(holds, bool | np.bool_):
            raise InputError(f"The claim must return True or False, not {shown(holds)}.")
        if not holds:
            self.refused[batch] = result
        return bool(holds), _scores(case)

    def _judge(self, instance: Instance, mechanism: Mechanism, deadline: Deadline) -> Case:
        """Bounds often settle the verdict, and are several times quicker than the optimum."""
        if self.machines == 1:
            return judge(instance, mechanism, self.eps, Effort("closed-form"))
        case = judge(instance, mechanism, self.eps, Effort("bounds"))
        settled = case.verdict != "undecided" and not callable(self.claim)
        if settled or case.optimum is case.lottery:
            return case
        effort = Effort(time_limit=deadline.remaining if deadline.moment < math.inf else None)
        return replace(case, optimum=effort.optimum(instance, case.eps, case.lottery))


def _scores(case: Case) -> list[Fraction]:
    """What claims tend to be about: unfairness, and the ratios between the three costs."""
    own, fair = case.lottery.assessment, case.optimum.cost
    if not (least := case.instance.unconstrained_cost):  # Only jobs of size 0 have weight.
        return []
    return [own.lower_bound / fair, own.eps_lower_bound, own.lower_bound / least, fair / least]
