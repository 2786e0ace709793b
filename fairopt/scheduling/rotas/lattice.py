"""Lattice reformulation: new coordinates for a MIP's integer points, better suited to branching.

Branch and bound can take for ever on a region that is thin in a slanted direction. In a basis
that is LLL-reduced for the region's shape, it is thin along an axis (Aardal, Hurkens and Lenstra,
2000). The change of basis is unimodular, so a poor guess at the shape costs time and loses no
point. The origin is a lattice point near the region's centre, found by Babai's rounding.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpz_mat

from fairopt.jobs import Integers

_PRECISION = 2**40


@dataclass(frozen=True)
class ReducedLattice:
    """Every integer point is `origin + basis @ z` for exactly one integer vector z."""

    origin: Integers
    basis: Integers

    @classmethod
    def around(
        cls, rows: Sequence[Sequence[float | Fraction]], centres: Sequence[float | Fraction]
    ) -> "ReducedLattice":
        """For a region in which each `rows[i]·x` is within about 1 of `centres[i]`."""
        images = fmpz_mat([[round(entry * _PRECISION) for entry in row] for row in rows])
        target = fmpz_mat([[round(centre * _PRECISION)] for centre in centres])
        reduced, change = images.transpose().lll(transform=True)
        nearest = (reduced * reduced.transpose()).solve(reduced * target)
        basis = np.array([list(map(int, row)) for row in change.tolist()], dtype=object).T
        steps = [round(Fraction(int(step.p), int(step.q))) for step in nearest.entries()]
        return cls(basis @ np.array(steps, dtype=object), basis)

    def point(self, steps: Sequence[int]) -> Integers:
        point: Integers = self.origin + self.basis @ np.array(steps, dtype=object)
        return point
