"""`fairopt sweep`."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from typing import Annotated

import typer

from fairopt.cli import options
from fairopt.cli.paths import require_writable
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.reports.sweep import print_summary
from fairopt.cli.terminal import note, progress_bar
from fairopt.errors import InputError, printable
from fairopt.exact import whole_number
from fairopt.scheduling.jobs import Jobs
from fairopt.sweeps.chunks import Pool, dispatch
from fairopt.sweeps.results import Results, open_results
from fairopt.sweeps.tasks import Settings, Sweep

_MAX_WORKERS = 1024


@with_reading_flags
def run(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Job files.")],
    eps: Annotated[
        list[str], typer.Option("--eps", metavar="E,E", help="Values of ε: 0,1/20,10%.")
    ],
    out: Annotated[
        str,
        typer.Option(
            "--out", metavar="FILE", help="One JSON line a result. A rerun adds what is missing."
        ),
    ],
    machines: Annotated[
        list[str] | None,
        typer.Option("--machines", metavar="M,M", help="Machine counts: 1,2,4. By default 1."),
    ] = None,
    batch: Annotated[
        int | None,
        typer.Option("--batch", metavar="N", help="Cut each file into batches of N jobs."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option("--workers", metavar="W", help="Local processes. By default one a core."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
    ] = None,
    reading: Reading = NO_FLAGS,
    baseline: options.Baseline = "independent",
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
) -> None:
    """Run certify over many files, batches, values of ε and machine counts.

    \b
    Example:
      fairopt sweep log.swf --batch 8 --eps 0,10% --machines 1,2 --out log.jsonl
    """
    if workers is not None and scheduler is not None:
        raise InputError("--workers is for local processes. Leave it out with --scheduler.")
    if workers is not None:
        whole_number("workers", workers, 1, _MAX_WORKERS)
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler is empty. Write its address as tcp://HOST:PORT.")
    counts = map(_integer, _items(machines or ["1"]))
    settings = Settings.of(_items(eps), counts, batch, baseline, method, time_limit)
    require_writable([out], files)
    sweep = Sweep(_read(files, reading), settings)

    with open_results(out, sweep) as results:
        if done := len(sweep) - results.missing:
            note(f"{printable(out)} has {done:,} of {len(sweep):,} results already.")
        if results.missing:
            with _pool(workers, scheduler, results.missing) as pool:
                results.tidy()
                _fill(results, len(sweep), pool)
        else:
            results.tidy()
    print_summary(results.summary, settings, out)
    if results.summary.failures:
        raise typer.Exit(1)


def _items(lists: Iterable[str]) -> list[str]:
    return ",".join(lists).split(",")


def _integer(text: str) -> int | str:
    """The number, or else the text, which is refused in the same words as a number too large."""
    with suppress(ValueError):
        return int(text)
    return text


def _read(files: Iterable[str], reading: Reading) -> dict[str, Jobs]:
    """Each file's sizes, under the first name given for it."""
    names: dict[str, str] = {}
    for file in files:
        names.setdefault(os.path.realpath(file), file)
    inputs = {}
    for file in names.values():
        jobs = reading.load(file)
        inputs[file] = Jobs(jobs.units, jobs.scale)  # Names would take most of the memory.
    return inputs


def _pool(workers: int | None, scheduler: str | None, tasks: int) -> AbstractContextManager[Pool]:
    if scheduler is not None:
        from fairopt.sweeps.cluster import cluster_pool

        return cluster_pool(scheduler, note)

    from fairopt.sweeps.local import available_cores, local_pool

    return local_pool(min(workers or available_cores(), tasks))


def _fill(results: Results, total: int, pool: Pool) -> None:
    with progress_bar() as update:
        for rows in dispatch(results.missing_tasks(), results.missing, pool):
            results.append(rows)
            done = total - results.missing
            update(f"{done:,} of {total:,} instances", done, total)
