"""An edge list: two agents on a line, then one number for both, one for each, or none."""

import re

import networkx as nx

from fairopt.errors import InputError, quoted
from fairopt.problems.formats.lines import Line, Row, TextFile, is_number, split

_COMMENT = re.compile(r"(^|\s)#.*|(?<=\d)#.*|^\s*%.*")
_ATTRIBUTES = re.compile(r"""\{(?:['"]\w+['"]: *(?:np\.\w+\()?([^,(){}]+)\)?)?\}\s*$""")
_DIMACS = re.compile(r"p\s+[a-z]+\s+\d+\s+\d+")
_HEADING = re.compile(r"source|target|from|to|(node|agent|person|vertex)[ _]?[12ab]", re.IGNORECASE)


def read_edges(file: TextFile) -> "nx.Graph[str]":
    """Where the file has numbers, an edge's `values` holds one for each of its ends."""
    rows, mark = _rows(file)
    if not rows:
        raise InputError(f'{file.label} has no edges. Give one a line, as in "ann bob 3 5".')
    graph: nx.Graph[str] = nx.Graph()
    has_numbers = len(rows[0].cells) > 2
    widths: dict[tuple[str, str], int] = {}
    for line, cells in rows:
        if len(cells) not in ((3, 4) if has_numbers else (2,)) or not all(cells):
            example = 'and what each pays, as in "ann bob 3 5"' if has_numbers else "alone"
            raise line.error(f"expected two agents {example}.")
        first, second = cells[:2]
        if first == second:
            raise line.error(f"expected two agents, but {quoted(first)} stands twice.")
        values = [line.number(cell, mark) for cell in cells[2:]]
        if not has_numbers:
            graph.add_edge(first, second)
        elif not graph.has_edge(first, second):
            graph.add_edge(first, second, values={first: values[0], second: values[-1]})
        elif (first, second) not in widths and widths[second, first] == len(cells) == 3:
            # The edge is listed in both directions, so each line speaks for its first agent.
            graph[first][second]["values"][first] = values[0]
        elif graph[first][second]["values"] != {first: values[0], second: values[-1]}:
            raise line.error(
                f"{quoted(first)} and {quoted(second)} already have an edge. Keep one of the lines."
            )
        widths[first, second] = len(cells)
    return graph


def _rows(file: TextFile) -> tuple[list[Row], str]:
    """The edges' cells, without comments, headings, counts or the marks of DIMACS and networkx."""
    texts = [(line, _COMMENT.sub("", line.text).strip()) for line in file.lines]
    if any(_DIMACS.fullmatch(text) for _, text in texts):
        texts = [(line, text[1:]) for line, text in texts if text.startswith(("e", "a"))]
    rows, mark = split(
        Line(line.file, line.position, _ATTRIBUTES.sub(lambda found: found[1] or "", text))
        for line, text in texts
        if text
    )
    if rows and not rows[0].cells[0]:  # pandas saves its index under an empty heading.
        rows = [Row(line, cells[1:]) for line, cells in rows]
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    return (rows[1:] if len(rows) > 1 and _is_header(rows, mark) else rows), mark


def _is_header(rows: list[Row], mark: str) -> bool:
    first = rows[0].cells
    if len(first) > 2:
        return not any(is_number(cell, mark) for cell in first)
    if all(map(str.isdecimal, first)):  # The numbers of nodes and of edges.
        nodes = {cell for row in rows[1:] for cell in row.cells}
        return len(first) < len(rows[1].cells) or first == [str(len(nodes)), str(len(rows) - 1)]
    return all(map(_HEADING.fullmatch, first))
