"""Sweeps as real processes, with mishaps that strike at a chosen task and not by the clock."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

ROOT = Path(__file__).parents[2]
PATIENCE = 120
SWEEP = "sweep jobs.txt --batch 3 --eps 0,0.1 --method closed-form"
TASKS = [(batch, eps) for batch in range(30) for eps in ("0", "1/10")]
JOBS = "".join(f"{job * job % 37 + 1}\n" for job in range(90))

# Python imports sitecustomize as it starts, so this reaches workers that the test does not start.
_MISHAP = """
import os, signal, time
from pathlib import Path
from fairopt.sweeps.tasks import Task

def die():
    os.kill(os.getpid(), signal.SIGKILL)

def stall():
    if not Path({mark!r}).exists():
        Path({mark!r} + ".new").write_text(str(os.getpid()))
        Path({mark!r} + ".new").rename({mark!r})
        time.sleep({patience} * 2)

def run(task, run=Task.run):
    if task.place.batch == 20 and task.place.eps == 0:
        {mishap}()
    return run(task)

Task.run = run
"""


class Processes(ExitStack):
    """Starts Python programs in a folder, and kills those that outlast the test."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self._mark = folder / "stalled"

    def start(self, line, *, site=None, log=None, cwd=None):
        path = os.pathsep.join(str(folder) for folder in (site, ROOT) if folder)
        output = self.enter_context((self.folder / log).open("a")) if log else subprocess.PIPE
        process = subprocess.Popen(
            [sys.executable, "-m", *line.split()],
            cwd=cwd or self.folder,
            env=os.environ | {"PYTHONPATH": path},
            stdout=output,
            stderr=output,
            text=True,
            start_new_session=True,
            # A shell starts a background job with SIGINT ignored, and children inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def site(self, file, code):
        """A folder for PYTHONPATH that holds one module."""
        folder = self.folder / "site"
        folder.mkdir()
        (folder / file).write_text(code)
        return folder

    def mishap(self, name, prelude=""):
        """At batch 20 and ε = 0, a worker will `die` every time, or `stall` the first time."""
        code = _MISHAP.format(mishap=name, mark=str(self._mark), patience=PATIENCE)
        return self.site("sitecustomize.py", prelude + code)

    def stalled_worker(self):
        wait_until(self._mark.exists)
        return int(self._mark.read_text())


def wait_until(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def ending(process):
    """The exit status and standard error. Workers share the pipe, so they too have ended."""
    _, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, errors


def lines(path="out.jsonl"):
    return Path(path).read_text().splitlines()


def rows(path="out.jsonl"):
    return [json.loads(line) for line in lines(path)]


def tasks(path="out.jsonl"):
    return sorted((row["batch"], row["eps_exact"]) for row in rows(path))
