"""A quick way to some fair lottery, for when time is short and column generation has found none.

Each round asks for the outcome that best serves the agents whom the rounds so far have left over
their caps, whatever it costs in all. This is regret matching (Hart and Mas-Colell), with regrets
kept at 0 or more. If the caps can be met with room to spare, the rounds' mean comes to meet them.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fairopt.lp.master import Excess
from fairopt.lp.pricing import Floats

_OVER_OBJECTIVE = 1e4
"""The largest multiplier. The objective then does little but break ties."""


class Balancing:
    def __init__(self, caps: Sequence[Fraction]) -> None:
        widths = list(map(abs, caps))
        widest = max(widths) or 1
        self._widths = np.array([max(float(width / widest), 1e-6) for width in widths])
        self._regrets = np.zeros(len(caps))

    def see(self, column: Excess) -> None:
        self._regrets = np.maximum(self._regrets + column.over_caps / self._widths, 0)

    def point(self) -> Floats:
        """The multipliers to price at."""
        weights: Floats = self._regrets / self._widths
        return weights * (_OVER_OBJECTIVE / (weights.max() or 1))
