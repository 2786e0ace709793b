"""In random order, each trip sends all that it can, always along the quickest path with room."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import permutations
from typing import Any

from fairopt.exact import Rational, over_common_denominator
from fairopt.problems.baselines import SEED, sample_size
from fairopt.problems.network import Network, Node, Route
from fairopt.randomness import Randomness

MAX_EXACT_TRIPS = 7
_LEAST_DRAWS, _WORK = 10, 40_000_000
"""A draw takes time in proportion to trips × links."""


def greedy_flow(network: Network) -> tuple[dict[tuple[int, Route], Rational], int | None]:
    """What each trip expects to send on each route, and the size of the sample, if it took one."""
    trips, links = list(network.trips.values()), len(network.links)
    everyone, draws = range(len(trips)), None
    orders: Iterable[Sequence[int]] = permutations(everyone)
    if len(trips) > MAX_EXACT_TRIPS:
        affordable = max(_LEAST_DRAWS, _WORK // (len(trips) * max(1, links)))
        randomness, draws = Randomness(SEED), min(sample_size(len(trips)), affordable)
        orders = (randomness.shuffled(everyone) for _ in range(draws))

    demands = [trip.demand for trip in trips]
    units, scale = over_common_denominator(demands + network.values("capacity", sum(demands) + 1))
    capacities, quickest = units[len(trips) :], _router(network)
    at_first = {origin: quickest(origin, capacities) for origin in {trip.origin for trip in trips}}
    totals: Counter[tuple[int, Route]] = Counter()
    for order in orders:
        room, known = capacities.copy(), at_first.copy()
        for trip in order:
            (origin, destination, _), left = trips[trip], units[trip]
            # Links only fill up, so a quickest route stays the quickest while it has room.
            while left and (route := known[origin].get(destination)) is not None:
                if sent := min([left, *map(room.__getitem__, route)]):
                    for link in route:
                        room[link] -= sent
                    left -= sent
                    totals[trip, route] += sent
                else:
                    known[origin] = quickest(origin, room)
    scale *= draws or math.factorial(len(trips))
    return {key: Fraction(total, scale) for key, total in totals.items()}, draws


def _router(network: Network) -> Callable[[Node, list[int]], dict[Node, Route]]:
    """Dijkstra's algorithm over the links that have room. networkx's would take far longer."""
    delays, _ = over_common_denominator(network.values("delay", 1))
    exits = defaultdict(list)
    for (tail, head), link in network.links.items():
        # The low bits break all ties, against the route whose links come later in the network.
        exits[tail].append((link, head, delays[link] << len(delays) | 1 << link))

    def quickest(origin: Node, room: list[int]) -> dict[Node, Route]:
        routes: dict[Node, Route] = {}
        queue: list[tuple[int, Route, Any]] = [(0, (), origin)]
        while queue:
            time, route, node = heappop(queue)
            if node not in routes:
                routes[node] = route
                for link, head, length in () if route and node in network.zones else exits[node]:
                    if room[link] and head not in routes:
                        heappush(queue, (time + length, (*route, link), head))
        return routes

    return quickest
