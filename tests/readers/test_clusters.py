import json

import pytest


def swf(job, run_time, status):
    return f"{job} 0 0 {run_time} 1 -1 -1 1 -1 -1 {status} 1 1 -1 -1 -1 -1 -1\n"


def grid_engine(job, start, wallclock, task=0, parallel_task="NONE"):
    usage = ":0" * 17
    return (
        f"all.q:n1:staff:ann:sim:{job}:sge:0:1700000000:{start}:1700009999:0:0:{wallclock}{usage}"
        f":NONE:default:NONE:1:{task}:0.1:0.0:0.0:-l h_rt=60:0.0:{parallel_task}:0.0:0:0\n"
    )


def lsf(job, start, end):
    return (
        f'"JOB_FINISH" "10.1" {end} {job} 501 33554434 1 1700000000 0 0 {start} "ann" "short" ""\n'
    )


LOGS = {
    "swf": swf(1, 20, 2) + swf(2, 9, 2) * 2 + swf(1, 10, 3) + swf(3, 1, 4) + swf(3, 5, 0),
    "pbs": (
        "05/01/2024 12:00:00;Q;1.head;queue=work\n"
        "05/01/2024 12:00:00;R;1.head;resources_used.walltime=00:00:09\n"
        "05/01/2024 12:01:00;E;1.head;Resource_List.walltime=01:00:00 "
        "resources_used.walltime=00:00:30\n"
        "05/01/2024 12:01:00;E;2.head;user=ann Exit_status=-1\n"
        '05/01/2024 12:02:00;E;3[1].head;account="a b;c" resources_used.walltime=00:00:05\n'
        "05/01/2024 12:02:00;E;3[].head;resources_used.walltime=00:00:06\n"
    ),
    "lsf": lsf(1, 1700000010, 1700000040)
    + lsf(2, 0, 1700000050)
    + '"JOB_RESIZE" "10.1" 1700000051\n'
    + lsf(3, 1700000055, 1700000060),
    "grid-engine": (
        "# Version: 8.1.9\n#\n"
        + grid_engine(1, 1700000001, 9)
        + grid_engine(1, 1700000020, 30)
        + grid_engine(1, 1700000020, 29, parallel_task="1.n2")
        + grid_engine(2, 0, 0)
        + grid_engine(1, 1700000020, "5.000", task=2)
    ),
    "parallel": (
        "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand\n"
        '1\tn1\t1700000000.1\t     9.000\t0\t0\t1\t0\t"a\tb\n'
        '1\tn2\t1700000009.1\t    30.000\t0\t0\t0\t0\t"a\tb\n'
        "2\tn1\t1700000000.1\t     5.000\t0\t0\t0\t0\tc\n"
    ),
    "ninja": "# ninja log v6\n0\t9\t1\ta.o\t1f\n0\t30\t2\ta.o\t1f\n"
    "1\t6\t3\tb.h\t2e\n1\t6\t3\tb.c\t2e\n",
    "batsim": json.dumps(
        {
            "profiles": {"a": {"type": "delay", "delay": 30}, "7": {"type": "delay", "delay": 5}},
            "jobs": [
                {"id": i, "subtime": 0, "walltime": 99, "profile": p}
                for i, p in enumerate(["a", 7])
            ],
        }
    ),
    "pcmax": "3\n2\n30 5\n",
    "name:seconds": "# timings\nspec/a_spec.rb:30\nDB::Test 2: 0:05\n",
}


@pytest.mark.parametrize("name", LOGS)
def test_each_log_gives_its_finished_jobs_by_content_or_by_name(read, name):
    jobs = read(LOGS[name])
    assert list(jobs) == [30, 5]
    assert read(LOGS[name].replace("\n", "\r\n"), format=name) == jobs


@pytest.mark.parametrize(
    "name", ["swf", "pbs", "lsf", "grid-engine", "batsim", "pcmax", "junit", "xlsx"]
)
def test_a_file_that_is_not_in_the_format_asked_for_is_refused(refusal, name):
    assert refusal("name,size\na,1\n", format=name).startswith("jobs")


def test_a_batsim_profile_that_is_no_delay_leaves_only_the_limit(read, refusal):
    text = LOGS["batsim"].replace('"delay": 5', '"cpu": 1e9')
    assert 'item 2: the Batsim profile "7" is no delay' in refusal(text)
    assert list(read(text, size="walltime")) == [99, 99]


def test_a_list_that_may_be_a_makespan_benchmark_names_the_flag(read, refusal):
    jobs = read("2\n3\n40\n17\n93\n")
    assert len(jobs) == 5
    assert "--format pcmax" in jobs.notes[0]
    assert "does not fit a makespan benchmark" in refusal("p p_cmax 5 2\n93 61 0\n")


@pytest.mark.parametrize(
    ("text", "system"),
    [
        ("Job id   Name   User   Time Use S Queue\n1.head   a   ann   00:00:10 R work\n", "PBS"),
        ("Job Id: 1.head\n    Job_Name = a\n    resources_used.walltime = 00:00:10\n", "PBS"),
        ("JOBID USER STAT QUEUE FROM_HOST EXEC_HOST\n1 ann DONE short a b\n", "LSF"),
        ("======\nqname        all.q\nhostname     n1\nru_wallclock 10s\n", "Grid Engine"),
        ("JobId=1 JobName=a\n   RunTime=00:00:10\n", "Slurm"),
    ],
)
def test_a_listing_that_cannot_be_read_is_refused_by_name(refusal, text, system):
    assert f"is a listing by {system}" in refusal(text)
