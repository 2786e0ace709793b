"""The plain data that a PuLP model, an installed problem and a certificate all hold."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import compress

from fairopt.exact import Rational, over_common_denominator, plain
from fairopt.lp.linear.outcome import LinearOutcome, VariableNames
from fairopt.lp.model import FeasibleRegion, LinearExpression, Point, weighted_sum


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

    def costs_at(self, point: Point, divisor: int = 1) -> list[Rational]:
        """Each agent's cost at the point, after dividing its values by `divisor`."""
        numerators, unit = over_common_denominator(list(point.values()))
        unit *= divisor
        totals: list[Rational] = [cost.constant * unit for cost in self.costs]
        for variable, value in zip(point, numerators, strict=True):
            for agent, coefficient in self._payers.get(variable, ()):
                totals[agent] += coefficient * value
        if unit == 1 and self._has_whole_costs:
            return totals
        pairs = zip(totals, self.costs, strict=True)
        return [plain(Fraction(total, unit * cost.denominator)) for total, cost in pairs]

    def expected_costs(self, lottery: Iterable[tuple[Fraction, LinearOutcome]]) -> list[Fraction]:
        """Costs are linear, so these are the costs at the lottery's mean."""
        probabilities, outcomes = zip(*lottery, strict=True)
        odds, denominator = over_common_denominator(probabilities)
        sums: Point = defaultdict(int)
        for share, outcome in zip(odds, outcomes, strict=True):
            for variable, value in outcome.point.items():
                sums[variable] += share * value
        return list(map(Fraction, self.costs_at(sums, denominator)))

    @cached_property
    def total_cost(self) -> LinearExpression:
        return weighted_sum(self.costs, [1] * len(self.costs))

    def priced_cost(self, multipliers: Sequence[Rational]) -> LinearExpression:
        """Σ (1 + λ_j)·cost_j, which pricing minimises."""
        binding = list(compress(self.costs, multipliers))
        if not binding:
            return self.total_cost
        return weighted_sum([self.total_cost, *binding], [1, *filter(None, multipliers)])

    @cached_property
    def _has_whole_costs(self) -> bool:
        return all(cost.denominator == 1 for cost in self.costs)

    @cached_property
    def _payers(self) -> dict[int, list[tuple[int, int]]]:
        """For each variable, the agents whose costs it enters, and its coefficient there."""
        payers = defaultdict(list)
        for agent, cost in enumerate(self.costs):
            for variable, coefficient in cost.terms.items():
                payers[variable].append((agent, coefficient))
        return payers
