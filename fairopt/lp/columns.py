"""Outcomes as columns of the program, checked on their way in from a `Problem`."""

import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import compress
from operator import mul
from typing import Any, Generic

from fairopt.deadline import Deadline
from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, over_common_denominator, parse_eps, python_fraction
from fairopt.lp.problem import CostedLottery, ModelledProblem, Outcome, Problem
from fairopt.rules.listed import read_lottery

_SAMPLE = (
    "A sample of its outcomes is a lottery too: draw n with a seeded random.Random, and list them "
    "as (Fraction(1, n), outcome) pairs."
)


@dataclass(frozen=True, slots=True)
class Column(Generic[Outcome]):
    """An outcome at which agent j pays `costs[j] / denominator`. Equal costs, equal columns."""

    outcome: Outcome = field(compare=False)
    costs: tuple[int, ...]
    denominator: int

    @classmethod
    def of(cls, outcome: Outcome, costs: Sequence[Rational]) -> "Column[Outcome]":
        numerators, denominator = over_common_denominator(costs)
        return cls(outcome, tuple(numerators), denominator)

    def weighted(self, weights: Sequence[Rational]) -> Fraction:
        return exact_dot(weights, self.costs) / self.denominator


def exact_dot(weights: Sequence[Rational], values: Sequence[Rational]) -> Fraction:
    """Σ w_j·v_j, summed in integers. Most weights may be 0."""
    left, left_unit = over_common_denominator(list(filter(None, weights)))
    right, right_unit = over_common_denominator(list(compress(values, weights)))
    return Fraction(sum(map(mul, left, right)), left_unit * right_unit)


def cheapest(columns: Sequence[Column[Outcome]], weights: Sequence[Rational]) -> Column[Outcome]:
    """The first column of least weighted cost."""
    whole, _ = over_common_denominator(weights)

    def weighted(column: Column[Outcome]) -> Rational:
        total: int = sum(map(mul, whole, column.costs))
        return total if column.denominator == 1 else Fraction(total, column.denominator)

    return min(columns, key=weighted)


def column_of(
    problem: Problem[Outcome], outcome: Outcome, agents: int, source: str = "best"
) -> Column[Outcome]:
    """The column for an outcome that the method called `source` returned."""
    outcome = checked(problem, outcome, method_name(problem, source))
    costs = _exact_numbers(problem, "costs", problem.costs(outcome))
    if len(costs) != agents:
        raise InputError(
            f"{method_name(problem, 'costs')} returned {len(costs)} numbers for the outcome "
            f"{quoted(repr(outcome))}, but baseline() has {agents} agents."
        )
    return Column.of(outcome, costs)


def lottery_over(shares: Sequence[tuple[Fraction, Column[Any]]]) -> CostedLottery[Any]:
    """The lottery that plays each column with its share. A column may stand for a whole lottery."""
    odds, denominator = over_common_denominator([p / column.denominator for p, column in shares])
    by_agent = zip(*(column.costs for _, column in shares), strict=True)
    expected = [Fraction(sum(map(mul, odds, costs)), denominator) for costs in by_agent]
    chances: dict[Any, Fraction] = {}
    for share, column in shares:
        played = column.outcome
        for part, outcome in played.entries if isinstance(played, CostedLottery) else [(1, played)]:
            chances[outcome] = chances.get(outcome, 0) + share * part
    return CostedLottery([(chance, outcome) for outcome, chance in chances.items()], expected)


def costed(
    problem: Problem[Outcome], lottery: Sequence[tuple[Fraction, Outcome]], agents: int
) -> CostedLottery[Outcome]:
    """A lottery of checked outcomes, with each agent's expected cost."""
    if isinstance(problem, ModelledProblem):
        return CostedLottery(lottery, problem.expected_costs(lottery))
    return lottery_over([(share, column_of(problem, played, agents)) for share, played in lottery])


def checked(problem: Problem[Outcome], outcome: Any, where: str) -> Outcome:
    """An outcome that came from a user, as the problem holds it."""
    if isinstance(problem, ModelledProblem):
        try:
            return problem.outcome(outcome)  # type: ignore[no-any-return]
        except InputError as error:
            raise InputError(f"{where} gave no outcome of the model. {error}") from None
    try:
        if outcome is None:
            raise TypeError
        hash(outcome)
    except TypeError:
        raise InputError(
            f"{where} returned {quoted(repr(outcome))}, "
            "but an outcome must be a hashable value, such as a tuple."
        ) from None
    return outcome  # type: ignore[no-any-return]


