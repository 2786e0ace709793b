"""A uniformly random assignment when some pairs are ruled out."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from random import Random
from typing import TypeAlias

import networkx as nx

from fairopt.errors import InputError
from fairopt.exact import Rational
from fairopt.lp.linear.symmetry import refine_colours
from fairopt.problems.baselines import SEED, sample_size
from fairopt.problems.random_matching import MatchingChain, counted_chances

SparseRows: TypeAlias = Sequence[Mapping[int, Rational]]

_MOST_STAND_IN_EDGES = 10_000


def require_assignment(rows: SparseRows, tasks: int) -> None:
    graph: nx.Graph[int] = nx.empty_graph(len(rows) + tasks)
    graph.add_edges_from(
        (agent, len(rows) + task) for agent, row in enumerate(rows) for task in row
    )
    needed = min(len(rows), tasks)
    if (made := len(_maximum_matching(graph, len(rows))) // 2) < needed:
        raise InputError(
            f"Too many pairs are ruled out: {needed:,} must be made, and only {made:,} can be. "
            "Allow more pairs."
        )


def random_assignment(
    rows: SparseRows, agents: Sequence[Hashable], tasks: Sequence[Hashable]
) -> tuple[list[dict[int, Fraction]], int | None]:
    """Each agent's chance of each task, and the size of the sample if one was needed.

    The graph is built in an order that follows from the numbers, and then from the names, so that
    a sample does not depend on the order given. Agents with the same row share their chances.
    """
    colours = refine_colours(rows, [0] * len(agents), [0] * len(tasks))
    # The smaller side has the first nodes.
    starts = (0, len(agents)) if len(agents) <= len(tasks) else (len(tasks), 0)
    agent_node, task_node = map(_nodes, colours, (agents, tasks), starts)
    edges = [(agent_node[agent], task_node[task]) for agent, row in enumerate(rows) for task in row]
    graph: nx.Graph[int] = nx.empty_graph(len(agents) + len(tasks))
    graph.add_edges_from(sorted(edges))
    by_node, draws = _chances(graph, max(starts))

    equals = defaultdict(list)
    for agent, row in enumerate(rows):
        equals[frozenset(row.items())].append(agent)
    chances: list[dict[int, Fraction]] = [{} for _ in rows]
    for members in equals.values():
        for task in rows[members[0]]:
            ends = (sorted((agent_node[agent], task_node[task])) for agent in members)
            if total := sum(by_node[first].get(second, 0) for first, second in ends):
                chances[members[0]][task] = Fraction(total, len(members))
        for agent in members:
            chances[agent] = chances[members[0]]
    return chances, draws


def _nodes(colours: Sequence[int], names: Sequence[Hashable], first: int) -> dict[int, int]:
    """A node for each index, counting from `first` in order of colour and then of name."""
    order = sorted(range(len(names)), key=lambda index: (colours[index], repr(names[index])))
    return {index: node for node, index in enumerate(order, first)}


def _chances(graph: "nx.Graph[int]", smaller: int) -> tuple[list[dict[int, Fraction]], int | None]:
    """The chances of the first `smaller` nodes, which are all matched."""
    size, spare = len(graph), len(graph) - 2 * smaller
    if spare * (size - smaller) <= _MOST_STAND_IN_EDGES:
        # Stand-ins for the missing nodes turn each assignment into equally many perfect matchings.
        square = graph.copy()
        square.add_edges_from(product(range(smaller, size), range(size, size + spare)))
        if counted := counted_chances(square):
            return counted, None
    start = _maximum_matching(graph, smaller)
    chain = MatchingChain(graph, tuple(start.get(node, -1) for node in graph), smaller)
    # The walks take millions of steps, for which SHA-256 would be slow. Python keeps the stream of
    # `random()` the same in every version.
    uniform, draws = Random(SEED).random, sample_size(size + spare)
    counts: list[Counter[int]] = [Counter() for _ in range(smaller)]
    for _ in range(draws):
        partners = chain.draw(lambda bound: int(uniform() * bound))
        for own, partner in zip(counts, partners, strict=False):
            own[partner] += 1
    return [{other: Fraction(n, draws) for other, n in own.items()} for own in counts], draws


def _maximum_matching(graph: "nx.Graph[int]", first_side: int) -> dict[int, int]:
    return dict(nx.bipartite.hopcroft_karp_matching(graph, top_nodes=range(first_side)))
