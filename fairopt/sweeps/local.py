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
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from fairopt.sweeps.chunks import Chunk, work
from fairopt.sweeps.tasks import SweepRecord

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
_RECORDS_FOLLOW = b"fairopt records\n"
"""Sets a worker's answer apart from anything that its Python printed as it started."""

# In a process group of its own, a worker does not get Ctrl-C. The parent does, and ends it.
if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _OWN_GROUP: dict[str, Any] = {"process_group": 0}


def _available_cores() -> int:
    # Under Slurm or taskset, the process may use only some of the machine's cores.
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Worker:
    def __init__(self) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            **_OWN_GROUP,
        )

    def ask(self, chunk: Chunk) -> list[SweepRecord] | None:
        """The records that `work` gives, or None if the process has died."""
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            pickle.dump(chunk, self.process.stdin)
            self.process.stdin.flush()
            if any(line.endswith(_RECORDS_FOLLOW) for line in self.process.stdout):
                records: list[SweepRecord] = pickle.load(self.process.stdout)
                return records
        return None

    def close(self) -> None:
        with suppress(OSError), self.process:
            self.process.kill()


class LocalPool:
    def __init__(self, workers: int | None) -> None:
        self.slots = workers or _available_cores()
        self._threads = ThreadPoolExecutor(self.slots)
        self._workers: set[_Worker] = set()
        self._idle: list[_Worker] = []
        self._busy: dict[Future[list[SweepRecord] | None], tuple[_Worker, Chunk]] = {}

    def submit(self, chunk: Chunk) -> None:
        worker = self._idle.pop() if self._idle else _Worker()
        self._workers.add(worker)
        self._busy[self._threads.submit(worker.ask, chunk)] = worker, chunk

    def collect(self) -> tuple[Chunk, list[SweepRecord] | None]:
        # On Windows, Ctrl-C cannot end a wait that has no timeout.
        while not (finished := wait(self._busy, 1, FIRST_COMPLETED).done):
            pass
        answer = finished.pop()
        worker, chunk = self._busy.pop(answer)
        if (records := answer.result()) is None:
            self._workers.remove(worker)
            worker.close()
        else:
            self._idle.append(worker)
        return chunk, records

    def close(self) -> None:
        for worker in self._workers:
            worker.process.kill()
        self._threads.shutdown()
        for worker in self._workers:
            worker.close()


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
