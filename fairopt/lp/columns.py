"""Outcomes as columns of the program, checked on their way in from a `Problem`."""

import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from operator import mul
from typing import Any, Generic

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, over_common_denominator, parse_eps
from fairopt.lp.problem import Outcome, Problem


@dataclass(frozen=True, slots=True)
class Column(Generic[Outcome]):
    """An outcome at which agent j pays `costs[j] / denominator`. Equal costs, equal columns."""

    outcome: Outcome = field(compare=False)
    costs: tuple[int, ...]
    denominator: int

    def weighted(self, weights: Sequence[int]) -> Fraction:
        return Fraction(sum(map(mul, weights, self.costs)), self.denominator)


def column_of(
    problem: Problem[Outcome], outcome: Outcome, agents: int, source: str = "best"
) -> Column[Outcome]:
    """The column for an outcome that the method called `source` returned."""
    try:
        if outcome is None:
            raise TypeError
        hash(outcome)
    except TypeError:
        raise InputError(
            f"{method_name(problem, source)} returned {quoted(repr(outcome))}, "
            "but an outcome must be a hashable value, such as a tuple."
        ) from None
    costs = _exact_numbers(problem, "costs", problem.costs(outcome))
    if len(costs) != agents:
        raise InputError(
            f"{method_name(problem, 'costs')} returned {len(costs)} numbers for the outcome "
            f"{quoted(repr(outcome))}, but baseline() has {agents} agents."
        )
    numerators, denominator = over_common_denominator(costs)
    return Column(outcome, tuple(numerators), denominator)


def caps_of(problem: Problem[Any], eps: object) -> list[Fraction]:
    """b_j + ε_j·|b_j| for each agent j, from one ε or one for each agent."""
    for method in ("baseline", "costs", "best"):
        if not callable(getattr(problem, method, None)):
            raise InputError(
                f"{method_name(problem, method)} is missing. "
                "A problem has the methods baseline, costs and best."
            )
    baseline = _exact_numbers(problem, "baseline", problem.baseline())
    if not baseline:
        raise InputError(f"{method_name(problem, 'baseline')} returned no agents.")
    if isinstance(eps, Mapping | Set):
        raise InputError("eps must be one number, or a list of them in the agents' order.")
    if isinstance(eps, Iterable) and not isinstance(eps, str):
        allowances = [parse_eps(value) for value in eps]
    else:
        allowances = [parse_eps(eps)] * len(baseline)
    if len(allowances) != len(baseline):
        raise InputError(
            f"eps has {len(allowances)} values, but there are {len(baseline)} agents. "
            "Give one number, or one for each agent."
        )
    costs = map(Fraction, baseline)
    return [cost + share * abs(cost) for share, cost in zip(allowances, costs, strict=True)]


def method_name(problem: object, method: str) -> str:
    return f"{type(problem).__name__}.{method}()"


def _exact_numbers(problem: object, method: str, values: object) -> list[Rational]:
    if not isinstance(values, Iterable) or isinstance(values, Mapping | Set):
        raise InputError(
            f"{method_name(problem, method)} must return a list with one number for each agent, "
            f"not {quoted(repr(values))}."
        )
    exact: list[Rational] = []
    for agent, value in enumerate(values):
        if type(value) is int:
            exact.append(value)
        elif isinstance(value, numbers.Rational):
            # Even a Fraction may hold numpy integers, which overflow.
            exact.append(Fraction(int(value.numerator), int(value.denominator)))
        else:
            raise InputError(
                f"{method_name(problem, method)} returned {quoted(repr(value))} for agent {agent}. "
                "A proof needs ints or Fractions: write Fraction(a, b) for a / b."
            )
    return exact
