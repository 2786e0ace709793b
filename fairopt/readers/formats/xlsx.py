"""An Excel workbook. A sheet is read as its text would be, with titles, units and totals."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from itertools import islice
from typing import Any

from fairopt.errors import InputError, quoted
from fairopt.quantities import is_numeric
from fairopt.readers import headings
from fairopt.readers.formats import delimited, lists
from fairopt.readers.markup.xml_tags import opening_tags
from fairopt.readers.options import Choice, Options
from fairopt.readers.report import Report, listed
from fairopt.readers.source import BLOCK_LENGTH, Source
from fairopt.readers.table import Table
from fairopt.readers.values.dates import is_date

MAX_UNPACKED_BYTES = 2**28
MAX_ROWS = 2**20
"""Excel's own limit."""

_DAY_ZERO = datetime(1899, 12, 31)


def read(source: Source, options: Options, report: Report) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles that openpyxl leaves out.
            sheet = _sheet(_open(source.archive or b"", source.label), options, report)
            text = _as_text(sheet, source.label)
    except InputError:
        raise
    except Exception as error:  # zipfile and openpyxl have no one class for a damaged file.
        raise InputError(
            f"{source.label} is a spreadsheet or a zip archive. Save it as CSV, or unpack it: "
            "it cannot be read as a workbook in .xlsx."
        ) from error
    report.place = "row"
    cells = Source(source.label, [text])
    if not cells.content:
        raise report.no_jobs()
    if lists.confirms(cells, options):
        return lists.read(cells, options, report)
    # Without a tab there is one column, which may hold a pasted CSV.
    return delimited.read(
        cells, replace(options, separator="\t") if "\t" in text else options, report
    )


def _open(archive: bytes, label: str) -> Any:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(archive)) as members:
        # zipfile unpacks no member past the size that it declares.
        if sum(member.file_size for member in members.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(label, f"{MAX_UNPACKED_BYTES:,} bytes, unpacked")
        for member in members.infolist():
            if member.filename.endswith((".xml", ".rels")):
                with members.open(member) as part:
                    for _ in opening_tags(iter(partial(part.read, BLOCK_LENGTH), b""), label):
                        pass
    return openpyxl.load_workbook(
        io.BytesIO(archive), read_only=True, data_only=True, keep_links=False
    )


def _sheet(workbook: Any, options: Options, report: Report) -> Any:
    """The sheet that is asked for, or else the first that looks most like a table of jobs."""
    sheets = workbook.worksheets
    titles = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        return sheets[_find_sheet(titles, options.sheet, report.label)]
    merits = [_merit(sheet, options) for sheet in sheets]
    best = merits.index(max(merits))
    if others := [quoted(titles[i]) for i, merit in enumerate(merits) if i != best and merit[0]]:
        report.note(
            f"read the sheet {quoted(titles[best])}, not {listed(others, 'or')}. "
            "Choose another with --sheet."
        )
        report.label += f", sheet {quoted(titles[best])}"
    return sheets[best]


def _find_sheet(titles: list[str], choice: Choice, label: str) -> int:
    folded = [title.casefold() for title in titles]
    if isinstance(choice, str) and choice.casefold() in folded:
        return folded.index(choice.casefold())
    if str(choice) in map(str, range(1, len(titles) + 1)):
        return int(choice) - 1
    raise InputError(
        f"{label} has no sheet {quoted(str(choice))}. "
        f"Give --sheet {listed(map(quoted, titles), 'or')}."
    )


def _merit(sheet: Any, options: Options) -> tuple[bool, ...]:
    rows = list(islice(_rows(sheet), delimited.HEADER_WITHIN))
    has_numbers = any(is_numeric(cell) or is_date(cell) for row in rows for cell in row)
    has_sizes = any(headings.named_columns(row, options.headings) for row in rows)
    return any(rows), sheet.sheet_state == "visible", has_numbers, has_sizes


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs state them wrongly, and rows would be lost.
    for values in sheet.iter_rows(values_only=True):
        cells = ["" if value is None else _cell(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        yield cells


def _as_text(sheet: Any, label: str) -> str:
    """One line for each row, so that a line's number is the row's."""
    rows, width, length = [], 0, 0
    for cells in _rows(sheet):
        rows.append(cells)
        width, length = max(width, len(cells)), length + sum(map(len, cells))
        if len(rows) > MAX_ROWS:
            raise _too_large(label, f"{MAX_ROWS:,} rows in a sheet")
        if length + width * len(rows) > MAX_UNPACKED_BYTES:
            raise _too_large(label, f"{MAX_UNPACKED_BYTES:,} characters in a sheet")
    while rows and not rows[-1]:
        rows.pop()
    if width == 1:
        return "\n".join(map("".join, rows))
    text = io.StringIO()
    padded = (cells + [""] * (width - len(cells)) for cells in rows)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(padded)
    return text.getvalue().removesuffix("\n")


def _cell(value: object) -> str:
    # Excel stores a time as a part of a day, so 25 hours can come back as a date in 1900.
    if isinstance(value, datetime) and value.year <= 1900:
        return str(value - _DAY_ZERO)
    if isinstance(value, datetime | time):
        return value.isoformat()
    return re.sub(r"[\t\r\n\0]", " ", str(value)).strip()


def _too_large(label: str, limit: str) -> InputError:
    return InputError(f"{label} holds more than the limit of {limit}. Save the sheet as CSV.")
