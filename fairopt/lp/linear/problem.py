"""A problem whose outcomes are the feasible points of a PuLP model."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational
from fairopt.lp.bound import expected_costs
from fairopt.lp.columns import column_of, is_mechanism, lottery_of
from fairopt.lp.linear.model import Values, plain
from fairopt.lp.linear.outcome import LinearOutcome, Names


class LinearProblem:
    """Agents who share one solution of `model`, a `pulp.LpProblem` whose objective is ignored.

    `costs` has a linear expression for each agent, in a list or by name. `utilities` may stand in
    its place: a utility is a negative cost. `baseline` gives each agent's expected cost (or
    utility) in the same way, or is a mechanism: (probability, outcome) pairs, or a function
    `rule(problem, rng)` that returns an outcome. An outcome is given as a mapping from variables,
    or their names, to values; those left out are 0.

    A subclass may add `suggest` and `fair_lottery`, as any `Problem` may.
    """

    def __init__(
        self, model: Any, costs: Any = None, baseline: Any = None, *, utilities: Any = None
    ) -> None:
        if (costs is None) == (utilities is None):
            raise InputError("Give either costs or utilities: a linear expression for each agent.")
        reader = self._read(model)
        self._model, self._names = reader.model, Names(reader.names)
        self._row_names = reader.row_names
        self._source = model  # PuLP 4's variables, which a rule may use, die with their model.

        self._utilities = costs is None
        given, kind = (utilities, "utility") if self._utilities else (costs, "cost")
        self._by_name = hasattr(given, "keys") and not hasattr(given, "constant")
        expressions = list(dict(given).values()) if self._by_name else _listed(given, kind)
        if not expressions:
            raise InputError(f"There are no agents. Give a {kind} for each.")
        self.agents: tuple[Hashable, ...] = tuple(
            given.keys() if self._by_name else range(len(expressions))
        )
        forms = [
            reader.form(expression, f"The {kind} of {_agent(name)}")
            for name, expression in zip(self.agents, expressions, strict=True)
        ]
        self._forms = [form.negated() for form in forms] if self._utilities else forms

        self._mechanism: Any = None
        self._lottery: list[tuple[Fraction, LinearOutcome]] | None = None
        self._baseline: list[Fraction] = []
        self._read_baseline(baseline)

    def baseline(self) -> list[Fraction]:
        """Each agent's expected cost under the baseline: minus its utility, for utilities."""
        if not self._baseline:
            if (mechanism := self._mechanism) is None:
                raise InputError("A rule that defines the baseline cannot ask for the baseline.")
            self._mechanism = None
            try:
                self._lottery = lottery_of(self, mechanism, "The baseline")
            except BaseException:
                self._mechanism = mechanism
                raise
            agents = len(self.agents)
            columns = [(share, column_of(self, played, agents)) for share, played in self._lottery]
            self._baseline = expected_costs(columns)
        return list(self._baseline)

    def costs(self, outcome: Mapping[Any, Any], /) -> list[Rational]:
        values = self._values(outcome)
        return [plain(form.at(values)) for form in self._forms]

    def best(self, weights: Sequence[Rational], /) -> LinearOutcome:
        """An outcome of least weighted cost, proved so by exact branch and bound."""
        from fairopt.lp.linear.solver import LinearSolver

        return LinearSolver(self).best(self._numbers(weights, "weights"))

    def fair_lottery(self) -> Iterable[tuple[Rational, Mapping[Any, Any]]] | None:
        """A lottery to start from and to fall back on: the baseline, if it is a mechanism."""
        self.baseline()
        return self._lottery

    def outcome(self, values: Mapping[Any, Any], /) -> LinearOutcome:
        """The outcome with these values. Raises `InputError` unless it is exactly feasible."""
        if isinstance(values, LinearOutcome) and values._names is self._names:
            return values
        from fairopt.lp.linear.reading import exact_number

        if not isinstance(values, Mapping):
            raise InputError(
                f"An outcome is a mapping from variables to values, not {quoted(repr(values))}."
            )
        exact: Values = {}
        for variable, value in values.items():
            name = getattr(variable, "name", variable)
            if (place := self._names.place(name)) is None:
                raise InputError(f"The model has no variable named {quoted(str(name))}.")
            number = int(value) if _is_truth(value) else exact_number(value, f"The value of {name}")
            exact[place] = number
        self._require_feasible(exact)
        return self._outcome(exact)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_source": None}

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(agents: {len(self.agents):,}, "
            f"variables: {len(self._model.lower):,}, of them integer: "
            f"{sum(self._model.integer):,}, constraints: {len(self._model.rows):,})"
        )

    def _read(self, model: Any) -> Any:
        from fairopt.lp.linear.reading import Reader

        return Reader(model)

    def _checked(self, values: Any, where: str) -> LinearOutcome:
        try:
            return self.outcome(values)
        except InputError as error:
            raise InputError(f"{where} gave no outcome of the model. {error}") from None

    def _outcome(self, values: Values) -> LinearOutcome:
        return LinearOutcome(self._names, values)

    def _values(self, outcome: Mapping[Any, Any]) -> Values:
        return self.outcome(outcome)._values

    def _in_order(self, given: Any, what: str) -> list[Any]:
        """One item for each agent, from a list or a mapping by name."""
        if not hasattr(given, "keys") or (not self._by_name and not isinstance(given, Mapping)):
            items = _listed(given, what)
            if len(items) != len(self.agents):
                raise InputError(
                    f"{what} has {len(items):,} values, but there are {len(self.agents):,} agents."
                )
            return items
        for name in given.keys() - set(self.agents) if isinstance(given, Mapping) else ():
            raise InputError(f"{what} names {_agent(name)}, but there is no such agent.")
        for name in self.agents:
            if name not in given:
                raise InputError(f"{what} has no value for {_agent(name)}.")
        return [given[name] for name in self.agents]

    def _numbers(self, given: Any, what: str) -> list[Fraction]:
        from fairopt.lp.linear.reading import exact_number

        return [
            Fraction(exact_number(value, f"The {what} of {_agent(name)}"))
            for name, value in zip(self.agents, self._in_order(given, what), strict=True)
        ]

    def _read_baseline(self, baseline: Any) -> None:
        if baseline is None:
            raise InputError(
                "Give a baseline: a number for each agent, a list of (probability, outcome) "
                "pairs, or a function rule(problem, rng)."
            )
        if not callable(baseline) and not hasattr(baseline, "keys"):
            baseline = _listed(baseline, "baseline")
        if not is_mechanism(baseline):
            sign = -1 if self._utilities else 1
            self._baseline = [sign * value for value in self._numbers(baseline, "baseline")]
            return
        self._mechanism = baseline
        # A rule runs on first use, when a subclass has set the attributes that it may read.
        if not callable(baseline):
            self.baseline()

    def _require_feasible(self, values: Values) -> None:
        model = self._model
        if (variable := model.broken_variable(values)) is not None:
            value = values.get(variable, 0)
            whole = value.denominator == 1 or not model.integer[variable]
            fault = "out of its bounds" if whole else "no integer. Round what a solver returns"
            raise InputError(
                f"The outcome gives {quoted(self._names.in_order[variable])} the value "
                f"{quoted(str(value))}, which is {fault}."
            )
        if (index := model.broken_row(values)) is not None:
            terms = model.rows[index].terms
            names = ", ".join(self._names.in_order[place] for place in list(terms)[:4])
            raise InputError(
                f"The outcome breaks the {self._row_names[index]}, on {quoted(names)}. "
                "It must hold exactly, so write a third as Fraction(1, 3)."
            )


def _agent(name: Hashable) -> str:
    return f"agent {quoted(name) if isinstance(name, str) else name}"


def _is_truth(value: object) -> bool:
    return type(value).__name__ == "bool"  # Python's, or numpy's.


def _listed(given: Any, what: str) -> list[Any]:
    # A single PuLP 3 expression can be iterated too, over its variables.
    if (
        not isinstance(given, Iterable)
        or isinstance(given, str | Set)
        or hasattr(given, "constant")
    ):
        raise InputError(
            f"Give one {what} for each agent, in a list or by name, not {quoted(repr(given))}."
        )
    return list(given)
