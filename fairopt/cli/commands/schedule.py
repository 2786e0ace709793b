"""`fairopt schedule`."""

from typing import Annotated

import typer

from fairopt.cli import options
from fairopt.cli.mechanisms import MechanismOption, load_mechanism, mechanism_file
from fairopt.cli.outputs import require_csv, require_figure, save_plot, save_timetable
from fairopt.cli.paths import require_writable
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.reports.schedule import print_draw, print_names, replay_advice
from fairopt.cli.seeds import Seed, SeedHex, given_seed
from fairopt.cli.terminal import note, print_json, search_progress
from fairopt.errors import InputError
from fairopt.verify.draws import lazy_json
from fairopt.verify.schedule import schedule


@with_reading_flags
def run(
    jobs: options.JobsFile = None,
    sizes: options.Sizes = None,
    reading: Reading = NO_FLAGS,
    eps: options.OptionalEps = None,
    machines: options.Machines = 1,
    baseline: options.Baseline = "independent",
    mechanism: MechanismOption = None,
    k: options.K = None,
    priority: options.Priority = None,
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    seed: Seed = None,
    seed_hex: SeedHex = None,
    names: Annotated[
        bool, typer.Option("--names", help="Print only the names, one a line, in order of start.")
    ] = False,
    csv: options.Timetable = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """In what order do I run the jobs? Draws one schedule, by default the cheapest fair way.

    \b
    Examples:
      fairopt schedule queue.csv --machines 2 --seed "week 12" --plot gantt.png
      fairopt schedule junit.xml --names > order.txt
    """
    if names and json:
        raise InputError("--names and --json each take the report's place. Give one of them.")
    seed = given_seed(seed, seed_hex)
    require_writable([csv, plot], [jobs, mechanism_file(mechanism)])
    require_csv(csv)
    require_figure(plot)
    batch = reading.load(jobs, sizes)
    with search_progress() as progress:
        draw = schedule(
            batch,
            eps,
            machines=machines,
            baseline=baseline,
            mechanism=load_mechanism(mechanism),
            k=k,
            priority=priority,
            method=method,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
        )
    save_timetable(batch, [draw.schedule], csv)
    save_plot(draw.plot, plot)
    if json:
        print_json(lazy_json(draw))
    elif names:
        if seed is None:
            note(replay_advice(draw))
        if machines > 1 and not csv:
            note("These are the jobs of all machines. --csv FILE says which runs where.")
        print_names(draw)
    else:
        print_draw(draw, batch)
