"""An edge list: two agents on a line, then one number for both, one for each, or none."""

import re
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from fairopt.errors import quoted
from fairopt.exact import Rational
from fairopt.quantities import is_numeric
from fairopt.readers.cells.layout import as_typed_by_hand, read_cells
from fairopt.readers.cells.top import Rows, TableTop, filled, has_numbers
from fairopt.readers.column import InputColumn, without
from fairopt.readers.names import note_near_twins
from fairopt.readers.options import FilePath, Options
from fairopt.readers.report import Report
from fairopt.readers.source import Source, open_source
from fairopt.readers.table import Table
from fairopt.readers.totals import without_total_rows
from fairopt.readers.values.numbers import read_values

# A name may hold a "#", as "Team #1" and "C#" do. Text in quotes is matched first, and kept.
_END_COMMENT = re.compile(
    r'("[^"]*")|(?<=\S)\s+#(?:\s+[^\d\s].*|\s*$)|(?<=\d)\s*#[^\d\s].*|(?<=\d)#\s.*'
    r"|(?<=[\s,;]\d) +#\s.*"
)
_WHOLE_COMMENT = re.compile(r"\s*(?:%|#[^\W\d])")
_ATTRIBUTES = re.compile(r"""\s\{(?:['"]\w+['"]: *(?:np\.\w+\()?([^,(){}]+)\)?)?\}\s*$""")
_DIMACS = re.compile(r"\s*p\s+[a-z]+\s+(\d{1,18})\s+(\d{1,18})\s*")
_END_HEADING = re.compile(
    r"source|target|from|to|(node|agent|person|vertex|name|student)[ _]?[12ab]", re.IGNORECASE
)
_BLANK = re.compile("")


class EdgeList(NamedTuple):
    edges: dict[tuple[str, str], dict[str, Rational]]
    """What each end of an edge pays or gains; nothing if the file has no numbers."""
    report: Report


def read_edges(path: FilePath, options: Options) -> EdgeList:
    source = open_source(path, options)
    report = source.report
    report.if_empty = 'has no edges. Give one a line, as in "ann bob 3 5".'
    source, counts = _as_table(source)
    table = read_cells(as_typed_by_hand(source), _EdgesTop)
    ends, numbers = _columns(table)
    table = without_total_rows(table, ends[0])
    columns = read_values(table, numbers, "the cell", _BLANK) if numbers else []
    report.raise_rejected()

    edges: dict[tuple[str, str], dict[str, Rational]] = {}
    with_one_number: set[tuple[str, str]] = set()
    for (place, (first, second)), *cells in zip(table.rows(ends), *columns, strict=True):
        values = [value for value in cells if value is not None]
        if not (first and second) or cells[:1] == [None] or len(values) > 2:
            example = ' and what each pays, as in "ann bob 3 5"' if numbers else ""
            raise report.error(place, f"expected two agents{example}.")
        if first == second:
            raise report.error(place, f"expected two agents, but {quoted(first)} stands twice.")
        by_end = {first: values[0], second: values[-1]} if values else {}
        edge = (second, first) if (second, first) in edges else (first, second)
        if len(values) == 1 and edge == (second, first) and edge in with_one_number:
            # The edge is listed in both directions, so each line speaks for its first agent.
            edges[edge][first] = values[0]
            with_one_number.remove(edge)
        elif edge not in edges:
            edges[edge] = by_end
            with_one_number.update([edge] if len(values) == 1 else [])
        elif edges[edge] != by_end:
            raise report.error(
                place, f"{quoted(first)} and {quoted(second)} already have an edge. Keep one line."
            )
    agents = dict.fromkeys(chain.from_iterable(edges))
    if counts:
        _check_counts(counts, len(agents), (len(table), len(edges)), report)
    elif all(map(str.isdecimal, table.headings[:2])) and table.headings[1] != str(len(table)):
        report.warn(f"announces {table.headings[1]} edges, but has {len(table):,}.")
    note_near_twins(agents, report)
    return EdgeList(edges, report)


def _check_counts(
    stated: re.Match[str], agents: int, edges: tuple[int, int], report: Report
) -> None:
    """`edges` counts the lines and the distinct edges, since DIMACS files differ in that."""
    if int(stated[2]) not in edges or int(stated[1]) < agents:
        raise report.refusal(
            f"announces {int(stated[1]):,} nodes and {int(stated[2]):,} edges, but has {agents:,} "
            f"and {edges[0]:,}. If it is cut short, copy it again; if not, correct the counts."
        )
    if alone := int(stated[1]) - agents:
        report.note(f"left out the nodes without an edge: {alone:,} of {int(stated[1]):,}.")


def _as_table(source: Source) -> tuple[Source, re.Match[str] | None]:
    """Take off what DIMACS, Matrix Market and networkx add to the rows, and comments after them.

    Also returns the line of a DIMACS file that has its counts.
    """
    texts = "\n".join(source.blocks).split("\n")
    counts = next(filter(None, map(_DIMACS.fullmatch, texts)), None)
    for index, text in enumerate(texts):
        if counts and text.strip():
            text = text.lstrip()[1:] if text.lstrip().startswith(("e", "a")) else "#"
        if _WHOLE_COMMENT.match(text):
            text = "#"
        if "#" in text and not text.lstrip().startswith("#"):
            whole, text = text, _END_COMMENT.sub(lambda found: found[1] or "", text)
            if text != whole:
                source.report.count("left out the comment at the end of", "line{s}", index + 1)
        texts[index] = _ATTRIBUTES.sub(r" \1", text) if "{" in text else text
    return replace(source, blocks=["\n".join(texts)]), counts


class _EdgesTop(TableTop):
    is_ragged = True

    def is_header(self, first: list[str], below: Rows) -> bool:
        """Whether the first row has headings, or the numbers of nodes and of edges."""
        first = [cell for cell in first if cell]
        if sum(bool(_END_HEADING.fullmatch(cell)) for cell in first) == 2:
            return not any(map(is_numeric, first))
        if not below or len(first) < 2:
            return bool(below) and "".join(first).isdecimal()
        if len(first) > 2:
            return not any(map(is_numeric, first)) and has_numbers(below)
        nodes = {cell for row in below for cell in row if cell}
        are_counts = filled(below[0]) > 2 or first == [str(len(nodes)), str(len(below))]
        return all(map(str.isdecimal, first)) and are_counts


def _columns(table: Table) -> tuple[list[InputColumn], list[InputColumn]]:
    """The columns of the two agents, and those of the numbers."""
    columns = [column for column in table.columns if not (table.has_header and column.is_index)]
    if len(columns) < 2:
        raise table.error(0, 'expected two agents, as in "ann bob".')
    headed = [column for column in columns if _END_HEADING.fullmatch(column.heading)]
    texts = [column for column in columns if column.has_text]
    is_late = len(texts) >= 2 and not texts[1].has_numbers
    ends = headed if len(headed) == 2 else texts[:2] if is_late else columns[:2]

    def is_numbers(column: InputColumn) -> bool:
        if column < ends[0] and column.is_id:
            return False
        is_note = column.has_text or not any(column.sample)
        # Without a header, a word right after the agents is more likely a mistyped number.
        return column.has_numbers or not is_note or (not column.heading and column == ends[1] + 1)

    numbers = list(filter(is_numbers, without(columns, *ends)))
    if numbers and numbers[0] < ends[0] < numbers[-1]:
        raise table.report.refusal(
            f"has numbers on both sides of the agents, in {table.titles(numbers)}. "
            "Keep only those that the agents pay or gain."
        )
    table.note_unused([*ends, *numbers])
    return ends, numbers
