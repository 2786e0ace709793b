"""What flows and routings share: a directed graph of links, and trips across it."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import networkx as nx

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational
from fairopt.problems.installed import amount, require_graph

Node: TypeAlias = Hashable
Link: TypeAlias = tuple[Node, Node]
Path: TypeAlias = tuple[Node, ...]
Route: TypeAlias = tuple[int, ...]
"""The numbers of a path's links."""
Trips: TypeAlias = Iterable[tuple[Any, ...]] | Mapping[Any, Any]


class Trip(NamedTuple):
    origin: Node
    destination: Node
    demand: Rational


class Network:
    """`trips` has the trips by name, and `links` the number of each link of `graph`."""

    def __init__(self, graph: "nx.Graph[Any]", trips: Trips, fields: Iterable[str]) -> None:
        self.graph = _simplified(graph, fields)
        self.trips = _named(self.graph, trips)
        self.links: dict[Link, int] = {ends: link for link, ends in enumerate(self.graph.edges)}
        self.zones = {node for node in graph if not graph.nodes[node].get("through", True)}
        """The nodes at which a trip may start or end, but which it may not pass."""

    def values(self, field: str, default: Any = None) -> list[Any]:
        """Each link's value of this field."""
        return [value for *_, value in self.graph.edges(data=field, default=default)]

    def open_links(self, origin: Node) -> dict[Link, int]:
        """The links that a trip from `origin` may use."""
        return {
            (tail, head): link
            for (tail, head), link in self.links.items()
            if head != origin and (tail == origin or tail not in self.zones)
        }

    def route(self, trip: Trip, path: Any) -> Route:
        """The links of a path, which must lead from the trip's origin to its destination."""
        ends = (path[0], path[-1]) if isinstance(path, tuple | list) and path else None
        if ends != trip[:2] or not nx.is_simple_path(self.graph, list(path)):
            raise InputError(
                f"{quoted(str(path))} is not a path from {quoted(str(trip.origin))} to "
                f"{quoted(str(trip.destination))}. List its nodes in order."
            )
        return tuple(self.links[link] for link in pairwise(path))


def _simplified(graph: "nx.Graph[Any]", fields: Iterable[str]) -> "nx.DiGraph[Node]":
    """A directed copy in which the `fields` that a link has are exact.

    A link that doubles another passes a node of its own, so that its nodes tell a path.
    """
    require_graph(graph)
    network: nx.DiGraph[Node] = nx.DiGraph()
    network.add_nodes_from(graph.nodes(data=True))
    copies: Counter[Link] = Counter()
    for tail, head, data in graph.to_directed(as_view=True).edges(data=True):
        place = f"of the link from {quoted(str(tail))} to {quoted(str(head))}"
        exact = {
            field: amount(data[field], f"The {field} {place}")
            for field in fields
            if field in data and (field, data[field]) != ("capacity", float("inf"))
        }
        copies[tail, head] += 1
        if copies[tail, head] > 1:
            halfway = f"({tail}-{head} #{copies[tail, head]})"
            network.add_edge(tail, halfway, **exact)
            network.add_edge(halfway, head, delay=0)
        elif tail != head:
            network.add_edge(tail, head, **exact)
    return network


def _named(network: "nx.DiGraph[Node]", trips: Trips) -> dict[Hashable, Trip]:
    """From triples, from triples by name, or from demands by (origin, destination)."""
    named: dict[Hashable, Trip] = {}
    if not isinstance(trips, Mapping):
        listed = [_trip(network, trip) for trip in trips] if isinstance(trips, Iterable) else []
        names = [f"{trip.origin} to {trip.destination}" for trip in listed]
        uses, seen = Counter(names), Counter[str]()
        for name, trip in zip(names, listed, strict=True):
            seen[name] += 1
            named[f"{name} #{seen[name]}" if uses[name] > 1 else name] = trip
    elif all(isinstance(trip, tuple | list) for trip in trips.values()):
        named = {name: _trip(network, trip) for name, trip in trips.items()}
    elif all(isinstance(ends, tuple) for ends in trips):
        return _named(network, [(*ends, demand) for ends, demand in trips.items()])
    if not named:
        raise InputError("There are no trips. Give a list of (origin, destination, demand).")
    return named


def _trip(network: "nx.DiGraph[Node]", trip: object) -> Trip:
    if not isinstance(trip, tuple | list) or len(trip) not in (2, 3):
        raise InputError(f"The trip {quoted(str(trip))} is not (origin, destination, demand).")
    origin, destination, demand = (*trip, 1)[:3]
    for node in (origin, destination):
        if node not in network:
            raise no_path(origin, destination, f"{quoted(str(node))} is not in the network")
    return Trip(origin, destination, amount(demand, f"The demand of the trip {quoted(str(trip))}"))


def no_path(origin: Node, destination: Node, cause: str = "links go one way") -> InputError:
    return InputError(
        f"No path leads from {quoted(str(origin))} to {quoted(str(destination))}: {cause}. "
        "Add a link, or remove the trip."
    )


def path_text(path: Path) -> str:
    return " > ".join(map(str, path))
