"""What a problem must offer, and what solving it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, Protocol, TypeAlias, TypeVar

from fairopt.deadline import Deadline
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


class CostedLottery(NamedTuple, Generic[Outcome]):
    """(probability, outcome) pairs, and each agent's expected cost under them."""

    entries: Sequence[tuple[Fraction, Outcome]]
    expected: Sequence[Fraction]


@dataclass(frozen=True)
class Bound:
    """No fair lottery costs less than `value`, the Lagrangian bound at the `multipliers`."""

    value: Fraction
    multipliers: tuple[Fraction, ...]
    grounds: Grounds = field(default="oracle", kw_only=True)


@dataclass(frozen=True, repr=False)
class FairOptimum(Generic[Outcome]):
    """The cheapest fair lottery found, and a bound on what any fair lottery costs.

    `cost` is None if time ran out before any fair lottery was found.
    """

    cost: Fraction | None
    lower_bound: Fraction
    lottery: Sequence[tuple[Fraction, Outcome]]
    multipliers: tuple[Fraction, ...]
    expected: tuple[Fraction, ...] | dict[Any, Fraction] = ()
    """Each agent's expected cost. A `Solution` has them by name, if the agents have names."""
    caps: tuple[Fraction, ...] | dict[Any, Fraction] = ()
    grounds: Grounds = "oracle"
    problem: Any = field(default=None, compare=False)
    proof: Bound | None = field(default=None, compare=False)
    """The bound that a certificate would hold."""
    solver_bound: Fraction | None = field(default=None, compare=False)
    """A higher bound than `lower_bound` that HiGHS reports in floats, if any. It is not proved."""

    @property
    def probabilities(self) -> list[Fraction]:
        """Those of the lottery, without making its outcomes if it is lazy."""
        lazy = getattr(self.lottery, "probabilities", None)
        return lazy or [probability for probability, _ in self.lottery]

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
    solver_bound: Fraction | None = None
    """A higher bound that HiGHS reports in floats, if any. It is not proved."""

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
        self._progress, self._rounds = progress, 0

    def round(
        self, cost: Fraction | None, lower_bound: Fraction, solver_bound: Fraction | None = None
    ) -> None:
        self._rounds += 1
        if self._progress:
            self._progress(Progress(self._rounds, cost, lower_bound, solver_bound))


class Solver(Protocol[Outcome]):
    """Solves one problem under one set of caps after another."""

    def solve(
        self,
        caps: Sequence[Fraction],
        deadline: Deadline,
        reporter: Reporter,
        incumbent: CostedLottery[Outcome] | None = None,
    ) -> FairOptimum[Outcome]:
        """The cheapest lottery that meets the caps. The search may start from `incumbent`, and if
        that is fair the answer costs no more.
        """

    def unconstrained(self, deadline: Deadline) -> FairOptimum[Outcome]:
        """The cheapest outcome of all, as a lottery of one. Its `caps` mean nothing."""


class ModelledProblem(ABC, Generic[Outcome]):
    """What the engine asks of a `LinearProblem`, beyond the methods of any `Problem`."""

    agents: tuple[Hashable, ...]
    has_named_agents: bool
    baseline_lottery: CostedLottery[Outcome] | None = None
    """Set once a baseline that is a mechanism has been followed."""

    @abstractmethod
    def outcome(self, values: Any, /) -> Outcome:
        """The outcome that a user describes. Raises `InputError` if there is none."""

    @abstractmethod
    def expected_costs(self, lottery: Iterable[tuple[Fraction, Outcome]]) -> list[Fraction]:
        """Each agent's expected cost, without costing each outcome."""

    @abstractmethod
    def in_agent_order(self, given: Any, what: str) -> list[Any]:
        """One item for each agent, from a list or a mapping by name."""

    @abstractmethod
    def make_solver(self) -> Solver[Outcome]: ...


def by_name(
    problem: object, values: Sequence[Fraction]
) -> tuple[Fraction, ...] | dict[Any, Fraction]:
    """One value for each agent, or none, in the form in which the agents were given."""
    if isinstance(problem, ModelledProblem) and problem.has_named_agents:
        return dict(zip(problem.agents, values, strict=False))
    return tuple(values)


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
