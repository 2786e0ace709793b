"""The rows of a text table whose layout is known."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fairopt.quantities import is_missing, is_numeric
from fairopt.readers.report import Report
from fairopt.readers.source import Block, Source
from fairopt.readers.splitting import Delimited, Splitter
from fairopt.readers.table import Batch

MAX_ROW_LENGTH = 1_000_000

_FILLER = r'[ \t,;|"=+:-]'
_MAY_NOT_BE_A_ROW = re.compile(rf"\n{_FILLER}*+[\n#]")
_EMPTY = re.compile(r'[\s,;|]*|(?:\s*(?:""\s*)?[,;|\t])++\s*(?:"")?\s*')
_RULE = re.compile(rf"(?=.*(?:---|===|[,;|\t]-)){_FILLER}*|```\w*")
_COMMENT = re.compile(r"\s*#(?:#| |$)")


class Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True)
class Layout:
    splitter: Splitter
    width: int
    first_line: int
    """Where the jobs start."""
    header: list[str] | None = None
    header_text: str = ""
    least_width: int = 0
    """Rows may leave out the cells after these, none of which holds numbers."""
    comment: str = "#"
    size_columns: tuple[int, ...] = ()
    """Under a header, the columns that may hold the sizes."""


def is_empty(text: str) -> bool:
    return _EMPTY.fullmatch(text) is not None


def is_rule(text: str) -> bool:
    """Whether a line is mere drawing, as the dashes under a header are."""
    return _RULE.fullmatch(text.strip()) is not None


def is_comment(text: str) -> bool:
    """Whether a line is a comment in any table. Others that start with # may be rows."""
    return _COMMENT.match(text) is not None


def check_length(line: Line, report: Report) -> None:
    if len(line.text) > MAX_ROW_LENGTH:
        raise report.error(
            line.number,
            f"this row is longer than the limit of {MAX_ROW_LENGTH:,} characters. "
            "Put each job on a line of its own.",
        )


def batches(source: Source, layout: Layout, report: Report) -> Iterator[Batch]:
    carried = ""
    for line, text in source.blocks(show_progress=report.shows_progress):
        block = _within(Block(line - carried.count("\n"), carried + text), layout, source)
        if not block.text:
            continue
        if len(block.text) > MAX_ROW_LENGTH:
            for number, row in enumerate(block.text.split("\n"), block.line):
                check_length(Line(number, row), report)
        batch, carried = _at_once(block, layout), ""
        if batch is None:
            batch, carried = _line_by_line(block, layout, source.last_line, report)
        if batch.places:
            yield batch


def _within(block: Block, layout: Layout, source: Source) -> Block:
    """The block without what comes before the first job, or the blank lines after the last."""
    line, text = block
    if line < layout.first_line:
        line, text = layout.first_line, text.split("\n", layout.first_line - line)[-1]
    if line > source.last_line:
        return Block(line, "")
    if text.endswith("\n\n") and line + text.rstrip().count("\n") == source.last_line:
        text = text.rstrip("\n") + "\n"
    return Block(line, text)


def _at_once(block: Block, layout: Layout) -> Batch | None:
    text = "\n" + block.text
    if _MAY_NOT_BE_A_ROW.search(text) or "`" in text or len(text) > MAX_ROW_LENGTH:
        return None
    if layout.header_text and layout.header_text in text:
        return None
    if layout.comment != "#" and layout.comment in text:
        return None
    if (split := layout.splitter.split_block(block.text, layout.width)) is None:
        return None
    cells, stride = split
    return Batch(range(block.line, block.line + len(cells) // stride), cells, stride)


def _line_by_line(
    block: Block, layout: Layout, last_line: int, report: Report
) -> tuple[Batch, str]:
    """The block's rows, and its last lines if they hold a quoted cell that goes on."""
    lines = block.text.split("\n")[:-1]
    splitter = layout.splitter
    places, rows = [], []
    end, carried = 0, ""
    while end < len(lines):
        start, end = end, end + 1
        text, number = lines[start], block.line + start
        if what := _not_a_job(text, layout):
            report.skip(what, number)
            continue
        if is_comment(text):
            report.count("counted", 'job{s} starting with "# "', number)
        cells = splitter.split(text)
        if '"' in text and isinstance(splitter, Delimited) and splitter.quotes:
            length, quoted_cells = _quoted_row(lines, start, splitter.separator)
            if quoted_cells is not None and not _swallows(lines[start : start + length], layout):
                cells, end = quoted_cells, start + length
            elif quoted_cells is None and start + length == len(lines) <= last_line - block.line:
                carried = "\n".join(lines[start:]) + "\n"
                break
            elif length > 1 or text.count('"') % 2:
                report.problem(number, "a quote opens here and is not closed. Close or remove it.")
                continue
        if fitted := _fitted(cells, layout, number, report):
            places.append(number)
            rows.append(fitted)
    return Batch.of(places, rows, layout.width), carried


def _not_a_job(text: str, layout: Layout) -> str | None:
    if is_empty(text):
        return "empty row{s}"
    if text.lstrip().startswith(layout.comment) and not _is_job_with_hash(text, layout):
        return "comment line{s}"
    if is_rule(text):
        return "ruled line{s}"
    if layout.header_text and text.strip().lstrip("\ufeff") == layout.header_text:
        return "repeat{s} of the header"
    return None


def _is_job_with_hash(text: str, layout: Layout) -> bool:
    """Whether a line that starts as a comment does is a row, as `#12,30` or `# of users,30` is."""
    if layout.comment != "#":
        return False
    cells = layout.splitter.split(text)
    if is_comment(text):
        is_shaped = len(cells) == layout.width and bool(cells[0].strip("#") and layout.size_columns)
        return is_shaped and all(is_numeric(cells[column]) for column in layout.size_columns)
    if is_missing(cells[0]):  # A spreadsheet's #N/A or #REF!
        return True
    if layout.width == 1:
        return False
    return text.lstrip()[1].isdigit() or (len(cells) >= layout.width and _has_number(cells))


def _quoted_row(lines: list[str], start: int, separator: str) -> tuple[int, list[str] | None]:
    """How many lines the row at `start` takes, and its cells if its quotes are in order."""
    following = (lines[index] + "\n" for index in range(start, len(lines)))
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return reader.line_num, None
    return reader.line_num, cells


def _swallows(lines: list[str], layout: Layout) -> bool:
    """Whether two stray quotes have joined what would be rows of their own into one cell."""
    if len(lines) == 1:
        return False
    rows = [line.replace('"', "").split(layout.splitter.separator) for line in lines]
    return all(len(row) == layout.width and _has_number(row) for row in (rows[0], rows[-1]))


def _has_number(cells: list[str]) -> bool:
    return any(map(is_numeric, cells))


def _fitted(cells: list[str], layout: Layout, number: int, report: Report) -> list[str] | None:
    missing = layout.width - len(cells)
    if missing > 0 and len(cells) >= layout.least_width > 0:
        return cells + [""] * missing
    if missing <= 0 and not any(cell.strip() for cell in cells[layout.width :]):
        return cells[: layout.width]
    way_out = "Complete the row" if missing > 0 else "Put quotes round a cell with a separator"
    count = f"{len(cells):,} cell{'s' * (len(cells) != 1)}"
    report.problem(number, f"{count} where {layout.width} are expected. {way_out}.")
    return None
