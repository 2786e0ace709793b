"""From a user's PuLP objects to an exact model. A coefficient is the decimal that it prints as."""

import math
from collections import Counter
from fractions import Fraction

from fairopt.errors import InputError, quoted
from fairopt.exact import LARGEST, Rational, rational
from fairopt.lp.linear.model import Form, Limit, Model, Row, plain
from fairopt.lp.program import Expression, UserModel, Variable, expression_of

_OWN = "Use this model's own variables"


class Reader:
    """`model` is a copy, which later changes to the user's model leave as it is."""

    def __init__(self, model: object) -> None:
        self._source = UserModel(model)
        variables = self._source.variables()
        self.names = [variable.name for variable in variables]
        for name, count in Counter(self.names).items():
            if count > 1:
                raise InputError(
                    f"The model has {count} variables named {quoted(name)}. Give each its own "
                    "name, bearing in mind that PuLP turns spaces and some signs into _."
                )
        bounds = list(map(_bounds, variables))
        self.row_names: list[str] = []
        rows = []
        for place, (label, expression, sense) in enumerate(self._source.constraints()):
            self.row_names.append(f"constraint {quoted(label) if label else place}")
            form = self._form(expression, f"The {self.row_names[-1]}")
            rows.append(Row.of(form, None if sense < 0 else 0, None if sense > 0 else 0))
        self.model = Model(
            [lower for lower, _ in bounds],
            [upper for _, upper in bounds],
            [variable.integer for variable in variables],
            rows,
        )

    def form(self, value: object, where: str) -> Form:
        try:
            if (expression := expression_of(value)) is not None:
                return self._form(expression, where)
        except InputError:
            raise
        except ValueError:  # PuLP 4's complaint about a variable whose model is gone.
            raise InputError(f"{where} uses a variable from another model. {_OWN}.") from None
        raise InputError(f"{where} is a constraint. Give an expression, with no <=, >= or ==.")

    def _form(self, expression: Expression, where: str) -> Form:
        terms = {}
        for variable, coefficient in expression.terms:
            if (value := exact_number(coefficient, where)) == 0:
                continue
            if (place := self._source.place(variable)) is None:
                raise InputError(
                    f"{where} uses {quoted(str(variable))}, a variable from another model or in "
                    f"none of this model's constraints. {_OWN}, and name each in a constraint, "
                    "if only to restate its bound."
                )
            terms[place] = value
        return Form.of(terms, exact_number(expression.constant, where))


def exact_number(value: object, where: str) -> Rational:
    if type(value) is int or type(value) is float:
        if abs(value) < 1e15 and value == int(value):
            return int(value)
    elif type(value) is Fraction and abs(int(value.numerator)) <= LARGEST * int(value.denominator):
        # An exact expectation or a dual may be far longer than any number that a user types.
        return plain(Fraction(int(value.numerator), int(value.denominator)))
    try:
        return plain(rational(value))
    except InputError as error:
        raise InputError(f"{where}: {error}.") from None


def _bounds(variable: Variable) -> tuple[Limit, Limit]:
    lower, upper = (
        None if limit is None else exact_number(limit, f"A bound of {variable.name}")
        for limit in (variable.lower, variable.upper)
    )
    if variable.integer:
        lower = None if lower is None else math.ceil(lower)
        upper = None if upper is None else math.floor(upper)
    if lower is not None and upper is not None and lower > upper:
        raise InputError(
            f"The model is empty: no {'integer' if variable.integer else 'number'} lies between "
            f"the bounds of {quoted(variable.name)}, {variable.lower} and {variable.upper}."
        )
    return lower, upper
