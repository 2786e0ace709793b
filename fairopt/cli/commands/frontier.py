"""`fairopt frontier`."""

from typing import Annotated

import typer

from fairopt.cli import options
from fairopt.cli.outputs import require_csv, require_figure, save_csv, save_plot
from fairopt.cli.paths import require_writable
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.reports.frontier import print_frontier
from fairopt.cli.terminal import print_json
from fairopt.tables.scheduling import frontier_rows
from fairopt.verify.frontier import frontier, lazy_json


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
    require_csv(csv_file)
    require_figure(plot)
    batch = reading.load(jobs, sizes)
    result = frontier(batch, method=method)
    if csv_file:
        save_csv(frontier_rows(result.mechanisms), csv_file)
    save_plot(result.plot, plot)
    if json:
        print_json(lazy_json(result))
    else:
        print_frontier(result, batch)
