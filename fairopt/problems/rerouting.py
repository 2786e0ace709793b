"""A quick guess at the routing of least weighted cost, by iterated local search in floats."""

from collections.abc import Mapping, Sequence

import numpy as np

from fairopt.exact import Rational
from fairopt.problems.congestion import Latency
from fairopt.randomness import Randomness

_KICKS, _MOVED = 60, 4


class Rerouting:
    def __init__(
        self,
        routes: Sequence[Sequence[Sequence[int]]],
        demands: Sequence[Rational],
        latencies: Mapping[int, Latency],
    ) -> None:
        """`routes` has the links of each path of each agent."""
        self._delay, self._slope, self._power = np.array(list(latencies.values()), float).T
        self._demands = np.array(demands, float)
        links = list(latencies)
        self._uses = [np.array([np.isin(links, route) for route in own], float) for own in routes]

    def best(self, weights: Sequence[float]) -> tuple[int, ...]:
        """Send a few agents on random paths, let all settle, and keep the result if better."""
        randomness, agents = Randomness("rerouting"), len(self._uses)
        least, best = self._settle([0] * agents, weights)
        for _ in range(min(_KICKS, agents**2)):
            choices = best.copy()
            for agent in randomness.shuffled(range(agents))[:_MOVED]:
                choices[agent] = randomness.below(len(self._uses[agent]))
            cost, choices = self._settle(choices, weights)
            if cost <= least:
                least, best = cost, choices
        return tuple(best)

    def _settle(self, choices: list[int], weights: Sequence[float]) -> tuple[float, list[int]]:
        """Move one agent at a time to the path where it adds least, until none moves."""
        using = np.array([uses[choice] for uses, choice in zip(self._uses, choices, strict=True)])
        moved = True
        while moved:
            moved = False
            for agent, uses in enumerate(self._uses):
                using[agent] = 0
                load, weight = self._demands @ using, np.dot(weights, using)
                joined = self._times(load + self._demands[agent])
                added = uses @ ((weight + weights[agent]) * joined - weight * self._times(load))
                if added.min() < added[choices[agent]] * (1 - 1e-9):
                    choices[agent], moved = int(added.argmin()), True
                using[agent] = uses[choices[agent]]
        return float(np.dot(weights, using) @ self._times(self._demands @ using)), choices

    def _times(self, loads: np.ndarray) -> np.ndarray:
        times: np.ndarray = self._delay + self._slope * loads**self._power
        return times
