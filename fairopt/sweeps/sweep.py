"""`sweep` and its result."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from inspect import signature
from pathlib import Path
from typing import Any

from fairopt.errors import InputError, printable
from fairopt.exact import Number, whole_number
from fairopt.plots.figures import Axes
from fairopt.plots.sweep import plot_gaps
from fairopt.readers.jobs import read_jobs
from fairopt.scheduling.conversion import WeightsLike
from fairopt.sweeps.chunks import WorkerPool, dispatch
from fairopt.sweeps.cluster import ClusterPool
from fairopt.sweeps.connection import connected
from fairopt.sweeps.inputs import Inputs, gather
from fairopt.sweeps.journal import open_journal
from fairopt.sweeps.local import LocalPool
from fairopt.sweeps.summary import Gap, flattened
from fairopt.sweeps.tasks import Place, SweepRecord, SweepSettings, TaskGrid
from fairopt.tables.table import ResultTable
from fairopt.verify.result import Result

MAX_WORKERS = 1024


@dataclass(frozen=True, repr=False)
class Sweep(Result):
    """A sweep's results. Iterate over it for the objects that `--out` holds, one a line.

    Its JSON is the summary. Its table has a row for each instance, with `gap` and `possible_gap`.
    A gap is the mechanism's cost over the optimum, less 1.

    Attributes:
        verdicts: How many instances got each verdict.
        worst_gap: The largest gap that is proved, as its `share` and `place`, or None if it is 0.
        worst_possible_gap: The same for the largest gap that the bounds leave open.
        failures: How many instances failed.
        first_failure: The first one's place and error, or None.
    """

    verdicts: dict[str, int]
    worst_gap: Gap | None
    worst_possible_gap: Gap | None
    failures: int
    first_failure: tuple[Place, str] | None
    _lines: Path | bytes = field(compare=False)

    def __len__(self) -> int:
        return sum(self.verdicts.values()) + self.failures

    def __iter__(self) -> Iterator[SweepRecord]:
        if isinstance(self._lines, bytes):
            yield from map(json.loads, self._lines.splitlines())
        else:
            with self._lines.open("rb") as lines:
                yield from map(json.loads, lines)

    def lazy_json(self) -> dict[str, Any]:
        failure = self.first_failure
        return {
            "instances": len(self),
            "verdicts": self.verdicts,
            "worst_gap": self.worst_gap and self.worst_gap.to_json(),
            "worst_possible_gap": self.worst_possible_gap and self.worst_possible_gap.to_json(),
            "failures": self.failures,
            "first_failure": failure and {**failure[0].to_json(), "error": failure[1]},
        }

    def table(self) -> ResultTable:
        rows = list(map(flattened, sorted(self, key=Place.of)))
        return ResultTable.of_rows(list(rows[0]), (list(row.values()) for row in rows))

    def plot(self, ax: Axes | None = None) -> Axes:
        """How far the mechanism is from the optimum, for each ε and machine count."""
        gaps = (
            (record["machines"], Place.of(record).eps, flattened(record)["gap"]) for record in self
        )
        return plot_gaps(ax, gaps)

    def __repr__(self) -> str:
        counts = self.verdicts | {"failed": self.failures}
        found = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items() if count)
        gap = f"; worst gap {float(100 * self.worst_gap.share):.3g}%" if self.worst_gap else ""
        return f"Sweep({found}{gap})"


@dataclass(frozen=True)
class WorkerChoice:
    """Who does the work: local processes, or a Dask cluster."""

    workers: int | None = None
    scheduler: Any = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("--workers is for local processes. Leave it out with --scheduler.")
        if self.workers is not None:
            whole_number("workers", self.workers, 1, MAX_WORKERS)
        if isinstance(self.scheduler, str):
            if not self.scheduler.strip():
                raise InputError("--scheduler is empty. Write its address as tcp://HOST:PORT.")
        elif self.scheduler is not None and not hasattr(self.scheduler, "get_executor"):
            raise InputError("scheduler must be an address, as tcp://HOST:PORT, or a Dask Client.")

    @contextmanager
    def pool(self, notify: Callable[[str], None]) -> Iterator[WorkerPool]:
        with ExitStack() as stack:
            if (client := self.scheduler) is None:
                yield stack.enter_context(closing(LocalPool(self.workers)))
            elif isinstance(client, str):
                yield ClusterPool(stack.enter_context(connected(client)), notify)
            else:
                yield stack.enter_context(closing(ClusterPool(client, notify)))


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
    settings = SweepSettings.of(
        _listed(eps), _listed(machines), batch, baseline, method, time_limit, mechanism
    )
    chosen_workers = WorkerChoice(workers, scheduler)
    signature(read_jobs).bind_partial(**reading)  # A misspelt keyword fails also with no files.
    grid = TaskGrid(gather(inputs, partial(read_jobs, **reading), weights), settings)
    return run_sweep(
        grid, out, chosen_workers, progress or (lambda done, total: None), lambda _: None
    )


def run_sweep(
    grid: TaskGrid,
    out: str | os.PathLike[str] | None,
    chosen_workers: WorkerChoice,
    progress: Callable[[int, int], None],
    notify: Callable[[str], None],
) -> Sweep:
    """Run the tasks that `out` lacks. `notify` is told of earlier results, and of waits."""
    total = len(grid)
    with open_journal(out, grid) as journal:
        if done := total - journal.missing:
            notify(f"{printable(str(out))} has {done:,} of {total:,} results already.")
        if journal.missing:
            with chosen_workers.pool(notify) as pool:
                journal.tidy()
                for records in dispatch(journal.missing_tasks(), journal.missing, pool):
                    journal.append(records)
                    progress(total - journal.missing, total)
        else:
            journal.tidy()
    return Sweep(**vars(journal.summary), _lines=journal.lines)


def _listed(values: Any) -> list[Any]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(values) if several else [values]
