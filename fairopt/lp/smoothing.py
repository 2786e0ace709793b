"""Dual smoothing, which keeps column generation from oscillating.

The master's duals jump between extremes. Pricing at a point between them and the best multipliers
so far, the centre, takes fewer rounds (Wentges). The centre's share adapts to the
subgradient, as Pessoa, Sadykov, Uchoa and Vanderbeck propose.
"""

import math
from collections.abc import Iterator

import numpy as np

from fairopt.lp.master import Excess
from fairopt.lp.pricing import Floats

_LARGEST_SHARE = 0.999


class Smoothing:
    def __init__(self, centre: Floats) -> None:
        self.centre = centre
        self._share = 0.8
        self._estimate = math.inf
        """The Lagrangian at the centre, over the columns seen."""

    def points(self, duals: Floats) -> Iterator[Floats]:
        """Where to price. Each mispricing moves the next point a step towards the duals."""
        share, step = self._share, 1 - self._share
        while share > 0:
            yield share * self.centre + (1 - share) * duals
            share, step = share - step, 3 * step

    def see(self, column: Excess) -> None:
        self._estimate = min(self._estimate, column.lagrangian(self.centre))

    def update(self, point: Floats, duals: Floats, best: Excess) -> None:
        """Learn from the best column found at `point`."""
        self.see(best)
        if np.dot(best.over_caps, duals - self.centre) > 0:
            self._share = max(0.1, self._share - 0.1)
        else:
            self._share = min(_LARGEST_SHARE, self._share + 0.1 * (1 - self._share))
        if (estimate := best.lagrangian(point)) > self._estimate:
            self.centre, self._estimate = point, estimate
