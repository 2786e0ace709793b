"""Handing tasks to workers in chunks, a bounded number at a time."""

from collections import deque
from collections.abc import Iterator
from typing import Protocol, TypeAlias

from fairopt.deadline import Deadline
from fairopt.sweeps.tasks import SweepRecord, Task

Chunk: TypeAlias = list[Task]

MAX_TASKS = 64
MAX_CHUNK_JOBS = 100_000
SLICE_SECONDS = 0.25
WORKER_DIED = "The worker died on this instance, also when it ran alone. It may lack memory."


class WorkerPool(Protocol):
    """Workers that run `work`."""

    slots: int
    """How many chunks keep them busy; at least 1."""

    def submit(self, chunk: Chunk) -> None: ...

    def collect(self) -> tuple[Chunk, list[SweepRecord] | None]:
        """Wait for any chunk and its records, which are None if its worker died."""

    def close(self) -> None:
        """Stop all work that is under way."""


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
    worker, and a system that is out of memory may kill any process. So a task fails only if its
    worker dies again at the end, when nothing else is running.
    """
    suspects: list[Task] = []
    yield from _in_parallel(tasks, count, pool, suspects)
    for task in suspects:
        pool.submit([task])
        _, records = pool.collect()
        yield records or [task.failure(WORKER_DIED)]


def _in_parallel(
    tasks: Iterator[Task], count: int, pool: WorkerPool, suspects: list[Task]
) -> Iterator[list[SweepRecord]]:
    """Keep all workers busy.

    If a worker dies, its chunk is retried task by task. A lone task whose worker dies is added
    to `suspects`.
    """
    handed_back: deque[Task] = deque()
    one_by_one: deque[Task] = deque()
    in_flight = 0
    while count:
        while in_flight < pool.slots:
            # Chunks shrink towards the end, so that the workers finish together.
            most = min(MAX_TASKS, count // (2 * pool.slots))
            chunk = [one_by_one.popleft()] if one_by_one else _take(handed_back, tasks, most)
            if not chunk:
                break
            pool.submit(chunk)
            in_flight += 1

        chunk, records = pool.collect()
        in_flight -= 1
        if records is not None:
            handed_back.extendleft(reversed(chunk[len(records) :]))
            count -= len(records)
            yield records
        elif len(chunk) > 1:
            one_by_one.extend(chunk)
        else:
            suspects.extend(chunk)
            count -= 1


def _take(handed_back: deque[Task], fresh: Iterator[Task], most: int) -> Chunk:
    chunk: Chunk = []
    jobs = 0
    while task := handed_back.popleft() if handed_back else next(fresh, None):
        chunk.append(task)
        jobs += len(task.jobs)
        if len(chunk) >= most or jobs >= MAX_CHUNK_JOBS:
            break
    return chunk
