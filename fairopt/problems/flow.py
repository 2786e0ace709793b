"""Trips share the links' capacities and gain what is delivered: a multicommodity flow."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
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
from fairopt.problems.network import Network, Node, Path, Route, Trips, path_text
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
        network = self._network = Network(graph, trips, ("capacity", "delay"))
        self.trips = list(network.trips.values())
        # Trips from one origin share their variables, since any such flow splits into paths.
        self._origins: dict[Node, list[int]] = defaultdict(list)
        for index, trip in enumerate(self.trips):
            self._origins[trip.origin].append(index)
        require_size(len(self._origins) * len(network.links), "Use fewer origins or links.")

        model = ModelBuilder()
        loads: dict[int, Terms] = defaultdict(dict)
        for origin, indices in self._origins.items():
            supply = sum(self.trips[index].demand for index in indices)
            surplus: dict[Node, Terms] = defaultdict(dict)
            for (tail, head), link in network.open_links(origin).items():
                name = model.variable(self._flow(origin, link), supply)
                surplus[head][name], surplus[tail][name], loads[link][name] = 1, -1, 1
            for index in indices:
                _, destination, demand = self.trips[index]
                surplus[destination][model.variable(f"delivered_{index}", demand)] = -1
            for node, terms in surplus.items():
                if node != origin:
                    model.require(terms, "==", 0, "flow is conserved")
        capacities = network.values("capacity")
        for link, terms in loads.items():
            if capacities[link] is not None:
                model.require(terms, "<=", capacities[link], "a link carries at most its capacity")
        gains: list[Terms] = [{f"delivered_{index}": 1} for index in range(len(self.trips))]
        by_name = dict(zip(network.trips, gains, strict=True))
        super().__init__(model, by_name, utilities=True, baseline=baseline)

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
        sent, draws = greedy_flow(self._network)
        # The mean of flows is a flow, so the whole lottery is one outcome.
        lottery = [(Fraction(1), self._sending(sent))]
        return Baseline("first come, first served in random order", lottery, draws)

    def _sending(self, amounts: Mapping[tuple[int, Route], Rational]) -> Terms:
        """The variables when each trip sends these amounts on these routes."""
        values: Terms = defaultdict(int)
        for (index, route), sent in amounts.items():
            values[f"delivered_{index}"] += sent
            for link in route:
                values[self._flow(self.trips[index].origin, link)] += sent
        return dict(values)

    def _decode(self, values: Mapping[str, Rational]) -> dict[int, Delivery]:
        deliveries: dict[int, Delivery] = {index: {} for index in range(len(self.trips))}
        for origin, indices in self._origins.items():
            left: nx.DiGraph[Node] = nx.DiGraph()
            left.add_node(origin)
            for ends, link in self._network.links.items():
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
        amounts = {}
        for index, (trip, delivery) in enumerate(zip(self.trips, shares, strict=True)):
            if not isinstance(delivery or {}, Mapping):
                raise InputError(f"{quoted(str(delivery))} is not a mapping of paths to amounts.")
            for path, given in (delivery or {}).items():
                sent = amount(given, f"The amount on {quoted(str(path))}")
                amounts[index, self._network.route(trip, path)] = sent
        return self._sending(amounts)
