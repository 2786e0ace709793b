"""Blocks of m jobs, each matched to the machines at random: shortest first, and the paper's rule.

A machine thus holds an independent, uniform *pick* X_r from each block r.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, product
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fairopt.jobs import Integers
from fairopt.randomness import Randomness
from fairopt.scheduling.arrays import running, wide_enough
from fairopt.scheduling.lotteries.base import MAX_LISTED_SCHEDULES, Assessment, Drawn, Lottery
from fairopt.scheduling.lotteries.block_bounds import BlockBounds
from fairopt.scheduling.lotteries.block_grid import odds_of_sizes
from fairopt.scheduling.sequencing import Entries, merged
from fairopt.scheduling.times import Times

if TYPE_CHECKING:
    import networkx as nx

Matching: TypeAlias = "nx.Graph[tuple[str, int]]"

_EXACT_STEPS = 600_000


class MatchedBlocks(Lottery):
    """Shortest first (SPT). Each machine runs all its picks in order, so its tail is empty."""

    _DIRECTIONS: Sequence[int] = (1,)
    """The ways in which `expand` runs a tail."""

    def times(self) -> Times:
        """A job waits for the mean size of each earlier block."""
        instance, machines = self.instance, self.instance.machines
        sizes = wide_enough(instance.array, (machines + 1) * instance.total)
        ranks = np.arange(len(sizes))
        block_starts = np.maximum(ranks - (ranks - len(sizes)) % machines, 0)
        return Times((running(sizes) - sizes)[block_starts] + machines * sizes, machines)

    def draw(self, randomness: Randomness) -> Drawn:
        """Shuffle each block. That draws a perfect matching to the machines exactly uniformly."""
        parts = self._heads_and_tails([randomness.shuffled(block) for block in self._ranks()])
        return [head + randomness.shuffled(tail) for head, tail in parts]

    def expand(self) -> Entries | None:
        """Every way to shift each block cyclically over the machines.

        One machine's jobs then have the same distribution as in a draw, so the expectations agree.
        """
        machines, (first, *rest) = self.instance.machines, self._ranks()
        count = machines ** min(len(rest), 64) * len(self._DIRECTIONS)
        if count > MAX_LISTED_SCHEDULES:
            return None
        shifts = ([np.roll(block, -shift) for shift in range(machines)] for block in rest)
        return merged(
            (Fraction(1, count), (head + tail[::way] for head, tail in parts))
            for parts in map(self._heads_and_tails, product([first], *shifts))
            for way in self._DIRECTIONS
        )

    @property
    def matches_blocks(self) -> bool:
        return True

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "smith"}

    def _head_length(self, ranks: list[int]) -> int:
        return len(ranks)

    def _ranks(self) -> Iterator[range]:
        """The ranks in each block. Negative ranks pad the first."""
        jobs, machines = len(self.instance), self.instance.machines
        return (range(at, at + machines) for at in range(-(-jobs % machines), jobs, machines))

    def _heads_and_tails(self, blocks: ArrayLike) -> list[tuple[list[int], list[int]]]:
        """Each machine's ranks, cut after its head, if machine i gets entry i of every block."""
        parts = []
        for column in np.array(blocks).T:
            ranks = column[column >= 0].tolist()
            k = self._head_length(ranks)
            parts.append((ranks[:k], ranks[k:]))
        return parts


@dataclass(frozen=True)
class BlockMechanism(MatchedBlocks):
    """Each machine runs A^k on its picks, with the longest head that is at most ε of its load."""

    eps: Fraction
    _DIRECTIONS = 1, -1

    def times(self) -> Times:
        return self._exact or self._bounds.times(latest=True)

    @cached_property
    def exact_times(self) -> bool:
        return self._exact is not None or np.array_equal(
            self._bounds.times(latest=False).numerators, self.times().numerators
        )

    def assess(self) -> Assessment:
        if self._exact:
            return super().assess()
        eps_lower_bound, worst_rank = self.instance.worst_off(self._bounds.times(latest=False))
        eps, _ = self.instance.worst_off(self.times())
        cost = self._bounds.cost
        return Assessment(cost.most, cost.least, eps, eps_lower_bound, worst_rank)

    def to_json(self, labels: Integers) -> object:
        return "block"

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "block"}

    def proof_keys(self) -> dict[str, int]:
        if self._exact:
            return {"conditioned_blocks": len(self.instance.blocks())}
        return self._bounds.cost.proof_keys

    def record(self, labels: Integers) -> object:
        return "mechanism"

    def _head_length(self, ranks: list[int]) -> int:
        return _longest_head([self.instance.sizes[rank] for rank in ranks] or [0], self.eps)

    @cached_property
    def _bounds(self) -> BlockBounds:
        return BlockBounds(self.instance, self.eps)

    @cached_property
    def _exact(self) -> Times | None:
        """The expected times over every way in which a machine can pick, if those are few."""
        blocks, counts = self.instance.blocks(), []
        steps = len(blocks)
        for block in blocks:
            counts.append(odds_of_sizes(block.tolist()))
            if (steps := steps * len(counts[-1])) > _EXACT_STEPS:
                return None
        twice: list[defaultdict[int, int]] = [defaultdict(int) for _ in counts]
        for case in product(*(count.items() for count in counts)):
            sizes, repeats = zip(*case, strict=True)
            ways, k = math.prod(repeats), _longest_head(sizes, self.eps)
            ends = [0, *accumulate(sizes)]
            for place, size in enumerate(sizes):
                time = 2 * ends[place + 1] if place < k else ends[k] + ends[-1] + size
                twice[place][size] += ways * time
        cases = math.prod(count.total() for count in counts)
        times = [
            Fraction(sums[size] * count.total(), 2 * cases * count[size])
            for block, sums, count in zip(blocks.tolist(), twice, counts, strict=True)
            for size in block
        ]
        return Times.of(times[-len(self.instance) :])


def _longest_head(sizes: Sequence[int], eps: Fraction) -> int:
    """The paper's k for one machine's sorted sizes."""
    ends = list(accumulate(sizes))
    return bisect_right(ends, eps.numerator * ends[-1] // eps.denominator, hi=len(ends) - 1)


def matching_graph(schedule: Sequence[Sequence[int]], ranks: Integers) -> Matching:
    """The bipartite graph of a draw's matchings, with nodes ("job", j) and ("machine", i).

    The edges that carry one `block` number are that block's matching.
    """
    import networkx as nx

    machines = len(schedule)
    blocks = ((ranks + -len(ranks) % machines) // machines).tolist()
    graph: Matching = nx.Graph()
    graph.add_nodes_from((("machine", machine) for machine in range(machines)), bipartite=1)
    graph.add_nodes_from((("job", job) for job in np.argsort(ranks).tolist()), bipartite=0)
    for machine, jobs in enumerate(schedule):
        in_block_order = sorted(jobs, key=blocks.__getitem__)
        graph.add_edges_from(
            (("job", job), ("machine", machine), {"block": blocks[job]}) for job in in_block_order
        )
    return graph
