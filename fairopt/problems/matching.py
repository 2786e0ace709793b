"""Agents pair up along the edges of a graph, against a uniformly random maximum matching."""

from collections.abc import Hashable, Mapping
from fractions import Fraction
from itertools import permutations, product
from typing import Any, Self

import networkx as nx

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, exact_number
from fairopt.problems.baselines import sampled
from fairopt.problems.installed import Baseline, InstalledProblem, require_graph
from fairopt.problems.model import ModelBuilder, Terms
from fairopt.problems.random_matching import MatchingChain, Partners, counted_chances, round_robin
from fairopt.readers.edges import read_edges
from fairopt.readers.options import FilePath, NameOrNumber, Options

_COSTS, _UTILITIES = ("costs", "cost", "weight"), ("utilities", "utility")


class Matching(InstalledProblem[Hashable]):
    """Each node is an agent, and each edge says what its two ends pay or gain if they pair up.

    `costs` or `utilities` names that attribute, which holds one number for both ends or a mapping
    by end. By default it is the first that an edge has of `costs`, `cost`, `weight`, `utilities`
    and `utility`, and without any a partner is worth 1. With costs everyone must be paired; with
    utilities an agent alone has 0. The variable `x_i_j`, for i < j, pairs nodes i and j.
    """

    share_heading = "partner"
    baseline_label = "Random matching"

    def __init__(
        self,
        graph: "nx.Graph[Any]",
        costs: str | None = None,
        *,
        utilities: str | None = None,
        baseline: Any = None,
    ) -> None:
        require_graph(graph)
        if graph.is_directed() or graph.is_multigraph():
            raise InputError("A matching needs a plain undirected graph. Pass nx.Graph(graph).")
        if costs and utilities:
            raise InputError("Name the attribute of the costs or of the utilities, and not both.")
        present = {key for *_, data in graph.edges(data=True) for key in data}
        key = costs or utilities or next((k for k in _COSTS + _UTILITIES if k in present), None)
        gains = bool(utilities) or (not costs and key not in _COSTS)

        places = {node: at for at, node in enumerate(graph)}
        self._worth = [
            {
                places[other]: _worth(graph, node, other, key)
                for other in graph[node]
                if other != node
            }
            for node in graph
        ]
        self._edges = [(i, j) for i, row in enumerate(self._worth) for j in row if i < j]
        if not self._edges:
            raise InputError("The graph has no edges. Join the agents who can pair up.")
        self._maximum = nx.max_weight_matching(nx.Graph(self._edges), weight="none")
        if not gains and 2 * len(self._maximum) < len(graph):
            raise InputError(
                f"The graph has no perfect matching: at most {2 * len(self._maximum):,} of its "
                f"{len(graph):,} agents can be paired, and one left out has no cost. Add edges, "
                "or, if the numbers are gains, say that they are utilities (--utilities)."
            )

        model = ModelBuilder()
        for edge in self._edges:
            model.variable(_pair(*edge), integer=True)
        values = {}
        for node, agent in places.items():
            values[node] = {
                _pair(agent, other): worth for other, worth in self._worth[agent].items()
            }
            partners: Terms = dict.fromkeys(values[node], 1)
            model.require(partners, "<=" if gains else "==", 1, "an agent has one partner")
        super().__init__(model, values, utilities=gains, baseline=baseline)

    @classmethod
    def read(
        cls,
        path: FilePath,
        *,
        utilities: bool = False,
        separator: str | None = None,
        decimal: str | None = None,
        header: bool | None = None,
        sheet: NameOrNumber | None = None,
    ) -> Self:
        """From an edge list, as text or a workbook: in `ann bob 3 5`, ann pays 3 and bob 5.

        Args:
            path: The file, or "-" for standard input.
            utilities: Whether the numbers are gains, and not costs.
            separator: What is between cells: any text, or "tab" or "space".
            decimal: The decimal mark, "point" or "comma".
            header: Whether the table has a row of headings.
            sheet: A workbook's sheet, by name or by number from 1.
        """
        edges, report = read_edges(path, Options(separator, decimal, header, sheet))
        graph: nx.Graph[str] = nx.Graph()
        graph.add_edges_from((*ends, {"values": values}) for ends, values in edges.items())
        key = "values" if any(edges.values()) else None
        with report.naming_file():
            problem = cls(graph, utilities=key) if utilities else cls(graph, key)
        problem.notes = tuple(report.notes)
        return problem

    def _natural_baseline(self) -> Baseline:
        # With a stand-in partner for each agent left out, every maximum matching becomes the same
        # number of perfect ones.
        agents = len(self._worth)
        pairs = dict(self._maximum) | {second: first for first, second in self._maximum}
        alone = [agent for agent in range(agents) if agent not in pairs]
        for stand_in, agent in enumerate(alone, agents):
            pairs |= {agent: stand_in, stand_in: agent}
        graph: nx.Graph[int] = nx.empty_graph(len(pairs))
        graph.add_edges_from([*self._edges, *product(range(agents), range(agents, len(pairs)))])
        name, size = f"a uniformly random {'maximum' if alone else 'perfect'} matching", len(graph)

        if graph.number_of_edges() == size * (size - 1) // 2:
            lottery, draws = dict.fromkeys(round_robin(size), Fraction(1, size - 1)), None
        elif chances := counted_chances(graph):
            expected = [
                sum(worth * chances[agent][other] for other, worth in row.items())
                for agent, row in enumerate(self._worth)
            ]
            return Baseline(name, expected)
        else:
            chain = MatchingChain(graph, tuple(pairs[node] for node in graph), size)
            lottery, draws = sampled(lambda randomness: chain.draw(randomness.below), size)

        def pairing(partners: Partners) -> Terms:
            return {_pair(i, j): 1 for i, j in enumerate(partners) if i < j < agents}

        return Baseline(name, [(chance, pairing(each)) for each, chance in lottery.items()], draws)

    def _decode(self, values: Mapping[str, Rational]) -> dict[int, Hashable]:
        pairs = (map(int, name.split("_")[1:]) for name in values)
        return {agent: self.agents[other] for pair in pairs for agent, other in permutations(pair)}

    def _options(self, holder: int) -> dict[Hashable, str]:
        return {self.agents[other]: _pair(holder, other) for other in self._worth[holder]}


def _pair(first: int, second: int) -> str:
    return f"x_{min(first, second)}_{max(first, second)}"


def _worth(graph: "nx.Graph[Any]", node: Hashable, other: Hashable, key: str | None) -> Rational:
    """What `node` pays or gains when paired with `other`."""
    value = graph[node][other].get(key) if key else 1
    if isinstance(value, Mapping):
        value = value.get(node)
    place = f"The edge from {quoted(str(node))} to {quoted(str(other))}"
    if value is None:
        raise InputError(f"{place} has no {quoted(str(key))} for that end. Give every edge one.")
    return exact_number(value, place)
