"""A uniformly random perfect matching. Counting them is #P-hard, so large graphs are sampled."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

import networkx as nx

Partners: TypeAlias = tuple[int, ...]
"""Each node's partner. Nodes count from 0."""

MAX_SUBSETS = 80_000
"""Enough for every graph of 24 nodes, and for much larger ones that are long and thin."""


def round_robin(size: int) -> list[Partners]:
    """The rounds of a tournament, in which each two nodes meet once."""
    last = size - 1
    return [
        (*(last if node == bye else (2 * bye - node) % last for node in range(last)), bye)
        for bye in range(last)
    ]


def counted_chances(graph: "nx.Graph[int]") -> list[dict[int, Fraction]] | None:
    """Each node's exact chance of each partner, or None if the cases are too many.

    It is a dynamic program over the sets of nodes that are still unmatched. Each step matches the
    first such node, in an order that keeps neighbours close and so the sets few.
    """
    neighbours = [sorted(graph[node]) for node in range(len(graph))]
    order = list(nx.utils.cuthill_mckee_ordering(graph))
    place = {node: at for at, node in enumerate(order)}
    masks = [[1 << place[other] for other in neighbours[node]] for node in order]

    def steps(free: int) -> list[int]:
        first = free & -free
        return [first | other for other in masks[first.bit_length() - 1] if free & other]

    layers, seen = [{(1 << len(order)) - 1: 1}], 0
    for _ in range(len(order) // 2):
        layer: dict[int, int] = defaultdict(int)
        for free, ways in layers[-1].items():
            for pair in steps(free):
                layer[free ^ pair] += ways
            if seen + len(layer) > MAX_SUBSETS:
                return None
        layers.append(layer)
        seen += len(layer)

    total, completions = layers.pop()[0], {0: 1}
    with_pair: dict[int, int] = defaultdict(int)
    for layer in reversed(layers):
        for free, ways in layer.items():
            completions[free] = 0
            for pair in steps(free):
                completions[free] += completions[free ^ pair]
                with_pair[pair] += ways * completions[free ^ pair]
    return [
        {other: Fraction(with_pair[1 << place[node] | 1 << place[other]], total) for other in near}
        for node, near in enumerate(neighbours)
    ]


class MatchingChain:
    """A Markov chain that switches a matching along alternating paths (the worm algorithm).

    The first `movers` nodes always have a partner; another node has −1 if it has none. A walk and
    its reverse are equally likely, so the uniform distribution is the stationary one.
    """

    def __init__(self, graph: "nx.Graph[int]", start: Partners, movers: int) -> None:
        self._neighbours = [sorted(graph[node]) for node in range(movers)]
        self._partners, self._movers, self._spacing = list(start), movers, 0

    def draw(self, below: Callable[[int], int]) -> Partners:
        """`below(n)` is a uniform integer from 0 to n − 1."""
        if not self._spacing:
            # Forget the start, and learn how many walks it takes to move every node about twice.
            walks = steps = 0
            while steps < 100 * self._movers:
                walks, steps = walks + 1, steps + self._walk(below)
            self._spacing = -(-walks // 50)
        for _ in range(self._spacing):
            self._walk(below)
        return tuple(self._partners)

    def _walk(self, below: Callable[[int], int]) -> int:
        """Split a random pair, and return how many steps it took to mend the matching.

        One of the two takes a random neighbour, whose partner must then do the same. The walk ends
        when a neighbour was single. If that takes too long, it is undone.
        """
        partners, longest = self._partners, 10 * len(self._partners)
        first = below(self._movers)
        # In a perfect matching either end may move. Otherwise it is the one that needs a partner.
        seeker = partners[first] if self._movers == len(partners) else first
        before = {partners[seeker]: seeker}
        partners[partners[seeker]] = -1
        for step in range(1, longest):
            near = self._neighbours[seeker]
            taken = near[below(len(near))]
            before.setdefault(seeker, partners[seeker])
            before.setdefault(taken, partners[taken])
            partners[seeker], partners[taken], seeker = taken, seeker, partners[taken]
            if seeker < 0:
                return step
        for node, partner in before.items():
            partners[node] = partner
        return longest
