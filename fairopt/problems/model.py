"""A linear model, written with variables by name. PuLP 4 would round its numbers to floats."""

from typing import Literal, TypeAlias

from fairopt.errors import InputError
from fairopt.exact import Rational
from fairopt.lp.linear.model import Form, Model, Row

Terms: TypeAlias = dict[str, Rational]
"""A number for each of some variables: their coefficients, or their values."""

MAX_VARIABLES = 2_000_000


def require_size(variables: int, advice: str) -> None:
    if variables > MAX_VARIABLES:
        raise InputError(f"The model would be too large to solve exactly. {advice}")


class ModelBuilder:
    """It offers a `LinearProblem` what the reader of a PuLP model does."""

    def __init__(self) -> None:
        self.model = Model([], [], [], [])
        self.names: list[str] = []
        self.row_names: list[str] = []
        self._places: dict[str, int] = {}

    def binary(self, name: str) -> str:
        return self._variable(name, 1, integer=True)

    def continuous(self, name: str, upper: Rational = 1) -> str:
        return self._variable(name, upper, integer=False)

    def require(
        self, terms: Terms, sense: Literal["<=", "==", ">="], limit: Rational, rule: str
    ) -> None:
        """Add a constraint. `rule` says what it means, for the outcome that breaks it."""
        if terms:
            limits = (None if sense == "<=" else limit), (None if sense == ">=" else limit)
            self.model.rows.append(Row.of(self.form(terms), *limits))
            self.row_names.append(f"rule that {rule}")

    def form(self, terms: Terms, where: str = "") -> Form:
        return Form.of({self._places[name]: value for name, value in terms.items()})

    def _variable(self, name: str, upper: Rational, *, integer: bool) -> str:
        self._places[name] = len(self.names)
        self.names.append(name)
        self.model.lower.append(0)
        self.model.upper.append(upper)
        self.model.integer.append(integer)
        return name
