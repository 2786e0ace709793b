"""What the installed problems share: outcomes in their own terms, and a stated baseline."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, exact_number
from fairopt.lp.linear.outcome import LinearOutcome
from fairopt.lp.linear.problem import LinearProblem
from fairopt.problems.model import ModelBuilder, Terms
from fairopt.text import count

Share = TypeVar("Share")
Found = TypeVar("Found")


class Baseline(NamedTuple):
    name: str
    given: Sequence[tuple[Fraction, Terms]] | Sequence[Rational]
    """Its lottery, from which a search can start; or only each agent's expected cost or utility."""
    draws: int | None = None


class InstalledProblem(LinearProblem, ABC, Generic[Share]):
    """A linear problem whose outcomes give each agent a share: a task, a partner, a path."""

    noun: ClassVar[str] = "agent"
    share_heading: ClassVar[str]
    baseline_label: ClassVar[str]
    treats_equals_equally: ClassVar[bool] = False
    notes: Sequence[str] = ()
    """What was assumed in reading or building the problem."""
    baseline_name = "the baseline given"
    """The baseline, in words."""
    baseline_draws: int | None = None
    """The size of the sample that stands for the baseline, or None if that is exact."""

    def __init__(
        self,
        model: ModelBuilder,
        values: Mapping[Any, Terms] | Sequence[Terms],
        *,
        utilities: bool,
        baseline: Any,
    ) -> None:
        if baseline is None:
            self.baseline_name, baseline, self.baseline_draws = self._natural_baseline()
        side = {"utilities" if utilities else "costs": values}
        super().__init__(model, baseline=baseline, **side)

    @property
    def holders(self) -> Sequence[Hashable]:
        """Those who get a share each. They are the agents, except in an allocation."""
        return self.agents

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
        shares: Any = self._decode(outcome.nonzero)
        return {name: shares.get(holder) for holder, name in enumerate(self.holders)}

    def share_text(self, share: Share) -> str:
        return "none" if share is None else str(share)

    def share_json(self, share: Share) -> object:
        return share if share is None or isinstance(share, int) else str(share)

    def _read(self, model: Any) -> Any:
        return model

    @abstractmethod
    def _natural_baseline(self) -> Baseline: ...

    @abstractmethod
    def _decode(self, values: Mapping[str, Rational]) -> Mapping[int, Share]:
        """The share of each holder who gets one, from the variables that are not 0."""

    def _options(self, holder: int) -> Mapping[Hashable, str]:
        """The variable of each share that this holder may get, if one variable is all it takes."""
        return {}

    def _encode(self, shares: Sequence[Any]) -> Terms:
        """The variables that are not 0, from each holder's share."""
        values: Terms = {}
        for holder, share in enumerate(shares):
            if share is not None:
                what = f"a {self.share_heading} that {quoted(str(self.holders[holder]))} can take"
                values[look_up(self._options(holder), share, what)] = 1
        return values


def amount(value: object, place: str) -> Rational:
    if (exact := exact_number(value, place)) < 0:
        raise InputError(f"{place} is negative. It must be 0 or more.")
    return exact


def look_up(known: Mapping[Any, Found], name: object, what: str) -> Found:
    if not isinstance(name, Hashable) or name not in known:
        raise InputError(f"{quoted(str(name))} is not {what}.")
    return known[name]


def require_graph(graph: object) -> None:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"Expected a networkx graph, not a {type(graph).__name__}. For a file, call read()."
        )
