"""The baseline as a lottery. It is fair at every ε."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations

from fairopt.jobs import Integers
from fairopt.randomness import Randomness
from fairopt.scheduling.lotteries.base import MAX_LISTED_SCHEDULES, Assessment, Drawn, Lottery
from fairopt.scheduling.sequencing import Entries, merged
from fairopt.scheduling.times import Times


class RandomOrder(Lottery):
    def times(self) -> Times:
        return self.instance.baseline_times

    def assess(self) -> Assessment:
        return Assessment.exact(self.instance.baseline_cost, Fraction(0), 0)

    def draw(self, randomness: Randomness) -> Drawn:
        instance = self.instance
        order = randomness.shuffled(range(len(instance)))
        if instance.baseline == "balanced" or instance.machines == 1:
            return self._deal(order)
        schedule: list[list[int]] = [[] for _ in range(instance.machines)]
        for rank in order:
            schedule[randomness.below(instance.machines)].append(rank)
        return schedule

    def expand(self) -> Entries | None:
        ranks = range(len(self.instance))
        if self.instance.machines == 1:
            return merged((Fraction(1, 2), [ranks[::way]]) for way in (1, -1))
        count = math.factorial(min(len(ranks), 20))
        if self.instance.baseline != "balanced" or count > MAX_LISTED_SCHEDULES:
            return None
        return merged((Fraction(1, count), self._deal(order)) for order in permutations(ranks))

    def to_json(self, labels: Integers) -> object:
        return "baseline"

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "random"}

    def _deal(self, order: Sequence[int]) -> Drawn:
        machines = self.instance.machines
        return [order[machine::machines] for machine in range(machines)]
