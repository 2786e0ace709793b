"""What a problem must offer, and what solving it gives back."""

import os
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, Literal, Protocol, TypeAlias, TypeVar

from fairopt.exact import Rational

if TYPE_CHECKING:
    from typing_extensions import TypeIs

Outcome = TypeVar("Outcome", bound=Hashable)

Grounds: TypeAlias = Literal["exact", "solver", "oracle"]
"""What a lower bound rests on: a proof that can be checked, HiGHS's floats, or a `best`."""


class Problem(Protocol[Outcome]):
    """Agents who share one outcome. Outcomes are hashable; numbers are ints or Fractions.

    A problem may add `suggest(weights)`: a quick guess at `best` from float weights.
    The search then calls `best` only to bound the optimum and when guesses stop helping.
    It may add `fair_lottery()`: (probability, outcome) pairs that meet the caps, such as the
    baseline's. The search starts from them, and returns them if time runs out.
    """

    def baseline(self) -> Sequence[Rational]:
        """Each agent's expected cost under the fair mechanism."""

    def costs(self, outcome: Outcome, /) -> Sequence[Rational]:
        """Each agent's cost."""

    def best(self, weights: Sequence[Fraction], /) -> Outcome:
        """An outcome of least weighted cost, exactly, for nonnegative weights."""


def is_problem(value: object) -> "TypeIs[Problem[Any]]":
    """Whether this is meant as a problem, though it may lack a method."""
    return any(callable(getattr(value, name, None)) for name in ("baseline", "costs", "best"))


class Certificate(Protocol):
    def write(self, path: str | os.PathLike[str]) -> None: ...


@dataclass(frozen=True, repr=False)
class FairOptimum(Generic[Outcome]):
    """The cheapest fair lottery found, and a bound on what any fair lottery costs.

    With λ the `multipliers`, `lower_bound` is the Lagrangian bound: the least cost of one outcome
    under the weights 1 + λ, less Σ λ_j·cap_j. `cost` is None if time ran out before any fair
    lottery was found.
    """

    cost: Fraction | None
    lower_bound: Fraction
    lottery: tuple[tuple[Fraction, Outcome], ...]
    multipliers: tuple[Fraction, ...]
    expected: tuple[Fraction, ...] | dict[Any, Fraction] = ()
    """Each agent's expected cost; by name if the agents were given by name."""
    caps: tuple[Fraction, ...] | dict[Any, Fraction] = ()
    grounds: Grounds = "oracle"
    problem: Any = field(default=None, compare=False)
    certificate: Certificate | None = field(default=None, compare=False)

    @property
    def status(self) -> Literal["optimal", "feasible", "unknown"]:
        if self.cost is None:
            return "unknown"
        return "optimal" if self.cost == self.lower_bound else "feasible"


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


class Reporter:
    """Counts the rounds, and tells a caller's `progress` of each."""

    def __init__(self, progress: Callable[[Progress], None] | None) -> None:
        self._progress = progress
        self._rounds = 0
        self.cost: Fraction | None = None

    def round(self, cost: Fraction | None, lower_bound: Fraction) -> None:
        self._rounds += 1
        self.cost = cost
        if self._progress:
            self._progress(Progress(self._rounds, cost, lower_bound))


class Infeasible(Exception):
    """No lottery meets the caps: under `weights`, every outcome costs more than the caps do."""

    def __init__(self, weights: Sequence[Fraction]) -> None:
        self.weights = tuple(weights)
        super().__init__(
            "No lottery meets the caps. Under this error's `weights`, even the best outcome "
            "costs more than the caps allow. Raise eps, or use a baseline that a lottery achieves."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Infeasible, (self.weights,)
