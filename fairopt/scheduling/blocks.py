"""Blocks of m jobs, and their random perfect matchings to the machines."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from fairopt.randomness import Randomness
from fairopt.scheduling.instance import Instance

if TYPE_CHECKING:
    import networkx as nx

Item = TypeVar("Item")
Matching: TypeAlias = "nx.Graph[tuple[str, int]]"


def cut_into_blocks(by_rank: Sequence[Item], machines: int, padding: Item) -> list[list[Item]]:
    """Blocks of one item for each machine, the first filled up from the front with `padding`."""
    padded = [padding] * (-len(by_rank) % machines) + list(by_rank)
    return [padded[start : start + machines] for start in range(0, len(padded), machines)]


def match_blocks(jobs: Sequence[int], machines: int, randomness: Randomness) -> Matching:
    """Match each block of `jobs`, given by rank, to the machines, uniformly and independently.

    The graph is bipartite, with nodes ("job", j) and ("machine", i). The edges that carry one
    `block` number are that block's matching. A block and the machines form a complete bipartite
    graph, whose perfect matchings are the permutations, so a shuffle draws one exactly uniformly.
    A matching algorithm would not, and would tie the draw to a version of networkx.
    """
    import networkx as nx

    graph: Matching = nx.Graph()
    graph.add_nodes_from((("machine", machine) for machine in range(machines)), bipartite=1)
    graph.add_nodes_from((("job", job) for job in jobs), bipartite=0)
    blocks: list[list[int | None]] = cut_into_blocks(jobs, machines, None)
    for number, block in enumerate(blocks):
        pairs = enumerate(randomness.shuffled(block))
        edges = ((("job", job), ("machine", machine)) for machine, job in pairs if job is not None)
        graph.add_edges_from(edges, block=number)
    return graph


def matched_jobs(graph: Matching, machine: int) -> list[int]:
    """A machine's jobs, in block order."""
    edges = graph["machine", machine]
    return [job for _, job in sorted(edges, key=lambda node: edges[node]["block"])]


def unconstrained_times(instance: Instance) -> list[Fraction]:
    """Expected completion times when the matched blocks run in order: Smith's rule if m = 1."""
    machines, times, before = instance.machines, [], 0
    for block in cut_into_blocks(instance.sizes, machines, 0):
        times += [Fraction(before + machines * size, machines) for size in block]
        before += sum(block)
    return times[len(times) - len(instance) :]
