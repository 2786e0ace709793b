"""What a problem must offer, and what solving it gives back."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, Literal, Protocol, TypeVar

from fairopt.exact import Rational, rounded_text

Outcome = TypeVar("Outcome", bound=Hashable)


class Problem(Protocol[Outcome]):
    """Agents who share one outcome. Outcomes are hashable; numbers are ints or Fractions.

    A problem may add `suggest(weights)`: a quick guess at `best` from float weights.
    The search then calls `best` only to bound the optimum and when guesses stop helping.
    """

    def baseline(self) -> Sequence[Rational]:
        """Each agent's expected cost under the fair mechanism."""

    def costs(self, outcome: Outcome, /) -> Sequence[Rational]:
        """Each agent's cost."""

    def best(self, weights: Sequence[Fraction], /) -> Outcome:
        """An outcome of least weighted cost, exactly, for nonnegative weights."""


@dataclass(frozen=True, repr=False)
class Solution(Generic[Outcome]):
    """The cheapest fair lottery found, and a bound on what any fair lottery costs.

    With λ the `multipliers`, `lower_bound` is the least cost of one outcome under the weights
    1 + λ, less Σ λ_j·cap_j. `cost` is None if time ran out before any fair lottery was found.
    """

    cost: Fraction | None
    lower_bound: Fraction
    lottery: tuple[tuple[Fraction, Outcome], ...]
    multipliers: tuple[Fraction, ...]

    @property
    def status(self) -> Literal["optimal", "feasible", "unknown"]:
        if self.cost is None:
            return "unknown"
        return "optimal" if self.cost == self.lower_bound else "feasible"

    def __repr__(self) -> str:
        bound = f"lower bound {rounded_text(self.lower_bound)}"
        if self.cost is None:
            return f"Solution(unknown: no fair lottery found yet, {bound})"
        return (
            f"Solution({self.status}: cost {rounded_text(self.cost)}, {bound}, "
            f"lottery of {len(self.lottery)})"
        )


@dataclass(frozen=True)
class Progress:
    """Where a search stands. `lower_bound` is proved, but `cost` may be an estimate."""

    rounds: int
    cost: Fraction | None
    """None until the outcomes found so far mix into a fair lottery."""
    lower_bound: Fraction

    @property
    def gap(self) -> float | None:
        """The share of `cost` that is not yet proved necessary."""
        if self.cost is None:
            return None
        larger = max(abs(self.cost), abs(self.lower_bound))
        return max(0.0, float((self.cost - self.lower_bound) / (larger or 1)))


class Infeasible(Exception):
    """No lottery meets the caps: under `weights`, every outcome costs more than the caps do."""

    def __init__(self, weights: Sequence[Fraction]) -> None:
        self.weights = tuple(weights)
        super().__init__(
            "No lottery meets the caps. Under this error's `weights`, even the best outcome "
            "costs more than the caps allow."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Infeasible, (self.weights,)
