"""Working out a text table from its first lines: the separator, the header, the first job."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fairopt.errors import quoted
from fairopt.quantities import is_missing, is_numeric
from fairopt.readers.columns import counts_rows
from fairopt.readers.header import (
    HEADER_WITHIN,
    filled,
    is_units_row,
    named_columns,
    named_header,
    numbers_columns,
    numeric_columns,
    unnamed_header,
    usual_width,
)
from fairopt.readers.report import Report
from fairopt.readers.rows import Layout, Line, check_length, is_comment, is_empty, is_rule
from fairopt.readers.splitting import Aligned, Delimited, Gapped, Spaced, Splitter, Undivided

MAX_COLUMNS = 10_000

_SEPARATORS = "\t;|,"
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\s"]|\t| )"?[\s,;]*', re.IGNORECASE)
_DASHES = re.compile(r" *-{2,}( +-+)+ *")


def find_layout(head: Sequence[Line], choices: Sequence[str], report: Report) -> Layout | None:
    """The layout of the table that starts with these lines; None if they hold no row.

    `choices` are the columns that the user has named, which a header can be told by.
    """
    for line in head:
        check_length(line, report)
        _check_width(line, report)
    splitters, head = _splitters(head)
    lines = [line for line in head if not (is_comment(line.text) or is_rule(line.text))]
    lines = [line for line in lines if not is_empty(line.text)]
    if not lines:
        return None

    splitter, header = named_header(lines, splitters, choices) or (None, None)
    if splitter is None:
        splitter = _best_splitter(lines, splitters)
        header = unnamed_header(lines, splitter)
    if header is None:
        layout = _without_header(head, lines, splitter, choices, report)
    else:
        layout = _under_header(head, lines, header, splitter, report)

    for line in head:
        if line.number >= layout.first_line:
            break
        if line.text.strip() == layout.header_text or is_empty(line.text) or is_rule(line.text):
            continue
        if line.text.lstrip().startswith("#"):
            report.skip("comment line{s}", line.number)
        elif header is None or line.number < lines[header].number:
            report.skip("title row{s}", line.number)
    rows = [splitter.split(line.text) for line in lines if line.number >= layout.first_line]
    numeric = numeric_columns(rows)
    if layout.header:
        named = [i for i in named_columns(layout.header, choices) if i in numeric or not rows]
        others = [i for i in numeric if i < layout.width]
        layout = replace(layout, size_columns=tuple(named or others))
    if len(rows) > 1 and numbers_columns(splitter.split(lines[0].text)):
        taken = "the header" if layout.header else "a job, but pandas writes such a header"
        report.note(f"took line {lines[0].number}, {quoted(lines[0].text)}, for {taken}.")
    can_be_short = isinstance(splitter, Delimited) and bool(numeric)
    return replace(layout, least_width=numeric[-1] + 1) if can_be_short else layout


def _check_width(line: Line, report: Report) -> None:
    separators = max(len(line.text.split()) - 1, *map(line.text.count, _SEPARATORS))
    if separators >= MAX_COLUMNS:
        raise report.error(
            line.number,
            f"there are more than {MAX_COLUMNS:,} columns, which is the limit. "
            "Put each job on a line of its own.",
        )


def _splitters(head: Sequence[Line]) -> tuple[Sequence[Splitter], Sequence[Line]]:
    """The ways to split that are worth trying, best first, and the lines to try them on."""
    if head and (declared := _SEPARATOR_LINE.fullmatch(head[0].text)):
        return [Spaced() if declared[1] == " " else Delimited(declared[1])], head[1:]
    aligned = [
        Aligned((0, *[dashes.start() for dashes in re.finditer("-+", line.text)][1:]))
        for line in head[:HEADER_WITHIN]
        if _DASHES.fullmatch(line.text)
    ]
    return [*aligned[:1], *map(Delimited, _SEPARATORS), Undivided(), Spaced(), Gapped()], head


def _best_splitter(lines: Sequence[Line], splitters: Sequence[Splitter]) -> Splitter:
    """The one that gives the most rows of one width, with a number in some."""
    lines = [line for line in lines if not line.text.lstrip().startswith("#")] or lines

    def merit(splitter: Splitter) -> tuple[bool, int]:
        rows = [splitter.split(line.text) for line in lines]
        if isinstance(splitter, Undivided):
            count = sum(is_numeric(row[0]) for row in rows)
            # A header of one cell shows that the commas under it are decimal.
            return count > 0, count + any(map(_heads_one_number, lines, lines[1:]))
        width = usual_width(rows)
        rows = [row for row in rows if len(row) == width > 1]
        return any(is_numeric(cell) for row in rows for cell in row), len(rows)

    return max(splitters, key=merit)


def _heads_one_number(line: Line, below: Line) -> bool:
    is_one_cell = all(len(Delimited(sign).split(line.text)) == 1 for sign in _SEPARATORS)
    is_heading = is_one_cell and _is_word(line.text.strip(' "'))
    return is_heading and below.number == line.number + 1 and _is_one_number(below.text)


def _under_header(
    head: Sequence[Line], lines: Sequence[Line], index: int, splitter: Splitter, report: Report
) -> Layout:
    line, below = lines[index], lines[index + 1 :]
    header = splitter.split(line.text)
    rows = [splitter.split(row.text) for row in below]
    following = (row for row in head if row.number > line.number)
    first_line = next(
        (row.number for row in following if not (is_rule(row.text) or is_empty(row.text))),
        line.number + 1,
    )
    if len(rows) > 1 and is_units_row(rows[0], numeric_columns(rows[1:])):
        report.skip("row{s} of units", below[0].number)
        first_line = below[0].number + 1
    # pandas and R print no heading over the row numbers.
    if isinstance(splitter, Spaced | Gapped) and usual_width(rows) == len(header) + 1:
        header = [""] * counts_rows([row[0] for row in rows]) + header
    return Layout(splitter, len(header), first_line, header, line.text.strip())


def _without_header(
    head: Sequence[Line],
    lines: Sequence[Line],
    splitter: Splitter,
    choices: Sequence[str],
    report: Report,
) -> Layout:
    rows = [splitter.split(line.text) for line in lines]
    width = usual_width(rows)
    first = next((i for i, row in enumerate(rows) if any(map(is_numeric, row))), 0)
    if not _are_titles(lines[: first + 1], rows[:first], width):
        first = 0
    start = lines[first]

    for line in head:
        if line.number == start.number - 1 and is_comment(line.text):
            for cells in map(splitter.split, (line.text.lstrip("# "), line.text)):
                if len(cells) == width > 1 and named_columns(cells, choices):
                    return Layout(splitter, width, start.number, cells, line.text.strip())

    # Decimals hardly count 1, 2, 3, 4, 5 before the comma, as ids do.
    has_ids = len(rows) - first >= 5 and counts_rows([row[0] for row in rows[first:]])
    may_be_list = width > 1 and all(_is_one_number(line.text) for line in lines[first:])
    if may_be_list and not choices and not has_ids:
        raise report.error(
            start.number,
            f"{quoted(start.text.strip())} could be one number or {width} columns. "
            'Add the header "size" for the first, or choose a column with --size.',
        )
    if len(rows) > 1 and first == 0 and len(rows[0]) == width and not start.text.startswith("#"):
        words = [rows[0][i] for i in numeric_columns(rows[1:]) if i < width]
        if len(words) == 1 and _is_word(words[0]):
            # A word with a digit in it, such as "about 12", is more likely a size gone wrong.
            if not re.search(r"\d", words[0]):
                report.note(f"took line {start.number}, {quoted(start.text)}, for the header.")
                return Layout(splitter, width, start.number + 1, rows[0], start.text.strip())
            report.problem(
                start.number,
                f"size {quoted(words[0])} is not a number. "
                f"If this line is the header, say so with --size {quoted(words[0])}.",
            )
            return Layout(splitter, width, start.number + 1)
    return Layout(splitter, width, start.number)


def _are_titles(lines: Sequence[Line], rows: list[list[str]], width: int) -> bool:
    """Whether the lines before the last are set off from it, and look like no job gone wrong."""
    return (
        len(lines) > 1
        and lines[-1].number > lines[-2].number + 1
        and all(filled(row) == 1 and (len(row) < width or " " in row[0]) for row in rows)
        and not any(row[0][:1].isdigit() for row in rows)
    )


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_missing(cell) and not is_numeric(cell)


def _is_one_number(text: str) -> bool:
    return re.fullmatch(r"\d+,\d+|\d{1,3}([, ]\d{3})+([.,]\d+)?", text.strip()) is not None
