from collections import deque

import pytest

from fairopt.scheduling.conversion import as_jobs
from fairopt.sweeps import chunks
from fairopt.sweeps.tasks import SweepSettings, TaskGrid


def tasks(count, batch=1):
    sweep = TaskGrid({"a": as_jobs([1] * count * batch)}, SweepSettings.of([0], batch=batch))
    return sweep.tasks(bytearray(count))


class FakePool:
    """Finishes at most `pace` tasks of a chunk, and dies on the batches that are `deadly`."""

    slots = 3

    def __init__(self, pace=1000, deadly=()):
        self.pace, self.deadly = pace, set(deadly)
        self.waiting, self.lengths = deque(), []

    def submit(self, chunk):
        self.waiting.append(chunk)
        self.lengths.append(len(chunk))
        assert len(self.waiting) <= self.slots

    def collect(self):
        chunk = self.waiting.popleft()
        batches = [task.place.batch for task in chunk[: self.pace]]
        return chunk, None if self.deadly & set(batches) else [{"batch": b} for b in batches]


@pytest.mark.parametrize("pace", [1, 5, 1000])
def test_each_task_gets_one_row_and_only_the_deadly_ones_fail(pace):
    pool = FakePool(pace, deadly=[0, 17, 18, 299])
    rows = [row for rows in chunks.dispatch(tasks(300), 300, pool) for row in rows]
    assert sorted(row["batch"] for row in rows) == list(range(300))
    assert {row["batch"] for row in rows if "error" in row} == {0, 17, 18, 299}


class SharedBlame(FakePool):
    """As on Dask, every chunk that waits behind a deadly one is blamed with it."""

    def __init__(self, deadly):
        super().__init__(deadly=deadly)
        self.blamed = 0

    def collect(self):
        chunk, rows = super().collect()
        if rows is None:
            self.blamed = len(self.waiting)
        elif self.blamed:
            self.blamed, rows = self.blamed - 1, None
        return chunk, rows


def test_a_task_that_is_blamed_along_with_a_deadly_one_gets_its_result():
    rows = [row for rows in chunks.dispatch(tasks(40), 40, SharedBlame([3, 39])) for row in rows]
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

    for rows in chunks.dispatch(counted(), 3000, FakePool(pace)):
        assert made - finished <= FakePool.slots * chunks.MAX_TASKS
        finished += len(rows)
    assert finished == 3000


def test_chunks_shrink_to_single_tasks_at_the_end():
    pool = FakePool()
    list(chunks.dispatch(tasks(1000), 1000, pool))
    assert pool.lengths[0] == chunks.MAX_TASKS
    assert pool.lengths[-3:] == [1, 1, 1]


def test_large_instances_travel_alone():
    pool = FakePool()
    list(chunks.dispatch(tasks(12, batch=chunks.MAX_CHUNK_JOBS), 12, pool))
    assert pool.lengths == [1] * 12


def test_a_worker_whose_time_slice_is_over_hands_back_the_rest(monkeypatch):
    monkeypatch.setattr(chunks, "SLICE_SECONDS", 0)
    assert [row["batch"] for row in chunks.work(list(tasks(5)))] == [0]