def baseline_of(problem: Problem[Any]) -> list[Fraction]:
    for method in ("baseline", "costs", "best"):
        if not callable(getattr(problem, method, None)):
            raise InputError(
                f"{method_name(problem, method)} is missing. A problem has the methods baseline, "
                "costs and best, or is a fairopt.LinearProblem made from a PuLP model."
            )
    baseline = _exact_numbers(problem, "baseline", problem.baseline())
    if not baseline:
        raise InputError(f"{method_name(problem, 'baseline')} returned no agents.")
    return [cost if isinstance(cost, Fraction) else Fraction(cost) for cost in baseline]


def caps_of(problem: Problem[Any], eps: object) -> list[Fraction]:
    """Each agent's cap, from one ε or one for each agent."""
    if isinstance(problem, ModelledProblem) and (
        hasattr(eps, "keys") or isinstance(eps, list | tuple)
    ):
        eps = problem.in_agent_order(eps, "eps")
    baseline = baseline_of(problem)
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
    return list(map(cap, baseline, allowances))


def cap(baseline: Fraction, eps: Fraction) -> Fraction:
    """b + ε·|b|, so that more ε is more slack for a negative cost too."""
    top, bottom = baseline.as_integer_ratio()  # One Fraction is made, where there might be three.
    return Fraction(top * eps.denominator + eps.numerator * abs(top), bottom * eps.denominator)


def fair_lottery_of(problem: Problem[Outcome], agents: int) -> CostedLottery[Outcome] | None:
    """What the problem's optional `fair_lottery` gives, which need not be fair."""
    entries = problem.fair_lottery() if hasattr(problem, "fair_lottery") else None
    if entries is None:
        return None
    known = problem.baseline_lottery if isinstance(problem, ModelledProblem) else None
    if known and entries is known.entries:
        return known
    where = method_name(problem, "fair_lottery")
    listed = read_lottery(entries, lambda outcome: outcome, where)
    return costed(problem, [(p, checked(problem, played, where)) for p, played in listed], agents)


def is_mechanism(given: Any) -> bool:
    """Whether this is a rule or a listed lottery, and not numbers."""
    listed = isinstance(given, list) and any(isinstance(entry, tuple | list) for entry in given)
    return listed or callable(given)


def lottery_of(
    problem: Problem[Outcome], mechanism: Any, where: str, deadline: Deadline | None = None
) -> list[tuple[Fraction, Outcome]]:
    """The lottery of a function `rule(problem, rng)`, or of (probability, outcome) pairs."""
    if callable(mechanism):
        from fairopt.rules.purity import WatchedFunction
        from fairopt.rules.runs import Rule, RuleLimits

        check, limits = partial(checked, problem, where=where), RuleLimits(deadline or Deadline())
        return Rule(WatchedFunction(mechanism), problem, check, _SAMPLE, limits).follow()
    shares: dict[Outcome, Fraction] = {}
    read = partial(checked, problem, where="it")
    for share, outcome in read_lottery(mechanism, read, where, check_unplayed=False):
        shares[outcome] = shares.get(outcome, 0) + share
    return [(share, outcome) for outcome, share in shares.items()]


def method_name(problem: object, method: str) -> str:
    return f"{type(problem).__name__}.{method}()"


def _exact_numbers(problem: object, method: str, values: object) -> list[Rational]:
    if not isinstance(values, Iterable) or isinstance(values, Mapping | Set):
        raise InputError(
            f"{method_name(problem, method)} must return a list with one number for each agent, "
            f"not {quoted(repr(values))}."
        )
    exact = list(values)
    if set(map(type, exact)) <= {int}:
        return exact
    for agent, value in enumerate(exact):
        if type(value) is Fraction or isinstance(value, numbers.Rational):
            exact[agent] = python_fraction(value)
        else:
            raise InputError(
                f"{method_name(problem, method)} returned {quoted(repr(value))} for agent {agent}. "
                "A proof needs ints or Fractions: write Fraction(a, b) for a / b."
            )
    return exact
