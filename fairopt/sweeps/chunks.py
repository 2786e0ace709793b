"""Handing tasks to workers in chunks, a bounded number at a time."""

import time
from collections import deque
from collections.abc import Iterator
from typing import Protocol, TypeAlias

from fairopt.sweeps.tasks import Row, Task

Chunk: TypeAlias = list[Task]

MAX_TASKS = 64
MAX_CHUNK_JOBS = 100_000
TURN_SECONDS = 0.25
WORKER_DIED = "The worker died on this instance, also when it ran alone. It may lack memory."


class Pool(Protocol):
    """Workers that run `work`."""

    @property
    def slots(self) -> int:
        """How many chunks keep them busy; at least 1."""

    def submit(self, chunk: Chunk) -> None: ...

    def collect(self) -> tuple[Chunk, list[Row] | None]:
        """Wait for any chunk and its rows, which are None if its worker died."""


def work(chunk: Chunk) -> list[Row]:
    """Rows for as many of the first tasks as fit in one turn, and for at least one.

    A task may take a millisecond or an hour. Handing back the rest lets idle workers share slow
    tasks, and leaves little to lose when a sweep is stopped.
    """
    _keep_highs_to_one_thread()
    end = time.monotonic() + TURN_SECONDS
    rows = []
    for task in chunk:
        rows.append(task.run())
        if time.monotonic() >= end:
            break
    return rows


def _keep_highs_to_one_thread() -> None:
    import highspy

    # The first run sizes the thread pool that later ones use, by default at half of all cores.
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.run()


def dispatch(tasks: Iterator[Task], count: int, pool: Pool) -> Iterator[list[Row]]:
    """One row for each of the `count` tasks, in the order that they finish.

    A worker's death does not show which task caused it: Dask blames all that were assigned to the
    worker, and a system that is out of memory may kill any process. So a task fails only if its
    worker dies again at the end, when nothing else is running.
    """
    suspects: list[Task] = []
    yield from _side_by_side(tasks, count, pool, suspects)
    for task in suspects:
        pool.submit([task])
        _, rows = pool.collect()
        yield rows or [task.failure(WORKER_DIED)]


def _side_by_side(
    tasks: Iterator[Task], count: int, pool: Pool, suspects: list[Task]
) -> Iterator[list[Row]]:
    """Keep all workers busy. A task that was its dead worker's whole chunk joins `suspects`."""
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

        chunk, rows = pool.collect()
        in_flight -= 1
        if rows is not None:
            handed_back.extendleft(reversed(chunk[len(rows) :]))
            count -= len(rows)
            yield rows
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
