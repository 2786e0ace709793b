import json

import pytest

from fairopt.readers.source import BLOCK_LENGTH

DAY = "2024-03-01T10:00:00"
HISTORY = f"""\
JobID|State|Start|End|Elapsed|Timelimit
1|COMPLETED|{DAY}|{DAY}|00:00:00|00:01:00
2|NODE_FAIL|{DAY}|{DAY}|00:00:09|00:02:00
2|TIMEOUT|{DAY}|{DAY}|00:02:01|00:02:00
2.0|CANCELLED|{DAY}|{DAY}|00:02:01|
3|CANCELLED by 7|{DAY}|{DAY}|00:00:00|00:03:00
4|CANCELLED by 7|{DAY}|{DAY}|00:00:04|00:04:00
5|RUNNING|{DAY}|Unknown|00:00:05|00:05:00
6|PREEMPTED|{DAY}|{DAY}|00:00:06|00:06:00
6|PENDING|Unknown|Unknown|00:00:00|00:06:00
7_[1-5:2,9%2]|PENDING|Unknown|Unknown|00:00:00|00:07:00
8+0|FAILED|{DAY}|{DAY}|00:00:08|UNLIMITED
8+0.batch|FAILED|{DAY}|{DAY}|00:00:08|
9|REVOKED|None|{DAY}|00:00:00|00:09:00
"""


def by_name(jobs):
    return dict(zip(jobs.names, jobs, strict=True))


