"""Sweeps on a real Dask scheduler and real workers, all on loopback."""

import json
import os
import signal
import socket
from contextlib import suppress
from pathlib import Path

import pytest

from tests.sweeps.sweeps import JOBS, SWEEP, TASKS, Processes, ending, lines, tasks, wait_until

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"


class Cluster:
    """A scheduler without fairopt, and workers in a folder without the job files."""

    def __init__(self, processes):
        self._processes = processes
        self._home = processes.folder / "elsewhere"
        self.no_fairopt = self._home / "no-fairopt"
        self.no_fairopt.mkdir(parents=True)
        (self.no_fairopt / "fairopt.py").write_text("raise ImportError('No module named fairopt')")
        self.scheduler = self._start(
            "scheduler --port 0 --scheduler-file scheduler.json", self.no_fairopt
        )
        wait_until(self._address)
        self.address = self._address()
        self.line = f"{SWEEP} --out out.jsonl --scheduler {self.address}"

    def add_workers(self, count, site):
        for _ in range(count):
            self._start(f"worker {self.address} --no-nanny --nthreads 1 --local-directory .", site)
        with distributed.Client(self.address, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == count)

    def _start(self, line, site):
        return self._processes.start(
            f"dask {line} {LOOPBACK}", site=site, log="dask.log", cwd=self._home
        )

    def _address(self):
        with suppress(OSError, ValueError):
            return json.loads((self._home / "scheduler.json").read_text())["address"]


@pytest.fixture
def processes(run, tmp_path):
    Path("jobs.txt").write_text(JOBS)
    with Processes(tmp_path) as processes:
        yield processes


@pytest.fixture
def cluster(processes):
    return Cluster(processes)


def test_with_a_worker_killed_midway_the_rows_are_those_of_a_local_run(processes, cluster, run):
    cluster.add_workers(2, processes.mishap("stall"))
    sweep = processes.start(f"fairopt {cluster.line} --method columns")
    os.kill(processes.stalled_worker(), signal.SIGKILL)
    assert ending(sweep) == (0, "")
    run(f"{SWEEP} --out local.jsonl --workers 1 --method columns")
    assert sorted(lines()) == sorted(lines("local.jsonl"))
    assert tasks() == TASKS


def test_a_sweep_that_loses_its_scheduler_resumes_locally(processes, cluster, run):
    cluster.add_workers(1, processes.mishap("stall"))
    sweep = processes.start(f"fairopt {cluster.line}")
    processes.stalled_worker()
    cluster.scheduler.kill()
    message = f"Lost the scheduler at {cluster.address}. Run the same command again to resume.\n"
    assert ending(sweep) == (2, message)
    run(f"{SWEEP} --out out.jsonl --workers 1")
    assert tasks() == TASKS


def test_a_frozen_scheduler_ends_the_sweep(cluster, run, monkeypatch):
    def freeze(no_workers):
        cluster.scheduler.send_signal(signal.SIGSTOP)
        monkeypatch.setattr("fairopt.sweeps.cluster.SILENT_SECONDS", 0.5)

    monkeypatch.setattr("fairopt.cli.commands.sweep.note", freeze)
    assert "has not answered for 0.5 s" in run(cluster.line, 2).stderr


def test_a_cluster_needs_workers_with_this_version(processes, cluster, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("fairopt.sweeps.cluster.NO_WORKER_SECONDS", 0)
        assert "has no workers. Start some." in run(cluster.line, 2).stderr
    old = processes.site("sitecustomize.py", "import fairopt; fairopt.__version__ = '0.0.1'")
    cluster.add_workers(1, old)
    assert "it has fairopt 0.0.1 (source" in run(cluster.line, 2).stderr
    assert not Path("out.jsonl").exists()


def test_a_worker_without_fairopt_is_reported(cluster, run):
    cluster.add_workers(1, cluster.no_fairopt)
    assert "No module named fairopt. Install that" in run(cluster.line, 2).stderr


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_that_is_closed_or_silent_is_reported(processes, run, monkeypatch, listening):
    monkeypatch.setattr("fairopt.sweeps.connection.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if listening:
            deaf.listen()
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        refusal = run(f"{SWEEP} --out out.jsonl --scheduler {address}", 2)
    assert f"Cannot reach a Dask scheduler at {address}" in refusal.stderr
    assert not Path("out.jsonl").exists()
