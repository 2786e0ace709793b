"""A road network and its trips in the TNTP format (Transportation Networks for Research)."""

import re
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import networkx as nx

from fairopt.errors import InputError, quoted
from fairopt.exact import Rational, rounded_text
from fairopt.problems.formats.lines import FilePath, Line, TextFile

_TAG = re.compile(r"\s*<([^>]*)>(.*)")
_ORIGIN = re.compile(r"\s*origin\s*(\S+)(.*)", re.IGNORECASE)
_TRIP = re.compile(r"([^\s:;]+)\s*:\s*([^\s:;]+)")
_LINK_FIELDS = {"capacity": 2, "delay": 4, "b": 5, "power": 6}


def is_tntp(file: TextFile) -> bool:
    return any(_TAG.match(line.text) or _ORIGIN.match(line.text) for line in file.lines)


def read_tntp(
    first: TextFile, second: TextFile | None
) -> "tuple[nx.MultiDiGraph[str], list[tuple[str, str, Rational]]]":
    """The network and the trips, from their two files in either order."""
    if second is None:
        raise InputError(
            f"{first.label} is not enough. Give two TNTP files, the network and its trips, "
            "as in town_net.tntp town_trips.tntp."
        )
    network, trips = (second, first) if _has_trips(first) else (first, second)
    if _has_trips(network) or not _has_trips(trips):
        raise InputError(
            f"{'Both' if _has_trips(network) else 'Neither'} of {first.label} and {second.label} "
            'can be the trips, which have lines such as "Origin 1". Give one network file and one '
            "of trips."
        )
    graph = _network(network)
    return graph, _trips(trips, graph)


def companion(path: FilePath, other: FilePath | None) -> TextFile | None:
    """The file `other`, or else the trips that lie beside a network: X_trips for X_net."""
    if other is not None:
        return TextFile(other)
    start, found, end = Path(path).name.rpartition("_net")
    beside = Path(path).parent / f"{start}_trips{end}"
    return TextFile(beside) if found and beside.is_file() else None


def _has_trips(file: TextFile) -> bool:
    return any(_ORIGIN.match(line.text) for line in file.lines)


def _parts(file: TextFile) -> tuple[dict[str, Rational], list[Line]]:
    """The numbers in the metadata, and the other lines without their comments."""
    metadata, body = {}, []
    for line in file.lines:
        if tag := _TAG.match(line.text):
            name, words = tag[1].strip().upper(), tag[2].partition("~")[0].split()
            if name in ("NUMBER OF LINKS", "FIRST THRU NODE", "TOTAL OD FLOW") and words:
                metadata[name] = line.number(words[0])
        elif text := line.text.partition("~")[0].strip("; \t"):
            body.append(line._replace(text=text))
    return metadata, body


def _network(file: TextFile) -> "nx.MultiDiGraph[str]":
    metadata, lines = _parts(file)
    if lines and not any(map(str.isdigit, lines[0].text)):  # Headings without their "~".
        del lines[0]
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    for line in lines:
        cells = line.text.replace(";", " ").split()
        if len(cells) < 7:
            raise line.error(
                "expected a link: its two nodes, capacity, length, free-flow time, b and power."
            )
        fields = {name: line.amount(cells[at], name) for name, at in _LINK_FIELDS.items()}
        graph.add_edge(_node(line, cells[0]), _node(line, cells[1]), **fields)
    if len(lines) < metadata.get("NUMBER OF LINKS", 1):
        raise InputError(
            f"{file.label} has only {len(lines):,} links, which is fewer than it should. If it is "
            "cut short, copy it again; if you changed it, correct <NUMBER OF LINKS>."
        )
    for node in graph:
        graph.nodes[node]["through"] = int(node) >= metadata.get("FIRST THRU NODE", 0)
    return graph


def _trips(file: TextFile, graph: "nx.MultiDiGraph[str]") -> list[tuple[str, str, Rational]]:
    metadata, lines = _parts(file)
    demands: dict[tuple[str, str], Rational] = defaultdict(int)
    origin = None
    for line in lines:
        text = line.text
        if heading := _ORIGIN.match(text):
            origin, text = _node(line, heading[1].rstrip(":;")), heading[2]
        if origin is None or _TRIP.sub("", text).strip(";: \t"):
            raise line.error('expected "Origin 1", and under it trips such as "2 : 100.0;".')
        for end, cell in _TRIP.findall(text):
            if demand := line.amount(cell, "demand"):
                trip = origin, _node(line, end)
                if unknown := [node for node in trip if node not in graph]:
                    raise line.error(
                        f"node {unknown[0]} has no link. Check that the two files belong together."
                    )
                demands[trip] += demand

    # Published totals are rounded, and some leave out the trips within a zone.
    total, stated = sum(demands.values()), metadata.get("TOTAL OD FLOW", 0)
    if total < stated * Fraction(99, 100):
        graph.graph["notes"] = [
            f"The trips add up to {rounded_text(total)}, but {file.label} announces "
            f"{rounded_text(stated)}. It may be cut short."
        ]
    return [(start, end, demand) for (start, end), demand in demands.items() if start != end]


def _node(line: Line, cell: str) -> str:
    if not re.fullmatch(r"[0-9]{1,18}(\.0*)?", cell):
        raise line.error(f"{quoted(cell)} is not a node. Nodes are whole numbers.")
    return str(int(cell.partition(".")[0]))
