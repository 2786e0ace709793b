"""JSON and JSON Lines: a list of sizes, `{name: size}`, or records."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, takewhile
from typing import Any, TypeAlias

from fairopt.errors import InputError, quoted
from fairopt.quantities import is_missing, is_numeric
from fairopt.readers import headings, json_text
from fairopt.readers.header import named_columns
from fairopt.readers.report import Report
from fairopt.readers.rows import Line
from fairopt.readers.source import Source
from fairopt.readers.table import SAMPLE_ROWS, Batch, Table, no_jobs

_BATCH_CELLS = 4000
_COMMENTS = ("#", "//", json_text.FENCE)

Entries: TypeAlias = Iterable[tuple[int, Any]]
"""JSON values, each after its place."""
Pairs: TypeAlias = tuple[tuple[str, Any], ...]


def json_table(
    source: Source, head: Sequence[Line], choices: Sequence[str], report: Report
) -> Table | None:
    """The file as a table, if it starts as JSON does. `choices` are the columns asked for."""
    preamble = list(takewhile(lambda line: line.text.lstrip().startswith(_COMMENTS), head))
    if len(preamble) == len(head) or not json_text.starts_json(head[len(preamble)].text):
        return None
    for line in preamble:
        report.skip("comment line{s}", line.number)
    first, *others = (line for line in head[len(preamble) :] if line.text != json_text.FENCE)
    if others and json_text.is_whole_value(first):
        json_text.check_line_count(source, first.number)
        return _table(partial(json_text.lines, source, first.number), "line", source.label)
    names = [choice for choice in choices if not choice.isdigit()]
    jobs = _jobs_in(json_text.document(source, first.number), names, report)
    if isinstance(jobs, tuple):
        # Beside a record, which may have a name of its own, a key is like the index of a CSV.
        heading = "" if any(isinstance(job, tuple) for _, job in jobs[:SAMPLE_ROWS]) else "name"
        as_record = partial(_as_record, heading)
        return _table(lambda _: enumerate(map(as_record, jobs), 1), "item", source.label)
    return _table(lambda _: enumerate(jobs, 1), "item", source.label)


def _jobs_in(document: Any, names: Sequence[str], report: Report) -> list[Any] | Pairs:
    """A list with a size, a record or a list of cells for each job; or else `{name: job}`."""
    if isinstance(document, list):
        return document
    if len(document) == 1 and isinstance(document[0][1], tuple) and _is_plural(document[0][0]):
        return _jobs_in(document[0][1], names, report)
    if columns := _split_columns(document, report.label) or _columns(document, names):
        keys, cells = zip(*columns, strict=True)
        return [tuple(zip(keys, row, strict=True)) for row in zip(*cells, strict=True)]
    wrapped = [pair for pair in document if isinstance(pair[1], list) and _holds_jobs(*pair)]
    if len(wrapped) == 1:
        key, jobs = wrapped[0]
        report.note(f"jobs from the list {quoted(key)}.")
        return list(jobs)
    if wrapped:
        raise InputError(f"{report.label} has several lists that could hold the jobs. Keep one.")
    return [document] if _is_one_record(document, names) else tuple(document)


def _as_record(heading: str, pair: tuple[str, Any]) -> Pairs:
    key, job = pair
    return ((heading, key), *job) if isinstance(job, tuple) else ((heading, key), ("size", job))


def _split_columns(document: Pairs, label: str) -> Pairs:
    """The columns of a frame or a Series that pandas wrote with `orient="split"`, if it did."""
    parts = dict(document[:4])
    data = parts.get("data")
    if parts.keys() - {"index"} not in ({"columns", "data"}, {"name", "data"}):
        return ()
    if not isinstance(data, list) or not data or isinstance(data[0], tuple):
        return ()
    if "name" in parts:
        keys, data = [parts["name"] or "0"], [[cell] for cell in data]
    else:
        keys = parts["columns"]
    index = parts.get("index", data)
    is_regular = all(isinstance(part, list) for part in (keys, index, *data))
    if not is_regular or len(index) != len(data) or set(map(len, data)) != {len(keys)}:
        raise InputError(f'{label}: "data" does not fit its index and columns. Export it again.')
    columns = tuple(zip(map(_cell, keys), zip(*data, strict=True), strict=True))
    return (("", index), *columns) if "index" in parts else columns


def _columns(document: Pairs, names: Sequence[str]) -> Pairs:
    """The columns, if each value is one: lists of one length, or objects with the same keys."""
    values = [value for _, value in document]
    if all(isinstance(value, list) for value in values):
        if len(set(map(len, values))) != 1 or not values[0]:
            return ()
        if len(values) > 1 and named_columns([key for key, _ in document], names):
            return document
        # A list called "jobs" is a column only if it holds their names.
        is_wrapper = any(
            isinstance(first, tuple)
            or (_is_plural(key) and (isinstance(first, list) or is_numeric(_cell(first))))
            for key, first in ((key, value[0]) for key, value in document)
        )
        return () if is_wrapper else document
    if not all(isinstance(value, tuple) and value for value in values):
        return ()
    index = [key for key, _ in values[0]]
    grid = [[_cell(cell) for _, cell in value[:SAMPLE_ROWS]] for value in values[:SAMPLE_ROWS]]
    outer = _likeness([key for key, _ in document[:SAMPLE_ROWS]], grid, names)
    inner = _likeness(index[:SAMPLE_ROWS], zip(*grid, strict=False), names)
    if outer < inner or (outer == inner and not index[0].isdigit()):
        return ()
    if any([key for key, _ in value] != index for value in values):
        return ()
    return (("", index), *((key, [cell for _, cell in value]) for key, value in document))


def _likeness(
    keys: list[str], columns: Iterable[Sequence[str]], names: Sequence[str]
) -> list[bool]:
    """The signs that these keys are headings rather than an index, the surest first."""
    kinds = ({is_numeric(cell) for cell in cells if not is_missing(cell)} for cells in columns)
    return [
        any(headings.matches(name, keys) for name in names),
        any(map(headings.is_size, keys)),
        any(map(headings.is_likely_size, keys)),
        all(map(headings.is_familiar, keys)),
        len(keys) == 1,
        not all(map(str.isdigit, keys)),
        all(len(kind) < 2 for kind in kinds),
        any(map(headings.is_familiar, keys)),
    ]


def _is_plural(key: str) -> bool:
    return headings.spelling(key) in ("jobs", "tasks", "tests", "sizes", "durations")


def _holds_jobs(key: str, values: list[Any]) -> bool:
    is_named = headings.is_size(key) or _is_plural(key)
    return is_named or (bool(values) and isinstance(values[0], tuple))


def _is_one_record(document: Pairs, names: Sequence[str]) -> bool:
    """Whether this is JSON Lines with one line, and not jobs called "name" and "size"."""
    if len(document) > SAMPLE_ROWS:
        return False
    keys = [key for key, value in document if isinstance(value, str)]
    return bool(named_columns(keys, names)) and any(
        headings.spelling(key) in ("id", "jobid")
        or (headings.name_rank(key) is not None and not is_numeric(_cell(value)))
        for key, value in document
    )


def _table(entries: Callable[[Report], Entries], place: str, label: str) -> Table:
    sample = list(islice(entries(Report(label, place)), SAMPLE_ROWS))
    if not sample:
        raise no_jobs(label)
    first = sample[0][1]
    header = None
    if isinstance(first, tuple):
        keys = (key for _, record in sample if isinstance(record, tuple) for key, _ in record)
        header = list(dict.fromkeys(keys))
    width = len(header) if header is not None else len(first) if isinstance(first, list) else 1
    if width == 0:
        raise no_jobs(label)
    rows = [_row(value, header, width) for _, value in sample]
    batches = partial(_batches, entries, header, width)
    return Table(width, header, [row for row in rows if row], batches, place, decimal_mark=".")


def _batches(
    entries: Callable[[Report], Entries], header: list[str] | None, width: int, report: Report
) -> Iterator[Batch]:
    remaining = iter(entries(report))
    while batch := list(islice(remaining, _BATCH_CELLS // width + 1)):
        if cells := _plain_cells([value for _, value in batch], header):
            yield Batch([place for place, _ in batch], cells, width)
            continue
        places, rows = [], []
        for place, value in batch:
            if row := _row(value, header, width):
                places.append(place)
                rows.append(row)
            else:
                report.problem(place, "this entry is not shaped like the first. Make them alike.")
        if places:
            yield Batch.of(places, rows, width)


def _plain_cells(values: list[Any], header: list[str] | None) -> list[str] | None:
    """A shortcut for records that have the header's keys in order, and only ASCII values."""
    if header is None or set(map(type, values)) != {tuple}:
        return None
    flat = list(chain.from_iterable(chain.from_iterable(values)))
    keys, cells = flat[0::2], flat[1::2]
    is_regular = set(map(len, values)) == {len(header)} and keys == header * len(values)
    is_plain = is_regular and set(map(type, cells)) == {str} and "".join(cells).isascii()
    return cells if is_plain else None


def _row(value: Any, header: list[str] | None, width: int) -> list[str] | None:
    if header is not None:
        if not isinstance(value, tuple):
            return None
        record = dict(value)
        if len(record) < len(value):
            record = _with_repeats(value)
        return [_cell(record.get(key, "")) for key in header]
    cells = value if isinstance(value, list) else [value]
    return [_cell(cell) for cell in cells] if len(cells) == width else None


def _with_repeats(pairs: Any) -> dict[str, Any]:
    """A record in which a repeated key has all its values, so that as a size it is refused."""
    values: dict[str, list[str]] = {}
    for key, value in pairs:
        values.setdefault(key, []).append(_cell(value))
    return {key: " or ".join(dict.fromkeys(cells)) for key, cells in values.items()}


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # An escape can spell half a surrogate pair, which no output could encode.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list | tuple):
        return "[...]" if isinstance(value, list) else "{...}"
    return json.dumps(value)
