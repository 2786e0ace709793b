"""`fairopt sweep`."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Annotated

import typer

from fairopt.cli import options
from fairopt.cli.mechanisms import MechanismOption, load_mechanism, mechanism_file
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs
from fairopt.cli.reading import JobFileFlags
from fairopt.cli.reports.sweep import print_summary
from fairopt.cli.terminal import note, progress_bar
from fairopt.sweeps.inputs import gather
from fairopt.sweeps.sweep import run_sweep, worker_pool
from fairopt.sweeps.tasks import SweepSettings, TaskGrid


def run(
    *,
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Job files.")],
    eps: Annotated[list[str], flag("--eps E,E", "Values of ε: 0,1/20,10%.")],
    out: Annotated[
        str, flag("--out FILE", "One JSON line a result. A rerun adds what is missing.")
    ],
    machines: Annotated[
        list[str] | None, flag("--machines M,M", "Machine counts: 1,2,4. By default 1.")
    ] = None,
    batch: Annotated[int | None, flag("--batch N", "Cut each file into batches of N jobs.")] = None,
    workers: Annotated[
        int | None, flag("--workers W", "Local processes. By default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, flag("--scheduler ADDRESS", "Run on this Dask cluster instead.")
    ] = None,
    reading: JobFileFlags,
    mechanism: MechanismOption = None,
    baseline: options.Baseline = "independent",
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Run certify over many files, batches, values of ε and machine counts.

    \b
    Example:
      fairopt sweep log.swf --batch 8 --eps 0,10% --machines 1,2 --out log.jsonl
    """
    pool = worker_pool(workers, scheduler, note)
    counts = map(_integer, _items(machines or ["1"]))
    settings = SweepSettings(
        _items(eps), counts, batch, baseline, method, time_limit, load_mechanism(mechanism)
    )
    outputs = Outputs([*files, mechanism_file(mechanism)], json, csv, plot, others=[out])
    grid = TaskGrid(gather(files, reading.read), settings)
    with progress_bar() as update:

        def progress(done: int, total: int) -> None:
            update(f"{done:,} of {total:,} instances", done, total)

        result = run_sweep(grid, out, pool, progress, note)
    outputs.deliver(result, lambda: print_summary(result, settings, out))
    if result.failures:
        raise typer.Exit(1)


def _items(lists: Iterable[str]) -> list[str]:
    return ",".join(lists).split(",")


def _integer(text: str) -> int | str:
    """The number, or else the text, which is refused in the same words as a number too large."""
    with suppress(ValueError):
        return int(text)
    return text
