"""Working out a text table from its first lines: the separator, the header, the first job."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fairopt.errors import quoted
from fairopt.quantities import is_missing, is_numeric
from fairopt.readers.choice import counts_rows
from fairopt.readers.headings import named_columns
from fairopt.readers.options import Options
from fairopt.readers.report import Report
from fairopt.readers.source import Line, is_comment
from fairopt.readers.table import MAX_COLUMNS
from fairopt.readers.text.header import (
    HEADER_WITHIN,
    filled,
    is_units_row,
    named_header,
    numbers_columns,
    numeric_columns,
    unnamed_header,
    usual_width,
)
from fairopt.readers.text.rows import Layout, check_length, is_empty, is_rule
from fairopt.readers.text.splitters import (
    Aligned,
    Delimited,
    Gapped,
    Spaced,
    Splitter,
    Undivided,
    separated_by,
)
from fairopt.readers.values.dates import is_date

_SEPARATORS = "\t;|,"
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\s"]|\t| )"?[\s,;]*', re.IGNORECASE)
_DASHES = re.compile(r" *-{2,}( +-+)+ *")


def find_layout(head: Sequence[Line], options: Options, report: Report) -> Layout:
    """The layout of the table that starts with these lines."""
    for line in head:
        _check_limits(line, report)
    if head and (declared := _SEPARATOR_LINE.fullmatch(head[0].text)):
        head, options = head[1:], replace(options, separator=options.separator or declared[1])
    lines = [line for line in head if not (is_comment(line.text) or is_rule(line.text))]
    lines = [line for line in lines if not is_empty(line.text)]
    if not lines:
        raise report.no_jobs()

    splitter, header = _splitter_and_header(lines, _splitters(head, lines, options), options)
    if header is None:
        layout = _without_header(head, lines, splitter, options, report)
    else:
        layout = _under_header(head, lines, header, splitter, report)
    _count_preamble(head, layout, None if header is None else lines[header].number, report)

    rows = [splitter.split(line.text) for line in lines if line.number >= layout.first_line]
    if len(rows) > 1 and options.header is None and numbers_columns(splitter.split(lines[0].text)):
        taken = "the header" if layout.header else "a job, but pandas writes such a header"
        report.note(f"took line {lines[0].number}, {quoted(lines[0].text)}, for {taken}.")
    return _with_shape(layout, rows, options)


def _check_limits(line: Line, report: Report) -> None:
    if is_comment(line.text):
        return
    check_length(line, report)
    separators = max(len(line.text.split()) - 1, *map(line.text.count, _SEPARATORS))
    if separators >= MAX_COLUMNS:
        raise report.error(
            line.number,
            f"there are more than {MAX_COLUMNS:,} columns, which is the limit. "
            "Put each job on a line of its own.",
        )


def _splitters(head: Sequence[Line], lines: Sequence[Line], options: Options) -> list[Splitter]:
    """The ways to split that are worth trying, best first."""
    if (separator := options.separator) is not None:
        is_used = separator == " " or any(separator in line.text for line in lines)
        return [separated_by(separator) if is_used else Undivided()]
    with_commas = (line.text for line in lines if "," in line.text)
    are_decimal = options.decimal == "," and all(map(_is_one_number, with_commas))
    separators = _SEPARATORS.replace(",", "") if are_decimal else _SEPARATORS
    aligned = [
        Aligned(starts=(0, *[dashes.start() for dashes in re.finditer("-+", line.text)][1:]))
        for line in head[:HEADER_WITHIN]
        if _DASHES.fullmatch(line.text)
    ]
    return [*aligned[:1], *map(Delimited, separators), Undivided(), Spaced(), Gapped()]


def _splitter_and_header(
    lines: Sequence[Line], splitters: Sequence[Splitter], options: Options
) -> tuple[Splitter, int | None]:
    """How to split the lines, and which of them is the header."""
    if options.header is False:
        return _best_splitter(lines, splitters), None
    if found := named_header(lines, splitters, options.headings):
        return found
    splitter = _best_splitter(lines, splitters)
    header = unnamed_header(lines, splitter)
    if header is None and options.header:
        rows = [splitter.split(line.text) for line in lines]
        header = list(map(len, rows)).index(usual_width(rows))
    return splitter, header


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
        return any(is_numeric(cell) or is_date(cell) for row in rows for cell in row), len(rows)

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
    units = None
    if len(rows) > 1 and is_units_row(rows[0], numeric_columns(rows[1:])):
        report.skip("row{s} of units", below[0].number)
        first_line, units = below[0].number + 1, rows[0]
    # pandas and R print no heading over the row numbers.
    if isinstance(splitter, Spaced | Gapped) and usual_width(rows) == len(header) + 1:
        header = [""] * counts_rows([row[0] for row in rows]) + header
    return Layout(splitter, len(header), first_line, header, line.text.strip(), units)


def _without_header(
    head: Sequence[Line],
    lines: Sequence[Line],
    splitter: Splitter,
    options: Options,
    report: Report,
) -> Layout:
    """The layout where no line is plainly a header. A comment or an odd first row may yet be."""
    rows = [splitter.split(line.text) for line in lines]
    width = usual_width(rows)
    first = next((i for i, row in enumerate(rows) if any(map(is_numeric, row))), 0)
    if not _are_titles(lines[: first + 1], rows[:first], width):
        first = 0
    start = lines[first]
    layout = Layout(splitter, width, start.number)

    above = next((line.text for line in head if line.number == start.number - 1), "")
    if is_comment(above) and options.header is None:
        for cells in map(splitter.split, (above.lstrip("# "), above)):
            if len(cells) == width > 1 and named_columns(cells, options.headings):
                return replace(layout, header=cells, header_text=above.strip())

    # Decimals hardly count 1, 2, 3, 4, 5 before the comma, as ids do.
    has_ids = len(rows) - first >= 5 and counts_rows([row[0] for row in rows[first:]])
    may_be_list = width > 1 and all(_is_one_number(line.text) for line in lines[first:])
    if may_be_list and not (options.choices or options.separator or has_ids):
        raise report.error(
            start.number,
            f"{quoted(start.text.strip())} could be one number or {width} columns. "
            'Add the header "size" for the first, or choose a column with --size.',
        )
    if options.header is None and first == 0 and len(rows[0]) == width and start.text[0] != "#":
        return _after_odd_first_row(layout, start, rows, report)
    return layout


def _after_odd_first_row(
    layout: Layout, start: Line, rows: list[list[str]], report: Report
) -> Layout:
    """Take a first row with a word above the only numbers for the header, and say so."""
    words = [rows[0][i] for i in numeric_columns(rows[1:]) if i < layout.width]
    if len(words) != 1 or not _is_word(words[0]):
        return layout
    layout = replace(layout, first_line=start.number + 1)
    # A word with a digit in it, such as "about 12", is more likely a size gone wrong.
    if re.search(r"\d", words[0]):
        report.problem(
            start.number,
            f"size {quoted(words[0])} is not a number. "
            f"If this line is the header, say so with --header or --size {quoted(words[0])}.",
        )
        return layout
    report.note(f"took line {start.number}, {quoted(start.text)}, for the header.")
    return replace(layout, header=rows[0], header_text=start.text.strip())


def _count_preamble(
    head: Sequence[Line], layout: Layout, header: int | None, report: Report
) -> None:
    for line in head:
        if line.number >= layout.first_line:
            break
        if line.text.strip() == layout.header_text or is_empty(line.text) or is_rule(line.text):
            continue
        if line.text.lstrip().startswith("#"):
            report.skip("comment line{s}", line.number)
        elif header is None or line.number < header:
            report.skip("title row{s}", line.number)


def _with_shape(layout: Layout, rows: list[list[str]], options: Options) -> Layout:
    """The layout, with what its first rows show of how far another row may differ from them."""
    numeric, width = numeric_columns(rows), layout.width
    named = [
        i for i in named_columns(layout.header or [], options.headings) if i in numeric or not rows
    ]
    layout = replace(layout, size_columns=tuple(named or [i for i in numeric if i < width]))
    if not isinstance(layout.splitter, Delimited) or not numeric:
        return layout
    may_end_blank = any(len(row) >= width and not is_numeric(row[width - 1]) for row in rows)
    usual = min((len(row) for row in rows if len(row) >= width), default=width)
    return replace(layout, least_width=numeric[-1] + 1, blank_end_width=usual * may_end_blank)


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
