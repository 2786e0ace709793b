"""Trips share the links' capacities and gain what is delivered: a multicommodity flow."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, Self, TypeAlias

import networkx as nx

from fairopt import text
from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, json_fields
from fairopt.problems.greedy_flow import greedy_flow
from fairopt.problems.installed import Baseline, InstalledProblem, amount
from fairopt.problems.model import ModelBuilder, Terms, require_size
from fairopt.problems.network import (
    Node,
    Path,
    Trips,
    links_from,
    links_of,
    named_trips,
    path_text,
    simple_network,
)
from fairopt.readers.networks import read_tntp
from fairopt.readers.options import FilePath
from fairopt.readers.source import open_source

Delivery: TypeAlias = dict[Path, Rational]


class Flow(InstalledProblem[Delivery]):
    """Each trip (origin, destination, demand) gains what it delivers, over any number of paths.

    A link carries at most its `capacity`, if it has one. Its `delay`, by default 1, only tells the
    baseline which path is quickest. The variable `delivered_k` belongs to trip k, and `flow_k_e` is
    the flow on link e of all trips that start where trip k does.
    """

    noun = "trip"
    share_heading = "delivery"
    baseline_label = "Random arrivals"

    def __init__(self, graph: "nx.Graph[Any]", trips: Trips, *, baseline: Any = None) -> None:
        self._network = simple_network(graph, ("capacity", "delay"))
        named = named_trips(self._network, trips)
        self.trips = list(named.values())
        self._links = list(self._network.edges)
        self._places = {link: at for at, link in enumerate(self._links)}
        # Trips from one origin share their variables, since any such flow splits into paths.
        self._origins: dict[Node, list[int]] = defaultdict(list)
        for index, trip in enumerate(self.trips):
            self._origins[trip.origin].append(index)
        require_size(len(self._origins) * len(self._links), "Use fewer origins or links.")

        model = ModelBuilder()
        loads: dict[int, Terms] = defaultdict(dict)
        for origin, indices in self._origins.items():
            supply = sum(self.trips[index].demand for index in indices)
            surplus: dict[Node, Terms] = defaultdict(dict)
            for tail, head in links_from(self._network, origin):
                link = self._places[tail, head]
                name = model.continuous(self._flow(origin, link), supply)
                surplus[head][name], surplus[tail][name], loads[link][name] = 1, -1, 1
            for index in indices:
                _, destination, demand = self.trips[index]
                surplus[destination][model.continuous(f"delivered_{index}", demand)] = -1
            for node, terms in surplus.items():
                if node != origin:
                    model.require(terms, "==", 0, "flow is conserved")
        for link, terms in loads.items():
            if (capacity := self._network.edges[self._links[link]].get("capacity")) is not None:
                model.require(terms, "<=", capacity, "a link carries at most its capacity")
        gains: dict[Hashable, Terms] = {n: {f"delivered_{at}": 1} for at, n in enumerate(named)}
        super().__init__(model, gains, utilities=True, baseline=baseline)

    @classmethod
    def read(cls, network: FilePath, trips: FilePath | None = None) -> Self:
        """From two TNTP files. By default the trips of X_net.tntp are X_trips.tntp."""
        source = open_source(network)
        graph, demands, notes = read_tntp(source, network, trips, for_routing=False)
        with source.report.naming_file():
            problem = cls(graph, demands)
        problem.notes = tuple(notes)
        return problem

    def share_text(self, share: Delivery) -> str:
        parts = (f"{text.number(sent)} by {path_text(path)}" for path, sent in share.items())
        return ", ".join(parts) or "nothing"

    def share_json(self, share: Delivery) -> object:
        return [
            {"path": list(map(str, path)), **json_fields(amount=a)} for path, a in share.items()
        ]

    def _flow(self, origin: Node, link: int) -> str:
        return f"flow_{self._origins[origin][0]}_{link}"

    def _natural_baseline(self) -> Baseline:
        sent, draws = greedy_flow(self._network, self.trips)
        # The mean of flows is a flow, so the whole lottery is one outcome.
        expected = [sum(delivery.values()) for delivery in sent]
        mechanism = "first come, first served in random order"
        return Baseline(mechanism, expected, lambda: [(Fraction(1), self._encode(sent))], draws)

    def _decode(self, values: Mapping[str, Rational]) -> list[Delivery]:
        deliveries: list[Delivery] = [{} for _ in self.trips]
        for origin, indices in self._origins.items():
            left: nx.DiGraph[Node] = nx.DiGraph()
            left.add_node(origin)
            for link, ends in enumerate(self._links):
                if flow := values.get(self._flow(origin, link)):
                    left.add_edge(*ends, flow=flow)
            for index in indices:
                owed = values.get(f"delivered_{index}", 0)
                while owed:
                    path = tuple(nx.shortest_path(left, origin, self.trips[index].destination))
                    sent = min([owed, *(left.edges[link]["flow"] for link in pairwise(path))])
                    deliveries[index][path], owed = sent, owed - sent
                    for ends in pairwise(path):
                        left.edges[ends]["flow"] -= sent
                        if not left.edges[ends]["flow"]:
                            left.remove_edge(*ends)
        return deliveries

    def _encode(self, shares: Sequence[Any]) -> Terms:
        values: Terms = defaultdict(int)
        for index, (trip, delivery) in enumerate(zip(self.trips, shares, strict=True)):
            if not isinstance(delivery or {}, Mapping):
                raise InputError(f"{quoted(str(delivery))} is not a mapping of paths to amounts.")
            for path, given in (delivery or {}).items():
                sent = amount(given, f"The amount on {quoted(str(path))}")
                values[f"delivered_{index}"] += sent
                for ends in links_of(self._network, trip, path):
                    values[self._flow(trip.origin, self._places[ends])] += sent
        return dict(values)
