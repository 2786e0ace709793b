"""Where the jobs are in a JSON document: in a list, under names, in columns, or wrapped."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, TypeAlias

from fairopt.errors import quoted
from fairopt.quantities import is_missing, is_numeric
from fairopt.readers import headings
from fairopt.readers.headings import Role, having, named_columns
from fairopt.readers.jobs.formats.json_values import as_cell
from fairopt.readers.report import Report, listed
from fairopt.readers.source import SAMPLE_ROWS

Pairs: TypeAlias = tuple[tuple[str, Any], ...]
"""A JSON object."""


def jobs_in(document: Any, names: Sequence[str], report: Report) -> Iterable[Any]:
    """A size, a record or a list of cells for each job. `names` are the headings asked for."""
    if not isinstance(document, tuple):
        return document if isinstance(document, list) else [document]
    key, inner = document[0] if len(document) == 1 else ("", None)
    if isinstance(inner, tuple) and (_is_plural(key) or page_of(inner, names)):
        return jobs_in(inner, names, report)
    if columns := _split_columns(document, report) or _columns(document, names):
        keys, cells = zip(*columns, strict=True)
        return (tuple(zip(keys, row, strict=True)) for row in zip(*cells, strict=True))
    if wrapped := _wrapped(document, names, report):
        key, jobs = wrapped
        report.note(f"jobs from the list {quoted(key)}.")
        return jobs_in(jobs, names, report)
    if _is_one_record(document, names):
        return [document]
    # A record may hold a name of its own, so its key gets a blank heading, as an index has.
    has_records = any(isinstance(job, tuple) for _, job in document[:SAMPLE_ROWS])
    return map(partial(_as_record, "" if has_records else "name"), document)


def page_of(entry: Any, names: Sequence[str]) -> list[Any] | None:
    """The jobs on one page of an API's answer, such as `{"total_count": 2, "jobs": […]}`."""
    if not isinstance(entry, tuple) or _has_sizes([entry], names):
        return None
    if any(headings.name_rank(key) is not None and isinstance(value, str) for key, value in entry):
        return None
    lists = [value for key, value in entry if isinstance(value, list) and _is_plural(key)]
    return lists[0] if len(lists) == 1 and all(isinstance(job, tuple) for job in lists[0]) else None


def _wrapped(document: Pairs, names: Sequence[str], report: Report) -> tuple[str, Any] | None:
    """The list that holds the jobs, where other members describe the export."""
    found = [pair for pair in document if isinstance(pair[1], list) and _holds_jobs(*pair)]
    if not found and len(document) < SAMPLE_ROWS:
        found = [(key, jobs) for key, value in document if (jobs := page_of(value, names))]
    if len(found) > 1:
        with_sizes = [(key, jobs) for key, jobs in found if _has_sizes(jobs, names)]
        found = with_sizes or [(key, jobs) for key, jobs in found if _is_plural(key)] or found
    if len(found) > 1:
        raise report.refusal(
            f"has several lists that could hold the jobs: "
            f"{listed((quoted(key) for key, _ in found), 'and')}. Keep one."
        )
    return found[0] if found else None


def _has_sizes(values: list[Any], names: Sequence[str]) -> bool:
    """Whether these are bare values, or records with a key for a size, or a start and an end."""
    return bool(values) and (
        not isinstance(values[0], tuple)
        or bool(named_columns([key for key, _ in values[0]], names))
    )


def _as_record(heading: str, pair: tuple[str, Any]) -> Pairs:
    key, job = pair
    return ((heading, key), *job) if isinstance(job, tuple) else ((heading, key), ("size", job))


def _split_columns(document: Pairs, report: Report) -> Pairs:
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
        raise report.refusal('has "data" that does not fit its index and columns. Export it again.')
    columns = tuple(zip(map(as_cell, keys), zip(*data, strict=True), strict=True))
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
            or (_is_plural(key) and (isinstance(first, list) or is_numeric(as_cell(first))))
            for key, first in ((key, value[0]) for key, value in document)
        )
        return () if is_wrapper else document
    if not all(isinstance(value, tuple) and value for value in values):
        return ()
    # This is either {column: {row: cell}} or {row: {column: cell}}.
    index = [key for key, _ in values[0]]
    grid = [[as_cell(cell) for _, cell in value[:SAMPLE_ROWS]] for value in values[:SAMPLE_ROWS]]
    outer = _signs_of_headings([key for key, _ in document[:SAMPLE_ROWS]], grid, names)
    inner = _signs_of_headings(index[:SAMPLE_ROWS], zip(*grid, strict=False), names)
    if outer < inner or (outer == inner and not index[0].isdigit()):
        return ()
    if any([key for key, _ in value] != index for value in values):
        return ()
    return (("", index), *((key, [cell for _, cell in value]) for key, value in document))


def _signs_of_headings(
    keys: list[str], columns: Iterable[Sequence[str]], names: Sequence[str]
) -> list[bool]:
    """The signs that these keys are headings rather than an index, the surest first."""
    kinds = ({is_numeric(cell) for cell in cells if not is_missing(cell)} for cells in columns)
    return [
        any(headings.matches(name, keys) for name in names),
        bool(having(Role.SIZE, keys)),
        bool(having(Role.LIKELY_SIZE, keys)),
        all(map(headings.is_familiar, keys)),
        len(keys) == 1,
        not all(map(str.isdigit, keys)),
        all(len(kind) < 2 for kind in kinds),
        any(map(headings.is_familiar, keys)),
    ]


def _is_plural(key: str) -> bool:
    return headings.spelling(key) in ("jobs", "tasks", "tests", "sizes", "durations")


def _holds_jobs(key: str, values: list[Any]) -> bool:
    is_named = Role.SIZE in headings.roles(key) or _is_plural(key)
    return is_named or (bool(values) and isinstance(values[0], tuple))


def _is_one_record(document: Pairs, names: Sequence[str]) -> bool:
    """Whether this is JSON Lines with one line, and not jobs called "name" and "size"."""
    if len(document) > SAMPLE_ROWS:
        return False
    keys = [key for key, value in document if isinstance(value, str)]
    return bool(named_columns(keys, names)) and any(
        headings.spelling(key) in ("id", "jobid")
        or (headings.name_rank(key) is not None and not is_numeric(as_cell(value)))
        for key, value in document
    )
