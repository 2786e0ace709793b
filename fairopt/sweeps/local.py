"""Workers on this machine. Each is a process that runs this module.

The standard pools will not do: one hangs when a worker dies and the other fails every task, both
outlive a killed parent, and their workers hear Ctrl-C while they start.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe, wait

from fairopt.sweeps.chunks import Chunk, Pool, work
from fairopt.sweeps.tasks import Row

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def available_cores() -> int:
    # Under Slurm or taskset, the process may use only some of the machine's cores.
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    pool = _LocalPool(workers)
    try:
        for _ in range(workers):
            pool.start_worker()
        yield pool
    finally:
        pool.close()


class _LocalPool:
    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._processes: dict[Connection, subprocess.Popen[bytes]] = {}
        self._idle: list[Connection] = []
        self._busy: dict[Connection, Chunk] = {}

    def start_worker(self) -> None:
        ours, theirs = Pipe()
        with theirs:
            self._processes[ours] = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
                process_group=0,  # Ctrl-C then reaches only the parent, which ends the workers.
            )
        self._idle.append(ours)

    def submit(self, chunk: Chunk) -> None:
        if not self._idle:
            self.start_worker()
        worker = self._idle.pop()
        self._busy[worker] = chunk
        with suppress(ConnectionError):  # `collect` will find that the worker is dead.
            worker.send(chunk)

    def collect(self) -> tuple[Chunk, list[Row] | None]:
        ready = wait(list(self._busy))
        worker = next(worker for worker in self._busy if worker in ready)
        chunk = self._busy.pop(worker)
        try:
            rows = worker.recv()
        except (EOFError, OSError):
            self._stop(worker)
            return chunk, None
        self._idle.append(worker)
        return chunk, rows

    def close(self) -> None:
        for worker in list(self._processes):
            self._stop(worker)

    def _stop(self, worker: Connection) -> None:
        with worker, self._processes.pop(worker) as process:
            process.kill()


def _serve(parent: Connection) -> None:
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            parent.send(work(parent.recv()))


def _exit_with_parent() -> None:
    # Nothing is written to standard input. It closes when the parent ends, even by SIGKILL.
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
