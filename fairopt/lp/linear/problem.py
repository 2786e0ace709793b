"""A problem whose outcomes are the feasible points of a PuLP model."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

from fairopt.deadline import NEVER
from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, exact_number
from fairopt.lp.columns import is_mechanism, lottery_of
from fairopt.lp.linear.model import LinearModel
from fairopt.lp.linear.outcome import LinearOutcome, VariableNames
from fairopt.lp.model import Point, weighted_sum
from fairopt.lp.problem import CostedLottery, ModelledProblem, Solver


class LinearProblem(ModelledProblem[LinearOutcome]):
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
        self._source = model  # PuLP 4's variables, which a rule may use, die with their model.

        self.has_utilities = costs is None
        given, kind = (utilities, "utility") if self.has_utilities else (costs, "cost")
        self.has_named_agents = named = hasattr(given, "keys") and not hasattr(given, "constant")
        values = list(dict(given).values()) if named else _listed(given, kind)
        if not values:
            raise InputError(f"There are no agents. Give a {kind} for each.")
        self.agents = tuple(given.keys() if named else range(len(values)))
        expressions = [
            reader.expression(value, f"The {kind} of {_agent(name)}")
            for name, value in zip(self.agents, values, strict=True)
        ]
        self.linear_model = LinearModel(
            VariableNames(reader.names),
            reader.region,
            reader.constraint_names,
            self.agents,
            [each.negated() for each in expressions] if self.has_utilities else expressions,
        )

        self._mechanism: Any = None
        self._baseline: list[Fraction] = []
        self._read_baseline(baseline)

    def baseline(self) -> list[Fraction]:
        """Each agent's expected cost under the baseline: minus its utility, for utilities."""
        if not self._baseline:
            if (mechanism := self._mechanism) is None:
                raise InputError("A rule that defines the baseline cannot ask for the baseline.")
            self._mechanism = None
            try:
                lottery = lottery_of(self, mechanism, "The baseline")
            except BaseException:
                self._mechanism = mechanism
                raise
            self._baseline = self.expected_costs(lottery)
            self.baseline_lottery = CostedLottery(lottery, self._baseline)
        return list(self._baseline)

    def costs(self, outcome: Mapping[Any, Any], /) -> list[Rational]:
        """Each agent's cost at this outcome."""
        return self.linear_model.costs_at(self.outcome(outcome).point)

    def expected_costs(self, lottery: Iterable[tuple[Fraction, LinearOutcome]]) -> list[Fraction]:
        return self.linear_model.expected_costs(lottery)

    def best(self, weights: Sequence[Rational], /) -> LinearOutcome:
        """An outcome of least weighted cost, proved so by exact branch and bound."""
        from fairopt.lp.linear.optimiser import Optimiser

        model = self.linear_model
        objective = weighted_sum(model.costs, self._numbers(weights, "weights"))
        point, _ = Optimiser(model).minimise(objective, NEVER, math.inf)
        assert point is not None
        return model.outcome(point)

    def make_solver(self) -> Solver[LinearOutcome]:
        """What `solve`, `certify` and `frontier` use. A subclass may return a solver of its own."""
        # The solver takes a third of a second to import, and a closed-form answer never needs it.
        from fairopt.lp.linear.solver import LinearSolver

        return LinearSolver(self, self.linear_model)

    def fair_lottery(self) -> Iterable[tuple[Rational, Mapping[Any, Any]]] | None:
        """A lottery to start from and to fall back on: the baseline, if it is a mechanism."""
        self.baseline()
        return self.baseline_lottery.entries if self.baseline_lottery else None

    def outcome(self, values: Mapping[Any, Any], /) -> LinearOutcome:
        """The outcome with these values. Raises `InputError` unless it is exactly feasible."""
        model = self.linear_model
        if isinstance(values, LinearOutcome) and values.names is model.variables:
            return values
        if not isinstance(values, Mapping):
            raise InputError(
                f"An outcome is a mapping from variables to values, not {quoted(repr(values))}."
            )
        exact: Point = {}
        for variable, value in values.items():
            name = getattr(variable, "name", variable)
            if (place := model.variables.place(name)) is None:
                raise InputError(f"The model has no variable named {quoted(str(name))}.")
            number = int(value) if _is_truth(value) else exact_number(value, f"The value of {name}")
            exact[place] = number
        _require_feasible(model, exact)
        return model.outcome(exact)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_source": None}

    def __repr__(self) -> str:
        region = self.linear_model.region
        return (
            f"{type(self).__name__}(agents: {len(self.agents):,}, "
            f"variables: {len(region.lower):,}, of them integer: "
            f"{sum(region.integer):,}, constraints: {len(region.constraints):,})"
        )

    def _read(self, model: Any) -> Any:
        from fairopt.lp.linear.reading import PulpReader

        return PulpReader(model)

    def in_agent_order(self, given: Any, what: str) -> list[Any]:
        if not self.has_named_agents and not isinstance(given, Mapping):
            given = _listed(given, what)  # A pandas Series then counts by position.
        return values_for(self.agents, given, what)

    def _numbers(self, given: Any, what: str) -> list[Fraction]:
        return [
            Fraction(exact_number(value, f"The {what} of {_agent(name)}"))
            for name, value in zip(self.agents, self.in_agent_order(given, what), strict=True)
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
            sign = -1 if self.has_utilities else 1
            self._baseline = [sign * value for value in self._numbers(baseline, "baseline")]
            return
        self._mechanism = baseline
        # A rule runs on first use, when a subclass has set the attributes that it may read.
        if not callable(baseline):
            self.baseline()


def values_for(agents: Sequence[Hashable], given: Any, what: str) -> list[Any]:
    """One value for each agent, from a list or by name."""
    if not hasattr(given, "keys"):
        items = _listed(given, what)
        if len(items) != len(agents):
            raise InputError(
                f"{what} has {len(items):,} values, but there are {len(agents):,} agents."
            )
        return items
    for name in given.keys() - set(agents) if isinstance(given, Mapping) else ():
        raise InputError(f"{what} names {_agent(name)}, but there is no such agent.")
    for name in agents:
        if name not in given:
            raise InputError(f"{what} has no value for {_agent(name)}.")
    return [given[name] for name in agents]


def _require_feasible(model: LinearModel, point: Point) -> None:
    region, names = model.region, model.variables.in_order
    if (variable := region.broken_variable(point)) is not None:
        value = point.get(variable, 0)
        whole = value.denominator == 1 or not region.integer[variable]
        fault = "out of its bounds" if whole else "no integer. Round what a solver returns"
        raise InputError(
            f"The outcome gives {quoted(names[variable])} the value {quoted(str(value))}, "
            f"which is {fault}."
        )
    if (index := region.broken_constraint(point)) is not None:
        some = ", ".join(names[place] for place in list(region.constraints[index].terms)[:4])
        raise InputError(
            f"The outcome breaks the {model.constraint_names[index]}, on {quoted(some)}. "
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
