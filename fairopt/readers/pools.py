"""A kidney exchange pool in PrefLib's weighted matching data (.wmd), in either form.

The current form has its counts and names in comments, and numbers the nodes from 1. The older one
starts with `nodes,arcs` and a line for each name, and its arcs count the nodes from 0.
"""

import re
from collections import Counter

import networkx as nx

from fairopt.errors import quoted
from fairopt.readers.options import FilePath
from fairopt.readers.report import Report
from fairopt.readers.source import Line, open_source
from fairopt.readers.values.numbers import number_on_line

_COUNT = re.compile(r"#\s*NUMBER (ALTERNATIVES|EDGES):\s*(\d{1,9})\b", re.IGNORECASE)
_NAME = re.compile(r"#\s*ALTERNATIVE NAME (\d{1,9}):(.*)", re.IGNORECASE)
_OLD_COUNTS = re.compile(r"\s*(\d{1,9})[,;\s]+(\d{1,9})[,;\s]*")
_OLD_NAME = re.compile(r"\s*\d+\s*[,;\t](.*?)[,;\s]*")
# PrefLib spells it "Alturist".
_ALTRUIST = re.compile(r"alt(ru|ur)ist|non-?directed|\bndd\b", re.IGNORECASE)


def read_pool(path: FilePath) -> "nx.DiGraph[str]":
    """An arc leads from a donor to a patient, with its `weight`. Some nodes are an `altruist`."""
    source = open_source(path)
    report, everything = source.report, list(source.lines())
    lines = [line for line in everything if not line.text.lstrip().startswith("#")]
    comments = [text.strip().rstrip(",;") for _, text in everything if "#" in text]
    counts = {found[1].upper(): int(found[2]) for found in map(_COUNT.match, comments) if found}
    if lines and not counts and (first := _OLD_COUNTS.fullmatch(lines[0].text)):
        nodes, stated = int(first[1]), int(first[2])
        names, arcs = _old_names(lines[1 : nodes + 1], nodes, report), lines[nodes + 1 :]
    else:
        given = {int(found[1]): found[2].strip() for found in map(_NAME.match, comments) if found}
        nodes, stated = counts.get("ALTERNATIVES", len(given)), counts.get("EDGES", len(lines))
        if not 0 < nodes <= 10**6:
            raise report.refusal(
                'is not a PrefLib .wmd file. One starts with comments such as "# NUMBER '
                'ALTERNATIVES: 64", or with the numbers of nodes and arcs, such as "64,1191".'
            )
        names, arcs = [given.get(node, f"Pair {node}") for node in range(1, nodes + 1)], lines
    if len(arcs) != stated:
        raise report.refusal(
            f"announces {stated:,} arcs, but has {len(arcs):,}. If it is cut short, "
            "copy it again; if you changed it, correct the count."
        )
    return _graph(names, arcs, report, may_count_from_0=arcs is not lines)


def _old_names(lines: list[Line], nodes: int, report: Report) -> list[str]:
    if len(lines) < nodes:
        raise report.refusal(f"announces {nodes:,} nodes, but ends before their names.")
    names = []
    for number, text in lines:
        name = _OLD_NAME.fullmatch(text)
        if not name or re.fullmatch(r"\d+,[\d.]+", name[1]):
            raise report.error(number, f'expected one of {nodes:,} names, as in "1,Pair 1".')
        names.append(name[1].strip())
    return names


def _graph(
    names: list[str], lines: list[Line], report: Report, *, may_count_from_0: bool
) -> "nx.DiGraph[str]":
    uses = Counter(names)
    names = [f"{name} ({at})" if uses[name] > 1 else name for at, name in enumerate(names, 1)]
    arcs = [(number, re.split(r"[,;\s]+", text.strip(",; \t"))) for number, text in lines]
    # Some copies of the older form count from 1, which shows when an arc names the last node.
    ends = {end for _, cells in arcs for end in cells[:2]}
    first = 0 if may_count_from_0 and ("0" in ends or str(len(names)) not in ends) else 1
    nodes = {str(node): name for node, name in enumerate(names, first)}

    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from((name, {"altruist": bool(_ALTRUIST.search(name))}) for name in names)
    for line, cells in arcs:
        if len(cells) != 3:
            raise report.error(line, 'expected a donor, a patient and a weight, as in "1,14,1.0".')
        if unknown := [end for end in cells[:2] if end not in nodes]:
            last = len(names) + first - 1
            raise report.error(
                line, f"{quoted(unknown[0])} is not a node. They go from {first} to {last}."
            )
        weight = number_on_line(cells[2], line, report, "weight")
        graph.add_edge(nodes[cells[0]], nodes[cells[1]], weight=weight)

    # PrefLib closes each chain with an arc of weight 0 to its altruist, whatever that is named.
    for name in names:
        weights = [arc["weight"] for arc in graph.pred[name].values()]
        if weights and not any(weights):
            graph.nodes[name]["altruist"] = True
    return graph
