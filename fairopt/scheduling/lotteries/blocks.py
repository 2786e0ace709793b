"""Blocks of m jobs, and their random perfect matchings to the machines."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from fairopt.jobs import Integers
from fairopt.randomness import Randomness
from fairopt.scheduling.exact_sums import running, wide_enough
from fairopt.scheduling.lotteries.base import MAX_LISTED_SCHEDULES, Drawn, Lottery
from fairopt.scheduling.sequencing import Entries, merged
from fairopt.scheduling.times import Times

if TYPE_CHECKING:
    import networkx as nx

Matching: TypeAlias = "nx.Graph[tuple[str, int]]"


def cut_into_blocks(sizes: Integers, machines: int) -> Integers:
    """A row for each block, with a size for each machine. Zeros fill the front of the first."""
    padding = np.zeros(-len(sizes) % machines, dtype=sizes.dtype)
    return np.concatenate([padding, sizes]).reshape(-1, machines)


class MatchedBlocks(Lottery):
    """Shortest first (SPT): each block is matched to the machines at random, and run in order."""

    def times(self) -> Times:
        """A job waits for the mean size of each earlier block."""
        instance, machines = self.instance, self.instance.machines
        sizes = wide_enough(instance.array, (machines + 1) * instance.total)
        ranks = np.arange(len(sizes))
        block_starts = np.maximum(ranks - (ranks - len(sizes)) % machines, 0)
        return Times((running(sizes) - sizes)[block_starts] + machines * sizes, machines)

    def draw(self, randomness: Randomness) -> Drawn:
        """Shuffle each block. That draws a perfect matching to the machines exactly uniformly."""
        return self._by_machine([randomness.shuffled(block) for block in self._blocks()])

    def expand(self) -> Entries | None:
        schedules = self.cyclic_shifts(MAX_LISTED_SCHEDULES)
        if schedules is None:
            return None
        return merged((Fraction(1, len(schedules)), schedule) for schedule in schedules)

    def cyclic_shifts(self, limit: int) -> list[list[list[int]]] | None:
        """Every way to shift each block cyclically over the machines, or None if over `limit`.

        One machine's jobs then have the same distribution as in a draw, so the expectations agree.
        """
        machines = self.instance.machines
        if machines ** min((len(self.instance) - 1) // machines, 64) > limit:
            return None
        first, *rest = self._blocks()
        return [
            self._by_machine(
                [first, *([*b[t:], *b[:t]] for b, t in zip(rest, shifts, strict=True))]
            )
            for shifts in product(range(machines), repeat=len(rest))
        ]

    @property
    def matches_blocks(self) -> bool:
        return True

    def claim(self, labels: Integers) -> dict[str, object]:
        return {"name": "smith"}

    def _blocks(self) -> Iterator[range]:
        """The ranks in each block. Negative ranks pad the first."""
        jobs, machines = len(self.instance), self.instance.machines
        return (
            range(start, start + machines) for start in range(-(-jobs % machines), jobs, machines)
        )

    @staticmethod
    def _by_machine(blocks: Sequence[Sequence[int]]) -> list[list[int]]:
        return [ranks[ranks >= 0].tolist() for ranks in np.array(blocks).T]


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
