"""In random order, each trip sends all that it can, always along the quickest path with room."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import permutations
from typing import TypeAlias

import networkx as nx

from fairopt.exact import Rational, over_common_denominator
from fairopt.problems.baselines import SEED, sample_size
from fairopt.problems.network import Node, Path, Trip
from fairopt.randomness import Randomness

Links: TypeAlias = tuple[int, ...]

MAX_EXACT_TRIPS = 7
_LEAST_DRAWS, _WORK = 10, 40_000_000
"""A draw takes time in proportion to trips × links."""


def greedy_flow(
    network: "nx.DiGraph[Node]", trips: Sequence[Trip]
) -> tuple[list[dict[Path, Rational]], int | None]:
    """What each trip expects to send on each path, and the size of the sample, if it took one."""
    everyone, draws = range(len(trips)), None
    orders: Iterable[Sequence[int]] = permutations(everyone)
    if len(trips) > MAX_EXACT_TRIPS:
        affordable = max(_LEAST_DRAWS, _WORK // (len(trips) * max(1, len(network.edges))))
        randomness, draws = Randomness(SEED), min(sample_size(len(trips)), affordable)
        orders = (randomness.shuffled(everyone) for _ in range(draws))

    roads = _Roads(network, trips)
    totals: Counter[tuple[int, Links]] = Counter()
    for order in orders:
        for trip, links, units in roads.serve(order):
            totals[trip, links] += units

    scale = roads.scale * (draws or math.factorial(len(trips)))
    expected: list[dict[Path, Rational]] = [{} for _ in trips]
    heads = [head for _, head in network.edges]
    for (trip, links), units in totals.items():
        path = trips[trip].origin, *(heads[link] for link in links)
        expected[trip][path] = Fraction(units, scale)
    return expected, draws


class _Roads:
    """The network in whole numbers. networkx's own search would take most of a solve's time."""

    def __init__(self, network: "nx.DiGraph[Node]", trips: Sequence[Trip]) -> None:
        places = {node: at for at, node in enumerate(network)}
        self.ends = [(places[trip.origin], places[trip.destination]) for trip in trips]
        self.through = [through for _, through in network.nodes(data="through", default=True)]
        demands, links = [trip.demand for trip in trips], list(network.edges(data=True))
        unlimited = sum(demands) + 1
        capacities = [data.get("capacity", unlimited) for *_, data in links]
        units, self.scale = over_common_denominator(demands + capacities)
        self.demands, self.capacities = units[: len(trips)], units[len(trips) :]
        delays, _ = over_common_denominator([data.get("delay", 1) for *_, data in links])
        self.exits: list[list[tuple[int, int, int]]] = [[] for _ in places]
        for link, (tail, head, _) in enumerate(links):
            # The low bits break ties, against the path whose links come later in the network.
            length = delays[link] << len(links) | 1 << link
            self.exits[places[tail]].append((link, places[head], length))
        self.at_first = {start: self.quickest(start, self.capacities) for start, _ in self.ends}

    def serve(self, order: Iterable[int]) -> Iterator[tuple[int, Links, int]]:
        room, known = self.capacities.copy(), self.at_first.copy()
        for trip in order:
            (start, end), left = self.ends[trip], self.demands[trip]
            # Links only fill up, so a quickest path stays the quickest while it has room.
            while left and (links := known[start].get(end)) is not None:
                if sent := min([left, *map(room.__getitem__, links)]):
                    for link in links:
                        room[link] -= sent
                    left -= sent
                    yield trip, links, sent
                else:
                    known[start] = self.quickest(start, room)

    def quickest(self, start: int, room: list[int]) -> dict[int, Links]:
        """Dijkstra's algorithm, over the links that have room."""
        paths: dict[int, Links] = {}
        queue: list[tuple[int, int, Links]] = [(0, start, ())]
        while queue:
            time, node, links = heappop(queue)
            if node not in paths:
                paths[node] = links
                for link, head, length in (
                    self.exits[node] if self.through[node] or not links else ()
                ):
                    if room[link] and head not in paths:
                        heappush(queue, (time + length, head, (*links, link)))
        return paths
