"""Each agent takes one path over links that slow with load, against selfish choice on arrival."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import cache, cached_property
from itertools import islice, pairwise
from typing import Any, Self, TypeAlias

import networkx as nx

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, over_common_denominator, plain, whole_number
from fairopt.problems.baselines import in_random_order
from fairopt.problems.congestion import Latency, SharedLink, rounded, use
from fairopt.problems.installed import Baseline, InstalledProblem
from fairopt.problems.model import ModelBuilder, Terms
from fairopt.problems.network import Network, Node, Path, Trip, Trips, no_path, path_text
from fairopt.problems.rerouting import Rerouting
from fairopt.readers.networks import is_tntp, read_links, read_tntp
from fairopt.readers.options import FilePath
from fairopt.readers.source import open_source

Choices: TypeAlias = tuple[int | None, ...]
"""Which of its paths each agent takes, or None while it has not arrived."""

MAX_AGENTS = 60
MAX_PATHS, FEW_PATHS = 200, 5
MAX_POWER = 20
_CROWD = 4
"""Agents to a link, if each took its quickest path."""


class Routing(InstalledProblem[Path]):
    """Each trip (origin, destination, demand) is an agent, whose cost is the time along its path.

    A link takes `delay` + `slope` · load ** `power` to cross, by default 0, 0 and 1. An agent may
    take any of its `paths` quickest paths on empty links: by default all, or 5 if it has over 200.
    """

    share_heading = "path"
    baseline_label = "Random arrivals"

    def __init__(
        self,
        graph: "nx.Graph[Any]",
        trips: Trips,
        *,
        paths: int | None = None,
        baseline: Any = None,
    ) -> None:
        network = self._network = Network(graph, trips, Latency._fields)
        self.trips = list(network.trips.values())
        if len(self.trips) > MAX_AGENTS:
            raise InputError(
                f"{len(self.trips):,} agents are more than a routing's limit of {MAX_AGENTS}. Keep "
                "the largest trips, as with --trips 12, or solve it as a flow."
            )
        most = None if paths is None else whole_number("paths", paths, 1, 10_000)
        self._paths = [self._open_paths(trip, most) for trip in self.trips]
        self._routes = [
            [tuple(map(network.links.__getitem__, pairwise(path))) for path in own]
            for own in self._paths
        ]

        model = ModelBuilder()
        users: dict[int, dict[int, Rational]] = defaultdict(dict)
        for agent, trip in enumerate(self.trips):
            for link in self._add_choice(model, agent):
                users[link][agent] = trip.demand
        latencies = _latencies(network.graph)
        first_choices = [link for routes in self._routes for link in routes[0]]
        crowded = len(first_choices) >= _CROWD * len(set(first_choices))
        self._shared = {
            link: SharedLink(link, latencies[link], users[link], crowded=crowded) for link in users
        }
        times: list[Terms] = [{} for _ in self.trips]
        for shared in self._shared.values():
            for agent, terms in shared.add_to(model).items():
                times[agent] |= terms
        by_name = dict(zip(network.trips, times, strict=True))
        super().__init__(model, by_name, utilities=False, baseline=baseline)

    @classmethod
    def read(
        cls,
        network: FilePath,
        trips: FilePath | None = None,
        *,
        largest: int | None = None,
        paths: int | None = None,
    ) -> Self:
        """From two TNTP files, or one of links and agents. Only the `largest` trips are kept."""
        source = open_source(network)
        if from_tntp := trips is not None or is_tntp(source):
            graph, demands, notes = read_tntp(source, network, trips, for_routing=True)
            _convert_bpr(graph)
        else:
            graph, demands, notes = read_links(source)
        if largest is not None:
            kept = whole_number("The number of trips (--trips)", largest, 1, 10**9)
            demands = sorted(demands, key=lambda trip: -trip[2])[:kept]
        whole = all(demand.denominator == 1 for *_, demand in demands)
        if from_tntp and whole and sum(demand for *_, demand in demands) <= MAX_AGENTS:
            demands = [
                (start, end, 1) for start, end, demand in demands for _ in range(int(demand))
            ]
        with source.report.naming_file():
            problem = cls(graph, demands, paths=paths)
        problem.notes = [*notes, *problem.notes]
        return problem

    def suggest(self, weights: Sequence[float]) -> Terms:
        return self._taking(self._rerouting.best(weights))

    @cached_property
    def _rerouting(self) -> Rerouting:
        latencies = {link: shared.latency for link, shared in self._shared.items()}
        return Rerouting(self._routes, [trip.demand for trip in self.trips], latencies)

    def share_text(self, share: Path) -> str:
        return path_text(share)

    def share_json(self, share: Path) -> object:
        return list(map(str, share))

    def _open_paths(self, trip: Trip, most: int | None) -> list[Path]:
        roads: nx.DiGraph[Node] = nx.DiGraph()
        roads.add_nodes_from(trip[:2])
        links = self._network.open_links(trip.origin)
        delays, _ = over_common_denominator(self._network.values("delay", 0))
        for ends, link in links.items():
            # Of paths that are equally quick, those of fewer links come first.
            roads.add_edge(*ends, weight=delays[link] * len(links) + 1)
        if not nx.has_path(roads, *trip[:2]):
            raise no_path(*trip[:2])
        by_delay = nx.shortest_simple_paths(roads, trip.origin, trip.destination, "weight")
        paths = list(map(tuple, islice(by_delay, most or MAX_PATHS + 1)))
        if most or len(paths) <= MAX_PATHS:
            return paths
        self.notes = [
            f"An agent with more than {MAX_PATHS} paths chooses among the {FEW_PATHS} that are "
            "quickest on empty links. --paths sets another number."
        ]
        return paths[:FEW_PATHS]

    def _add_choice(self, model: ModelBuilder, agent: int) -> list[int]:
        """The agent takes one path. Only its links are integer variables, as they fix the path."""
        names = [model.variable(f"path_{agent}_{at}") for at in range(len(self._routes[agent]))]
        model.require(dict.fromkeys(names, 1), "==", 1, "an agent takes one path")
        through: dict[int, Terms] = defaultdict(dict)
        for name, route in zip(names, self._routes[agent], strict=True):
            for link in route:
                through[link][name] = 1
        for link, terms in through.items():
            terms[model.variable(use(agent, link), integer=True)] = -1
            model.require(terms, "==", 0, "an agent uses the links of its path")
        return list(through)

    def _natural_baseline(self) -> Baseline:
        """In random order, each agent takes a path that is quickest then, counting its own load."""

        # Whole numbers add many times as fast as Fractions, and nearly all times are whole here.
        numbers = [number for shared in self._shared.values() for number in shared.latency[:2]]
        scale = over_common_denominator(numbers)[1]

        @cache
        def time(link: int, load: Rational) -> Rational:
            return plain(scale * self._shared[link].latency.at(load))

        # No route is quicker than it would be for the agent alone, which spares trying most.
        alone = [
            sorted(
                (sum(time(link, trip.demand) for link in route), choice, route)
                for choice, route in enumerate(routes)
            )
            for trip, routes in zip(self.trips, self._routes, strict=True)
        ]

        def quickest(choices: Choices, agent: int) -> list[int]:
            loads = dict.fromkeys(self._shared, self.trips[agent].demand)
            for trip, routes, choice in zip(self.trips, self._routes, choices, strict=True):
                for link in () if choice is None else routes[choice]:
                    loads[link] += trip.demand
            now = {link: time(link, load) for link, load in loads.items()}
            times: dict[int, Rational] = {}
            least: Rational | float = math.inf
            for at_best, choice, route in alone[agent]:
                if at_best > least:
                    break
                times[choice] = sum(map(now.__getitem__, route))
                least = min(least, times[choice])
            return sorted(choice for choice, each in times.items() if each == least)

        def after(choices: Choices, agent: int, choice: int) -> Choices:
            return (*choices[:agent], choice, *choices[agent + 1 :])

        agents = range(len(self.trips))
        nobody: Choices = (None,) * len(agents)
        chances, draws = in_random_order(agents, nobody, quickest, after)
        lottery = [(chance, self._taking(choices)) for choices, chance in chances.items()]
        return Baseline("selfish choice on arrival, in random order", lottery, draws)

    def _taking(self, choices: Choices) -> Terms:
        values: Terms = {}
        users: dict[int, list[int]] = defaultdict(list)
        for agent, choice in enumerate(choices):
            values[f"path_{agent}_{choice}"] = 1
            for link in self._routes[agent][choice or 0]:
                users[link].append(agent)
        for link, agents in users.items():
            values |= self._shared[link].values(agents)
        return values

    def _decode(self, values: Mapping[str, Rational]) -> dict[int, Path]:
        taken = (map(int, name.split("_")[1:]) for name in values if name.startswith("path"))
        return {agent: self._paths[agent][choice] for agent, choice in taken}

    def _encode(self, shares: Sequence[Any]) -> Terms:
        for trip, paths, path in zip(self.trips, self._paths, shares, strict=True):
            self._network.route(trip, path)
            if tuple(path) not in paths:
                raise InputError(f"The path {quoted(path_text(path))} is not open to its agent.")
        chosen = zip(self._paths, shares, strict=True)
        return self._taking(tuple(paths.index(tuple(path)) for paths, path in chosen))


def _latencies(network: "nx.DiGraph[Hashable]") -> list[Latency]:
    links = [data for *_, data in network.edges(data=True)]
    if not any(links):
        raise InputError('No link takes any time. Give each a "delay", a "slope", or both.')
    if any(data.get("power", 1) > MAX_POWER for data in links):
        raise InputError(f"A link's power is above the limit of {MAX_POWER}. Lower it.")
    return [Latency(**data) for data in links]


def _convert_bpr(graph: Any) -> None:
    """TNTP's time is delay · (1 + b · (load/capacity) ** power). Capacity 0 closes a link."""
    for *link, data in list(graph.edges(keys=True, data=True)):
        scale, power = data["delay"] * data["b"], min(data["power"], MAX_POWER)
        if "capacity" not in data:  # It is infinite.
            continue
        if data["capacity"]:
            data["slope"] = rounded(scale / rounded(data["capacity"], power))
        elif data["b"]:
            graph.remove_edge(*link)
