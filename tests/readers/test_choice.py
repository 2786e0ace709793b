import json
import pickle
from fractions import Fraction

import pytest

from fairopt.scheduling.conversion import weighted


@pytest.mark.parametrize(
    ("header", "rows", "sizes", "unit"),
    [
        ("start,end", "1,3.5\n10,10", ["5/2", 0], None),
        ("start_ms,end_ms", "1,3\n10,15", [2, 5], "ms"),
        ("Begin,Finish", "9:00,10:30\n11:50 AM,1:00 PM", [5400, 4200], "s"),
        ("startedAt,completedAt", "2024-03-01T10:00Z,2024-03-01T12:00:00.5+02:00", ["1/2"], "s"),
        ("start_time,stop_time", "01/03/2024 23:00,13/03/2024 23:00", [12 * 86_400], "s"),
        ("started,ended", "Tue May  2 11:04:04 2017,Tue May  2 11:04:09 2017", [5], "s"),
        ("start,end", "1,3\n2,\n,\n4,-", [2], None),
    ],
)
def test_a_start_and_an_end_beat_a_guess(read, header, rows, sizes, unit):
    lines = (f"job {i},{row},7\n" for i, row in enumerate(rows.splitlines()))
    jobs = read(f"name,{header},cost\n" + "".join(lines))
    assert (list(jobs), jobs.unit) == (list(map(Fraction, sizes)), unit)


def test_any_two_columns_can_be_the_start_and_the_end(read, refusal):
    assert list(read("in,out,size\n1,4,9\n", start="in", end="out")) == [3]
    assert 'line 2: the end "1" is before the start "4"' in refusal("start,end\n4,1\n")


@pytest.mark.parametrize("row", ["b,2024-01-01", '"b,2024-01-01,2024-01-03'])
def test_a_bad_row_among_spans_of_dates_is_refused_and_not_dropped(refusal, row):
    assert "line 3: " in refusal(f"job,start,end\na,2024-01-01,2024-01-02\n{row}\n")


def test_ci_jobs_that_have_not_run_are_skipped(read):
    start, end = "2024-05-01T10:00:00Z", "2024-05-01T10:00:30Z"
    github = [
        {"run_attempt": 1, "conclusion": "failure", "started_at": start, "completed_at": end},
        {"run_attempt": 1, "conclusion": "skipped", "started_at": end, "completed_at": start},
        {"run_attempt": 1, "conclusion": None, "started_at": start, "completed_at": None},
        {"conclusion": "", "started_at": start, "completed_at": "0001-01-01T00:00:00Z"},
    ]
    gitlab = [
        {"status": "success", "duration": 30, "started_at": start, "finished_at": end},
        {"status": "running", "duration": 4, "started_at": start, "finished_at": None},
        {"status": "manual", "duration": None, "started_at": None, "finished_at": None},
    ]
    jenkins = [{"duration": 30, "building": False}, {"duration": 0, "building": True}]
    for records in (github, gitlab, jenkins):
        assert list(read(json.dumps(records))) == [30]
        assert list(read("\n".join(json.dumps(job, indent=2) for job in records))) == [30]


@pytest.mark.parametrize("form", ["{}{}", "{}\n{}\n", "[{}, {}]"])
def test_the_pages_of_an_answer_are_one_list_of_jobs(read, form):
    pages = (json.dumps({"total_count": 2, "jobs": [{"start": 1, "end": end}]}) for end in (4, 6))
    assert list(read(form.format(*pages))) == [3, 5]


def test_a_pending_job_with_a_size_is_a_job(read):
    assert list(read("task,hours,status\na,3,pending\nb,4,running\n")) == [3, 4]


def test_a_nested_usual_heading_beats_a_guess(read):
    records = [{"name": f"j{i}", "nodes": 1, "time": {"elapsed": i, "user": 9}} for i in (3, 4)]
    assert list(read(json.dumps(records))) == [3, 4]
    assert list(read(json.dumps(records), size="time.user")) == [9, 9]


def test_a_guess_is_called_one(read):
    assert "a guess" in read("name,cost\na,1\nb,2\n").notes[0]
    assert "a guess" not in read("name,time\na,1\nb,2\n").notes[0]


def test_a_name_that_all_jobs_share_is_no_name(read):
    assert read("name,id,size\nsim,7,1\nsim,8,2\n").names == ["7", "8"]
    assert read("name,size\nsim,1\nsim,2\n").names is None
    assert read("name,size\nsim,1\nsim,2\n", name="name").names == ["sim", "sim"]
    assert read("name,size\n" + "sim,1\n" * 300 + "other,2\n").name(300) == "other"


