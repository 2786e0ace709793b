"""Bounds on the block mechanism where its outcomes are too many to go through.

They are derived in docs/several-machines.md, and are never sampled. Blocks count from 0 here.
A *pick* is the job that one machine gets from a block.
"""

from bisect import bisect_left
from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from fairopt.scheduling.arrays import PrefixSums, dot, largest, wide_enough
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.block_grid import SavingsGrid, TooManySteps, odds_of_sizes
from fairopt.scheduling.times import Times

_CASE_STEPS = 300_000
_GRID_STEPS = 2_000_000
_FEWEST_BITS, _MOST_BITS = 6, 20
_NARROW, _WIDE = Fraction(1, 1000), Fraction(1, 200)
"""A narrow interval needs no finer grid, and only a wide one is worth all of the grid's steps."""
_PRECISION = 10**6
"""Cantelli's bound on a probability is rounded up to a whole multiple of 1 over this."""


class CostBounds(NamedTuple):
    least: Fraction
    most: Fraction
    proof_keys: dict[str, int]
    """What the checker needs to reach the same bounds."""

    @property
    def width(self) -> Fraction:
        return (self.most - self.least) / (self.least or 1)

    def intersected(self, grid: "CostBounds") -> "CostBounds":
        least, most = max(self.least, grid.least), min(self.most, grid.most)
        return CostBounds(least, most, self.proof_keys | grid.proof_keys)


