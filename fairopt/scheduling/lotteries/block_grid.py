"""What the block mechanism's longer heads save, by convolving one machine's picks on a grid.

A machine's head reaches k picks when ε·L_k ≥ (1 − ε)·P_k, where P_k is the sum of its first k picks
and L_k that of the rest. That saves (L_k − (τ − k)·X_k)/2 ≥ 0, where X_k is the k-th pick of τ.

The head and the tail are independent. Each one's distribution is kept as *cells*, sets of outcomes
whose sums nearly agree. For most pairs of cells the test has one answer, and the other pairs make
the bounds differ. The grid's step grows with the sum, as that of floats does, so a giant job does
not coarsen it for the rest.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, chain
from typing import TypeAlias

Cell: TypeAlias = tuple[int, int, int, int]
"""The least and the greatest sum, the number of outcomes, and their total of L_k or of X_k."""


class TooManySteps(Exception):
    """The grid is too fine for the steps allowed."""


@dataclass
class SavingsGrid:
    blocks: Sequence[Sequence[int]]
    heads: range
    """The k that some picks reach and others may not."""
    eps: Fraction
    bits: int
    steps: int
    """What is left of the steps allowed."""

    def savings(self) -> tuple[Fraction, Fraction]:
        """The least and the most that all the machines together can expect to save."""
        # In this unit the grid is the same however the sizes are written.
        unit = math.gcd(*chain.from_iterable(self.blocks))
        blocks = [[size // unit for size in block] for block in self.blocks]
        tail_factor, head_factor = self.eps.numerator, self.eps.denominator - self.eps.numerator
        first, last = self.heads[0], self.heads[-1]
        heads = self._convolve(blocks[:last], first, total_all_picks=False)
        tails = self._convolve(blocks[first:][::-1], len(blocks) - last, total_all_picks=True)
        surely = possibly = 0
        for k, head, tail in zip(self.heads, heads, reversed(tails), strict=True):
            behind = len(blocks) - k
            surely += _saving(
                [(head_factor * high, ways, behind * total) for _, high, ways, total in head],
                [(tail_factor * low, ways, total) for low, _, ways, total in tail],
            )
            possibly += _saving(
                [(head_factor * low, ways, behind * total) for low, _, ways, total in head],
                [(tail_factor * high, ways, total) for _, high, ways, total in tail],
            )
        outcomes = sum(cell[2] for cell in heads[0]) * sum(cell[2] for cell in tails[-1])
        scale = Fraction(unit * len(blocks[0]), 2 * outcomes)
        return scale * surely, scale * possibly

    def _convolve(
        self, blocks: Sequence[Sequence[int]], first: int, *, total_all_picks: bool
    ) -> list[list[Cell]]:
        """The cells after `first` blocks, and after each further one.

        A cell's total is of all its outcomes' picks, or else of their last picks.
        """
        cells: list[Cell] = [(0, 0, 1, 0)]
        found, least = [], 0
        for count, block in enumerate(blocks, 1):
            # Picks are merged first, on the grid that they would meet after the least sum so far.
            picks = [(size, size, n, size * n) for size, n in odds_of_sizes(block).items()]
            picks = merged_cells(picks, block[0], least, self.bits)
            self.steps -= len(cells) * (len(picks) + 2 * (count >= first))
            if self.steps < 0:
                raise TooManySteps
            longer = (
                (low + smallest, high + largest, ways * n, total * total_all_picks * n + ways * own)
                for smallest, largest, n, own in picks
                for low, high, ways, total in cells
            )
            least += block[0]
            cells = merged_cells(longer, least, 0, self.bits)
            if count >= first:
                found.append(cells)
        return found


def odds_of_sizes(block: Sequence[int]) -> Counter[int]:
    """How often each size occurs. A block of one size counts once, which keeps the odds short."""
    return Counter(block if block[0] != block[-1] else block[:1])


def merged_cells(cells: Iterable[Cell], least: int, before: int, bits: int) -> list[Cell]:
    """Merge the cells whose least sums fall in the same step of the grid.

    At a sum x the step is 2^e, where e is how many binary digits `before` + x has beyond `bits`.
    Steps are counted from `least`, the least sum of all. Counted from 0, they would move relative
    to the cells with every block, and in the end all neighbouring cells would merge.
    """
    merged: dict[int, Cell] = {}
    for cell in cells:
        low, high, ways, total = cell
        key = low - least
        if (exponent := (before + low).bit_length() - bits) > 0:
            key = (exponent << bits) + (key >> exponent)
        if other := merged.get(key):
            low_0, high_0, ways_0, total_0 = other
            low, high = low if low < low_0 else low_0, high if high > high_0 else high_0
            cell = low, high, ways + ways_0, total + total_0
        merged[key] = cell
    return list(merged.values())


def _saving(heads: list[tuple[int, int, int]], tails: list[tuple[int, int, int]]) -> int:
    """Σ (tail's total − head's total) over the pairs of outcomes that pass the test.

    Each cell is given as (its side of the test, its number of outcomes, their total).
    """
    sides, ways, totals = zip(*sorted(tails), strict=True)
    ways_from = [*accumulate(reversed(ways), initial=0)][::-1]
    total_from = [*accumulate(reversed(totals), initial=0)][::-1]
    saving = 0
    for side, head_ways, head_total in heads:
        start = bisect_left(sides, side)
        saving += head_ways * total_from[start] - head_total * ways_from[start]
    return saving
