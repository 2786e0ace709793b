"""What `certify` says of a mechanism, whether it schedules jobs or serves another problem."""

import math
import os
from abc import abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from fairopt.exact import json_fields
from fairopt.text import span
from fairopt.verify.result import Result
from fairopt.verify.verdicts import Interval, Verdict


@dataclass(frozen=True, repr=False)
class JudgedMechanism:
    """The mechanism that was judged."""

    name: str
    """`pareto`, `block`, `priority`, `smith`, `random`, `optimal` or `custom`."""
    title: str
    """What a report calls it."""
    cost: Fraction
    """Its expected cost, or an upper bound on that."""
    lower_bound: Fraction
    """A lower bound on its cost. The two are equal when the cost is known."""
    eps: Any
    """Its own fairness, which is the least ε at which it is fair, or an upper bound on that. It is
    infinite if the mechanism harms an agent whose baseline is 0."""
    eps_lower_bound: Any
    """A lower bound on its own fairness."""

    def to_json(self) -> dict[str, object]:
        fairness = {"eps": self.eps, "eps_lower_bound": self.eps_lower_bound}
        finite = {key: eps if isinstance(eps, Fraction) else None for key, eps in fairness.items()}
        bounds = json_fields(**finite, cost=self.cost, lower_bound=self.lower_bound)
        return {"name": self.name, **bounds}

    def _described(self, name: str) -> str:
        finite = isinstance(self.eps, Fraction)
        fairness = span(self.eps_lower_bound, self.eps) if finite else "infinite"
        cost = span(self.lower_bound, self.cost)
        return f"Mechanism({name}: cost {cost}, own fairness {fairness})"

    def __repr__(self) -> str:
        return self._described(self.name)


@dataclass(frozen=True, repr=False)
class BaseCertification(Result):
    """A verdict on a mechanism, beside the cheapest fair lottery."""

    verdict: Verdict
    """`unfair` if the mechanism provably breaks a cap; `optimal` if it is provably fair and no fair
    lottery costs less; `suboptimal` if one provably does; else `undecided`."""
    eps: Fraction
    """The ε at which it was judged."""
    baseline_cost: Fraction
    """The baseline's expected cost."""
    mechanism: JudgedMechanism
    optimum: Any

    @property
    def saving(self) -> Fraction:
        """The share of the mechanism's cost that a fair lottery is proved to save."""
        least, found = self.mechanism.lower_bound, self.optimum.cost
        if found is None or found >= least:
            return Fraction(0)
        return Fraction(least - found, abs(least or found))

    @abstractmethod
    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Save a proof of the verdict, which `check` verifies without a solver."""

    def lazy_json(self) -> dict[str, Any]:
        return {
            **json_fields(eps=self.eps, baseline_cost=self.baseline_cost),
            "mechanism": self.mechanism.to_json(),
            "optimum": json_fields(cost=self.optimum.cost, lower_bound=self.optimum.lower_bound),
            "verdict": self.verdict,
        }

    def _described(self, setting: str = "") -> str:
        head = f"{type(self).__name__}({self.verdict} at eps={span(self.eps, self.eps)}{setting}"
        return f"{head}\n  {self.mechanism!r}\n  {self.optimum!r})"

    def __repr__(self) -> str:
        return self._described()


def proved_optimum(cost: Fraction | None, lower_bound: Fraction, grounds: str) -> Interval:
    """A solver's word is no proof, so a bound that rests on it counts for nothing."""
    low = -math.inf if grounds == "solver" else lower_bound
    return Interval(low, math.inf if cost is None else cost)
