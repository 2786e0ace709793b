import io
import zipfile
from datetime import datetime, time, timedelta
from fractions import Fraction

import openpyxl
import pytest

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


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "declares XML entities"),
        (b"<sheetData>", b"<a>" * 40, "deeper than the limit"),
        (b'<row r="3"', b'<row r="999999999"', "limit of 1,000 rows"),
        (b"<sheetData>", b" " * 100_000, "limit of 100,000 bytes, unpacked"),
        (b"<v>30</v>", b"<v>x</v>", "cannot be read as a workbook"),
    ],
    ids=["entities", "nesting", "rows", "bytes", "damage"],
)
def test_a_workbook_past_a_limit_is_refused(refusal, monkeypatch, old, new, message):
    monkeypatch.setattr("fairopt.readers.formats.xlsx.MAX_UNPACKED_BYTES", 100_000)
    monkeypatch.setattr("fairopt.readers.formats.xlsx.MAX_ROWS", 1000)
    assert message in refusal(edited(old, new))
