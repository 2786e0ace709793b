"""`certify` for any problem: is a user's mechanism its cheapest fair lottery?"""

import math
import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted
from fairopt.exact import parse_eps
from fairopt.lp.columns import baseline_of, cap, costed, lottery_of
from fairopt.lp.linear.certificate import Judgement, LinearCertificate
from fairopt.lp.problem import CostedLottery, Grounds, Problem, Progress, Reporter, by_name
from fairopt.lp.solve import solver_of
from fairopt.plots.certification import plot_changes
from fairopt.plots.figures import MAX_LABELLED, Axes
from fairopt.rules.runs import LEAST_SECONDS
from fairopt.tables.table import ResultTable
from fairopt.text import shortened
from fairopt.verify.allocation import solution_of
from fairopt.verify.certification import BaseCertification, JudgedMechanism, proved_optimum
from fairopt.verify.solution import Solution, in_order
from fairopt.verify.verdicts import MechanismBounds, verdict


@dataclass(frozen=True, repr=False)
class ProblemMechanism(JudgedMechanism):
    """A mechanism for a `Problem`.

    Attributes:
        worst_agent: The agent that it hurts most, relative to its baseline.
        expected: Each agent's expected cost: a tuple, or a dict if the agents have names.
        lottery: (probability, outcome) pairs, the likeliest first.
    """

    worst_agent: Hashable
    expected: tuple[Fraction, ...] | dict[Any, Fraction]
    lottery: tuple[tuple[Fraction, Any], ...]

    def to_json(self) -> dict[str, object]:
        worst = self.worst_agent
        return super().to_json() | {"worst_agent": worst if isinstance(worst, int) else str(worst)}


@dataclass(frozen=True, repr=False)
class ProblemCertification(BaseCertification):
    """The verdict on a mechanism for a `Problem`. Its table has each agent's expected costs.

    Attributes:
        mechanism: The mechanism that was judged.
        optimum: The cheapest fair lottery.
    """

    mechanism: ProblemMechanism
    optimum: Solution[Any] = field(compare=False)

    @property
    def grounds(self) -> Grounds:
        """What the optimum's lower bound rests on, as in a `Solution`."""
        return self.optimum.grounds

    @property
    def unconstrained_cost(self) -> Fraction | None:
        """The cost of the cheapest outcome of all, or None if that is too hard to prove."""
        return self.optimum.unconstrained_cost

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Save a proof of the verdict, for `check`. It needs a `LinearProblem`."""
        judgement = Judgement(self.mechanism.lottery, self.mechanism.cost, self.verdict)
        LinearCertificate(self.optimum).write(path, judgement)

    def lazy_json(self) -> dict[str, Any]:
        agents = len(self.mechanism.expected)
        return {"agents": agents, **super().lazy_json(), "grounds": self.grounds}

    def table(self) -> ResultTable:
        names, baseline, _, optimum = zip(*self.optimum.standings(), strict=True)
        costs = np.array([baseline, in_order(self.mechanism.expected), optimum], dtype=float)
        headings = "name", "baseline", "mechanism", "optimum"
        return ResultTable(dict(zip(headings, (names, *costs), strict=True)))

    def plot(self, ax: Axes | None = None) -> Axes:
        """What each agent gains or loses with the mechanism and with the optimum."""
        names, *costs = self.table().columns.values()
        few = len(names) <= MAX_LABELLED
        order = np.arange(len(names)) if few else costs[0].argsort()
        baseline, mechanism, optimum = (column[order] for column in costs)
        best = "Cheapest fair lottery" + " found" * (self.optimum.status != "optimal")
        return plot_changes(
            ax,
            baseline,
            [("Your mechanism", mechanism), (best, optimum)],
            verdict=self.verdict,
            eps=self.eps,
            agents=list(map(shortened, names)) if few else "Agents, in order of baseline",
            noun="agent",
            measure="Expected loss, against the baseline",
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
    allowance, deadline = None if eps is None else parse_eps(eps), Deadline.after(time_limit)
    judged, incumbent = follow_mechanism(problem, mechanism, deadline)
    if allowance is None:
        if not isinstance(judged.eps, Fraction):
            raise InputError(
                f"The mechanism is fair at no eps: agent {quoted(str(judged.worst_agent))} pays "
                "something, though its baseline is 0. Give an eps to compare it with the optimum."
            )
        allowance = judged.eps

    baseline = baseline_of(problem)
    caps = [cap(cost, allowance) for cost in baseline]
    found = solver_of(problem).solve(caps, deadline, Reporter(progress), incumbent)
    bounds = MechanismBounds.exact(judged.cost, judged.eps)
    decided = verdict(
        bounds, proved_optimum(found.cost, found.lower_bound, found.grounds), allowance
    )
    optimum = solution_of(found, allowance, deadline)
    return ProblemCertification(decided, allowance, optimum.baseline_cost, judged, optimum)


def follow_mechanism(
    problem: Problem[Any], mechanism: Any, deadline: Deadline
) -> tuple[ProblemMechanism, CostedLottery[Any]]:
    """What a rule or a listed lottery gives each agent, and its lottery for the search to beat."""
    if mechanism is None or isinstance(mechanism, str):
        raise InputError(
            "A problem has no built-in mechanisms. Give as the mechanism a function "
            "rule(problem, rng), or a list of (probability, outcome) pairs."
        )
    baseline = baseline_of(problem)
    lottery = lottery_of(problem, mechanism, "The mechanism", deadline.at_least(LEAST_SECONDS))
    incumbent = costed(problem, lottery, len(baseline))
    expected = incumbent.expected
    losses = [
        (cost - due) / abs(due) if due else math.inf if cost > 0 else -math.inf
        for cost, due in zip(expected, baseline, strict=True)
    ]
    worst = max(range(len(losses)), key=losses.__getitem__)
    named = by_name(problem, expected)
    total, fairness = sum(expected, Fraction(0)), max(Fraction(0), losses[worst])
    judged = ProblemMechanism(
        name="custom",
        title="your mechanism",
        cost=total,
        lower_bound=total,
        eps=fairness,
        eps_lower_bound=fairness,
        worst_agent=list(named)[worst] if isinstance(named, dict) else worst,
        expected=named,
        lottery=tuple(sorted(lottery, key=lambda entry: -entry[0])),
    )
    return judged, incumbent
