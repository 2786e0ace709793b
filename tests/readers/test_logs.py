import pytest


def record(job, submit, run_time, user=1):
    return f"{job:5} {submit:6} -1 {run_time:6} 8 -1 -1 8 -1 -1 1 {user} 1 -1 2 -1 -1 -1\n"


SWF = "; Version: 2.2\n;\n" + record(1, 50, 30, 9) + record(2, 60, -1) + record(3, 7, 0, -1)

ALIGNED = """\
JobID           JobName      User    Elapsed      State
------------ ---------- --------- ---------- ----------
41           my big job       ann 1-00:00:01 CANCELLED+
41.batch          batch           1-00:00:02  CANCELLED
42_7                          bob   00:01:00  COMPLETED
42_7.extern      extern             00:01:00  COMPLETED
12345678_100      array       bob   00:00:05  COMPLETED
12345678_10+       step             00:00:05  COMPLETED
"""
PIPED = """\
JobID|JobName|Elapsed|Timelimit|
41|"my big|1-00:00:01|2-00:00:00|
41.0|step|1-00:00:02||
42_7|job"|01:00|10:00|
42_7.batch|batch|01:00||
12345678_100|array|00:00:05|10:00|
12345678_100.0|step|00:00:05||
"""


def test_swf_skips_unknown_run_times_and_keeps_zeros(read):
    jobs = read(SWF)
    assert (jobs.sizes, jobs.names) == ((30, 0), ["1", "3"])
    assert "jobs: skipped 1 job whose size is -1, unknown (line 4)." in jobs.notes


def test_swf_comments_are_counted(read):
    assert "jobs: skipped 2 comment lines (the first on line 1)." in read(SWF).notes


def test_swf_needs_no_comments(read):
    assert read(record(1, 0, 30)).sizes == (30,)


def test_eighteen_plain_numbers_are_eighteen_jobs(read):
    assert len(read(" ".join(map(str, range(18))))) == 18


