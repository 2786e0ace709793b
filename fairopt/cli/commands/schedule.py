"""`fairopt schedule`."""

import shlex
from typing import Annotated

import typer

from fairopt import text
from fairopt.cli import options
from fairopt.cli.paths import require_writable
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.terminal import print_json
from fairopt.errors import printable
from fairopt.plots.figures import require_figure
from fairopt.scheduling.schedule import Draw, schedule


@with_reading_flags
def run(
    jobs: options.JobsFile = None,
    sizes: options.Sizes = None,
    reading: Reading = NO_FLAGS,
    eps: options.Eps = "0.1",
    machines: options.Machines = 1,
    baseline: options.Baseline = "independent",
    mechanism: Annotated[
        str, typer.Option("--mechanism", metavar="NAME", help="optimal, pareto, smith or random.")
    ] = "optimal",
    seed: Annotated[
        str | None,
        typer.Option("--seed", metavar="TEXT", help="Any text. By default one is made and shown."),
    ] = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """In what order do I run the jobs? Draws one schedule.

    \b
    Example:
      fairopt schedule queue.csv --machines 2 --seed "week 12" --plot gantt.png
    """
    require_writable([plot], [jobs])
    require_figure(plot)
    batch = reading.load(jobs, sizes)
    draw = schedule(
        batch, eps, machines=machines, baseline=baseline, mechanism=mechanism, seed=seed
    )
    if plot:
        from fairopt.plots.gantt import plot_gantt

        plot_gantt(draw, _title(draw), plot)
    if json:
        print_json(draw.to_json())
    else:
        _print_draw(draw)


def _title(draw: Draw) -> str:
    at, several = f"at {text.epsilon(draw.eps)}", len(draw.schedule) > 1
    return {
        "optimal": f"the cheapest fair lottery{' found' * several} {at}",
        "pareto": f"the paper's {'block' if several else 'Pareto'} mechanism {at}",
        "smith": "Smith's rule (shortest first)",
        "random": "random order",
    }[draw.mechanism]


def _fairness(draw: Draw) -> str:
    at, allowed = f"at {text.epsilon(draw.eps)}", 1 + draw.eps
    # These two are fair by construction, and the test is slow on a million jobs.
    times = [] if draw.mechanism in ("optimal", "random") else draw.times
    for job, (*_, expected, baseline) in enumerate(times):
        if expected > allowed * baseline:
            if draw.expected_is_bound:
                return f"This mechanism is not proved fair {at}."
            return (
                f"This mechanism is not fair {at}: job {text.shortened(draw.names[job])} expects "
                f"to finish {text.percent(expected / baseline - 1)} later."
            )
    return "Fairness holds on average, not in each draw."


def _print_draw(draw: Draw) -> None:
    rows = [["machine", "start", "finish", "expected", "baseline", "change", "job"]]
    for job in (job for machine in draw.schedule for job in machine):
        machine, *times = draw.times[job]
        expected, baseline = map(float, times[2:])
        change = text.change(expected / baseline - 1 if baseline else 0)
        rows.append([str(machine), *map(text.number, times), change, printable(draw.names[job])])

    footer = (
        f'"expected" is {"an upper bound on " * draw.expected_is_bound}the mean finish over all '
        f'draws, and "baseline" the mean under random order. {_fairness(draw)}'
    )
    if draw.mechanism == "optimal" and len(draw.schedule) > 1:
        footer += " For a record that any version can replay, keep the output of --json."
    text.print_report(
        f"Drawn from {_title(draw)}.\nReplay it with --seed {printable(shlex.quote(draw.seed))}",
        text.table(rows, left=(6,)),
        text.paragraph(footer),
    )
