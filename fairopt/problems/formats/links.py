"""A small network as lines `link FROM TO DELAY SLOPE` and `agent FROM TO DEMAND`."""

import networkx as nx

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational
from fairopt.problems.formats.lines import TextFile


def read_links(
    file: TextFile,
) -> "tuple[nx.DiGraph[str], list[tuple[str, str, Rational]]]":
    graph: nx.DiGraph[str] = nx.DiGraph()
    trips = []
    for line in file.lines:
        match line.text.partition("#")[0].split():
            case []:
                pass
            case ["link", tail, head, _, _] if graph.has_edge(tail, head):
                raise line.error(
                    f"there is already a link from {quoted(tail)} to {quoted(head)}. "
                    "Lead the second through a node of its own."
                )
            case ["link", tail, head, delay, slope]:
                graph.add_edge(
                    tail, head, delay=line.amount(delay, "delay"), slope=line.amount(slope, "slope")
                )
            case ["agent", origin, destination, demand]:
                trips.append((origin, destination, line.amount(demand, "demand")))
            case _:
                raise line.error('expected "link FROM TO DELAY SLOPE" or "agent FROM TO DEMAND".')
    if not trips:
        raise InputError(f'{file.label} has no agents. Add lines "agent FROM TO DEMAND".')
    return graph, trips
