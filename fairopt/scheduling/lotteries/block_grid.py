"""What the block mechanism's longer heads save, by convolving one machine's picks on a grid.

A head of k picks is reached when ε·L_k ≥ (1 − ε)·P_k, and then saves (L_k − (τ − k)·X_k)/2 ≥ 0.
The head and the tail are independent. Each is kept as *cells*, sets of outcomes whose sums nearly
agree, and only a pair of cells that lies across the test is in doubt. The grid is that of floats
with a few binary digits, so a giant job does not coarsen it for the rest.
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
class Grid:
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
        share, whole = self.eps.as_integer_ratio()
        first, last = self.heads[0], self.heads[-1]
        heads = self._sums(blocks[:last], first, of_all_picks=False)
        tails = self._sums(blocks[first:][::-1], len(blocks) - last, of_all_picks=True)
        surely = possibly = 0
        for k, head, tail in zip(self.heads, heads, reversed(tails), strict=True):
            behind, rest = len(blocks) - k, whole - share
            surely += _saving(
                [(rest * high, ways, behind * picks) for _, high, ways, picks in head],
                [(share * low, ways, work) for low, _, ways, work in tail],
            )
            possibly += _saving(
                [(rest * low, ways, behind * picks) for low, _, ways, picks in head],
                [(share * high, ways, work) for _, high, ways, work in tail],
            )
        outcomes = sum(cell[2] for cell in heads[0]) * sum(cell[2] for cell in tails[-1])
        scale = Fraction(unit * len(blocks[0]), 2 * outcomes)
        return scale * surely, scale * possibly

    def _sums(
        self, blocks: Sequence[Sequence[int]], first: int, *, of_all_picks: bool
    ) -> list[list[Cell]]:
        """The cells after `first` blocks, and after each further one."""
        cells: list[Cell] = [(0, 0, 1, 0)]
        found, least = [], 0
        for count, block in enumerate(blocks, 1):
            # Picks that would share a cell even after the least sum go in as one.
            options = [(size, size, n, size * n) for size, n in picks(block).items()]
            options = _merged(options, block[0], least, self.bits)
            self.steps -= len(cells) * (len(options) + 2 * (count >= first))
            if self.steps < 0:
                raise TooManySteps
            longer = (
                (low + lightest, high + heaviest, ways * n, total * of_all_picks * n + ways * work)
                for lightest, heaviest, n, work in options
                for low, high, ways, total in cells
            )
            least += block[0]
            cells = _merged(longer, least, 0, self.bits)
            if count >= first:
                found.append(cells)
        return found


def picks(block: Sequence[int]) -> Counter[int]:
    """The odds of each size. A block of one size counts once, or the odds would reach m^τ."""
    return Counter(block if block[0] != block[-1] else block[:1])


def _merged(cells: Iterable[Cell], least: int, before: int, bits: int) -> list[Cell]:
    """The grid's step at a sum x is 2^(the length of `before` + x, less `bits`), or 1.

    Its lines are counted from `least`. Else the cells would drift over them, and keep merging.
    """
    merged: dict[int, Cell] = {}
    for cell in cells:
        low, high, ways, total = cell
        key = low - least
        if (dropped := (before + low).bit_length() - bits) > 0:
            key = (dropped << bits) + (key >> dropped)
        if other := merged.get(key):
            low_0, high_0, ways_0, total_0 = other
            low, high = low if low < low_0 else low_0, high if high > high_0 else high_0
            cell = low, high, ways + ways_0, total + total_0
        merged[key] = cell
    return list(merged.values())


def _saving(heads: list[tuple[int, int, int]], tails: list[tuple[int, int, int]]) -> int:
    """Σ (tail's total − head's total) over the outcomes whose tail's mark reaches the head's."""
    marks, ways, totals = zip(*sorted(tails), strict=True)
    ways_from = [*accumulate(reversed(ways), initial=0)][::-1]
    total_from = [*accumulate(reversed(totals), initial=0)][::-1]
    saving = 0
    for mark, head_ways, head_total in heads:
        start = bisect_left(marks, mark)
        saving += head_ways * total_from[start] - head_total * ways_from[start]
    return saving
