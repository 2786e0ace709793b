"""Dual smoothing, which keeps column generation from oscillating.

The master's duals jump between extremes. Pricing at a point between them and the best multipliers
so far, the centre, takes fewer rounds (Wentges). The centre's share adapts to the
subgradient, as Pessoa, Sadykov, Uchoa and Vanderbeck propose.
"""

from collections.abc import Iterator

import numpy as np

from fairopt.lp.highs import Floats
from fairopt.lp.master import FloatColumn

_LARGEST_SHARE = 0.999


class Smoothing:
    def __init__(self, centre: Floats, first: FloatColumn) -> None:
        self.centre = centre
        self._share = 0.8
        self._estimate = first.lagrangian(centre)
        """The Lagrangian at the centre, over the columns seen."""

    def points(self, duals: Floats) -> Iterator[Floats]:
        """Where to price. If a point gives no useful column, the next is nearer the duals."""
        share, step = self._share, 1 - self._share
        while share > 0:
            yield share * self.centre + (1 - share) * duals
            share, step = share - step, 3 * step

    def update(self, point: Floats, duals: Floats, best: FloatColumn) -> None:
        """Learn from the best column found at `point`."""
        self._estimate = min(self._estimate, best.lagrangian(self.centre))
        if np.dot(best.excess, duals - self.centre) > 0:
            self._share = max(0.1, self._share - 0.1)
        else:
            self._share = min(_LARGEST_SHARE, self._share + 0.1 * (1 - self._share))
        if (estimate := best.lagrangian(point)) > self._estimate:
            self.centre, self._estimate = point, estimate
