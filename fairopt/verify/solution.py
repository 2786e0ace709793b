"""The result of `solve`: a fair lottery, beside the baseline and the unconstrained optimum."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple, Self

import numpy as np

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import exact_text, json_fields, over_common_denominator, rounded_text
from fairopt.lazy import plain_json
from fairopt.lp.columns import baseline_of
from fairopt.lp.linear.certificate import LinearCertificate
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.problem import LinearProblem
from fairopt.lp.problem import FairOptimum, Outcome, by_name
from fairopt.lp.solve import solver_of
from fairopt.plots.figures import Axes
from fairopt.plots.solution import plot_expectations
from fairopt.problems.baselines import SEED
from fairopt.problems.installed import InstalledProblem
from fairopt.randomness import Randomness, seed_text
from fairopt.tables.table import DataFrame, ResultTable
from fairopt.verify.result import Result

UNCONSTRAINED_SHARE = 0.1
"""The least part of a time limit that the search for the unconstrained optimum gets."""

MAX_LISTED_SHARES = 20_000_000
"""JSON lists a lottery up to this many outcomes times agents. A certificate holds any."""

_CAVEATS = {"exact": "", "solver": " by HiGHS's floats", "oracle": " if best() is exact"}


class Standing(NamedTuple):
    """How one agent fares, in costs. `expected` is None while no fair lottery is known."""

    name: str
    baseline: Fraction
    cap: Fraction
    expected: Fraction | None


@dataclass(frozen=True, repr=False, kw_only=True)
class Solution(FairOptimum[Outcome], Result):
    """The cheapest fair lottery found, and a bound on what any fair lottery costs.

    A utility counts as a negative cost throughout.

    Attributes:
        status: `optimal`; or after a time limit `feasible`, or `unknown` if no fair lottery was
            found yet.
        cost: The lottery's expected cost, or None while the status is `unknown`.
        lower_bound: No fair lottery costs less.
        solver_bound: A higher bound that HiGHS reports in floats, or None. It is not proved.
        grounds: What the bound rests on: `exact` for a proof that can be checked, `solver` for
            HiGHS's floats, or `oracle` for the problem's own `best`.
        lottery: (probability, outcome) pairs.
        expected: Each agent's expected cost: a tuple, or a dict if the agents have names.
        caps: The most that each agent may expect to pay, in the same form.
        multipliers: The Lagrange multipliers of the caps, which prove the bound.
        eps: ε, or None if each agent has its own.
        problem: The problem that was solved.
    """

    eps: Fraction | None = field(default=None, compare=False)
    _spare_seconds: float | None = field(default=None, compare=False)

    @classmethod
    def of(cls, optimum: FairOptimum[Outcome], eps: Fraction | None, deadline: Deadline) -> Self:
        found = {each.name: getattr(optimum, each.name) for each in fields(optimum)}
        for name in ("expected", "caps"):
            found[name] = by_name(optimum.problem, found[name])
        spare = max(deadline.remaining, UNCONSTRAINED_SHARE * deadline.length)
        return cls(**found, eps=eps, _spare_seconds=spare)

    @cached_property
    def baseline_cost(self) -> Fraction:
        """The baseline's expected cost."""
        return sum(baseline_of(self.problem), Fraction(0))

    @property
    def unconstrained_cost(self) -> Fraction | None:
        """The cost of the cheapest outcome of all, or None if that was too hard to prove."""
        return self._unconstrained.cost if self._unconstrained.status == "optimal" else None

    @property
    def unconstrained_lower_bound(self) -> Fraction:
        """No outcome costs less, fair or not."""
        return self._unconstrained.lower_bound

    def draw(self, seed: str | int) -> Outcome:
        """One outcome of the lottery. The same seed gives the same one."""
        randomness = Randomness(seed_text(seed))
        if not self.lottery:
            raise InputError("There is no fair lottery to draw from. Give solve more time.")
        odds, _ = over_common_denominator(self.probabilities)
        return self.lottery[randomness.pick(odds)][1]

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Save the model, the lottery and the proof of the bound, for `check`."""
        LinearCertificate(self).write(path)

    def to_json(self, seed: str | int | None = None) -> dict[str, Any]:
        """What `solve --json` prints, with the outcome that `seed` draws if one is given."""
        return plain_json(self.lazy_json(seed))

    def to_frame(self, seed: str | int | None = None) -> DataFrame:
        """A row for each agent, with its share in the outcome that `seed` draws if one is given."""
        return self.table(seed).frame()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Each agent's baseline, cap and expectation."""
        self._require_lottery()
        names, *costs = zip(*self.standings(), strict=True)
        return plot_expectations(ax, names, *costs, utilities=self.has_utilities)

    @property
    def has_utilities(self) -> bool:
        return isinstance(self.problem, LinearProblem) and self.problem.has_utilities

    def standings(self) -> list[Standing]:
        baseline = baseline_of(self.problem)
        is_linear = isinstance(self.problem, LinearProblem)
        names = self.problem.agents if is_linear else range(len(baseline))
        expected = in_order(self.expected) or repeat(None)
        return list(map(Standing, map(str, names), baseline, in_order(self.caps), expected))

    def lazy_json(self, seed: str | int | None = None) -> dict[str, Any]:
        draws, drawn = getattr(self._installed, "baseline_draws", None), None
        if seed is not None and self.lottery:
            drawn = {"seed": seed_text(seed), "outcome": self._listed(self.draw(seed))}
        by_agent = self._agents_json()
        entries = (
            {**json_fields(probability=probability), "outcome": self._listed(outcome)}
            for probability, outcome in self.lottery
        )
        return {
            "agents": len(by_agent),
            "status": self.status,
            "grounds": self.grounds,
            "utilities": self.has_utilities,
            **json_fields(
                eps=self.eps,
                cost=self.cost,
                lower_bound=self.lower_bound,
                solver_bound=self.solver_bound,
                unconstrained_cost=self.unconstrained_cost,
                unconstrained_lower_bound=self.unconstrained_lower_bound,
                baseline_cost=self.baseline_cost,
            ),
            "baseline": {
                "mechanism": getattr(self._installed, "baseline_name", "the baseline given"),
                "sample": draws and {"draws": draws, "seed": SEED},
            },
            "by_agent": by_agent,
            "lottery": entries if len(self.lottery) * len(by_agent) <= MAX_LISTED_SHARES else None,
            "draw": drawn,
            "notes": list(getattr(self._installed, "notes", ())),
        }

    def table(self, seed: str | int | None = None) -> ResultTable:
        """Utilities are shown as gains, with the caps as floors."""
        names, *costs = zip(*self.standings(), strict=True)
        sign, limit = (-1, "floor") if self.has_utilities else (1, "cap")
        values = sign * np.array(costs, dtype=float) + 0.0  # Adding 0.0 turns -0.0 into 0.0.
        columns = dict(zip(("name", "baseline", limit, "expected"), (names, *values), strict=True))
        if seed is not None and self.lottery and (problem := self._installed):
            shares = problem.shares(self.draw(seed)).values()  # type: ignore[arg-type]
            texts = [None if share is None else problem.share_text(share) for share in shares]
            columns[problem.share_heading] = texts
        return ResultTable(columns)

    def csv_rows(self, seed: str | int | None = None) -> Iterator[Sequence[object]]:
        return self.table(seed).csv_rows()

    def _agents_json(self) -> Sequence[dict[str, object]]:
        return [
            {"name": name, **json_fields(baseline=baseline, cap=cap, expected=expected)}
            for name, baseline, cap, expected in self.standings()
        ]

    def _listed(self, outcome: Any) -> object:
        """An outcome in JSON: each agent's share, or the variables that are not 0, or its repr."""
        if problem := self._installed:
            shares = problem.shares(outcome)
            return {str(agent): problem.share_json(share) for agent, share in shares.items()}
        if isinstance(outcome, LinearOutcome):
            return {name: exact_text(value) for name, value in outcome.nonzero.items()}
        return outcome if isinstance(outcome, int | str) else repr(outcome)

    def _require_lottery(self) -> None:
        if self.cost is None:
            raise InputError("No fair lottery was found in time. Give the search more time.")

    @property
    def _installed(self) -> InstalledProblem[Any] | None:
        return self.problem if isinstance(self.problem, InstalledProblem) else None

    @cached_property
    def _unconstrained(self) -> FairOptimum[Outcome]:
        if self.status == "optimal" and not any(self.multipliers):
            return self  # The proof did not use the caps.
        return solver_of(self.problem).unconstrained(Deadline.after(self._spare_seconds))

    def __hash__(self) -> int:
        return hash((self.cost, self.lower_bound, self.lottery, self.multipliers))

    def __repr__(self) -> str:
        bound = f"lower bound {rounded_text(self.lower_bound)}"
        if self.cost is None:
            return f"Solution(unknown: no fair lottery found yet, {bound})"
        return (
            f"Solution({self.status}{_CAVEATS[self.grounds]}: cost {rounded_text(self.cost)}, "
            f"{bound}, lottery of {len(self.lottery):,})"
        )


def in_order(values: Sequence[Fraction] | Mapping[Any, Fraction]) -> list[Fraction]:
    """A value for each agent as a list, whether it came by name or by position."""
    return list(values.values() if isinstance(values, Mapping) else values)
