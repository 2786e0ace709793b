"""The rows of `sacct -P`, which quotes no cell, not even one with the delimiter or a line break."""

import re
from collections.abc import Iterator, Sequence

from fairopt.errors import quoted
from fairopt.readers.headings import stem
from fairopt.readers.report import Report
from fairopt.readers.source import Line, Source
from fairopt.readers.table import Row
from fairopt.readers.text.rows import Layout, check_length, not_a_job

_FREE_TEXT = {"jobname", "submitline", "comment", "admincomment", "systemcomment", "constraints"}
_FREE_TEXT |= {"workdir", "extra", "stdin", "stdout", "stderr"}
_ID = re.compile(r"\d+(?:[_+]\d+|_\[\S+\])?(?:\.\S+)?")
_SHAPES = {
    "jobid jobidraw": _ID.pattern,
    "elapsed timelimit cputime totalcpu": r"|[\d-]*\d:[\d:.]+|INVALID|UNLIMITED|Partition_Limit",
    "elapsedraw ncpus alloccpus reqcpus ntasks": r"\d*",
    "submit eligible start end": r"\d.*|Unknown|None",
    "state": r"[A-Z_]+(?: by \d+)?",
    "exitcode": r"\d+:\d+",
}
_SHAPE = {field: re.compile(shape) for fields, shape in _SHAPES.items() for field in fields.split()}


def parsable_rows(source: Source, layout: Layout, report: Report) -> Iterator[Row]:
    fields, delimiter = (
        [stem(heading) for heading in layout.header or ()],
        layout.splitter.separator,
    )
    for number, text in _records(source, layout, fields, report):
        cells = layout.splitter.split(text)
        count = f"{len(cells):,} cell{'s' * (len(cells) != 1)} where {len(fields)} are expected."
        if len(cells) == len(fields):
            yield number, cells
        elif len(cells) < len(fields):
            report.problem(
                number,
                f"{count} If a cell holds a line break, run sacct without that field, "
                "or with JobID first.",
            )
        elif rejoined := _rejoined(text.split(delimiter), fields, delimiter):
            report.count("kept", "delimiter{s} inside a name or a command", number)
            yield number, rejoined
        else:
            report.problem(
                number,
                f"{count} If a cell holds a {quoted(delimiter)}, run sacct with --delimiter.",
            )


def _records(
    source: Source, layout: Layout, fields: Sequence[str], report: Report
) -> Iterator[Line]:
    """The lines. If records start with an id, a line that does not goes on with the one above."""
    can_break = fields[0] in ("jobid", "jobidraw") and not {*fields}.isdisjoint(
        _FREE_TEXT - {"jobname"}
    )
    delimiter = layout.splitter.separator
    starts = re.compile(rf"{_ID.pattern}{re.escape(delimiter)}|{re.escape(layout.header_text)}")
    first, parts = 0, list[str]()
    for number, text in enumerate(source.texts(layout.first_line), layout.first_line):
        check_length(Line(number, text), report)
        if parts and can_break and text.strip() and not starts.match(text):
            report.count("joined", "line{s} to the job above, after a line break in a cell", number)
            parts.append(text)
        elif what := not_a_job(text, layout):
            report.skip(what, number)
        else:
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
