"""A linear model, written with variables by name. PuLP 4 would round its numbers to floats."""

from typing import Literal, TypeAlias

from fairopt.errors import InputError
from fairopt.exact import Rational
from fairopt.lp.model import Constraint, FeasibleRegion, LinearExpression

Terms: TypeAlias = dict[str, Rational]
"""A number for each of some variables: their coefficients, or their values."""

MAX_VARIABLES = 2_000_000


def require_size(variables: int, advice: str) -> None:
    if variables > MAX_VARIABLES:
        raise InputError(f"The model would be too large to solve exactly. {advice}")


class ModelBuilder:
    """It has the attributes of a `PulpReader`, so a `LinearProblem` takes either."""

    def __init__(self) -> None:
        self.region = FeasibleRegion([], [], [], [])
        self.names: list[str] = []
        self.constraint_names: list[str] = []
        self._places: dict[str, int] = {}

    def variable(self, name: str, upper: Rational = 1, *, integer: bool = False) -> str:
        """Add a variable that goes from 0 to `upper`, and return its name."""
        self._places[name] = len(self.names)
        self.names.append(name)
        self.region.lower.append(0)
        self.region.upper.append(upper)
        self.region.integer.append(integer)
        return name

    def require(
        self, terms: Terms, sense: Literal["<=", "==", ">="], limit: Rational, rule: str
    ) -> None:
        """Add a constraint. `rule` says what it means, for the outcome that breaks it."""
        if terms:
            limits = (None if sense == "<=" else limit), (None if sense == ">=" else limit)
            self.region.constraints.append(Constraint.of(self.expression(terms), *limits))
            self.constraint_names.append(f"rule that {rule}")

    def expression(self, terms: Terms, where: str = "") -> LinearExpression:
        return LinearExpression.of({self._places[name]: value for name, value in terms.items()})
