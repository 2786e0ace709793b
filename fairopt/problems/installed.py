"""What the installed problems share: outcomes in their own terms, and a stated baseline."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, exact_number
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.problem import LinearProblem
from fairopt.problems.model import ModelBuilder, Terms
from fairopt.text import count

Share = TypeVar("Share")


class Baseline(NamedTuple):
    mechanism: str
    expected: Sequence[Rational]
    """Each agent's cost, or its utility."""
    lottery: Callable[[], Iterable[tuple[Fraction, Terms]]]
    """Outcomes that give just that, where they are known. Built only when a search wants them."""
    draws: int | None = None


class InstalledProblem(LinearProblem, ABC, Generic[Share]):
    """A linear problem whose outcomes give each agent a share: a task, a partner, a path."""

    noun: ClassVar[str] = "agent"
    share_heading: ClassVar[str]
    baseline_label: ClassVar[str]
    treats_equals_equally: ClassVar[bool] = False
    notes: Sequence[str] = ()
    """What was assumed in reading or building the problem."""

    def __init__(
        self,
        model: ModelBuilder,
        values: Mapping[Any, Terms] | Sequence[Terms],
        *,
        utilities: bool,
        baseline: Any,
    ) -> None:
        self._natural = self._natural_baseline() if baseline is None else None
        if self._natural:
            baseline = list(self._natural.expected)
        side = {"utilities" if utilities else "costs": values}
        super().__init__(model, baseline=baseline, **side)

    @property
    def holders(self) -> Sequence[Hashable]:
        """Those who get a share each. They are the agents, except in an allocation."""
        return self.agents

    @property
    def baseline_name(self) -> str:
        """The baseline, in words."""
        return self._natural.mechanism if self._natural else "the baseline given"

    @property
    def baseline_draws(self) -> int | None:
        """The size of the sample that stands for the baseline, or None if that is exact."""
        return self._natural.draws if self._natural else None

    def fair_lottery(self) -> Any:
        return self._natural_lottery if self._natural else super().fair_lottery()

    @cached_property
    def _natural_lottery(self) -> list[tuple[Fraction, LinearOutcome]] | None:
        entries = self._natural.lottery() if self._natural else ()
        return [(chance, self.outcome(values)) for chance, values in entries] or None

    def outcome(self, values: Any) -> LinearOutcome:
        """The outcome for these shares, by agent or in order, or for these variables."""
        if isinstance(values, LinearOutcome):
            return super().outcome(values)
        if isinstance(values, Iterable) and not isinstance(values, Mapping | str):
            shares = list(values)
            if len(shares) != len(self.holders):
                raise InputError(
                    f"The outcome has {len(shares):,} entries. Give one {self.share_heading} for "
                    f"each of the {count(len(self.holders), self.noun)}."
                )
            values = self._encode(shares)
        elif isinstance(values, Mapping) and values and next(iter(values)) in self.holders:
            for stranger in values.keys() - set(self.holders):
                raise InputError(f"There is no {self.noun} named {quoted(str(stranger))}.")
            values = self._encode([values.get(agent) for agent in self.holders])
        return super().outcome(values)

    def shares(self, outcome: LinearOutcome) -> dict[Hashable, Share]:
        """What each agent gets."""
        return dict(zip(self.holders, self._decode(outcome.nonzero), strict=True))

    def share_text(self, share: Share) -> str:
        return "none" if share is None else str(share)

    def share_json(self, share: Share) -> object:
        return share if share is None or isinstance(share, int) else str(share)

    def __getstate__(self) -> dict[str, Any]:
        """The baseline's lottery is pickled in place of the function that builds it."""
        if self._natural is None:
            return vars(self)
        lottery = self._natural_lottery
        natural = self._natural._replace(lottery=list)
        return vars(self) | {"_natural": natural, "_natural_lottery": lottery}

    def _read(self, model: Any) -> Any:
        return model

    @abstractmethod
    def _natural_baseline(self) -> Baseline: ...

    @abstractmethod
    def _decode(self, values: Mapping[str, Rational]) -> Sequence[Share]:
        """Each agent's share, from the variables that are not 0."""

    @abstractmethod
    def _encode(self, shares: Sequence[Any]) -> Terms:
        """The variables that are not 0, from each agent's share."""


def amount(value: object, place: str) -> Rational:
    if (exact := exact_number(value, place)) < 0:
        raise InputError(f"{place} is negative. It must be 0 or more.")
    return exact


def position(places: Mapping[Any, int], name: object, what: str) -> int:
    """Where the agent or the task of this name stands."""
    if not isinstance(name, Hashable) or name not in places:
        raise InputError(f"{quoted(str(name))} is not {what}.")
    return places[name]


def require_graph(graph: object) -> None:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"Expected a networkx graph, not a {type(graph).__name__}. For a file, call read()."
        )
