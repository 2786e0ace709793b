"""The programs, in PuLP. No other module touches PuLP.

Only what PuLP 3 and 4 share is used. Their statuses differ, and both can mislead after a time
limit, so callers read the answer from HiGHS itself and confirm it in exact arithmetic.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pulp

from fairopt.errors import InputError, quoted


def _dot(variables: Sequence[Any], coefficients: Sequence[float]) -> Any:
    """`lpDot`, over ten times as fast. PuLP 4 moved this constructor to `from_list`."""
    expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    return expression(list(zip(variables, coefficients, strict=False)))


class Model:
    """A program that is ready to solve. HiGHS numbers its variables in the order created."""

    _program: Any

    def solve(self, **options: object) -> Any:
        """Solve under these HiGHS options, and return the `highspy.Highs` that holds the answer."""
        self._program.solve(pulp.HiGHS(msg=False, **options))
        return self._program.solverModel

    def write(self, path: Path) -> None:
        """Save in LP format, which keeps 12 digits."""
        self._program.writeLP(str(path))


class Program(Model):
    """minimise Σ_s p_s·totals[s] subject to Σ_s p_s·costs[j][s] ≤ caps[j], Σ_s p_s = 1, p ≥ 0.

    With `rounds`, each p_s is a whole count and they sum to `rounds`; `caps` then bound the sums
    over all rounds. With `penalty`, the caps may be overstepped at that price, by a variable
    that comes before the p_s. Rows are the agents in order, then the sum.
    """

    def __init__(
        self,
        totals: Sequence[float],
        costs: Sequence[Sequence[float]],
        caps: Sequence[float],
        *,
        rounds: int | None = None,
        penalty: float | None = None,
    ) -> None:
        # Always minimise: PuLP 3 gives duals the wrong sign otherwise.
        program = pulp.LpProblem("cheapest_fair_lottery", pulp.LpMinimize)
        # PuLP 3 orders variables by name and PuLP 4 by creation; these names sort as created.
        excess = 0 if penalty is None else program.add_variable("excess", lowBound=0)
        width = len(str(len(totals)))
        kind = pulp.LpContinuous if rounds is None else pulp.LpInteger
        probabilities = [
            program.add_variable(f"p_{outcome:0{width}}", lowBound=0, cat=kind)
            for outcome in range(len(totals))
        ]

        program += _dot(probabilities, totals) + (penalty or 0) * excess, "cost"
        for agent, cap in enumerate(caps):
            program += _dot(probabilities, costs[agent]) - excess <= cap, f"fair_{agent}"
        program += pulp.lpSum(probabilities) == (rounds or 1), "lottery"
        self._program = program


class Row(NamedTuple):
    """low ≤ coefficients·variables ≤ high. Coefficients left off the end are 0."""

    low: float | None
    coefficients: Sequence[float]
    high: float


class MixedProgram(Model):
    """minimise objective·z subject to the rows, over integers z and then `counts` variables p ≥ 0.

    The p are integers too if `whole`.
    """

    def __init__(
        self, objective: Sequence[float], rows: Sequence[Row], counts: int, *, whole: bool
    ) -> None:
        program = pulp.LpProblem("cheapest_fair_counts", pulp.LpMinimize)
        width = len(str(len(objective) + counts))
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        steps = [
            program.add_variable(f"a_{index:0{width}}", cat=pulp.LpInteger)
            for index in range(len(objective))
        ]
        variables = steps + [
            program.add_variable(f"p_{outcome:0{width}}", lowBound=0, cat=kind)
            for outcome in range(counts)
        ]

        program += _dot(steps, objective), "cost"
        for low, coefficients, high in rows:
            terms = zip(coefficients, variables, strict=False)
            total = pulp.lpSum(factor * variable for factor, variable in terms if factor)
            program += total == high if low == high else total <= high
            if low is not None and low != high:
                program += total >= low
        self._program = program


class Variable(NamedTuple):
    """A user's variable. A bound is None if there is none."""

    name: str
    lower: object
    upper: object
    integer: bool


class Expression(NamedTuple):
    """A user's linear expression: (variable, coefficient) pairs, and a constant."""

    terms: Iterable[tuple[Any, object]]
    constant: object


class UserModel:
    """What a user's `LpProblem` holds. Its variables are numbered in order of name."""

    def __init__(self, model: Any) -> None:
        if not isinstance(model, pulp.LpProblem):
            raise InputError(f"The model must be a pulp.LpProblem, not {quoted(repr(model))}.")
        if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
            raise InputError(
                "The model has special ordered sets. State them with binary variables."
            )
        self._model = model
        self._variables = sorted(model.variables(), key=lambda variable: variable.name)
        self._places = {_identity(variable): i for i, variable in enumerate(self._variables)}

    def variables(self) -> list[Variable]:
        return [
            Variable(
                variable.name,
                None if variable.lowBound == -math.inf else variable.lowBound,
                None if variable.upBound == math.inf else variable.upBound,
                variable.cat in (pulp.LpInteger, pulp.LpBinary),
            )
            for variable in self._variables
        ]

    def constraints(self) -> Iterator[tuple[str | None, Expression, int]]:
        """Each one's name, and an expression that is ≤, = or ≥ 0 as the sense is −1, 0 or 1."""
        for constraint in self._model.constraints():
            expression = Expression(constraint.items(), constraint.constant)
            yield constraint.name, expression, constraint.sense

    def place(self, variable: object) -> int | None:
        """The variable's number, or None if it is not this model's."""
        known = isinstance(variable, pulp.LpVariable)
        return self._places.get(_identity(variable)) if known else None


def expression_of(value: Any) -> Expression | None:
    """An expression, variable, {variable: coefficient} mapping or number, but no constraint."""
    if isinstance(value, pulp.LpConstraint) or getattr(value, "sense", None) is not None:
        return None
    if isinstance(value, pulp.LpAffineExpression | Mapping):
        return Expression(value.items(), getattr(value, "constant", 0))
    if isinstance(value, pulp.LpVariable):
        return Expression([(value, 1)], 0)
    return Expression([], value)


def _identity(variable: Any) -> object:
    """PuLP 4 wraps a variable anew at each use, and calls the kth ones of any two models equal."""
    core = getattr(variable, "_var", None)
    return id(variable) if core is None else (core.model_identity(), core.id())