def test_swf_fields_have_names_and_numbers(read):
    jobs = read(SWF)
    assert jobs.columns.priorities("submit") == jobs.columns.priorities("2") == [50, 7]
    assert jobs.columns.priorities("Submit Time") == [50, 7]
    assert jobs.columns.priorities("queue") == [2, 2]
    with pytest.raises(ValueError, match='line 5: priority "-1" means unknown'):
        jobs.columns.priorities("user")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SWF + record(4, 0, -2), 'line 6: size "-2" is negative'),
        (SWF + "4 0 -1 12", "line 6: 4 cells where 18 are expected"),
        (record(1, 0, "x") + record(2, 0, 5), 'line 1: size "x"'),
        ("; Version: 2.2\n" + record(1, 0, -1), "has no jobs"),
    ],
)
def test_a_bad_swf_log_is_refused(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize("text", [ALIGNED, PIPED], ids=["aligned", "piped"])
def test_sacct_array_tasks_are_jobs_and_steps_are_not(read, text):
    jobs = read(text)
    assert (jobs.sizes, jobs.names) == ((86_401, 60, 5), ["41", "42_7", "12345678_100"])
    assert any("skipped 3 job steps" in note for note in jobs.notes)


def test_sacct_without_a_header_still_has_steps(read):
    assert read("41|00:01:00\n41.batch|00:01:00\n42|00:00:05\n").sizes == (60, 5)


@pytest.mark.parametrize("row", ["{}|{}\n", "{} {}\n", "x|{}|{}\n"])
def test_numbered_steps_show_without_a_header(read, row):
    rows = [("100", "00:01:00"), ("100.0", "00:01:00"), ("101", "00:02:00"), ("101.0", "00:02:00")]
    jobs = read("".join(row.format(*cells) for cells in rows))
    assert (jobs.sizes, jobs.names) == ((60, 120), ["100", "101"])


@pytest.mark.parametrize("header", ["JobName|Elapsed\n", ""])
def test_steps_without_ids_are_refused(read, refusal, header):
    message = refusal(f"{header}build|00:01:00\nbatch|00:01:00\nextern|00:01:00\n")
    assert "Add JobID to sacct's --format, or run it with -X" in message
    assert read(f"{header}build|00:01:00\ntest|00:00:05\n").sizes == (60, 5)


def test_sacct_without_elapsed_names_the_option(read, refusal):
    text = "JobID|JobName|AllocCPUS|Timelimit\n41|a|4|00:10:00\n41.0|b|4|\n"
    assert "--format=JobID,Elapsed" in refusal(text)
    assert read(text, size="timelimit").sizes == (600,)


def test_an_id_cut_before_its_dot_is_refused_if_nothing_else_tells(refusal):
    text = "JobID           Elapsed\n------------ ----------\n12345678_10+   00:00:05\n"
    assert 'line 3: the id "12345678_10+" is cut short' in refusal(text)


def test_aligned_output_that_is_cut_within_a_line_is_refused(refusal):
    text = "JobID    Elapsed\n----- ----------\n1       00:10:05\n2       00:10"
    assert "line 4" in refusal(text)


def test_the_first_output_names_a_job_of_ninja(read):
    jobs = read("# ninja log v5\n0\t9\t1\ta.h\tf0\n0\t9\t1\t/build/a.h\tf0\n9\t12\t1\ta.o\te1\n")
    assert (jobs.names, list(jobs)) == (["a.h", "a.o"], [9, 3])


@pytest.mark.parametrize("separator", ["\t", ","])
def test_a_benchmark_by_snakemake_counts_with_its_wall_time(read, separator):
    header = "s h:m:s max_rss cpu_time jobid rule_name\n"
    text = f"{header}14.5 0:00:14 487.06 58.1 0 align\n{header}8 0:00:08 NA NA 1 sort\n"
    jobs = read(text.replace(" ", separator))
    assert (jobs.names, list(jobs), jobs.unit) == (["align", "sort"], [14.5, 8], "s")


def test_a_job_with_no_start_and_no_time_never_started(read):
    rows = [
        "0,10,10,done",
        ",,0,PENDING",
        ",,,REJECTED",
        ",7,,failed",
        ",,5,pending",
        "3,3,0,failed",
    ]
    jobs = read("\n".join(["start,end,run_time,final_state", *rows]))
    assert list(jobs) == [10, 5, 0]
    assert "skipped 3 jobs that never started" in jobs.notes[-1]


def test_min_beside_max_is_not_minutes(read, refusal):
    assert "--size" in refusal("command,mean,min,max\na,2,1,3\nb,5,4,6\n")
    assert read("task,min,people\na,2,1\nb,5,4\n").unit == "min"


def test_flags_and_statuses_are_no_names(read):
    builds = '[{"building": true, "duration": 0}, {"building": false, "duration": 7}]'
    assert read(builds).names is None
    assert read("result,duration\nSUCCESS,1\nFAILURE,2\n").names is None


def test_a_note_on_several_columns_is_given_once(read):
    notes = read("start;end\n1,5;4,5\n2;9,25\n").notes
    assert sum("decimal mark" in note for note in notes) == 1


@pytest.mark.parametrize(
    "text",
    [
        "name,time\na,1772442000\nb,1772442060.5\n",
        "a,1772442000000\nb,1772442060000\n",
        "name,time\na,09:00:00\nb,09:10:30\n",
        '{"type": "begin", "time": 0}\n{"type": "caseDone", "time": 450}\n',
    ],
)
def test_a_clock_is_a_size_only_on_request(read, refusal, text):
    assert "as a clock's do" in refusal(text)
    assert len(read(text, size=2)) == 2


@pytest.mark.parametrize(
    "text",
    ["name,time\na,1\nb,2\n", "name,time\na,1772442060\nb,1772442000\n", "size\n9:00:00\n9:30:00"],
)
def test_sizes_may_be_sorted_or_large(read, text):
    assert len(read(text)) == 2


def test_a_log_with_processors_gets_one_note_on_them(read):
    def notes(text):
        return sum("taken to use one machine" in note for note in read(text).notes)

    assert notes(SWF) == notes("JobID|Elapsed|NNodes|AllocCPUS\n1|00:01:00|2|64\n") == 1
    assert notes("name,size,cpus\na,5,1\n") == 0


@pytest.mark.parametrize(("start", "size"), [("None", 30), ("2026-03-02T09:05:00", 0)])
def test_without_a_header_too_a_job_cancelled_before_its_start_is_skipped(read, start, size):
    text = (
        "1|COMPLETED|2026-03-02T09:00:00|2026-03-02T09:10:00|600\n"
        f"2|CANCELLED by 7|{start}|2026-03-02T09:05:00|{size}\n"
    )
    assert list(read(text, size=5)) == [600]
