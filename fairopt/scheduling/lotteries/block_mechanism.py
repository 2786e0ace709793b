"""The paper's mechanism for several machines: its cost and fairness, exact or between bounds.

One machine holds an independent, uniform pick X_r from each block, and runs A^k on its picks
with the largest k for which X_1 + … + X_k is at most ε of its load.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, product

import numpy as np

from fairopt.jobs import Integers
from fairopt.randomness import Randomness
from fairopt.scheduling.lotteries.base import MAX_LISTED_SCHEDULES, Assessment, Drawn, Lottery
from fairopt.scheduling.lotteries.block_bounds import BlockBounds
from fairopt.scheduling.lotteries.block_grid import odds_of_sizes
from fairopt.scheduling.lotteries.blocks import MatchedBlocks, cut_into_blocks
from fairopt.scheduling.sequencing import Entries, merged
from fairopt.scheduling.times import Times

_EXACT_STEPS = 600_000


def _head_length(sizes: Sequence[int], eps: Fraction) -> int:
    """The paper's k for one machine's sorted sizes."""
    ends = list(accumulate(sizes))
    return bisect_right(ends, eps.numerator * ends[-1] // eps.denominator, hi=len(ends) - 1)


@dataclass(frozen=True)
class BlockMechanism(Lottery):
    eps: Fraction

    def times(self) -> Times:
        if self._exact is None:
            return self._bounds.times(latest=True)
        return self._exact

    @cached_property
    def exact_times(self) -> bool:
        return self._exact is not None or np.array_equal(
            self._bounds.times(latest=False).numerators, self.times().numerators
        )

    def assess(self) -> Assessment:
        if self._exact is not None:
            return super().assess()
        eps_lower_bound, worst_rank = self.instance.worst_off(self._bounds.times(latest=False))
        eps, _ = self.instance.worst_off(self.times())
        cost = self._bounds.cost
        return Assessment(cost.most, cost.least, eps, eps_lower_bound, worst_rank)

    def draw(self, randomness: Randomness) -> Drawn:
        parts = map(self._head_and_tail, MatchedBlocks(self.instance).draw(randomness))
        return [[*head, *randomness.shuffled(tail)] for head, tail in parts]

    def expand(self) -> Entries | None:
        """The cyclic shifts of the blocks, with each tail run forwards and backwards."""
        shifts = MatchedBlocks(self.instance).cyclic_shifts(MAX_LISTED_SCHEDULES // 2)
        if shifts is None:
            return None
        chance = Fraction(1, 2 * len(shifts))
        return merged(
            (chance, [(*head, *tail[::way]) for head, tail in map(self._head_and_tail, machines)])
            for machines in shifts
            for way in (1, -1)
        )

    def _head_and_tail(self, ranks: Sequence[int]) -> tuple[Sequence[int], Sequence[int]]:
        """One machine's ranks, cut at the paper's k. The padding jobs would all be in the head."""
        k = _head_length([self.instance.sizes[rank] for rank in ranks], self.eps) if ranks else 0
        return ranks[:k], ranks[k:]

    @property
    def matches_blocks(self) -> bool:
        return True

    def to_json(self, labels: Integers) -> object:
        return "block"

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "block"}

    def proof_keys(self) -> dict[str, object]:
        if self._exact is not None:
            return {"conditioned_blocks": len(self._blocks)}
        cost = self._bounds.cost
        grid = {"grid_bits": cost.grid_bits} if cost.grid_bits else {}
        return {"conditioned_blocks": cost.conditioned_blocks, **grid}

    def record(self, labels: Integers) -> object:
        return "mechanism"

    @cached_property
    def _blocks(self) -> Integers:
        return cut_into_blocks(self.instance.array, self.instance.machines)

    @cached_property
    def _bounds(self) -> BlockBounds:
        return BlockBounds(self.instance, self._blocks, self.eps)

    @cached_property
    def _exact(self) -> Times | None:
        """The expected times, if one machine's possible picks are few enough to go through."""
        steps = len(self._blocks)
        for block in self._blocks:
            steps *= len(set(block.tolist()))
            if steps > _EXACT_STEPS:
                return None
        return Times.of(_enumerated_times(self._blocks.tolist(), self.eps)[-len(self.instance) :])


def _enumerated_times(blocks: list[list[int]], eps: Fraction) -> list[Fraction]:
    """Each job's expected completion time, over every way in which its machine can pick."""
    counts = list(map(odds_of_sizes, blocks))
    twice: list[defaultdict[int, int]] = [defaultdict(int) for _ in counts]
    for case in product(*(count.items() for count in counts)):
        sizes, repeats = zip(*case, strict=True)
        ways, k = math.prod(repeats), _head_length(sizes, eps)
        ends = [0, *accumulate(sizes)]
        for block, size in enumerate(sizes):
            time = 2 * ends[block + 1] if block < k else ends[k] + ends[-1] + size
            twice[block][size] += ways * time
    cases = math.prod(count.total() for count in counts)
    return [
        Fraction(sums[size] * count.total(), 2 * cases * count[size])
        for block, sums, count in zip(blocks, twice, counts, strict=True)
        for size in block
    ]
