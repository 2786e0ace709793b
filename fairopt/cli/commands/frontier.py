"""`fairopt frontier`."""

import csv
from typing import Annotated

import typer

from fairopt.cli import options
from fairopt.cli.paths import require_writable
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.reports.frontier import print_frontier
from fairopt.cli.terminal import note, print_json
from fairopt.errors import printable
from fairopt.files import atomic_path
from fairopt.plots.figures import require_figure
from fairopt.verify.frontier import Frontier, Point, frontier, lazy_json


@with_reading_flags
def run(
    jobs: options.JobsFile = None,
    sizes: options.Sizes = None,
    reading: Reading = NO_FLAGS,
    method: options.Method = "auto",
    plot: options.Plot = None,
    csv_file: Annotated[
        str | None, typer.Option("--csv", metavar="FILE", help="Save a row for each mechanism.")
    ] = None,
    json: options.Json = False,
) -> None:
    """How do all n Pareto mechanisms stand against the optimum?

    \b
    Example:
      fairopt frontier --sizes 2,3,4,100 --plot frontier.png
    """
    require_writable([plot, csv_file], [jobs])
    require_figure(plot)
    result = frontier(reading.load(jobs, sizes), method=method)
    if csv_file:
        _write_csv(result, csv_file)
        note(f"Wrote {printable(csv_file)}.")
    if plot:
        from fairopt.plots.frontier import plot_frontier

        plot_frontier(result, plot)
    if json:
        print_json(lazy_json(result))
    else:
        print_frontier(result)


def _write_csv(result: Frontier, path: str) -> None:
    exact = ["eps_exact", "cost_exact", "optimum_exact"]
    with atomic_path(path) as scratch, scratch.open("w", newline="", encoding="ascii") as file:
        writer = csv.DictWriter(file, [*Point._fields, *exact])
        writer.writeheader()
        for point in result.mechanisms:
            writer.writerow(point.to_json() | {"dominated": str(point.dominated).lower()})
