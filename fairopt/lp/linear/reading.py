"""From a user's PuLP objects to exact numbers. A coefficient is the decimal that it prints as.

Only what PuLP 3 and 4 share is used, except where a comment says how they differ.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import pulp

from fairopt.errors import InputError, quoted
from fairopt.exact import exact_number
from fairopt.lp.model import Constraint, FeasibleRegion, Limit, LinearExpression

_OWN = "Use this model's own variables"


class PulpReader:
    """It copies the model, so later changes to the user's do not reach `region`."""

    def __init__(self, model: Any) -> None:
        if not isinstance(model, pulp.LpProblem):
            raise InputError(f"The model must be a pulp.LpProblem, not {quoted(repr(model))}.")
        if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
            raise InputError(
                "The model has special ordered sets. State them with binary variables."
            )
        variables = sorted(model.variables(), key=lambda variable: variable.name)
        self._places = {_identity(variable): place for place, variable in enumerate(variables)}
        self.names: list[str] = [variable.name for variable in variables]
        for name, count in Counter(self.names).items():
            if count > 1:
                raise InputError(
                    f"The model has {count} variables named {quoted(name)}. Give each its own "
                    "name, bearing in mind that PuLP turns spaces and some signs into _."
                )
        bounds = list(map(_bounds, variables))
        lower, upper = [low for low, _ in bounds], [high for _, high in bounds]
        self.region = FeasibleRegion(lower, upper, list(map(_is_integer, variables)), [])
        self.constraint_names: list[str] = []
        for place, given in enumerate(model.constraints()):
            name = f"constraint {quoted(given.name) if given.name else place}"
            expression = self._exact(given.items(), given.constant, f"The {name}")
            limits = (None if given.sense < 0 else 0), (None if given.sense > 0 else 0)
            self.region.constraints.append(Constraint.of(expression, *limits))
            self.constraint_names.append(name)

    def expression(self, value: Any, where: str) -> LinearExpression:
        """From an expression, a variable, a {variable: coefficient} mapping or a number."""
        try:
            if isinstance(value, pulp.LpConstraint) or getattr(value, "sense", None) is not None:
                raise InputError(
                    f"{where} is a constraint. Give an expression, with no <=, >= or ==."
                )
            if isinstance(value, pulp.LpAffineExpression | Mapping):
                return self._exact(value.items(), getattr(value, "constant", 0), where)
            if isinstance(value, pulp.LpVariable):
                return self._exact([(value, 1)], 0, where)
            return self._exact([], value, where)
        except InputError:
            raise
        except ValueError:  # PuLP 4's complaint about a variable whose model is gone.
            raise InputError(f"{where} uses a variable from another model. {_OWN}.") from None

    def _exact(
        self, terms: Iterable[tuple[Any, object]], constant: object, where: str
    ) -> LinearExpression:
        exact = {}
        for variable, coefficient in terms:
            if (value := exact_number(coefficient, where)) == 0:
                continue
            is_variable = isinstance(variable, pulp.LpVariable)
            if not is_variable or (place := self._places.get(_identity(variable))) is None:
                raise InputError(
                    f"{where} uses {quoted(str(variable))}, a variable from another model or in "
                    f"none of this model's constraints. {_OWN}, and name each in a constraint, "
                    "if only to restate its bound."
                )
            exact[place] = value
        return LinearExpression.of(exact, exact_number(constant, where))


def _identity(variable: Any) -> object:
    """PuLP 4 wraps a variable anew at each use, and calls the kth ones of any two models equal."""
    core = getattr(variable, "_var", None)
    return id(variable) if core is None else (core.model_identity(), core.id())


def _is_integer(variable: Any) -> bool:
    return variable.cat in (pulp.LpInteger, pulp.LpBinary)


def _bounds(variable: Any) -> tuple[Limit, Limit]:
    lower, upper = (
        None if limit in (None, missing) else exact_number(limit, f"A bound of {variable.name}")
        for limit, missing in ((variable.lowBound, -math.inf), (variable.upBound, math.inf))
    )
    if integer := _is_integer(variable):
        lower = None if lower is None else math.ceil(lower)
        upper = None if upper is None else math.floor(upper)
    if lower is not None and upper is not None and lower > upper:
        raise InputError(
            f"The model is empty: no {'integer' if integer else 'number'} lies between "
            f"the bounds of {quoted(variable.name)}, {variable.lowBound} and {variable.upBound}."
        )
    return lower, upper
