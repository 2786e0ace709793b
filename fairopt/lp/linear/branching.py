"""Reliability branching (Achterberg, Koch and Martin): which variable to branch on.

A pseudocost is how much the bound has risen, on average, for each unit by which a branch moved the
variable. Where few branches have been seen, strong branching tries both sides to find out.
"""

import math
from collections.abc import Callable

import numpy as np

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
        self, variables: Indices, parts: Floats, trial: Callable[[int], tuple[float, float] | None]
    ) -> int:
        """The place of the best of these variables. `trial` gives a place's two gains, or stops."""
        counts, typical = self._counts[:, variables], self._total / self._seen if self._seen else 1
        means = np.where(counts > 0, self._gains[:, variables] / np.maximum(counts, 1), typical)
        scores = np.maximum(means[0] * parts, _LEAST_GAIN) * np.maximum(
            means[1] * (1 - parts), _LEAST_GAIN
        )
        unreliable = np.flatnonzero((counts.min(axis=0) < _RELIABLE) & (len(parts) > 1))
        for place in sorted(unreliable, key=lambda place: -scores[place])[:_MOST_TRIALS]:
            if (gains := trial(int(place))) is None:
                break
            scores[place] = math.prod(max(_LEAST_GAIN, gain) for gain in gains)
        return int(np.argmax(scores))
