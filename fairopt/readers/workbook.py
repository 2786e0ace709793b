"""A sheet of a workbook (.xlsx, .xlsb, .xls or .ods) as text, to be read as any other table."""

import csv
import io
import re
import zipfile
from collections.abc import Callable
from datetime import date, datetime, time

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fairopt.errors import InputError, quoted
from fairopt.quantities import is_numeric
from fairopt.readers.options import NameOrNumber, Options
from fairopt.readers.report import Report, listed
from fairopt.readers.values.dates import is_date

MAX_UNPACKED_BYTES = 2**28
MAX_CELLS = 50_000_000

_TOP_ROWS = 40
_DAY_ZERO = datetime(1899, 12, 31)
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*?\bt=)"e"')


def sheet_text(
    data: bytes, options: Options, report: Report, is_wanted: Callable[[list[str]], object]
) -> str:
    """A line for each row of the sheet, with tabs between its cells."""
    try:
        book = CalamineWorkbook.from_filelike(_with_errors_as_text(data, report))
        title = _choose_sheet(book, options.sheet, report, is_wanted)
        rows = _rows(book, title, report)
    except InputError:
        raise
    except Exception as error:  # zipfile and calamine have no one class for a damaged file.
        raise report.refusal(
            "is a spreadsheet or a zip archive. Save it as CSV, or unpack it: it cannot be read as "
            "a workbook, and may be damaged, encrypted or too large."
        ) from error
    report.place_noun = "row"
    if not any(any(row[1:]) for row in rows):
        return "\n".join(map("".join, rows))
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()


def _with_errors_as_text(data: bytes, report: Report) -> io.BytesIO:
    """A copy in which cells such as #DIV/0! are text, since calamine would read them as blank."""
    if not data.startswith(b"PK"):
        return io.BytesIO(data)
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as parts, zipfile.ZipFile(copy, "w") as copied:
        # zipfile unpacks no part past the size that it declares.
        if sum(part.file_size for part in parts.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(f"{MAX_UNPACKED_BYTES:,} bytes, unpacked", report)
        for name in parts.namelist():
            part = parts.read(name)
            copied.writestr(name, _ERROR_CELL.sub(rb'\1"str"', part) if b't="e"' in part else part)
    copy.seek(0)
    return copy


def _choose_sheet(
    book: CalamineWorkbook,
    given: NameOrNumber | None,
    report: Report,
    is_wanted: Callable[[list[str]], object],
) -> str:
    """The sheet that is asked for, or else the first that looks most like the table wanted."""
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    titles = [sheet.name for sheet in sheets]
    if given is not None:
        by_number = {str(number): title for number, title in enumerate(titles, 1)}
        by_name = {title.casefold(): title for title in titles if isinstance(given, str)}
        if title := (by_number | by_name).get(str(given).casefold()):
            return title
        raise report.refusal(
            f"has no sheet {quoted(str(given))}. Give --sheet {listed(map(quoted, titles), 'or')}."
        )
    if len(titles) == 1:
        return titles[0]
    merits = {}
    for sheet in sheets:
        if top := _rows(book, sheet.name, report, _TOP_ROWS):
            has_numbers = any(is_numeric(cell) or is_date(cell) for row in top for cell in row)
            is_visible = sheet.visible == SheetVisibleEnum.Visible
            merits[sheet.name] = is_visible, any(map(is_wanted, top)), has_numbers
    best = max(merits, key=merits.__getitem__, default=titles[0])
    if others := [quoted(title) for title in merits if title != best]:
        report.note(
            f"read the sheet {quoted(best)}, not {listed(others, 'or')}. "
            "Choose another with --sheet."
        )
        report.label += f", sheet {quoted(best)}"
    return best


def _rows(
    book: CalamineWorkbook, title: str, report: Report, most: int | None = None
) -> list[list[str]]:
    sheet = book.get_sheet_by_name(title)
    if (sheet.total_height + 1) * (sheet.total_width + 1) > MAX_CELLS:
        raise _too_large(f"{MAX_CELLS:,} cells in a sheet", report)
    rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False, nrows=most)]
    while rows and not any(rows[-1]):
        rows.pop()
    return rows


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    # Excel stores a time as a part of a day, so 25 hours can come back as a date in 1900.
    if isinstance(value, date) and value.year <= 1900:
        return str(datetime.fromisoformat(value.isoformat()) - _DAY_ZERO)
    if isinstance(value, date | time):
        return value.isoformat()
    return re.sub(r"[\t\r\n\0]", " ", str(value)).strip()


def _too_large(limit: str, report: Report) -> InputError:
    return report.refusal(f"holds more than the limit of {limit}. Save the sheet as CSV.")
