import time
from concurrent.futures import Future
from types import SimpleNamespace

import pytest

from fairopt.scheduling.conversion import as_jobs
from fairopt.sweeps.dispatch import MAX_CHUNK_JOBS, MAX_TASKS, SLICE_SECONDS, dispatch, work
from fairopt.sweeps.tasks import SweepSettings, TaskGrid


def tasks(count, batch=1):
    sweep = TaskGrid({"a": as_jobs([1] * count * batch)}, SweepSettings([0], batch=batch))
    return sweep.missing_tasks()


class FakePool:
    """Finishes at most `pace` tasks of a chunk, and dies on the batches that are `deadly`."""

    def __init__(self, pace=1000, deadly=()):
        self.pace, self.deadly = pace, set(deadly)
        self.running, self.lengths = {}, []

    def slots(self):
        return 3

    def submit(self, chunk):
        future = Future()
        future.set_result(None)
        self.running[future] = [task.place.batch for task in chunk[: self.pace]]
        self.lengths.append(len(chunk))
        assert len(self.running) <= self.slots()
        return future

    def records(self, finished):
        batches = self.running.pop(finished)
        return None if self.deadly & set(batches) else [{"batch": batch} for batch in batches]


@pytest.mark.parametrize("pace", [1, 5, 1000])
def test_each_task_gets_one_row_and_only_the_deadly_ones_fail(pace):
    pool = FakePool(pace, deadly=[0, 17, 18, 299])
    rows = [row for rows in dispatch(tasks(300), 300, pool) for row in rows]
    assert sorted(row["batch"] for row in rows) == list(range(300))
    assert {row["batch"] for row in rows if "error" in row} == {0, 17, 18, 299}


class SharedBlame(FakePool):
    """As on Dask, every chunk that runs beside a deadly one is blamed with it."""

    def submit(self, chunk):
        future = super().submit(chunk)
        together = [batch for batches in self.running.values() for batch in batches]
        if self.deadly & set(together):
            self.running = dict.fromkeys(self.running, together)
        return future


def test_a_task_that_is_blamed_along_with_a_deadly_one_gets_its_result():
    rows = [row for rows in dispatch(tasks(40), 40, SharedBlame(deadly=[3, 39])) for row in rows]
    assert sorted(row["batch"] for row in rows) == list(range(40))
    assert {row["batch"] for row in rows if "error" in row} == {3, 39}


@pytest.mark.parametrize("pace", [7, 1000])
def test_tasks_are_made_only_a_few_chunks_ahead(pace):
    made = finished = 0

    def counted():
        nonlocal made
        for task in tasks(3000):
            made += 1
            yield task

    for rows in dispatch(counted(), 3000, FakePool(pace)):
        assert made - finished <= 3 * MAX_TASKS
        finished += len(rows)
    assert finished == 3000


def test_chunks_shrink_to_single_tasks_at_the_end():
    pool = FakePool()
    list(dispatch(tasks(1000), 1000, pool))
    assert pool.lengths[0] == MAX_TASKS
    assert pool.lengths[-3:] == [1, 1, 1]


def test_large_instances_travel_alone():
    pool = FakePool()
    list(dispatch(tasks(12, batch=MAX_CHUNK_JOBS), 12, pool))
    assert pool.lengths == [1] * 12


def test_a_worker_whose_time_slice_is_over_hands_back_the_rest():
    def slow_task(batch):
        return SimpleNamespace(run=lambda: time.sleep(SLICE_SECONDS * 1.1) or {"batch": batch})

    assert work([slow_task(0), slow_task(1)]) == [{"batch": 0}]
