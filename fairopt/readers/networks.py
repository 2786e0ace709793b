"""A road network and its trips: in TNTP (Transportation Networks for Research), or typed."""

import re
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, rounded_text
from fairopt.quantities import is_missing
from fairopt.readers.options import FilePath
from fairopt.readers.report import Report
from fairopt.readers.source import Line, Source, open_source
from fairopt.readers.values.numbers import number_on_line

_TAG = re.compile(r"\s*<([^>]*)>(.*)")
_ORIGIN = re.compile(r"\s*origin\s*(\S+)(.*)", re.IGNORECASE)
_TRIP = re.compile(r"([^\s:;,]+)\s*[:,]\s*([^\s:;]+)")
_ZERO = re.compile(r"0*\.?0+|0+\.")
_INFINITY = re.compile(r"\+?inf(inity)?", re.IGNORECASE)


class NetworkFile(NamedTuple):
    graph: "nx.DiGraph[str]"
    trips: list[tuple[str, str, Rational]]
    notes: list[str]


def read_links(source: Source) -> NetworkFile:
    """A small network as lines `link FROM TO DELAY SLOPE` and `agent FROM TO DEMAND`."""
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
    return NetworkFile(graph, trips, report.notes)


def is_tntp(source: Source) -> bool:
    return any(_TAG.match(text) or _ORIGIN.match(text) for _, text in source.lines())


def read_tntp(
    first: Source, path: FilePath, other: FilePath | None, *, for_routing: bool
) -> NetworkFile:
    """From two files in either order. `first` is at `path`, and X_trips is the `other` of X_net.

    Only a routing needs each link's b and power.
    """
    if other is None:
        start, found, end = Path(path).name.rpartition("_net")
        other = Path(path).parent / f"{start}_trips{end}"
        if not (found and other.is_file()):
            raise first.report.refusal(
                "is not enough. Give two TNTP files, the network and its trips, "
                "as in town_net.tntp town_trips.tntp."
            )
    second = open_source(other)
    has_trips = [any(_ORIGIN.match(text) for _, text in file.lines()) for file in (first, second)]
    if has_trips[0] == has_trips[1]:
        raise InputError(
            f"{'Both' if has_trips[0] else 'Neither'} of {first.report.label} and "
            f'{second.report.label} can be the trips, which have lines such as "Origin 1". '
            "Give one network file and one of trips."
        )
    network, trips = (second, first) if has_trips[0] else (first, second)
    graph = _network(network, for_routing=for_routing)
    return NetworkFile(graph, _trips(trips, graph), network.report.notes + trips.report.notes)


def _parts(source: Source) -> tuple[dict[str, Rational], list[Line]]:
    """The numbers in the metadata, and the other lines without their comments."""
    metadata, body = {}, []
    for number, text in source.lines():
        if tag := _TAG.match(text):
            name, words = tag[1].strip().upper(), tag[2].partition("~")[0].split()
            if name in ("NUMBER OF LINKS", "FIRST THRU NODE", "TOTAL OD FLOW") and words:
                metadata[name] = number_on_line(words[0], number, source.report)
        elif text := text.partition("~")[0].strip("; \t"):
            body.append(Line(number, text))
    return metadata, body


def _network(source: Source, *, for_routing: bool) -> "nx.MultiDiGraph[str]":
    report, (metadata, lines) = source.report, _parts(source)
    if lines and not any(map(str.isdigit, lines[0].text)):  # These are headings without their "~".
        del lines[0]
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    rows = [text.replace(";", " ").split() for _, text in lines]
    width = max(map(len, rows), default=0)
    for (line, text), cells in zip(lines, rows, strict=True):
        if len(cells) < width == text.count("\t") + 1:  # Only the tabs show which cell is blank.
            cells = [cell.strip() for cell in text.split("\t")]
        if len(cells) < 7:
            raise report.error(
                line, "expected a link: two nodes, capacity, length, free-flow time, b and power."
            )
        ends = _node(cells[0], line, report), _node(cells[1], line, report)
        graph.add_edges_from([(*ends, _link(cells, line, report, for_routing=for_routing))])
    # A flow uses the times only to order the paths, so any time above the others' sum will do.
    endless = 1 + sum(delay for *_, delay in graph.edges(data="delay", default=0))
    for *link, data in list(graph.edges(keys=True, data=True)):
        if "delay" not in data and for_routing:
            graph.remove_edge(*link)
        data.setdefault("delay", endless)
    if len(lines) < metadata.get("NUMBER OF LINKS", 1):
        raise report.refusal(
            f"has only {len(lines):,} links, which is fewer than it should. If it is "
            "cut short, copy it again; if you changed it, correct <NUMBER OF LINKS>."
        )
    for node in graph:
        graph.nodes[node]["through"] = int(node) >= metadata.get("FIRST THRU NODE", 0)
    return graph


def _link(cells: list[str], line: int, report: Report, *, for_routing: bool) -> dict[str, Rational]:
    """A link's numbers. It has no "delay" or no "capacity" where that is infinite."""
    given = {"capacity": cells[2], "delay": cells[4]}
    given |= {"b": cells[5], "power": cells[6]} if for_routing else {}
    if is_missing(given["delay"]) and _ZERO.fullmatch(cells[3]):
        # Such a time comes from a division by the length, in the links that join zones to roads.
        report.count("took a time of 0 for", "link{s} of length 0 without a finite time", line)
        given["delay"] = "0"
    if _INFINITY.fullmatch(given["delay"]):
        report.count("closed" if for_routing else "put last", "link{s} of infinite time", line)
        del given["delay"]
    if _INFINITY.fullmatch(given["capacity"]):
        del given["capacity"]
    return {name: number_on_line(cell, line, report, name) for name, cell in given.items()}


def _trips(source: Source, graph: "nx.MultiDiGraph[str]") -> list[tuple[str, str, Rational]]:
    report, (metadata, lines) = source.report, _parts(source)
    demands: dict[tuple[str, str], Rational] = defaultdict(int)
    origin = None
    for line, text in lines:
        if heading := _ORIGIN.match(text):
            origin, text = _node(heading[1].rstrip(":;"), line, report), heading[2]
        if origin is None or _TRIP.sub("", text).strip(";: \t"):
            raise report.error(
                line, 'expected "Origin 1", and under it trips such as "2 : 100.0;".'
            )
        for end, cell in _TRIP.findall(text):
            if demand := number_on_line(cell, line, report, "demand"):
                trip = origin, _node(end, line, report)
                if unknown := [node for node in trip if node not in graph]:
                    raise report.error(
                        line,
                        f"node {unknown[0]} has no link. Check that the files belong together.",
                    )
                demands[trip] += demand

    # Published totals are rounded, and some leave out the trips within a zone.
    total, stated = sum(demands.values()), metadata.get("TOTAL OD FLOW", 0)
    if total < stated * Fraction(99, 100):
        report.note(
            f"the trips add up to {rounded_text(total)}, but {rounded_text(stated)} are announced. "
            "The file may be cut short."
        )
    return [(start, end, demand) for (start, end), demand in demands.items() if start != end]


def _node(cell: str, line: int, report: Report) -> str:
    if not re.fullmatch(r"[0-9]{1,18}(\.0*)?", cell):
        raise report.error(line, f"{quoted(cell)} is not a node. Nodes are whole numbers.")
    return str(int(cell.partition(".")[0]))
