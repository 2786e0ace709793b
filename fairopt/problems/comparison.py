"""A problem's best fair lottery, beside its baseline and its unconstrained optimum."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import repeat
from typing import Any, NamedTuple

from fairopt.deadline import Deadline
from fairopt.exact import Number, json_fields, parse_eps
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.problem import FairOptimum, Progress
from fairopt.lp.solve import unconstrained
from fairopt.problems.baselines import SEED
from fairopt.problems.installed import InstalledProblem
from fairopt.verify.solve import Solution, solve

_FAIR_SHARE_OF_TIME = 0.85


class Standing(NamedTuple):
    """How one agent fares, in costs. `expected` is None while no fair lottery is known."""

    name: str
    baseline: Fraction
    cap: Fraction
    expected: Fraction | None


@dataclass(frozen=True, repr=False)
class Comparison:
    problem: InstalledProblem[Any]
    eps: Fraction
    solution: Solution[LinearOutcome]
    unconstrained: FairOptimum[LinearOutcome]

    @property
    def baseline_cost(self) -> Fraction:
        return sum(self.problem.baseline(), Fraction(0))

    @property
    def unconstrained_cost(self) -> Fraction | None:
        """None if time ran out before it was proved."""
        return self.unconstrained.cost if self.unconstrained.status == "optimal" else None

    def standings(self) -> list[Standing]:
        caps, expected = (
            list(values.values() if isinstance(values, dict) else values)
            for values in (self.solution.caps, self.solution.expected)
        )
        names = map(str, self.problem.agents)
        return list(map(Standing, names, self.problem.baseline(), caps, expected or repeat(None)))

    def to_json(self, seed: str | None = None) -> dict[str, object]:
        problem, solution = self.problem, self.solution
        draws = problem.baseline_draws
        drawn = None
        if seed is not None and solution.lottery:
            drawn = {"seed": seed, "outcome": self._shares(solution.draw(seed))}
        return {
            "agents": len(problem.agents),
            "status": solution.status,
            "grounds": solution.grounds,
            "utilities": problem.has_utilities,
            **json_fields(
                eps=self.eps,
                cost=solution.cost,
                lower_bound=solution.lower_bound,
                unconstrained_cost=self.unconstrained_cost,
                unconstrained_lower_bound=self.unconstrained.lower_bound,
                baseline_cost=self.baseline_cost,
            ),
            "baseline": {
                "mechanism": problem.baseline_name,
                "sample": draws and {"draws": draws, "seed": SEED},
            },
            "by_agent": [
                {"name": name, **json_fields(baseline=baseline, cap=cap, expected=expected)}
                for name, baseline, cap, expected in self.standings()
            ],
            "lottery": [
                {**json_fields(probability=probability), "outcome": self._shares(outcome)}
                for probability, outcome in solution.lottery
            ],
            "draw": drawn,
            "notes": list(problem.notes),
        }

    def _shares(self, outcome: LinearOutcome) -> dict[str, object]:
        shares = self.problem.shares(outcome)
        return {str(agent): self.problem.share_json(share) for agent, share in shares.items()}


def compare(
    problem: InstalledProblem[Any],
    eps: Number = 0.1,
    *,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Comparison:
    exact_eps, deadline = parse_eps(eps), Deadline.after(time_limit)
    share = None if time_limit is None else _FAIR_SHARE_OF_TIME * time_limit
    fair = solve(problem, exact_eps, time_limit=share, progress=progress)
    if fair.status == "optimal" and not any(fair.multipliers):
        return Comparison(problem, exact_eps, fair, fair)  # The proof did not use the caps.
    left = None if time_limit is None else deadline.remaining
    return Comparison(problem, exact_eps, fair, unconstrained(problem, time_limit=left))