def aligned(rows, widths):
    """As sacct pads: the first cell to the left, the others to the right, and all by bytes."""
    lines = (
        b" ".join(
            (cell.encode().rjust if i else cell.encode().ljust)(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return b" \n".join(lines) + b" \n"


@pytest.mark.parametrize("delimiter", ["|", ",", ";", "\t", "@", "^|^", "||"])
def test_only_finished_jobs_have_an_elapsed_time(read, delimiter):
    jobs = read(HISTORY.replace(",9", "").replace("|", delimiter))
    assert (by_name(jobs), jobs.unit) == ({"1": 0, "2": 121, "4": 4, "8+0": 8}, "s")


def test_each_kind_of_skipped_row_is_counted(read):
    assert read(HISTORY).notes[1:] == (
        "jobs: skipped 2 job steps (the first on line 5).",
        "jobs: skipped 3 earlier runs of a job (the first on line 3).",
        "jobs: skipped 1 job that never started (line 6).",
        "jobs: skipped 1 running job (line 8).",
        "jobs: skipped 2 pending jobs (the first on line 10).",
    )


def test_by_time_limit_the_queue_stays_and_an_array_is_its_tasks(read):
    tasks = dict.fromkeys(["7_1", "7_3", "7_5", "7_9"], 420)
    expected = {"1": 60, "2": 120, "4": 240, "5": 300, "6": 360, **tasks}
    assert by_name(read(HISTORY, size="Timelimit")) == expected


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        (f"JobID|End|Elapsed\n1|{DAY}|00:10\n2|Unknown|00:03\n", [10]),
        ("JobID|NodeList|Elapsed\n1|n1|00:10\n2|None assigned|00:00\n", [10]),
        ("JobID|Elapsed\n1|00:10\n2_[1-4]|00:00\n", [10]),
        ("JobName|State|Elapsed\na|COMPLETED|00:10\nb|PENDING|00:00\n", [10]),
        ("JobID|State|Elapsed\n1|COMPLETED|00:10\n1|COMPLETED|00:20\n", [10, 20]),
        ("JobID|Cluster|Elapsed\n1|east|00:10\n1|west|00:20\n", [10, 20]),
        ("JobID|State|Elapsed\n1|COMPLETED|00:10\n" * 2, [10]),
        ("job_id,elapsed\n1,10\n1,20\n", [10, 20]),
        ("$ sacct -P\nJobID|State|Elapsed\n1|FAILED|00:10\n2|SUSPENDED|00:20\n", [10]),
        (f"JobID|Start|End\n1|{DAY}|2024-03-01T10:00:10\n2|{DAY}|Unknown\n", [10]),
        ("JobID|Elapsed|SubmitLine|State\n1|00:10|a\nb | c|FAILED\n2|00:20|d|FAILED\n", [10, 20]),
        ("JobID|JobName|Elapsed|Constraints\n1|a|00:10|x|y\n2|b|c|00:20|\n", [10, 20]),
        ("1|COMPLETED|00:10\n2|PENDING|00:00\n3|RUNNING|00:01\n", [10]),
        ("1|PENDING|00:10\n2_[1-2]|PENDING|00:20\n", [10, 20, 20]),
        (f"1|{DAY}|00:10\n2|Unknown|00:00\n", [10]),
        ("1|a|00:10|\n1.batch|batch|00:10|\n2|b|00:20|\n", [10, 20]),
        ("1^|^00:10\n1.extern^|^00:10\n", [10]),
        ("1|COMPLETED|10\n2|RUNNING|3\n", [10]),
        ("JobID|JobName|Elapsed\n1|a\nb|00:10\n", [10]),
        ("JobID|SubmitLine|Elapsed\n1|a\n\n# b|00:10\n", [10]),
        (f"User|Start|Elapsed\nann|{DAY}|00:10\nbob|Unknown|00:00\n", [10]),
        ("JobID,JobName,State,Duration\n1,a,PENDING,10\n", [10]),
        ("1 00:10 COMPLETED\n2 00:00 PENDING\n", [10]),
    ],
)
def test_whatever_fields_there_are_tell_jobs_from_the_rest(read, text, sizes):
    assert list(read(text)) == sizes


@pytest.mark.parametrize("has_header", [True, False])
def test_aligned_output_may_have_blank_cells_and_wide_letters(read, has_header):
    widths = [12, 10, 10, 10, 10]
    top = [["JobID", "JobName", "Partition", "Elapsed", "State"], ["-" * n for n in widths]]
    rows = [
        ["1", "日本 a", "gpu", "1-00:00:00", "CANCELLED+"],
        ["1.batch", "batch", "", "1-00:00:01", "CANCELLED"],
        ["2", "é", "gpu", "00:00:02", "OUT_OF_ME+"],
        ["3", "waits", "gpu", "00:00:00", "REQUEUE_H+"],
    ]
    assert by_name(read(aligned(top * has_header + rows, widths))) == {"1": 86_400, "2": 2}


def test_ten_days_push_the_rest_of_an_aligned_line_along(read):
    rows = [["JobID", "Elapsed", "State"], ["-" * 10] * 3, ["1", "10-00:00:01", "OUT_OF_ME+"]]
    assert list(read(aligned(rows, [10] * 3))) == [864_001]


@pytest.mark.parametrize(
    ("text", "size", "message"),
    [
        ("JobID Timelimit\n1 10-00:00:+\n2 10:00\n", "Timelimit", "line 2.*cut short.*sacct -P"),
        ("JobID|State|Elapsed\n1|PENDING|00:00\n", None, "skipped 1 pending job"),
        ("JobID|NCPUS|Elapsed\n1|2|4|00:10\n2|1|00:20\n", None, "line 2: 4 cells.*--delimiter"),
        ("Elapsed|JobID|Comment\n00:10|1|a\nb\n", None, "line 3: 1 cell.*line break"),
        ("JobID|Timelimit\n1_[1,3,5,+|10:00\n", "Timelimit", "cannot be counted"),
        ("JobID|Timelimit\n1_[1-99999999]|10:00\n", "Timelimit", "10,000,000 jobs"),
        ("JOBID PARTITION ST TIME NODES\n1 gpu PD 0:00 1\n", None, "without an Elapsed column"),
    ],
)
def test_doubtful_output_is_refused_with_a_way_out(read, text, size, message):
    with pytest.raises(ValueError, match=message):
        read(text, size=size)


@pytest.mark.parametrize("is_recent", [True, False])
def test_json_of_any_version_follows_the_same_rules(read, is_recent):
    def number(value):
        return {"set": value is not None, "number": value or 0} if is_recent else value

    def job(job_id, state, elapsed, array=0, task=None, tasks=""):
        return {
            "allocation_nodes": 1,
            "array": {"job_id": array, "task_id": number(task), "task": tasks},
            "time": {"elapsed": elapsed, "start": elapsed, "end": 99, "limit": number(job_id)},
            "job_id": job_id,
            "state": {"current": [state] if is_recent else state},
            "steps": [{"time": {"elapsed": 1000}}],
        }

    records = [job(1, "COMPLETED", 10), job(2, "RUNNING", 3), job(4, "FAILED", 20, 3, 0)]
    records.append(job(3, "PENDING", 0, 3, tasks="1-2" if is_recent else "0x6"))
    text = json.dumps({"jobs": records}, indent=2)
    for form in (text, json.dumps(records), "\n".join(map(json.dumps, records))):
        assert by_name(read(form)) == {"1": 10, "3_0": 20}
    for size in ("Timelimit", "time.limit"):
        queue = read(text, size=size)
        assert (by_name(queue), queue.unit) == (
            {"1": 1, "2": 2, "3_0": 4, "3_1": 3, "3_2": 3},
            "min",
        )


@pytest.mark.parametrize("rest", ["fi", "a|b|c", ""])
def test_a_command_that_goes_on_in_the_next_block_stays_one_job(read, rest):
    command = "r" * (BLOCK_LENGTH // 10)  # So a block ends within any ten lines.
    lines = [f"{job}|{job}|{command}" for job in range(1, 40)]
    for broken in range(15, 27):
        text = "\n".join(["JobID|ElapsedRaw|SubmitLine", *lines[:broken], rest, *lines[broken:]])
        jobs = read(text)
        assert jobs.sizes == tuple(range(1, 40))
        assert (jobs.columns.cells(2)[broken - 1] == f"{command}\n{rest}") == bool(rest)


def test_a_bad_line_is_reported_although_no_other_job_has_finished(refusal):
    text = "JobID|State|Elapsed\n1|PENDING|00:00:00\n2|00:10:00\n"
    assert "line 3: 2 cells where 3 are expected" in refusal(text)


def test_the_long_form_of_squeue_is_a_queue_by_its_limits(read):
    text = (
        "JOBID PARTITION    STATE  TIME TIME_LIMI\n"
        "    1       gpu  RUNNING  5:00     30:00\n"
        "    2       gpu  PENDING  0:00   2:00:00\n"
    )
    assert list(read(text, size="TIME_LIMI")) == [1800, 7200]
