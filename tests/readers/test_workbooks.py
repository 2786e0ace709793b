import io
import zipfile
from datetime import datetime, time, timedelta
from fractions import Fraction

import openpyxl
import pytest

from fairopt.problems import Assignment, Matching

QUEUE = [["name", "size"], ["build", 30], ["test", 0.1]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def edited(old, new):
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Jobs=QUEUE))) as parts,
        zipfile.ZipFile(saved, "w") as copy,
    ):
        assert old in parts.read(SHEET)
        for part in parts.namelist():
            data = parts.read(part)
            copy.writestr(part, data.replace(old, new) if part == SHEET else data)
    return saved.getvalue()


@pytest.mark.parametrize(
    "rows",
    [
        QUEUE,
        QUEUE[1:],
        [["Queue of week 12"], [], *QUEUE, ["Total", 30.1]],
        [[], *([None, *row] for row in QUEUE)],
        [["name,size"], ["build,30"], ["test,0.1"]],
        [["name", "time"], ["build", time(0, 0, 30)], ["test", timedelta(seconds=0.1)]],
    ],
)
def test_a_sheet_reads_as_its_text_would(read, rows):
    jobs = read(workbook(Jobs=rows))
    assert (list(jobs), jobs.names) == ([30, Fraction(1, 10)], ["build", "test"])


def test_dates_in_a_sheet_give_a_span(read):
    rows = [["job", "start", "end"], ["a", datetime(2024, 3, 1, 23), datetime(2024, 3, 2, 1)]]
    assert list(read(workbook(Jobs=rows))) == [7200]


def test_the_sheet_with_jobs_is_found_and_can_be_chosen(read, refusal):
    book = workbook(About=[["Version", 2]], Empty=[], May=QUEUE, June=[["size"], [7]])
    assert 'read the sheet "May", not "About" or "June"' in read(book).notes[0]
    assert list(read(book, sheet="june")) == list(read(book, sheet="4")) == [7]
    assert '"About", "Empty", "May" or "June"' in refusal(book, sheet="July")
    assert "no sheets" in refusal("1,2", sheet="May")


def test_a_bad_cell_is_refused_with_its_row(refusal):
    assert 'row 5: size "x"' in refusal(workbook(Jobs=[*QUEUE, [], ["two\nlines", "x"]]))


def test_rows_past_the_stated_dimensions_are_read(read):
    assert len(read(edited(b'"A1:B3"', b'"A1:B2"'))) == 2


def test_a_formula_that_failed_is_refused_and_not_read_as_blank(refusal):
    assert 'row 3: size "#DIV/0!"' in refusal(workbook(Jobs=[["size"], [1], ["#DIV/0!"], [2]]))


def test_a_damaged_workbook_is_refused(refusal):
    assert "cannot be read as a workbook" in refusal(edited(b"</sheetData>", b"<c r='?'>"))


def test_a_workbook_that_unpacks_to_too_much_is_refused(refusal):
    book = bytearray(workbook(Jobs=QUEUE))
    size = book.index(b"PK\x01\x02") + 24  # The first part's unpacked size, in the directory.
    book[size : size + 4] = (2**28).to_bytes(4, "little")
    assert "limit of 268,435,456 bytes, unpacked" in refusal(bytes(book))


def test_a_cell_in_the_far_corner_is_refused_at_once(refusal):
    assert "too large" in refusal(edited(b'r="B3"', b'r="XFD1048576"'))


def test_an_opendocument_sheet_is_read(read):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(f"<table:table-row>{cell.format(size)}</table:table-row>" for size in (30, 0.1))
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as parts:
        parts.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        parts.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        parts.writestr("content.xml", f'<table:table table:name="Jobs">{rows}</table:table>')
    assert list(read(saved.getvalue())) == [30, Fraction(1, 10)]


def test_a_matrix_and_an_edge_list_are_read_from_their_sheets(saved):
    matrix = [["March"], [], ["name", "day", "night"], ["ann", 2, 9], ["bob", 8, 3]]
    path = saved(workbook(Costs=matrix, Rooms=[["Ann Lee", "Bob Ray", 1.5]]))
    assert Assignment.read(path).baseline() == [5.5, 5.5]
    assert Matching.read(path, sheet="rooms").agents == ("Ann Lee", "Bob Ray")
