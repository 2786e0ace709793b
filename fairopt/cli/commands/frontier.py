"""`fairopt frontier`."""

import csv
from typing import Annotated

import typer

from fairopt import text
from fairopt.cli import options
from fairopt.cli.paths import require_writable
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.terminal import note, print_json
from fairopt.errors import printable
from fairopt.files import atomic_path
from fairopt.plots.figures import require_figure
from fairopt.verify.frontier import Frontier, Point, frontier

_ROWS = 12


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
        print_json(result.to_json())
    else:
        _print_frontier(result)


def _write_csv(result: Frontier, path: str) -> None:
    exact = ["eps_exact", "cost_exact", "optimum_exact"]
    with atomic_path(path) as scratch, scratch.open("w", newline="", encoding="ascii") as file:
        writer = csv.DictWriter(file, [*Point._fields, *exact])
        writer.writeheader()
        for point in result.mechanisms:
            writer.writerow(point.to_json() | {"dominated": str(point.dominated).lower()})


def _print_frontier(result: Frontier) -> None:
    points = result.mechanisms
    total, worst = len(points), max(points, key=lambda point: point.excess)
    optimal = sum(point.verdict == "optimal" for point in points)
    if optimal == total:
        headline = "Every Pareto mechanism is optimal at its own fairness."
    else:
        headline = (
            f"{optimal:,} of the {total:,} Pareto mechanisms {'is' if optimal == 1 else 'are'} "
            f"optimal. The furthest off is A^{worst.k}, which costs "
            f"{text.percent(worst.excess)} more than the cheapest lottery that is as fair."
        )

    shown = sorted({worst.k, *(step * (total - 1) // (_ROWS - 1) for step in range(_ROWS))})
    rows = [["k", "own ε", "cost", "optimum", "excess", ""]]
    for point in map(points.__getitem__, shown):
        costs = text.number(point.cost), text.number(point.optimum)
        excess = text.percent(point.excess) if point.verdict == "suboptimal" else "optimal"
        remark = "dominated" * point.dominated
        rows.append([str(point.k), text.number(point.eps, digits=3), *costs, excess, remark])

    footer = f"Computed in exact arithmetic ({result.method})."
    if dominated := sum(point.dominated for point in points):
        footer += f" Dominated by another A^k: {dominated:,}."
    if len(shown) < total:
        footer += f" These are {len(shown)} rows; --csv or --json gives all {total:,}."
    text.print_report(text.paragraph(headline), text.table(rows, left=(5,)), text.paragraph(footer))
