"""A kidney exchange pool in PrefLib's weighted matching data (.wmd), in either form.

The current form has its counts and names in comments, and numbers the nodes from 1. The older one
starts with `nodes,arcs` and a line for each name, and its arcs count the nodes from 0.
"""

import re
from collections import Counter

import networkx as nx

from fairopt.errors import InputError, quoted
from fairopt.problems.formats.lines import Line, TextFile

_COUNT = re.compile(r"#\s*NUMBER (ALTERNATIVES|EDGES):\s*(\d{1,9})\b", re.IGNORECASE)
_NAME = re.compile(r"#\s*ALTERNATIVE NAME (\d{1,9}):(.*)", re.IGNORECASE)
_OLD_COUNTS = re.compile(r"\s*(\d{1,9})[,;\s]+(\d{1,9})[,;\s]*")
_OLD_NAME = re.compile(r"\s*\d+\s*[,;\t](.*?)[,;\s]*")
# PrefLib spells it "Alturist".
_ALTRUIST = re.compile(r"alt(ru|ur)ist|non-?directed|\bndd\b", re.IGNORECASE)


def read_pool(file: TextFile) -> "nx.DiGraph[str]":
    """An arc leads from a donor to a patient, with its `weight`. Some nodes are an `altruist`."""
    lines = [line for line in file.lines if not line.text.lstrip().startswith("#")]
    has_counts = any(_COUNT.match(line.text.strip()) for line in file.lines)
    if lines and not has_counts and (counts := _OLD_COUNTS.fullmatch(lines[0].text)):
        nodes, stated = int(counts[1]), int(counts[2])
        names, arcs = _old_names(lines[0], lines[1 : nodes + 1], nodes), lines[nodes + 1 :]
    else:
        names, stated = _commented_names(file, len(lines))
        arcs = lines
    if len(arcs) != stated:
        raise InputError(
            f"{file.label} announces {stated:,} arcs, but has {len(arcs):,}. If it is cut short, "
            "copy it again; if you changed it, correct the count."
        )
    return _graph(names, arcs, may_count_from_0=arcs is not lines)


def _old_names(first: Line, lines: list[Line], nodes: int) -> list[str]:
    if len(lines) < nodes:
        raise first.error(f"{nodes:,} nodes are announced, but the file ends before their names.")
    names = []
    for line in lines:
        name = _OLD_NAME.fullmatch(line.text)
        if not name or re.fullmatch(r"\d+,[\d.]+", name[1]):
            raise line.error(f'expected one of {nodes:,} names, as in "1,Pair 1".')
        names.append(name[1].strip())
    return names


def _commented_names(file: TextFile, arcs: int) -> tuple[list[str], int]:
    texts = [line.text.strip().rstrip(",;") for line in file.lines]
    counts = {found[1].upper(): int(found[2]) for found in map(_COUNT.match, texts) if found}
    names = {int(found[1]): found[2].strip() for found in map(_NAME.match, texts) if found}
    nodes = counts.get("ALTERNATIVES", len(names))
    if not 0 < nodes <= 10**6:
        raise InputError(
            f"{file.label} is not a PrefLib .wmd file. One starts with comments such as "
            '"# NUMBER ALTERNATIVES: 64", or with the numbers of nodes and arcs, such as "64,1191".'
        )
    return [names.get(node, f"Pair {node}") for node in range(1, nodes + 1)], counts.get(
        "EDGES", arcs
    )


def _graph(names: list[str], lines: list[Line], *, may_count_from_0: bool) -> "nx.DiGraph[str]":
    uses = Counter(names)
    names = [f"{name} ({at})" if uses[name] > 1 else name for at, name in enumerate(names, 1)]
    arcs = [(line, re.split(r"[,;\s]+", line.text.strip(",; \t"))) for line in lines]
    # Some copies of the older form count from 1, which shows when an arc names the last node.
    ends = {end for _, cells in arcs for end in cells[:2]}
    first = 0 if may_count_from_0 and ("0" in ends or str(len(names)) not in ends) else 1
    nodes = {str(node): name for node, name in enumerate(names, first)}

    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from((name, {"altruist": bool(_ALTRUIST.search(name))}) for name in names)
    for line, cells in arcs:
        if len(cells) != 3:
            raise line.error('expected a donor, a patient and a weight, as in "1,14,1.0".')
        if unknown := [end for end in cells[:2] if end not in nodes]:
            last = len(names) + first - 1
            raise line.error(f"{quoted(unknown[0])} is not a node. They go from {first} to {last}.")
        graph.add_edge(nodes[cells[0]], nodes[cells[1]], weight=line.amount(cells[2], "weight"))

    # PrefLib closes each chain with an arc of weight 0 to its altruist, whatever that is named.
    for name in names:
        weights = [arc["weight"] for arc in graph.pred[name].values()]
        if weights and not any(weights):
            graph.nodes[name]["altruist"] = True
    return graph
