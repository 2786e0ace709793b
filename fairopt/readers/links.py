"""A small network as lines `link FROM TO DELAY SLOPE` and `agent FROM TO DEMAND`."""

import networkx as nx

from fairopt.errors import quoted
from fairopt.readers.source import Source
from fairopt.readers.tntp import Network
from fairopt.readers.values.numbers import number_on_line


def read_links(source: Source) -> Network:
    graph: nx.DiGraph[str] = nx.DiGraph()
    trips, report = [], source.report
    for line, text in source.lines():
        match text.partition("#")[0].split():
            case []:
                pass
            case ["link", tail, head, _, _] if graph.has_edge(tail, head):
                raise report.error(
                    line,
                    f"there is already a link from {quoted(tail)} to {quoted(head)}. "
                    "Lead the second through a node of its own.",
                )
            case ["link", tail, head, delay, slope]:
                cells = {"delay": delay, "slope": slope}
                fields = {key: number_on_line(cells[key], line, report, key) for key in cells}
                graph.add_edge(tail, head, **fields)
            case ["agent", origin, destination, demand]:
                trips.append((origin, destination, number_on_line(demand, line, report, "demand")))
            case _:
                raise report.error(
                    line, 'expected "link FROM TO DELAY SLOPE" or "agent FROM TO DEMAND".'
                )
    if not trips:
        raise report.refusal('has no agents. Add lines "agent FROM TO DEMAND".')
    return Network(graph, trips, report.notes)
