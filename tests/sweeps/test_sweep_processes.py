"""Local workers, when they or their parent are stopped."""

import os
import signal
from pathlib import Path

import pytest

from tests.sweeps.sweeps import JOBS, SWEEP, TASKS, Processes, ending, rows, tasks

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

LINE = f"{SWEEP} --out out.jsonl --workers"


@pytest.fixture
def processes(run, tmp_path):
    Path("jobs.txt").write_text(JOBS)
    with Processes(tmp_path) as processes:
        yield processes


def test_the_tasks_of_a_killed_worker_go_to_another(processes):
    sweep = processes.start(f"fairopt {LINE} 2", site=processes.mishap("stall"))
    os.kill(processes.stalled_worker(), signal.SIGKILL)
    assert ending(sweep) == (0, "")
    assert tasks() == TASKS


def test_a_task_that_kills_its_workers_fails_alone_and_is_tried_on_a_rerun(processes, run):
    sweep = processes.start(f"fairopt {LINE} 1", site=processes.mishap("die"))
    assert ending(sweep) == (1, "")
    assert tasks() == TASKS
    assert [(row["batch"], row["eps"]) for row in rows() if "error" in row] == [(20, 0)]
    run(f"{LINE} 2")
    assert tasks() == TASKS
    assert not any("error" in row for row in rows())


def test_a_sweep_runs_and_is_locked_where_there_is_no_fcntl(processes):
    site = processes.mishap("stall", "import sys; sys.modules['fcntl'] = None; print('Hello')")
    sweep = processes.start(f"fairopt {LINE} 1", site=site)
    worker = processes.stalled_worker()
    status, errors = ending(processes.start(f"fairopt {LINE} 1", site=site))
    assert (status, errors.partition(".")[0]) == (2, "Another sweep is writing out")
    os.kill(worker, signal.SIGKILL)
    assert ending(sweep) == (0, "")
    assert tasks() == TASKS
    assert list(Path().glob("*.lock")) == []


@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_sweep_leaves_whole_lines_and_no_workers(processes, run, stop, status):
    sweep = processes.start(f"fairopt {LINE} 1", site=processes.mishap("stall"))
    processes.stalled_worker()
    assert "Another sweep is writing" in run(f"{LINE} 1", 2).stderr
    os.killpg(sweep.pid, getattr(signal, stop))
    assert ending(sweep) == (status, "")
    assert 0 < len(rows()) < len(TASKS)
    run(f"{LINE} 1")
    assert tasks() == TASKS
