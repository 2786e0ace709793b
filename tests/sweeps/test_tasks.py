import numpy as np

from fairopt.jobs import Jobs
from fairopt.scheduling.conversion import as_jobs
from fairopt.sweeps.tasks import SweepSettings, TaskGrid


def test_tasks_are_numbered_in_the_order_that_they_are_made():
    inputs = {"a": as_jobs([1, 2, 3, 4, 5]), "b": as_jobs([6, 7])}
    sweep = TaskGrid(inputs, SweepSettings([0, 1], [1, 2, 3], batch=2))
    sweep.done[7] = True
    numbers = [sweep.number(task.place) for task in sweep.missing_tasks()]
    assert numbers == [number for number in range(24) if number != 7]


def test_the_fingerprint_follows_the_documented_recipe():
    # printf '1\n2\n3\n1/2\n1/2\n' | sha256sum, and then sha256sum of the JSON in docs/sweeps.md.
    settings = SweepSettings(["1/8", 0], batch=3)
    for jobs in (as_jobs([1, 2, 3, 0.5, 0.5]), Jobs(np.array([10, 20, 30, 5, 5], object), 10)):
        assert TaskGrid({"a.txt": jobs}, settings).fingerprint() == "bce943ef737b719e"


def test_the_order_of_the_files_does_not_change_the_fingerprint():
    one, two, settings = as_jobs([1]), as_jobs([2]), SweepSettings([0])
    fingerprint = TaskGrid({"a": one, "b": two}, settings).fingerprint()
    assert TaskGrid({"b": two, "a": one}, settings).fingerprint() == fingerprint
    assert TaskGrid({"a": two, "b": one}, settings).fingerprint() != fingerprint


def test_an_unforeseen_error_is_a_failure_of_that_task():
    corrupt = Jobs(np.array([1, None]))
    (task,) = TaskGrid({"a": corrupt}, SweepSettings([0])).missing_tasks()
    assert task.run()["error"].startswith("TypeError(")
