"""A line `name:seconds` for each job, as Ruby's parallel_tests and many scripts write them."""

import re
from collections.abc import Iterator

from fairopt.quantities import is_numeric
from fairopt.readers import headings
from fairopt.readers.source import Source
from fairopt.readers.table import Table, TableRow
from fairopt.readers.values.dates import is_date

# A name may hold colons itself, so the size is what follows the last one, unless it is a clock.
_JOB = re.compile(r"(.+?):(\s*(?:\d+-)?\d+(?::[0-5]\d){1,2}(?:\.\d+)?|[^:]*)")
_LONGEST = 2000


def recognises(source: Source) -> bool:
    if source.options.separator or source.options.header is not None:
        return False
    lines = [line.text for line in source.content]
    if _is_header(lines[0]):
        del lines[0]
    return bool(lines) and _is_job(lines[0]) and sum(map(_is_job, lines)) >= len(lines) / 2


def read(source: Source) -> Table:
    first = source.content[0]
    has_header = _is_header(first.text) if source.options.header is None else source.options.header
    header = (has_header and _cells(first.text)) or ["name", "seconds"]
    rows = _jobs(source, first.number + 1 if has_header else 1)
    return Table.of_rows(
        header, rows, source.report, size_columns=[1], name_column=0, may_have_totals=True
    )


def _cells(text: str) -> list[str] | None:
    job = _JOB.fullmatch(text.strip()) if len(text) < _LONGEST else None
    return [job[1].strip(), job[2].strip()] if job else None


def _is_header(text: str) -> bool:
    cells = _cells(text)
    return bool(
        cells and headings.name_rank(cells[0]) is not None and headings.is_familiar(cells[1])
    )


def _is_job(text: str) -> bool:
    """Whether a line is `name:seconds`, unlike the rows `build,12:30` and `5,host:80`."""
    if not (cells := _cells(text)) or not is_numeric(cells[1]):
        return False
    words = re.split(r"[,;|\t]" if ": " in text else r"[,;|\s]", cells[0])
    return not any(is_numeric(word.strip('"')) or is_date(word) for word in words)


def _jobs(source: Source, first: int) -> Iterator[TableRow]:
    for number, text in source.records(first):
        if cells := _cells(text):
            yield number, cells
        else:
            source.report.reject(
                number, "this is not a name, a colon and a size. Correct or remove it."
            )
