"""Workers on this machine: processes that run this module, and exchange pickles over pipes.

The standard pools will not do. When a worker dies, `multiprocessing.Pool` hangs, and
`ProcessPoolExecutor` fails every task. The workers of both outlive a killed parent, and are
interrupted by Ctrl-C while they start.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from queue import SimpleQueue
from typing import Any

from fairopt.exact import whole_number
from fairopt.sweeps.dispatch import Chunk, work
from fairopt.sweeps.tasks import SweepRecord

MAX_WORKERS = 1024
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
_RECORDS_FOLLOW = b"fairopt records\n"
"""Sets a worker's answer apart from anything that its Python printed as it started."""

# In a process group of its own, a worker does not get Ctrl-C. The parent does, and ends it.
_OWN_GROUP: dict[str, Any] = {"process_group": 0}
if sys.platform == "win32":
    _OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class LocalPool(AbstractContextManager["LocalPool"]):
    """A process is started when a chunk finds none idle, and a thread waits for each answer."""

    def __init__(self, workers: int | None) -> None:
        # Under Slurm or taskset, the process may use only some of the machine's cores.
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        wanted = min(cores or 1, MAX_WORKERS) if workers is None else workers
        self._slots = whole_number("workers", wanted, 1, MAX_WORKERS)
        self._threads = ThreadPoolExecutor(self._slots)
        self._started: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []

    def slots(self) -> int:
        return self._slots

    def submit(self, chunk: Chunk) -> Future[Any]:
        if self._idle:
            return self._threads.submit(self._ask, self._idle.pop(), chunk)
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            **_OWN_GROUP,
        )
        self._started.append(worker)
        return self._threads.submit(self._ask, worker, chunk)

    def records(self, finished: Future[list[SweepRecord] | None]) -> list[SweepRecord] | None:
        return finished.result()

    def _ask(self, worker: Any, chunk: Chunk) -> Any:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            pickle.dump(chunk, worker.stdin)
            worker.stdin.flush()
            if any(line.endswith(_RECORDS_FOLLOW) for line in worker.stdout):
                records = pickle.load(worker.stdout)
                self._idle.append(worker)
                return records
        _close(worker)
        return None

    def __exit__(self, *_: object) -> None:
        for worker in self._started:
            worker.kill()
        self._threads.shutdown()
        for worker in self._started:
            _close(worker)


def _close(worker: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), worker:
        worker.kill()


def _serve() -> None:
    # Only this function may use the pipes. What a user's mechanism prints is dropped.
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    chunks: SimpleQueue[Chunk] = SimpleQueue()

    def listen() -> None:
        # The pipe closes when the parent ends, even by SIGKILL, and so a busy worker ends too.
        try:
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    chunks.put(pickle.load(questions))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(OSError):
        while True:
            answers.write(_RECORDS_FOLLOW + pickle.dumps(work(chunks.get())))
            answers.flush()


if __name__ == "__main__":
    _serve()
