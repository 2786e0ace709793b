"""Reliability branching (Achterberg, Koch and Martin): which variable to branch on.

A pseudocost is how much the bound has risen, on average, for each unit by which a branch moved the
variable. Where few branches have been seen, strong branching tries both sides to find out.
"""

import math
from collections.abc import Callable

import numpy as np

from fairopt.deadline import Deadline
from fairopt.lp.highs import Floats
from fairopt.lp.linear.sparse import Indices

_RELIABLE = 4
_MOST_TRIALS = 8
_LEAST_GAIN = 1e-6


class Pseudocosts:
    def __init__(self, variables: int) -> None:
        self._gains, self._counts = np.zeros((2, variables)), np.zeros((2, variables))
        self._total, self._seen = 0.0, 0

    def note(self, variable: int, part: float, side: int, gain: float) -> None:
        """Rounding a value with this fractional part down (side 0) or up raised the bound so."""
        if math.isfinite(gain):
            per_unit = max(gain, 0) / max(abs(side - part), _LEAST_GAIN)
            self._gains[side, variable] += per_unit
            self._counts[side, variable] += 1
            self._total, self._seen = self._total + per_unit, self._seen + 1

    def choose(
        self,
        variables: Indices,
        parts: Floats,
        trial: Callable[[int], list[float]],
        deadline: Deadline,
    ) -> int:
        """The place of the best of these variables. `trial` gives a place's two gains."""
        counts, typical = self._counts[:, variables], self._total / self._seen if self._seen else 1
        means = np.where(counts > 0, self._gains[:, variables] / np.maximum(counts, 1), typical)
        scores = np.maximum(means * [parts, 1 - parts], _LEAST_GAIN).prod(axis=0)
        unreliable = np.flatnonzero((counts.min(axis=0) < _RELIABLE) & (len(parts) > 1))
        for place in sorted(unreliable.tolist(), key=lambda place: -scores[place])[:_MOST_TRIALS]:
            if not deadline.passed:
                down, up = trial(place)
                scores[place] = max(_LEAST_GAIN, down) * max(_LEAST_GAIN, up)
        return int(np.argmax(scores))
