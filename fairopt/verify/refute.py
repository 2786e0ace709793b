"""`refute`: the smallest batch found on which a claim about a mechanism fails."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random
from typing import Any, TypeAlias

import numpy as np

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import DEFAULT_EPS, Number, one_of, parse_eps, whole_number
from fairopt.randomness import seed_text
from fairopt.rules.messages import shown
from fairopt.rules.runs import OutOfTime, TooManyBranches
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.base import Mechanism
from fairopt.scheduling.mechanisms.custom import InfinitelyUnfair, ListedMechanism, RuleMechanism
from fairopt.scheduling.mechanisms.optimal import Effort
from fairopt.scheduling.mechanisms.table import mechanism_of
from fairopt.scheduling.mechanisms.user_schedules import count_jobs
from fairopt.verify.cases import Case, judge
from fairopt.verify.job_certification import Certification, certification_of
from fairopt.verify.search import EVERY_ORDER, SMALL_SIZES, CounterexampleSearch, Sizes, Trial

Claim: TypeAlias = str | Callable[[Certification], bool]

MAX_JOBS = 100_000
_DEGENERATE = "\nThe search tries single jobs and sizes of 0, so the rule must allow for them."
_SHRINKING_SHARE = 0.2
"""Of the time limit, which shrinking gets however late a counterexample is found."""


@dataclass
class Tally:
    """How far a search has come."""

    tried: int = 0
    """Instances on which the claim was settled."""
    unsettled: int = 0
    """Others: the verdict was `undecided`, or the mechanism could not be judged."""
    most_jobs: int = 0
    """In an instance that was settled."""
    found: bool = False


def refute(
    mechanism: Any,
    claim: Claim = "optimal",
    *,
    eps: Number | None = 0.1,
    machines: int = 1,
    baseline: str = "independent",
    max_jobs: int = 6,
    seed: str | int = 0,
    time_limit: float | None = 10,
    progress: Callable[[Tally], None] | None = None,
) -> Certification | None:
    """What `certify` says of the smallest counterexample found. None proves nothing.

    `mechanism` is as for `certify`. `claim` is "optimal", "fair", or a function that takes a
    result of `certify` and says whether the claim holds on it. With `eps=None` a mechanism of
    the user's is judged at its own fairness. `progress` is called after each instance.
    """
    chosen = mechanism_of(mechanism, None, None, Effort(), default="pareto")
    allowance = chosen.default_eps if eps is None else parse_eps(eps)
    if not callable(claim):
        claim = one_of("claim", claim, ["optimal", "fair"])
    if claim == "fair" and allowance is None:
        raise InputError("Every mechanism is fair at its own fairness. Give eps.")
    jobs = range(1, whole_number("max_jobs", max_jobs, 1, MAX_JOBS) + 1)
    if isinstance(chosen, ListedMechanism):
        jobs = range(listed := count_jobs(chosen.entries), listed + 1)
    Instance.of([1], machines, baseline)  # Bad settings are no fault of the first batch.
    deadline, random = Deadline.after(time_limit), Random(None if seed is None else seed_text(seed))

    test = _Test(chosen, claim, allowance, machines, baseline, progress)
    order_matters = not chosen.shuffles_ties
    search = CounterexampleSearch(
        test, jobs, allowance or DEFAULT_EPS, random, order_matters=order_matters
    )
    search.find(deadline)
    search.shrink(Deadline.after(max(deadline.remaining, _SHRINKING_SHARE * (time_limit or 0))))
    if search.simplest is None:
        return None
    # As `certify` would, with all its checks on a function.
    instance = Instance.of(search.simplest, machines, baseline)
    result = certification_of(judge(instance, chosen, allowance, Effort()))
    # A function may look at any part of a result, such as which optimal lottery it lists.
    return test.refused.get(search.simplest, result)


@dataclass
class _Test:
    """The claim on one batch, by the quickest means that settles it."""

    mechanism: Mechanism
    claim: Claim
    eps: Fraction | None
    machines: int
    baseline: str
    progress: Callable[[Tally], None] | None

    def __post_init__(self) -> None:
        self._tally = Tally()
        self.refused: dict[Sizes, Certification] = {}
        """The results on which a claim that is a function failed."""

    def __call__(self, sizes: Sizes, deadline: Deadline) -> Trial:
        tally = self._tally
        try:
            holds, scores = self._settle(sizes, deadline)
        except OutOfTime:
            raise
        except InputError as error:
            # A rule that cannot be followed on the very smallest batches has no end.
            small = len(sizes) <= EVERY_ORDER and set(sizes) <= set(SMALL_SIZES[:-1])
            endless = small and isinstance(error, TooManyBranches)
            if endless or not isinstance(error, TooManyBranches | InfinitelyUnfair):
                listed = ", ".join(map(str, sizes[:20])) + ", ..." * (len(sizes) > 20)
                hint = _DEGENERATE if error.__cause__ and (0 in sizes or len(sizes) == 1) else ""
                raise InputError(f"On sizes {listed}: {error}{hint}") from error.__cause__
            holds, scores = None, [Fraction(-1)]
        if holds is None:
            tally.unsettled += 1
        else:
            tally.tried += 1
            tally.most_jobs = max(tally.most_jobs, len(sizes))
            tally.found |= not holds
        if self.progress:
            self.progress(tally)
        return Trial(holds is not False, scores)

    def _settle(self, sizes: Sizes, deadline: Deadline) -> tuple[bool | None, list[Fraction]]:
        instance, mechanism = Instance.of(sizes, self.machines, self.baseline), self.mechanism
        if isinstance(mechanism, RuleMechanism):
            mechanism = mechanism.in_search(deadline)
        if self.claim == "fair":
            assert self.eps is not None
            own = mechanism.lottery(instance, self.eps).assessment
            unsettled = own.eps_lower_bound <= self.eps < own.eps
            return None if unsettled else own.eps <= self.eps, [own.eps_lower_bound]

        case = self._judge(instance, mechanism, deadline)
        if deadline.passed:
            raise OutOfTime  # The optimum may have been cut short.
        if callable(self.claim):
            return self._ask(self.claim, sizes, certification_of(case)), _scores(case)
        return None if case.verdict == "undecided" else case.verdict == "optimal", _scores(case)

    def _judge(self, instance: Instance, mechanism: Mechanism, deadline: Deadline) -> Case:
        if self.machines == 1:
            return judge(instance, mechanism, self.eps, Effort("closed-form"))
        case = judge(instance, mechanism, self.eps, Effort("bounds"))
        settled = case.verdict != "undecided" and not callable(self.claim)
        if settled or case.optimum is case.lottery:
            return case
        effort = Effort(time_limit=deadline.remaining if deadline.moment < math.inf else None)
        return replace(case, optimum=effort.optimum(instance, case.eps, case.lottery))

    def _ask(
        self, claim: Callable[[Certification], bool], sizes: Sizes, result: Certification
    ) -> bool:
        holds = claim(result)
        if not isinstance(holds, bool | np.bool_):
            raise InputError(f"The claim must return True or False, not {shown(holds)}.")
        if not holds:
            self.refused[sizes] = result
        return bool(holds)


def _scores(case: Case) -> list[Fraction]:
    """What claims tend to be about: unfairness, and the ratios between the three costs."""
    own, fair = case.lottery.assessment, case.optimum.proof.upper.cost
    least = case.instance.unconstrained_cost
    return [own.lower_bound / fair, own.eps_lower_bound, own.lower_bound / least, fair / least]