def test_a_column_of_constraints_is_pointed_out_if_it_holds_any(read):
    assert '"depends_on" is ignored' in read("name,size,depends_on\na,1,\nb,2,a\n").notes[1]
    assert len(read("name,size,depends_on\na,1,\nb,2,\n").notes) == 1


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("run time (ms)\n5\n", "ms"),
        ("name,Hours\na,5\n", "h"),
        ("name,size\n,(min)\na,5\nb,6\n", "min"),
        ("name,size,unit\na,5,days\n", "d"),
        ("name,minutes\na,5 h\n", "s"),
        ("name,d\na,5\nb,6\n", None),
    ],
)
def test_the_unit_is_known_where_the_file_says_it(read, text, unit):
    assert read(text).unit == unit


def test_weights_come_from_a_column_at_once_or_later(read, refusal):
    text = "job;effort;value\na;1;0,5\nb;2;3\n"
    assert read(text, weight="value").weights == (Fraction(1, 2), 3)
    assert weighted(read(text, size="effort"), "value") == read(text, weight=3)
    assert refusal("size,w\n1,\n2,-1\n", weight="w").splitlines() == [
        "jobs, line 2: weight is empty. Fill it in, or remove the row.",
        'jobs, line 3: weight "-1" is negative. A weight is 0 or more.',
    ]


def test_each_job_keeps_its_cells_and_its_name_through_a_pickle(read):
    jobs = read("name,size,note\né,1,x\nb,-,y\nc,2 s,\n")
    assert jobs.name(0) == "é"
    jobs = pickle.loads(pickle.dumps(jobs))
    assert [jobs.name(job) for job in (0, 1, -2)] == ["é", "c", "é"]
    assert jobs.columns.headings() == ["name", "size", "note"]
    assert [list(jobs.columns.cells(i)) for i in (1, 2)] == [["1", "2 s"], ["x", ""]]


@pytest.mark.parametrize(
    ("text", "options", "sizes"),
    [
        ("1,5\n2,25\n", {"decimal": ","}, ["3/2", "9/4"]),
        ("1,5 2,5", {"decimal": "comma"}, ["3/2", "5/2"]),
        ("a;1.200\nb;3.450\n", {"decimal": ","}, [1200, 3450]),
        ("a;1.200\nb;3.450\n", {"decimal": "."}, ["1.2", "3.45"]),
        ('a,"1,200"\nb,5\n', {"decimal": ","}, ["1.2", 5]),
        ("size\n1,200\n3,450\n", {"decimal": "."}, [1200, 3450]),
        ("1,050", {"separator": ","}, [1, 50]),
        ("a,1~5\nb,2~6\n", {"separator": "~"}, [5, 6]),
        ("a 1\t5\nb 2\t6\n", {"separator": "tab"}, [5, 6]),
        ("a::5\nb::6\n", {"separator": "::"}, [5, 6]),
        ("2024\n5\n6\n", {"header": True}, [5, 6]),
        ("potilas,q1\na,5\n", {"header": True}, [5]),
        ("0,1\na,5\nb,6\n", {"header": False, "size": 2}, [1, 5, 6]),
        ("1 2 3\n4 5\n", {"format": "list"}, [1, 2, 3, 4, 5]),
        ("[1],5\n", {"format": "csv"}, [5]),
    ],
)
def test_options_overrule_detection(read, text, options, sizes):
    assert list(read(text, **options)) == list(map(Fraction, sizes))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "yaml"}, "format must be one of"),
        ({"separator": '"'}, "cannot be the separator"),
        ({"decimal": ";"}, "decimal must be point or comma"),
        ({"header": "no"}, "header must be True"),
        ({"header": False}, 'line 1: size "size"'),
        ({"start": "size"}, "go together"),
        ({"start": 1, "end": 2, "size": 2}, "Give one"),
    ],
)
def test_bad_options_are_refused(refusal, options, message):
    assert message in refusal("name,size\na,1\n", **options)


def test_the_flags_reach_the_reader(run, tmp_path):
    (tmp_path / "jobs").write_text("0~1\n1~2,5\n2~4\n")
    flags = "--format csv --separator ~ --decimal comma --no-header --start 1 --end 2"
    result = json.loads(run(f"certify jobs {flags} --json").stdout)
    assert result["unconstrained_cost"] == 1 + 2.5 + 4.5
