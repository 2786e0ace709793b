"""`fairopt refute`."""

import shlex
import time
from typing import Annotated

import typer

from fairopt.cli import options
from fairopt.cli.mechanisms import MechanismOption, load_mechanism, mechanism_file
from fairopt.cli.outputs import Outputs
from fairopt.cli.reports.refute import print_counterexample, print_none_found
from fairopt.cli.terminal import print_json, progress_bar
from fairopt.exact import parse_eps
from fairopt.verify.refute import Tally, refute


def run(
    mechanism: MechanismOption = "pareto",
    claim: Annotated[
        str, typer.Option("--claim", metavar="NAME", help="What to refute: optimal or fair.")
    ] = "optimal",
    eps: options.Eps = "0.1",
    machines: options.Machines = 1,
    baseline: options.Baseline = "independent",
    max_jobs: Annotated[
        int, typer.Option("--max-jobs", metavar="N", help="The most jobs in an instance.")
    ] = 6,
    seed: Annotated[str, typer.Option("--seed", metavar="TEXT", help="Any text.")] = "0",
    time_limit: options.TimeLimit = 10,
    certificate: options.Certificate = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Where does a mechanism first fail? Searches for a small counterexample.

    \b
    Examples:
      fairopt refute --mechanism pareto --claim optimal
      fairopt refute --mechanism rules.py:rule --claim fair --eps 10% --machines 2
    """
    outputs = Outputs([mechanism_file(mechanism)], json, csv, plot, certificate)
    tally, started = Tally(), time.monotonic()
    with progress_bar() as update:

        def show(latest: Tally) -> None:
            nonlocal tally
            tally, elapsed = latest, time.monotonic() - started
            stage = "Shrinking a counterexample" if tally.found else "Searching"
            share = elapsed / (time_limit or 1)
            update(f"{stage}: {tally.tried:,} instances", min(int(100 * share), 99), 100)

        result = refute(
            load_mechanism(mechanism),
            claim,
            eps=eps,
            machines=machines,
            baseline=baseline,
            max_jobs=max_jobs,
            seed=seed,
            time_limit=time_limit,
            progress=show,
        )
    counts = {"tried": tally.tried, "unsettled": tally.unsettled}
    if result is None:
        if json:
            print_json({"counterexample": None, **counts})
        else:
            print_none_found(tally, claim, parse_eps(eps))
        return

    outputs.save(result)
    sizes = [int(size) for size in result.sizes]
    words = ["--sizes", ",".join(map(str, sizes)), "--mechanism", str(mechanism), "--eps", eps]
    if machines > 1:
        words += ["--machines", str(machines), "--baseline", baseline]
    command = shlex.join(["fairopt", "certify", *words])
    if json:
        counterexample = {**result.to_json(), "sizes": sizes, "command": command}
        print_json({"counterexample": counterexample, **counts})
    else:
        print_counterexample(result, tally, command)
