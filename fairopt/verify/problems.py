"""`certify` for any problem: is a user's mechanism its cheapest fair lottery?"""

import math
import os
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted
from fairopt.exact import json_fields, parse_eps, rounded_text
from fairopt.lp.bound import expected_costs
from fairopt.lp.columns import baseline_of, cap, column_of, lottery_of
from fairopt.lp.problem import Grounds, Problem, Progress, Reporter
from fairopt.lp.solve import by_name, solver_of, unconstrained
from fairopt.rules.runs import LEAST_SECONDS
from fairopt.verify.solve import Solution


@dataclass(frozen=True, repr=False)
class ProblemMechanism:
    cost: Fraction
    eps: Fraction | float
    """Its own fairness: infinite if it harms an agent whose baseline is 0."""
    worst_agent: Hashable
    expected: tuple[Fraction, ...] | dict[Any, Fraction]
    lottery: tuple[tuple[Fraction, Any], ...]
    name: str = "custom"

    def __repr__(self) -> str:
        eps = rounded_text(self.eps) if isinstance(self.eps, Fraction) else "infinite"
        return f"Mechanism({self.name}: cost {rounded_text(self.cost)}, own fairness {eps})"


@dataclass(frozen=True, repr=False)
class ProblemCertification:
    eps: Fraction
    baseline_cost: Fraction
    mechanism: ProblemMechanism
    optimum: Solution[Any] = field(compare=False)

    @property
    def grounds(self) -> Grounds:
        return self.optimum.grounds

    @property
    def verdict(self) -> Literal["optimal", "suboptimal", "unfair", "undecided"]:
        if self.mechanism.eps > self.eps:
            return "unfair"
        if self.optimum.cost is not None and self.optimum.cost < self.mechanism.cost:
            return "suboptimal"
        proved = self.mechanism.cost == self.optimum.lower_bound and self.grounds != "solver"
        return "optimal" if proved else "undecided"

    @cached_property
    def unconstrained_cost(self) -> Fraction | None:
        """The cost of the cheapest outcome of all, or None if that is too hard to prove."""
        solution = unconstrained(self.optimum.problem)
        return solution.cost if solution.status == "optimal" else None

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Save the proof of the optimum. It says nothing of the mechanism."""
        self.optimum.write_certificate(path)

    def to_json(self) -> dict[str, Any]:
        mechanism, optimum = self.mechanism, self.optimum
        own = mechanism.eps if isinstance(mechanism.eps, Fraction) else None
        worst = mechanism.worst_agent
        return {
            "agents": len(mechanism.expected),
            **json_fields(eps=self.eps, baseline_cost=self.baseline_cost),
            "mechanism": {
                "name": mechanism.name,
                **json_fields(eps=own, cost=mechanism.cost),
                "worst_agent": worst if isinstance(worst, int) else str(worst),
            },
            "optimum": json_fields(cost=optimum.cost, lower_bound=optimum.lower_bound),
            "grounds": self.grounds,
            "verdict": self.verdict,
        }

    def __repr__(self) -> str:
        return (
            f"ProblemCertification({self.verdict} at eps={rounded_text(self.eps)}\n"
            f"  {self.mechanism!r}\n  {self.optimum!r})"
        )


def refuse_job_options(**given: bool) -> None:
    for name, used in given.items():
        if used:
            raise InputError(f"The argument {name} is for jobs. Leave it out for a problem.")


def certify_problem(
    problem: Problem[Any],
    eps: object,
    mechanism: Any,
    time_limit: float | None,
    progress: Callable[[Progress], None] | None,
) -> ProblemCertification:
    """Judge the mechanism at `eps`, or at its own fairness if that is None."""
    if mechanism is None or isinstance(mechanism, str):
        raise InputError(
            "A problem has no built-in mechanisms. Give as the mechanism a function "
            "rule(problem, rng), or a list of (probability, outcome) pairs."
        )
    allowance = None if eps is None else parse_eps(eps)
    deadline, baseline = Deadline.after(time_limit), baseline_of(problem)
    lottery = lottery_of(problem, mechanism, "The mechanism", deadline.at_least(LEAST_SECONDS))
    columns = [(share, column_of(problem, outcome, len(baseline))) for share, outcome in lottery]
    judged = _judged(problem, lottery, expected_costs(columns), baseline)
    if allowance is None:
        if not isinstance(judged.eps, Fraction):
            raise InputError(
                f"The mechanism is fair at no eps: agent {quoted(str(judged.worst_agent))} pays "
                "something, though its baseline is 0. Give an eps to compare it with the optimum."
            )
        allowance = judged.eps

    caps = [cap(cost, allowance) for cost in baseline]
    optimum = solver_of(problem).solve(caps, deadline, Reporter(progress), columns)
    return ProblemCertification(allowance, sum(baseline, Fraction(0)), judged, Solution.of(optimum))


def _judged(
    problem: Problem[Any],
    lottery: Sequence[tuple[Fraction, Any]],
    expected: Sequence[Fraction],
    baseline: Sequence[Fraction],
) -> ProblemMechanism:
    losses = [
        (cost - due) / abs(due) if due else math.inf if cost > 0 else -math.inf
        for cost, due in zip(expected, baseline, strict=True)
    ]
    worst = max(range(len(losses)), key=losses.__getitem__)
    named = by_name(problem, expected)
    return ProblemMechanism(
        cost=sum(expected, Fraction(0)),
        eps=max(Fraction(0), losses[worst]),
        worst_agent=list(named)[worst] if isinstance(named, dict) else worst,
        expected=named,
        lottery=tuple(sorted(lottery, key=lambda entry: -entry[0])),
    )
