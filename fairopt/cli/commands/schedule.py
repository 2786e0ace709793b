"""`fairopt schedule`."""

from typing import Annotated

from fairopt.cli import options
from fairopt.cli.mechanisms import MechanismOption, load_mechanism, mechanism_file
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.reports.schedule import print_draw, print_names, replay_advice
from fairopt.cli.seeds import Seed, SeedHex, given_seed
from fairopt.cli.terminal import note, search_progress
from fairopt.errors import InputError
from fairopt.verify.schedule import schedule


@with_reading_flags
def run(
    jobs: options.JobsFile = None,
    sizes: options.Sizes = None,
    reading: Reading = NO_FLAGS,
    eps: Annotated[str | None, flag("--eps E", f"{options.EPS_HELP} By default 0.1.")] = None,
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
        bool, flag("--names", "Print only the names, one a line, in order of start.")
    ] = False,
    csv: options.Csv = None,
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
    outputs = Outputs([jobs, mechanism_file(mechanism)], json, csv, plot)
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
    if names and seed is None:
        note(replay_advice(draw))
    if names and machines > 1 and not csv:
        note("These are the jobs of all machines. --csv FILE says which runs where.")
    outputs.deliver(draw, lambda: print_names(draw) if names else print_draw(draw, batch))
