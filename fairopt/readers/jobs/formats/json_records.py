"""JSON and JSON Lines: a list of sizes, `{name: size}`, or records."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, dropwhile, islice, takewhile
from typing import Any

from fairopt.readers.jobs.formats import json_values
from fairopt.readers.jobs.formats.json_shapes import Pairs, jobs_in, page_of
from fairopt.readers.jobs.formats.json_values import FENCE, as_cell
from fairopt.readers.report import Report
from fairopt.readers.source import SAMPLE_ROWS, Line, Source
from fairopt.readers.table import BETWEEN_CELLS, MAX_COLUMNS, Table, TableRow

_START = re.compile(r'\s*(?:\{\s*(?:["\'}]|$)|\[\s*(?:[-\d."{\[\]]|null|true|false|NaN|Inf|$))')
_BRACKETED_CELL = re.compile(r"\s*\[[^\[\]{}\",]*\]\s*[^\s\[\]]")
_DEEPEST_COLUMN = 3
_ENTRIES_AT_ONCE = 500

Entry = tuple[int, Any]
"""A job's place, and its value."""


def recognises(source: Source) -> bool:
    """Whether the text opens a list or an object, and not a row such as `[1] build,30`."""
    text = next((line.text[:1000] for line in dropwhile(_is_preamble, source.head)), "")
    return bool(_START.match(text)) and not _BRACKETED_CELL.match(text)


def read(source: Source) -> Table:
    report, names = source.report, source.options.headings
    for line in takewhile(_is_preamble, source.head):
        report.skip("comment line{s}", line.number)
    lines = [line for line in dropwhile(_is_preamble, source.head) if line.text != FENCE]
    if not lines:
        raise report.empty()
    if len(lines) > 1 and json_values.is_whole_value(lines[0].text):
        entries = json_values.lines(source, lines[0].number)
    else:
        document = json_values.document(source, lines[0].number)
        entries = enumerate(jobs_in(document, names, report), 1)
    return _table(_unpaged(entries, names, report), report)


def _is_preamble(line: Line) -> bool:
    return line.text.lstrip().startswith(("#", "//", FENCE))


def _unpaged(entries: Iterator[Entry], names: Sequence[str], report: Report) -> Iterator[Entry]:
    """The entries, or if they are the pages of an API's answer, the jobs on them."""
    first = list(islice(entries, 1))
    entries = chain(first, entries)
    if not first or not page_of(first[0][1], names):
        return entries
    report.note("jobs from the lists on all pages.")
    pages = ((place, entry, page_of(entry, names)) for place, entry in entries)
    return (
        (place, job) for place, entry, jobs in pages for job in ([entry] if jobs is None else jobs)
    )


def _table(entries: Iterator[Entry], report: Report) -> Table:
    """The first entries give the columns: a record's keys, then those of the records inside it."""
    sample = list(islice(entries, SAMPLE_ROWS))
    first = sample[0][1] if sample else []
    records = [value for _, value in sample if isinstance(value, tuple)]
    header, nested = None, []
    if isinstance(first, tuple):
        own = dict.fromkeys(key for record in records for key, _ in record)
        inner = dict.fromkeys(path for record in records for path, _ in _nested(record))
        nested = [path for path in inner if path not in own][:MAX_COLUMNS]
        header = [*own, *nested]
    width = len(header) if header is not None else len(first) if isinstance(first, list) else 1
    if width == 0:
        raise report.empty()
    if width - len(nested) > MAX_COLUMNS:
        raise report.error(
            sample[0][0],
            f"there are more than {MAX_COLUMNS:,} columns, which is the limit. Keep fewer keys.",
        )
    rows = _rows(chain(sample, entries), header, width, report)
    shown = list(map(as_cell, header)) if header else width
    return Table.of_rows(shown, rows, report, nested=len(nested), decimal_mark=".")


def _nested(record: Pairs, prefix: str = "", depth: int = 1) -> Iterator[tuple[str, Any]]:
    """The values in the records inside a record, each after a path such as `time.elapsed`."""
    for key, value in record:
        if isinstance(value, tuple):
            if depth < _DEEPEST_COLUMN:
                yield from _nested(value, f"{prefix}{key}.", depth + 1)
        elif prefix:
            yield prefix + key, value


def _rows(
    entries: Iterator[Entry], header: list[str] | None, width: int, report: Report
) -> Iterator[TableRow]:
    while chunk := list(islice(entries, _ENTRIES_AT_ONCE)):
        places, values = zip(*chunk, strict=True)
        are_consecutive = places == tuple(range(places[0], places[0] + len(places)))
        if are_consecutive and (cells := _plain_cells(values, header, width)):
            yield places[0], cells
            continue
        for place, value in chunk:
            if row := _row(value, header, width):
                yield place, row
            else:
                report.reject(place, "this entry is not shaped like the first. Make them alike.")


def _plain_cells(values: Sequence[Any], header: list[str] | None, width: int) -> list[str] | None:
    """A shortcut for bare sizes, and for flat records with the header's keys in order."""
    cells = list(values)
    if header is not None:
        if set(map(type, values)) != {tuple} or set(map(len, values)) != {width}:
            return None
        flat = list(chain.from_iterable(chain.from_iterable(values)))
        cells = flat[1::2] if flat[0::2] == header * len(values) else []
    if len(cells) != width * len(values) or set(map(type, cells)) != {str}:
        return None
    text = "".join(cells)
    return cells if text.isascii() and BETWEEN_CELLS not in text else None


def _row(value: Any, header: list[str] | None, width: int) -> list[str] | None:
    if header is None:
        cells = value if isinstance(value, list) else ["null" if value is None else value]
        return list(map(as_cell, cells)) if len(cells) == width else None
    if not isinstance(value, tuple):
        return None
    record = dict(value)
    if len(record) < len(value):
        record = _with_repeats(value)
    if tuple in map(type, record.values()) or len(record) < len(value):
        record = dict(_nested(value)) | record
    return [as_cell(record.get(key)) for key in header]


def _with_repeats(pairs: Pairs) -> dict[str, Any]:
    """A record in which a repeated key has all its values, so that as a size it is refused."""
    values: dict[str, list[str]] = {}
    for key, value in pairs:
        values.setdefault(key, []).append(as_cell(value))
    return {key: " or ".join(dict.fromkeys(cells)) for key, cells in values.items()}
