"""`sweep`: `certify` on many instances, in parallel."""

import os
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from inspect import signature
from pathlib import Path
from typing import Any

from fairopt.errors import InputError, printable
from fairopt.exact import Number
from fairopt.readers.jobs import read_jobs
from fairopt.scheduling.conversion import WeightsLike
from fairopt.sweeps.cluster import cluster_pool
from fairopt.sweeps.dispatch import WorkerPool, dispatch
from fairopt.sweeps.inputs import Inputs, gather
from fairopt.sweeps.journal import Journal, locked
from fairopt.sweeps.local import LocalPool
from fairopt.sweeps.summary import Sweep
from fairopt.sweeps.tasks import SweepSettings, TaskGrid


def sweep(
    inputs: Inputs,
    eps: Number | Iterable[Number] = 0.1,
    *,
    mechanism: Any = None,
    machines: int | Iterable[int] = 1,
    batch: int | None = None,
    weights: WeightsLike = None,
    baseline: str = "independent",
    method: str = "auto",
    time_limit: float | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Callable[[int, int], None] | None = None,
    **reading: Any,
) -> Sweep:
    """Run `certify` on every combination of input, batch, ε and machine count.

    Args:
        inputs: A job file or a batch of jobs, a list of those, or a mapping that names them.
        eps: One value of ε, or several.
        mechanism: As for `certify`. A function is sent to the workers, so it must pickle.
        machines: One number of machines, or several.
        batch: Cut each input into consecutive batches of this many jobs.
        weights: As for `certify`, and the same for each input.
        baseline: As for `certify`.
        method: As for `certify`.
        time_limit: As for `certify`, in seconds for each instance.
        out: The file for the results, which a second call resumes. By default they stay in memory.
        workers: How many local processes to use. By default one for each core.
        scheduler: A Dask scheduler's address, or a `Client`, to use in place of local processes.
        progress: Is called with the number of instances done, and the number in all.
        **reading: Keywords for `read_jobs`, such as `size`.
    """
    settings = SweepSettings(eps, machines, batch, baseline, method, time_limit, mechanism)
    pool = worker_pool(workers, scheduler, notify=_ignore)
    signature(read_jobs).bind_partial(**reading)  # A misspelt keyword fails also with no files.
    grid = TaskGrid(gather(inputs, partial(read_jobs, **reading), weights), settings)
    return run_sweep(grid, out, pool, progress or _ignore, notify=_ignore)


def worker_pool(
    workers: int | None, scheduler: Any, notify: Callable[[str], None]
) -> AbstractContextManager[WorkerPool]:
    """Local processes, or a Dask cluster. Nothing starts or connects until it is entered."""
    if scheduler is None:
        return LocalPool(workers)
    if workers is not None:
        raise InputError("--workers is for local processes. Leave it out with --scheduler.")
    if isinstance(scheduler, str) and not scheduler.strip():
        raise InputError("--scheduler is empty. Write its address as tcp://HOST:PORT.")
    if not isinstance(scheduler, str) and not hasattr(scheduler, "get_executor"):
        raise InputError("scheduler must be an address, as tcp://HOST:PORT, or a Dask Client.")
    return cluster_pool(scheduler, notify)


def run_sweep(
    grid: TaskGrid,
    out: str | os.PathLike[str] | None,
    pool: AbstractContextManager[WorkerPool],
    progress: Callable[[int, int], None],
    notify: Callable[[str], None],
) -> Sweep:
    """Run the tasks that `out` lacks. `notify` is told of earlier results."""
    path, total = None if out is None else Path(out), len(grid.done)
    with locked(path) if path else nullcontext():
        journal = Journal(path, grid)
        if done := len(journal.result):
            notify(f"{printable(str(out))} has {done:,} of {total:,} results already.")
        if done == total:
            journal.tidy()
            return journal.result
        with pool as workers:  # If no cluster answers, the file stays as it was.
            journal.tidy()
            for records in dispatch(grid.missing_tasks(), total - done, workers):
                journal.append(records)
                progress(len(journal.result), total)
    return journal.result


def _ignore(*_: object) -> None:
    pass
