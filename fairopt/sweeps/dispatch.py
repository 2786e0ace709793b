"""Handing tasks to workers in chunks, a bounded number at a time."""

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Protocol, TypeAlias

from fairopt.deadline import Deadline
from fairopt.sweeps.tasks import SweepRecord, Task

Chunk: TypeAlias = list[Task]

MAX_TASKS = 64
MAX_CHUNK_JOBS = 100_000
SLICE_SECONDS = 0.25
POLL_SECONDS = 1
"""The longest wait. A cluster may change, and on Windows Ctrl-C cannot end an endless wait."""


class WorkerPool(Protocol):
    def slots(self) -> int:
        """How many chunks keep the workers busy; at least 1."""

    def submit(self, chunk: Chunk) -> Future[Any]:
        """Have a worker run `work`."""

    def records(self, finished: Future[Any]) -> list[SweepRecord] | None:
        """What `work` returned, or None if the worker died."""


def work(chunk: Chunk) -> list[SweepRecord]:
    """Records for as many of the first tasks as fit in one time slice, and for at least one.

    A task may take a millisecond or an hour. Handing back the rest lets idle workers share slow
    tasks, and leaves little to lose when a sweep is stopped.
    """
    from fairopt.lp.highs import new_highs

    # HiGHS's first run sizes the thread pool for all later ones, by default at half of all cores.
    new_highs(threads=1).run()
    deadline, records = Deadline.after(SLICE_SECONDS), []
    for task in chunk:
        records.append(task.run())
        if deadline.passed:
            break
    return records


def dispatch(tasks: Iterator[Task], count: int, pool: WorkerPool) -> Iterator[list[SweepRecord]]:
    """One record for each of the `count` tasks, in the order that they finish.

    A worker's death does not show which task caused it: Dask blames all that were assigned to the
    worker, and a system that is out of memory may kill any process. So the lost tasks are tried
    again, each in a chunk of its own, and those lost again with nothing else running.
    """
    lost = yield from _attempt(tasks, count, pool, MAX_TASKS, alone=False)
    for alone in (False, True):
        lost = yield from _attempt(iter(lost), len(lost), pool, 1, alone)
    died = "The worker died on this instance, also when it ran alone. It may lack memory."
    if lost:
        yield [task.failure(died) for task in lost]


def _attempt(
    tasks: Iterator[Task], count: int, pool: WorkerPool, chunk_length: int, alone: bool
) -> Generator[list[SweepRecord], None, list[Task]]:
    """Yields records as they come, and returns the tasks whose workers died."""
    running: dict[Future[Any], Chunk] = {}
    handed_back: deque[Task] = deque()
    lost: list[Task] = []
    while count > len(lost):
        slots = pool.slots()
        # Chunks shrink towards the end, so that the workers finish together.
        most = min(chunk_length, count // (2 * slots))
        while len(running) < (1 if alone else slots) and (chunk := _take(handed_back, tasks, most)):
            running[pool.submit(chunk)] = chunk
        for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
            chunk = running.pop(future)
            if (records := pool.records(future)) is None:
                lost += chunk
            else:
                handed_back += chunk[len(records) :]
                count -= len(records)
                yield records
    return lost


def _take(handed_back: deque[Task], fresh: Iterator[Task], most: int) -> Chunk:
    chunk: Chunk = []
    jobs = 0
    while task := handed_back.popleft() if handed_back else next(fresh, None):
        chunk.append(task)
        jobs += len(task.jobs)
        if len(chunk) >= most or jobs >= MAX_CHUNK_JOBS:
            break
    return chunk
