"""Which format a file is in, going by its content alone."""

from collections.abc import Sequence
from functools import partial

from fairopt.errors import InputError
from fairopt.readers.columns import Choice
from fairopt.readers.layout import find_layout
from fairopt.readers.lists import line_table
from fairopt.readers.records import json_table
from fairopt.readers.report import Report
from fairopt.readers.rows import MAX_ROW_LENGTH, Line, batches, is_comment
from fairopt.readers.sacct import is_sacct, refuse_steps_without_ids, sacct_layout, sacct_table
from fairopt.readers.source import Source
from fairopt.readers.swf import swf_table
from fairopt.readers.table import SAMPLE_ROWS, Table, no_jobs

MAX_LEADING_COMMENTS = 10_000
_COMMENT_KEPT = 1000


def open_table(source: Source, size: Choice | None, name: Choice | None, report: Report) -> Table:
    """The file as a table. `size` and `name` are the columns that the user asks for."""
    choices = [str(choice) for choice in (size, name) if choice is not None]
    head = _head(source)
    content = [line for line in head if not is_comment(line.text)]
    if not content:
        raise no_jobs(source.label)
    if content[0].text.lstrip().startswith(("<?xml", "<!DOCTYPE", "<html")):
        raise InputError(f"{source.label} is XML or HTML. Save the jobs as CSV or JSON.")

    table = json_table(source, head, choices, report) or swf_table(source, head, report)
    if table is None and len(content) == 1 and not choices:
        table = line_table(content[0].text, source.label)
        for line in head if table else ():
            if line != content[0]:
                report.skip("comment line{s}", line.number)
    return table or _text_table(source, head, choices, report, needs_size=size is None)


def _head(source: Source) -> list[Line]:
    """The first lines that are not blank: enough to tell the format and the columns by."""
    head: list[Line] = []
    rows = characters = 0
    for first, text in source.blocks():
        for number, line in enumerate([] if text.isspace() else text.split("\n"), first):
            if not line or line.isspace():
                continue
            if is_comment(line) or line.startswith("; "):
                head.append(Line(number, line[:_COMMENT_KEPT]))
            else:
                head.append(Line(number, line))
                rows, characters = rows + 1, characters + len(line)
            if rows >= SAMPLE_ROWS or (characters > MAX_ROW_LENGTH and rows > 1):
                return head
            if len(head) - rows > MAX_LEADING_COMMENTS:
                raise InputError(
                    f"{source.label} starts with more comments than the limit of "
                    f"{MAX_LEADING_COMMENTS:,} lines. Remove them."
                )
    return head


def _text_table(
    source: Source,
    head: Sequence[Line],
    choices: Sequence[str],
    report: Report,
    *,
    needs_size: bool,
) -> Table:
    layout = find_layout(head, choices, report)
    if layout is None:
        raise no_jobs(source.label)
    rows = [
        layout.splitter.split(line.text)
        for line in head
        if line.number >= layout.first_line and not is_comment(line.text)
    ]
    sample = [row for row in rows if len(row) >= (layout.least_width or layout.width) and any(row)]
    from_sacct = is_sacct(layout, sample)
    if from_sacct:
        layout = sacct_layout(layout)
    table = Table(
        width=layout.width,
        header=layout.header,
        sample=[row + [""] * (layout.width - len(row)) for row in sample or rows],
        batches=partial(batches, source, layout),
        separator=layout.splitter.separator,
        may_have_totals=True,
    )
    if from_sacct:
        return sacct_table(table, source.label, needs_size=needs_size)
    refuse_steps_without_ids(table, source.label)
    return table
