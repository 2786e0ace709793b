"""A kidney exchange pool: PrefLib's weighted matching data (.wmd), or a plain list of arcs.

PrefLib's current form has its counts and names in comments, and numbers the nodes from 1. Its older
one starts with `nodes,arcs` and a line for each name, and its arcs count the nodes from 0. The
plain form has `pairs arcs`, the arcs and `-1 -1 -1`, and then perhaps the same for its altruists.
"""

import re
from collections.abc import Iterator

import networkx as nx

from fairopt.errors import quoted
from fairopt.exact import Rational
from fairopt.readers.options import FilePath
from fairopt.readers.rankings.preflib import read_comments, told_apart
from fairopt.readers.report import Report
from fairopt.readers.source import Line, open_source
from fairopt.readers.values.numbers import number_on_line

MAX_NODES = 100_000

_END_MARK = ["-1"] * 3
_TWO_COUNTS = re.compile(r"\s*(\d{1,18})[,;\s]+(\d{1,18})[,;\s]*")
_OLD_NAME = re.compile(r"\s*\d+\s*[,;\t](.*?)[,;\s]*")
# PrefLib spells it "Alturist".
_ALTRUIST = re.compile(r"alt(ru|ur)ist|non-?directed|\bndd\b", re.IGNORECASE)


def read_pool(path: FilePath) -> "nx.DiGraph[str]":
    """An arc leads from a donor to a patient, with its `weight`. Some nodes are an `altruist`."""
    source = open_source(path)
    report, (counts, given, lines) = source.report, read_comments(source)
    graph: nx.DiGraph[str] = nx.DiGraph()
    if lines and not counts and _TWO_COUNTS.fullmatch(lines[0].text):
        if any(_cells(text) == _END_MARK for _, text in lines):
            return _plain_pool(lines, report)
        nodes, stated = _counts(lines[0], report)
        names, arcs = _old_names(lines[1 : nodes + 1], nodes, report), lines[nodes + 1 :]
        # Some copies of the older form count from 1, which shows when an arc names the last node.
        ends = {end for _, text in arcs for end in _cells(text)[:2]}
        first = int("0" not in ends and str(nodes) in ends)
    else:
        nodes, stated = counts.get("ALTERNATIVES", len(given)), counts.get("EDGES", len(lines))
        if not nodes:
            raise report.refusal(
                'is not a PrefLib .wmd file. One starts with comments such as "# NUMBER '
                'ALTERNATIVES: 64", or with the numbers of nodes and arcs, such as "64,1191".'
            )
        _check_size(nodes, report)
        names = {str(node): given.get(str(node), f"Pair {node}") for node in range(1, nodes + 1)}
        arcs, first = lines, 1

    numbered = {str(node): name for node, name in enumerate(told_apart(names).values(), first)}
    graph.add_nodes_from(numbered.values())
    graph.add_edges_from(_arcs(arcs, stated, numbered, numbered, report))
    # PrefLib closes each chain with an arc of weight 0 to its altruist, whatever that is named.
    for name, node in graph.nodes.items():
        weights = [arc["weight"] for arc in graph.pred[name].values()]
        is_chain_end = bool(weights) and not any(weights)
        node["altruist"] = is_chain_end or bool(_ALTRUIST.search(name))
    return graph


def _plain_pool(lines: list[Line], report: Report) -> "nx.DiGraph[str]":
    graph: nx.DiGraph[str] = nx.DiGraph()
    pairs: dict[str, str] = {}
    for noun in ("Pair", "Altruist"):
        if lines:
            nodes, stated = _counts(lines[0], report)
            donors = {str(node): f"{noun} {node}" for node in range(nodes)}
            pairs = pairs or donors
            end = [*(_cells(text) for _, text in lines), _END_MARK].index(_END_MARK)
            graph.add_nodes_from(donors.values(), altruist=noun == "Altruist")
            graph.add_edges_from(_arcs(lines[1:end], stated, donors, pairs, report))
            lines = lines[end + 1 :]
    if lines:
        raise report.error(lines[0].number, "this follows the end of the pool. Remove it.")
    return graph


def _counts(line: Line, report: Report) -> tuple[int, int]:
    if not (counts := _TWO_COUNTS.fullmatch(line.text)):
        raise report.error(line.number, 'expected the numbers of nodes and arcs, as in "6 188".')
    _check_size(int(counts[1]), report)
    return int(counts[1]), int(counts[2])


def _check_size(nodes: int, report: Report) -> None:
    way_out = "Split the pool, or correct the count"
    report.check_limit(nodes, "pairs and altruists", MAX_NODES, way_out)


def _old_names(lines: list[Line], nodes: int, report: Report) -> dict[str, str]:
    names = {}
    for node, (number, text) in enumerate(lines, 1):
        name = _OLD_NAME.fullmatch(text)
        if not name or re.fullmatch(r"\d+[,\s][\d.]+", name[1]):
            raise report.error(
                number,
                f'expected one of {nodes:,} names, as in "1,Pair 1". '
                'If the file has only arcs, end it with "-1 -1 -1".',
            )
        names[str(node)] = name[1].strip()
    if len(names) < nodes:
        raise report.refusal(f"announces {nodes:,} nodes, but ends before their names.")
    return names


def _arcs(
    lines: list[Line], stated: int, donors: dict[str, str], patients: dict[str, str], report: Report
) -> Iterator[tuple[str, str, dict[str, Rational]]]:
    """`donors` and `patients` have each node's name under its number."""
    report.check_announced(stated, len(lines), "arcs")
    for number, text in lines:
        if len(cells := _cells(text)) != 3:
            raise report.error(number, 'expected a donor, a patient and a weight, as in "1,14,1".')
        for end, nodes in zip(cells, (donors, patients), strict=False):
            if end not in nodes:
                numbers = list(nodes) or ["0"]
                cause = f"{quoted(end)} is not a node. They go from {numbers[0]} to {numbers[-1]}."
                raise report.error(number, cause)
        weight = number_on_line(cells[2], number, report, "weight")
        yield donors[cells[0]], patients[cells[1]], {"weight": weight}


def _cells(text: str) -> list[str]:
    return text.replace(",", " ").replace(";", " ").split()
