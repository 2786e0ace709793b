"""`fairopt schedule`."""

from typing import Annotated

from fairopt.cli import options
from fairopt.cli.mechanisms import Setting, mechanism_file
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs
from fairopt.cli.reading import JobSource
from fairopt.cli.reports.schedule import print_draw, print_names, replay_advice
from fairopt.cli.seeds import Seed, SeedHex, given_seed
from fairopt.cli.terminal import note, search_progress
from fairopt.errors import InputError
from fairopt.verify.schedule import schedule


def run(
    *,
    source: JobSource,
    eps: Annotated[str | None, flag("--eps E", f"{options.EPS_HELP} By default 0.1.")] = None,
    setting: Setting,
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
    outputs = Outputs([source.jobs, mechanism_file(setting.mechanism)], json, csv, plot)
    batch = source.load()
    with search_progress() as progress:
        draw = schedule(batch, eps, seed=seed, progress=progress, **setting.keywords())
    if names and seed is None:
        note(replay_advice(draw))
    if names and setting.machines > 1 and not csv:
        note("These are the jobs of all machines. --csv FILE says which runs where.")
    outputs.deliver(draw, lambda: print_names(draw) if names else print_draw(draw, batch))
