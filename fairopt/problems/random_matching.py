"""A uniformly random perfect matching. Counting them is #P-hard, so large graphs are sampled."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import networkx as nx

from fairopt.problems.baselines import sampled
from fairopt.randomness import Randomness

Partners: TypeAlias = tuple[int, ...]
Neighbours: TypeAlias = list[list[int]]

MAX_SUBSETS = 80_000
"""Enough for every graph of 24 nodes, and for much larger ones that are long and thin."""


class RandomMatching(NamedTuple):
    chances: list[dict[int, Fraction]]
    """Each node's chance of each partner."""
    lottery: dict[Partners, Fraction]
    """Matchings that give those chances. Empty where the chances come from counting."""
    draws: int | None = None


def random_matching(graph: "nx.Graph[int]", perfect: Partners) -> RandomMatching:
    """The graph's nodes count from 0, and `perfect` is any one of its perfect matchings."""
    size = len(graph)
    if graph.number_of_edges() == size * (size - 1) // 2:
        return _of_lottery(dict.fromkeys(_round_robin(size), Fraction(1, size - 1)))
    neighbours = [sorted(graph[node]) for node in range(size)]
    if chances := _counted(neighbours, list(nx.utils.cuthill_mckee_ordering(graph))):
        return RandomMatching(chances, {})
    return _of_lottery(*sampled(_MarkovChain(neighbours, perfect).draw, size))


def _of_lottery(lottery: dict[Partners, Fraction], draws: int | None = None) -> RandomMatching:
    chances: list[dict[int, Fraction]] = [defaultdict(Fraction) for _ in next(iter(lottery))]
    for partners, chance in lottery.items():
        for node, partner in enumerate(partners):
            chances[node][partner] += chance
    return RandomMatching(chances, lottery, draws)


def _round_robin(size: int) -> list[Partners]:
    """The rounds of a tournament, in which each two nodes meet once."""
    last = size - 1
    return [
        (*(last if node == bye else (2 * bye - node) % last for node in range(last)), bye)
        for bye in range(last)
    ]


def _counted(neighbours: Neighbours, order: list[int]) -> list[dict[int, Fraction]] | None:
    """Match the first free node in every way, and count the ways to and from each free set."""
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


class _MarkovChain:
    """Moves between perfect matchings along random alternating cycles (the worm algorithm).

    A walk and its reverse pass the same free nodes, so they are equally likely, and the uniform
    distribution is the stationary one.
    """

    def __init__(self, neighbours: Neighbours, start: Partners) -> None:
        self.neighbours, self.partners = neighbours, list(start)
        self.spacing = 0

    def draw(self, randomness: Randomness) -> Partners:
        if not self.spacing:
            # Forget the start, and learn how many walks it takes to move every node about twice.
            walks = steps = 0
            while steps < 100 * len(self.partners):
                walks, steps = walks + 1, steps + self._walk(randomness)
            self.spacing = -(-walks // 50)
        for _ in range(self.spacing):
            self._walk(randomness)
        return tuple(self.partners)

    def _walk(self, randomness: Randomness) -> int:
        """Part a pair. One waits, and each freed node takes a neighbour until it takes that one."""
        partners, longest = self.partners.copy(), 10 * len(self.partners)
        waiting = randomness.below(len(partners))
        free = partners[waiting]
        for step in range(1, longest):
            near = self.neighbours[free]
            taken = near[randomness.below(len(near))]
            partners[free], partners[taken], free = taken, free, partners[taken]
            if taken == waiting:
                self.partners = partners
                return step
        return longest
