"""`fairopt refute`."""

import time
from typing import Annotated

from fairopt.cli import options
from fairopt.cli.mechanisms import MechanismOption, load_mechanism, mechanism_file
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs
from fairopt.cli.reports.refute import certify_command, print_counterexample, print_none_found
from fairopt.cli.terminal import note, print_json, progress_bar
from fairopt.exact import json_fields, parse_eps
from fairopt.verify.prove import counterexample_json
from fairopt.verify.refute import Coverage, refute


def run(
    mechanism: MechanismOption = "pareto",
    claim: Annotated[str, flag("--claim NAME", "What to refute: optimal or fair.")] = "optimal",
    eps: options.Eps = "0.1",
    machines: options.Machines = 1,
    baseline: options.Baseline = "independent",
    max_jobs: Annotated[
        int | None,
        flag(
            "--max-jobs N",
            "The most jobs in an instance. By default 10, or 6 if branches are many.",
        ),
    ] = None,
    seed: Annotated[str, flag("--seed TEXT", "Any text.")] = "0",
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
    coverage, started = Coverage(), time.monotonic()
    with progress_bar() as update:

        def show(latest: Coverage) -> None:
            nonlocal coverage
            coverage, elapsed = latest, time.monotonic() - started
            stage = "Shrinking a counterexample" if coverage.found else "Searching"
            share = elapsed / (time_limit or 1)
            update(f"{stage}: {coverage.tried:,} instances", min(int(100 * share), 99), 100)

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
    keys = ("tried", "unsettled", "most_jobs", "weighted", "proved_jobs", "proved_rising_jobs")
    counts = {key: getattr(coverage, key) for key in keys}
    counts |= json_fields(least_size=coverage.least_size, greatest_size=coverage.greatest_size)
    if result is None:
        if certificate or csv or plot:
            note("With no counterexample, no file is written.")
        if json:
            print_json({"counterexample": None, **counts})
        else:
            print_none_found(coverage, claim, parse_eps(eps))
        return

    outputs.save(result)
    command = certify_command(result, str(mechanism), eps)
    if json:
        counterexample = {**counterexample_json(result), "command": command}
        print_json({"counterexample": counterexample, **counts})
    else:
        print_counterexample(result, coverage, command)
