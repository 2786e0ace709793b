import io
import pickle
from datetime import UTC, datetime
from fractions import Fraction

import pytest

from fairopt.errors import InputError
from fairopt.readers.jobs import read_jobs


def queue(cells):
    return "size;due\n" + "".join(f"1;{cell}\n" for cell in cells)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["10", "-2", "0,5"], [10, -2, Fraction(1, 2)]),
        (["1 h", "00:01:00"], [3600, 60]),
        (["2024-03-01T10:00:05", "2024/3/2"], [(2024, 3, 1, 10, 0, 5), (2024, 3, 2)]),
        (["01.02.2024", "13.02.2024 9:30"], [(2024, 2, 1), (2024, 2, 13, 9, 30)]),
        (["1/2/2024 12:05 AM", "1/13/2024 1:00 pm"], [(2024, 1, 2, 0, 5), (2024, 1, 13, 13)]),
        (["5 Mar 2024", "March 6, 2024 10:00"], [(2024, 3, 5), (2024, 3, 6, 10)]),
    ],
)
def test_priorities_are_numbers_durations_or_dates(read, cells, values):
    expected = [datetime(*value) if isinstance(value, tuple) else value for value in values]
    assert read(queue(cells)).columns.priorities("due") == expected


def test_time_zones_are_respected(read):
    jobs = read(queue(["2024-03-01 12:00+02:00", "2024-03-01T10:00Z"]))
    assert jobs.columns.priorities("due") == [datetime(2024, 3, 1, 10, tzinfo=UTC)] * 2


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1", "high"], 'line 3: priority "high" is not a number'),
        (["1", ""], "line 3: priority is empty"),
        (["Unknown", "2024-03-01"], 'line 2: priority "Unknown" is not a date'),
        (["2024-02-30"], "line 2: .* is not a date"),
        (["01/02/2024", "03/04/2024"], "line 2: .* the day or the month first"),
        (["13/01/2024", "01/13/2024"], "line 3: .* is not a date"),
        (["2024-03-01T10:00Z", "2024-03-01T10:00"], "line 3: .* time zone"),
    ],
)
def test_a_bad_priority_is_refused_with_its_line(read, cells, message):
    with pytest.raises(InputError, match=message):
        read(queue(cells)).columns.priorities("due")


def test_rows_that_are_no_jobs_have_no_priority(read):
    jobs = read("name,size,due\na,1,9\n\nb,2,8\nTotal,3,\n")
    assert jobs.columns.priorities("due") == [9, 8]


def test_the_file_is_read_once(read, tmp_path):
    jobs = read(queue("56"))
    (tmp_path / "jobs").unlink()
    assert jobs.columns.priorities("due") == [5, 6]


def test_jobs_from_standard_input_keep_their_priorities_through_a_pickle(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(queue("56").encode())))
    jobs = read_jobs("-", progress=lambda done, total: None)
    assert pickle.loads(pickle.dumps(jobs)).columns.priorities("due") == [5, 6]