class BlockBounds:
    """Bounds on times and cost, from the shortest and the longest head that any picks can give."""

    def __init__(self, instance: Instance, eps: Fraction) -> None:
        self._instance = instance
        self._blocks = blocks = instance.blocks()
        self._eps = min(eps, Fraction(1))  # Beyond 1 it changes no machine's k.
        # ε, 1 and 1 − ε as integers, in units of 1 over the denominator of ε.
        self._eps_units, self._one = self._eps.as_integer_ratio()
        self._rest_units = self._one - self._eps_units
        self._block_totals = wide_enough(blocks, instance.total).sum(axis=1)
        # For one machine's first r picks: their least sum, their greatest, and m times their mean.
        self._lows, self._highs = PrefixSums(blocks[:, 0]), PrefixSums(blocks[:, -1])
        self._totals = PrefixSums(self._block_totals)
        self._shortest = self._longest_head(self._highs, self._lows)
        self._longest = self._longest_head(self._lows, self._highs)
        self._heads = range(self._shortest + 1, self._longest + 1)

    def _longest_head(self, heads: PrefixSums, tails: PrefixSums) -> int:
        """The paper's k, if the head's picks sum as `heads` do and the tail's as `tails` do."""
        count = len(self._blocks)

        def too_long(k: int) -> bool:
            return self._rest_units * heads[k] > self._eps_units * (tails[count] - tails[k])

        return bisect_left(range(count), True, key=too_long) - 1

    def times(self, *, latest: bool) -> Times:
        """Upper or lower bounds on the expected completion times, by rank."""
        machines, total, one = self._instance.machines, self._instance.total, self._one
        shortest, longest, unit = self._shortest, self._longest, 2 * machines * one
        room = 2 * one * (total + 2 * machines * largest(self._blocks[-1]) + machines)
        sizes, own = wide_enough(self._blocks, room), wide_enough(self._block_totals, room)[:, None]
        before, others = own.cumsum(axis=0) - own, total - own

        # Twice the wait, as the docs' table gives it, times m and the denominator of ε.
        waits = self._eps_units * (others + machines * sizes)
        if latest:
            waits = np.minimum(waits, one * np.minimum(before, before[longest]))
            waits += one * others
        else:
            waits -= one * machines * sizes[longest, -1]
            waits = np.maximum(waits, one * before[shortest]) + one * others
            waits[shortest:longest] = one * (before[shortest] + before[shortest:longest])
        waits[:shortest] = 2 * one * before[:shortest]
        waits += unit * sizes
        return Times(waits.ravel()[-len(self._instance) :], unit)

    @cached_property
    def cost(self) -> CostBounds:
        """The cost at the shortest head, less what each longer head saves when it is reached."""
        k, count = self._shortest, len(self._blocks)
        head_cost = dot(self._block_totals[:k], np.arange(k, 0, -1))
        head, tail = self._totals[k], self._instance.total - self._totals[k]
        cost = head_cost + (count - k) * head + Fraction(tail * (count - k + 1), 2)

        def by_cantelli(conditioned: int, cases: dict[int, int]) -> CostBounds:
            surely, possibly = self._savings_by_cantelli(count - conditioned, cases)
            return CostBounds(cost - possibly, cost - surely, {"conditioned_blocks": conditioned})

        conditioned = by_cantelli(*self._cases())
        if conditioned.width <= _NARROW or (grid := self._on_a_grid(cost, conditioned)) is None:
            return conditioned
        # Where the grid is tighter on both sides, the checker need not go through the cases.
        if grid.least >= conditioned.least and grid.most <= conditioned.most:
            return by_cantelli(0, {0: 1}).intersected(grid)
        return conditioned.intersected(grid)

    def _on_a_grid(self, cost: Fraction, known: CostBounds) -> CostBounds | None:
        """Finer and finer grids. Each bit about halves the width and doubles the steps."""
        # The counts of outcomes grow as m^τ, and long ones make every step slower.
        length = len(self._blocks) * self._instance.machines.bit_length()
        allowed = _GRID_STEPS // (1 + (length // 2000) ** 2)
        bounds, bits = None, _FEWEST_BITS
        while bits <= _MOST_BITS and allowed > len(self._blocks):
            grid = SavingsGrid(self._blocks.tolist(), self._heads, self._eps, bits, allowed)
            try:
                surely, possibly = grid.savings()
            except TooManySteps:
                break
            bounds = CostBounds(cost - possibly, cost - surely, {"grid_bits": bits})
            width, used = known.intersected(bounds).width, allowed - grid.steps
            limit = allowed if width > _WIDE else allowed // 4
            if width <= _NARROW or 2 * used > limit:
                break
            bits += 2 if 5 * used <= allowed // 4 else 1
        return bounds

    def _cases(self) -> tuple[int, dict[int, int]]:
        """How many of the last blocks to condition on, and the odds of each sum of their picks.

        The grid makes this needless on small batches. On long ones it cannot afford its steps,
        and without cases a single giant job leaves the interval tens of percent wide.
        """
        count, ways = 0, {0: 1}
        steps = _CASE_STEPS
        for block in self._blocks[self._longest :][::-1] if self._heads else []:
            odds = odds_of_sizes(block.tolist())
            steps -= len(ways) * len(odds)
            if steps < 0:
                break
            more: defaultdict[int, int] = defaultdict(int)
            for (total, so_far), (size, repeats) in product(ways.items(), odds.items()):
                more[total + size] += so_far * repeats
            if len(more) * len(self._heads) > _CASE_STEPS:
                break
            count, ways = count + 1, more
        return count, ways

    def _savings_by_cantelli(self, free: int, cases: dict[int, int]) -> tuple[Fraction, Fraction]:
        """The least and the most that longer heads save, given the picks from block `free` on.

        The head reaches k if Z = ε·(tail) − (1 − ε)·(head) ≥ 0. Cantelli's inequality bounds the
        chance that Z falls on the other side of 0 from its mean.
        """
        machines, eps, rest = self._instance.machines, self._eps_units, self._rest_units
        lows, highs, totals = self._lows, self._highs, self._totals
        sizes = self._blocks.ravel()
        squares = PrefixSums(sizes, sizes)
        total_squares = PrefixSums(self._block_totals, self._block_totals)

        def variance_to(k: int) -> int:
            """m² times the variance of the sum of the first k picks."""
            return machines * squares[k * machines] - total_squares[k]

        surely = possibly = 0
        for k in self._heads:
            variance = eps**2 * (variance_to(free) - variance_to(k)) + rest**2 * variance_to(k)
            behind = len(self._blocks) - k
            mean_pick, least_pick = totals[k] - totals[k - 1], int(self._blocks[k - 1, 0])
            light_head, mean_head, heavy_head = rest * lows[k], rest * totals[k], rest * highs[k]
            light, middle, heavy = (sums[free] - sums[k] for sums in (lows, totals, highs))
            for last, odds in cases.items():
                tail = middle + machines * last
                mean = eps * tail - mean_head
                saving, uncertain = _PRECISION * (tail - behind * mean_pick), 0
                if eps * (light + last) < heavy_head and eps * (heavy + last) >= light_head:
                    chance = -(-_PRECISION * variance // (variance + mean * mean))
                    largest_saving = machines * (heavy + last - behind * least_pick)
                    uncertain = min(saving, chance * largest_saving)
                surely += odds * (saving - uncertain if mean >= 0 else 0)
                possibly += odds * (saving if mean >= 0 else uncertain)
        unit = 2 * _PRECISION * sum(cases.values())
        return Fraction(surely, unit), Fraction(possibly, unit)
