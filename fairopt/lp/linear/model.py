"""The plain data that a PuLP model, an installed problem and a certificate all hold."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from fairopt.exact import Rational, over_common_denominator, plain
from fairopt.lp.linear.outcome import LinearOutcome, VariableNames
from fairopt.lp.model import FeasibleRegion, LinearExpression, Point


@dataclass(frozen=True, eq=False, repr=False)
class LinearModel:
    """The outcomes are the points of `region`. At x, `agents[j]` pays `costs[j]` at x."""

    variables: VariableNames
    region: FeasibleRegion
    constraint_names: Sequence[str]
    agents: tuple[Hashable, ...]
    costs: Sequence[LinearExpression]

    def outcome(self, point: Point) -> LinearOutcome:
        """The outcome at a point that is known to be feasible."""
        return LinearOutcome(self.variables, point)

    def costs_at(self, point: Point) -> list[Rational]:
        numerators, unit = over_common_denominator(list(point.values()))
        totals = [cost.constant * unit for cost in self.costs]
        for variable, value in zip(point, numerators, strict=True):
            for agent, coefficient in self._payers.get(variable, ()):
                totals[agent] += coefficient * value
        return [
            total
            if unit == cost.denominator == 1
            else plain(Fraction(total, unit * cost.denominator))
            for total, cost in zip(totals, self.costs, strict=True)
        ]

    def expected_costs(self, lottery: Iterable[tuple[Fraction, LinearOutcome]]) -> list[Fraction]:
        """Costs are linear, so these are the costs at the lottery's mean."""
        probabilities, outcomes = zip(*lottery, strict=True)
        odds, denominator = over_common_denominator(probabilities)
        sums: Point = defaultdict(int)
        for share, outcome in zip(odds, outcomes, strict=True):
            for variable, value in outcome.point.items():
                sums[variable] += share * value
        mean: Point = {variable: Fraction(total, denominator) for variable, total in sums.items()}
        return list(map(Fraction, self.costs_at(mean)))

    @cached_property
    def _payers(self) -> dict[int, list[tuple[int, int]]]:
        """For each variable, the agents whose costs it enters, and its coefficient there."""
        payers = defaultdict(list)
        for agent, cost in enumerate(self.costs):
            for variable, coefficient in cost.terms.items():
                payers[variable].append((agent, coefficient))
        return payers
