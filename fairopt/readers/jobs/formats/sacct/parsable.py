"""The rows of `sacct -P`, which quotes no cell, not even one with the delimiter or a line break."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from fairopt.errors import quoted
from fairopt.readers.cells.rows import TableLayout, reason_to_skip, split_plain_block, wrong_width
from fairopt.readers.source import MAX_ROW_LENGTH, Line, Source, check_length
from fairopt.readers.table import TableRow

_FREE_TEXT = {"jobname", "submitline", "comment", "admincomment", "systemcomment", "constraints"}
_FREE_TEXT |= {"workdir", "extra", "stdin", "stdout", "stderr"}
_ID = re.compile(r"\d+(?:[_+]\d+|_\[\S+\])?(?:\.\S+)?")
_SHAPES = {
    "jobid jobidraw": _ID.pattern,
    "elapsed timelimit cputime totalcpu": r"[\d:.-]*|INVALID|UNLIMITED|Partition_Limit",
    "elapsedraw ncpus alloccpus reqcpus ntasks": r"\d*",
    "submit eligible start end": r"\d.*|Unknown|None",
    "state": r"[A-Z_]+(?: by \d+)?",
    "exitcode": r"\d+:\d+",
}
_SHAPE = {field: re.compile(shape) for fields, shape in _SHAPES.items() for field in fields.split()}


def parsable_rows(source: Source, layout: TableLayout, fields: Sequence[str]) -> Iterator[TableRow]:
    """The rows. `fields` has sacct's name for each column in lower case, or "" if not known.

    Blocks are split at once, until one has a line that does not fit or that may continue the line
    above it. From there on the rows are read one by one.
    """
    delimiter, first = layout.splitter.separator, layout.first_line
    no_id = re.compile(rf"\n(?!{_ID.pattern}{re.escape(delimiter)})")
    can_break = fields[0] in ("jobid", "jobidraw") and not _FREE_TEXT.isdisjoint(fields)
    for block, following in pairwise(source.read(first)):
        next_line = following.partition("\n")[0]
        may_go_on = can_break and no_id.search(f"\n{block}\n{next_line}")
        if may_go_on or not (cells := split_plain_block(block, layout)):
            break
        yield first, cells
        first += len(cells) // layout.width
    for number, text in _records(source, layout, first, can_break=can_break):
        cells = layout.splitter.split(text)
        if len(cells) == len(fields):
            yield number, cells
        elif len(cells) > len(fields) and (
            row := _rejoined(text.split(delimiter), fields, delimiter)
        ):
            source.report.count("kept", "delimiter{s} inside a name or a command", number)
            yield number, row
        else:
            way_out = (
                f"If a cell holds a {quoted(delimiter)}, run sacct with --delimiter"
                if len(cells) > len(fields)
                else "If a cell holds a line break, run sacct with JobID first"
            )
            source.report.reject(number, wrong_width(len(cells), layout, way_out))


def _records(source: Source, layout: TableLayout, start: int, *, can_break: bool) -> Iterator[Line]:
    """The lines. Where records start with an id, a line without one is joined to the one above."""
    starts_with_id = re.compile(_ID.pattern + re.escape(layout.splitter.separator)).match
    first, parts = 0, list[str]()
    texts = (text for block in source.read(start) for text in block.split("\n"))
    for number, text in enumerate(texts, start):
        check_length(number, len(text), MAX_ROW_LENGTH, source.report)
        if not starts_with_id(text):
            is_in_script = can_break and parts and text.startswith("#")
            if not is_in_script and (what := reason_to_skip(text, layout)):
                source.report.skip(what, number)
                continue
            if parts and can_break:
                source.report.count(
                    "joined", "line{s} to the job above, after a line break in a cell", number
                )
                parts.append(text)
                continue
        if parts:
            yield Line(first, "\n".join(parts))
        first, parts = number, [text]
    if parts:
        yield Line(first, "\n".join(parts))


def _rejoined(cells: list[str], fields: Sequence[str], delimiter: str) -> list[str] | None:
    """The row with its extra delimiters inside a field of free text, if the rest is then clear."""
    extra, rows = len(cells) - len(fields), []
    for i in (i for i, field in enumerate(fields) if field in _FREE_TEXT):
        row = [*cells[:i], delimiter.join(cells[i : i + extra + 1]), *cells[i + extra + 1 :]]
        pairs = zip(fields, row, strict=True)
        if all(_SHAPE[field].fullmatch(cell) for field, cell in pairs if field in _SHAPE):
            rows.append([cell.strip() for cell in row])
    fixed = [i for i, field in enumerate(fields) if field not in _FREE_TEXT]
    return rows[0] if len({tuple(row[i] for i in fixed) for row in rows}) == 1 else None
