"""The interface of a mechanism, which is all that judging, drawing and sweeping it need."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, Self

from fairopt.exact import DEFAULT_EPS
from fairopt.rules.runs import RuleLimits
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Lottery


class Label(NamedTuple):
    """What a result calls a mechanism."""

    name: str
    title: str
    """As it stands in a sentence: "the block mechanism", "random order"."""
    meaning: str = ""
    """A sentence for someone who has not met it."""
    k: int | None = None


class Mechanism(ABC):
    label: Label
    default_eps: Fraction | None = DEFAULT_EPS
    """The ε if the caller gives none. With None, a mechanism is judged at its own fairness."""
    shuffles_ties = True
    """Whether a draw first shuffles jobs that are alike, so that file order buys nothing."""
    always_fair = False
    as_function: Callable[..., Any] | None = None
    """A `rule(instance, rng)` with the same expected times, for `prove` to run on unknown sizes."""

    @abstractmethod
    def lottery(self, instance: Instance, eps: Fraction | None) -> Lottery:
        """Its lottery on this instance. `eps` is None only if `default_eps` is."""

    def for_drawing(self, instance: Instance, eps: Fraction | None) -> Lottery:
        """The same lottery, in a form that need not know its expectations."""
        return self.lottery(instance, eps)

    def label_on(self, instance: Instance, eps: Fraction | None) -> Label:
        return self.label

    def needs_record(self, instance: Instance) -> bool:
        """Whether replaying a draw takes the lottery itself, besides the seed and the settings."""
        return False

    def limited(self, limits: RuleLimits) -> Self:
        """The same mechanism, with any function of the user's followed within these limits."""
        return self
