import gzip
import io
import os
import threading

import pytest

from fairopt.errors import InputError
from fairopt.readers.jobs import read_jobs

TEXT = "name,size\nZoë’s,30\ntest,5\n"
PACKED = gzip.compress(TEXT.encode())


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_end_gives_the_same_jobs(read, encoding, end):
    jobs = read(TEXT.replace("\n", end).encode(encoding))
    assert (jobs.sizes, jobs.names) == ((30, 5), ["Zoë’s", "test"])


def test_a_late_byte_decides_for_windows_1252(read):
    jobs = read(b"name,size\n" + b"a,1\n" * 40_000 + b"\xe9,2\n")
    assert jobs.names[-1] == "é"
    assert "jobs: read as Windows-1252, since it is not UTF-8." in jobs.notes


def test_every_member_of_a_gzip_file_is_read(read):
    assert read(PACKED + gzip.compress(b"ship,12\n" * 50_000) + bytes(9)).sizes[:3] == (30, 5, 12)


def test_a_gzip_file_cut_anywhere_or_altered_is_refused(refusal):
    for length in range(2, len(PACKED)):
        assert "cut short or damaged" in refusal(PACKED[:length])
    assert "cut short or damaged" in refusal(PACKED[:-8] + bytes(4) + PACKED[-4:])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04\x14\x00", "is a spreadsheet or a zip archive. Save it as CSV"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "is binary or damaged"),
        (TEXT.encode("utf-16")[:-1], "is binary or damaged"),
        (b"<?xml version='1.0'?>\n<jobs/>", "is XML or HTML"),
    ],
)
def test_other_kinds_of_file_are_refused_by_name(refusal, content, message):
    assert message in refusal(content)


def test_a_path_that_is_no_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_jobs(tmp_path / "missing.csv")
    with pytest.raises(InputError, match="is a directory"):
        read_jobs(tmp_path)


@pytest.mark.parametrize("path", [io.StringIO(TEXT), None, 0, [1, 2], b"jobs", "a\0"])
def test_what_is_no_path_is_refused(path):
    with pytest.raises(InputError, match="Give the name of a file"):
        read_jobs(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes here")
def test_a_named_pipe_is_read_once_and_serves_priorities_too(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    writer = threading.Thread(target=pipe.write_bytes, args=[PACKED], daemon=True)
    writer.start()
    jobs = read_jobs(pipe)
    writer.join()
    assert jobs.columns.priorities("size") == [30, 5]


@pytest.mark.parametrize("text", ["1\n" * 200_000, f"[{'1,' * 200_000}1]"], ids=["lines", "json"])
def test_progress_rises_to_the_size_of_the_file(read, text):
    calls = []
    read(text, progress=lambda done, total: calls.append((done, total)))
    assert len(calls) > 1
    assert calls == sorted(calls)
    assert calls[-1] == (len(text), len(text))


def test_a_gzip_bomb_of_lines_is_refused(refusal):
    assert "the limit is 10,000,000 jobs" in refusal(gzip.compress(b"1\n" * 10**6) * 1000)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,1\n" * 300 + "b" * 10**6 + ",1\n", "line 301: this line is longer than the limit"),
        (("1," * 10_000 + "1\n") * 2, "more than 10,000 columns"),
        ("#\n" * 10_001 + "1\n", "more comments than the limit"),
    ],
    ids=["row", "columns", "comments"],
)
def test_a_table_past_a_limit_is_refused(refusal, content, message):
    assert message in refusal(content)


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("source.MAX_BYTES", gzip.compress(b"1\n" * 51), "limit of 100 bytes, unpacked"),
        ("source.MAX_LINE_LENGTH", "1," * 51, "line 1: this line is longer than the limit of 100"),
        ("jobs.formats.json_values.MAX_LINE_LENGTH", "[" + "1,\n" * 50 + "1]", "one JSON document"),
        ("jobs.formats.json_values.MAX_JOBS", "[" + "1," * 100 + "1]", "jobs, which is the limit"),
        ("table.MAX_JOBS", '{"size": 1}\n' * 101, "jobs, which is the limit"),
        ("table.MAX_JOBS", "1 " * 101, "jobs, which is the limit"),
        ("table.MAX_JOBS", "size\n" + "1\n" * 101, "jobs, which is the limit"),
    ],
    ids=lambda value: value if str(value).count("MAX") else "",
)
def test_a_limit_too_high_to_reach_in_a_test_holds_when_lowered(
    refusal, monkeypatch, limit, content, message
):
    monkeypatch.setattr(f"fairopt.readers.{limit}", 100)
    assert message in refusal(content)


def test_a_header_does_not_count_towards_the_limit_on_jobs(read, monkeypatch):
    monkeypatch.setattr("fairopt.readers.table.MAX_JOBS", 100)
    assert len(read("size\n" + "1\n" * 100)) == 100
