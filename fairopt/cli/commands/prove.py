"""`fairopt prove`."""

from dataclasses import replace
from typing import Annotated

from fairopt.cli import options
from fairopt.cli.mechanisms import load_mechanism, mechanism_file
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs
from fairopt.cli.reports.prove import print_proof
from fairopt.cli.reports.refute import certify_command
from fairopt.cli.terminal import note, progress_bar
from fairopt.verify.prove import prove


def run(
    jobs: Annotated[int, flag("--jobs N", "The number of jobs.")],
    mechanism: Annotated[
        str,
        flag(
            "--mechanism M",
            "pareto, smith or random; a function of yours, as rules.py:rule; "
            "or a lottery in a .json file.",
        ),
    ] = "pareto",
    eps: Annotated[
        str | None, flag("--eps E", f"The fairness to prove. {options.EPS_HELP}")
    ] = None,
    ratio: Annotated[
        str | None, flag("--ratio R", "Prove a cost of at most R times the least.")
    ] = None,
    machines: options.Machines = 1,
    rising: Annotated[
        bool,
        flag(
            "--rising",
            "Cover only sizes in rising order, which reaches far more jobs. It is enough for "
            "a rule that ignores the order given.",
        ),
    ] = False,
    time_limit: options.TimeLimit = 60,
    certificate: options.Certificate = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Is a rule fair and cheap on all sizes? Finds its exact worst case.

    \b
    Examples:
      fairopt prove --mechanism pareto --jobs 12 --eps 0.1 --rising
      fairopt prove --mechanism rules.py:rule --jobs 4 --ratio 2 --certificate proof.json
    """
    outputs = Outputs([mechanism_file(mechanism)], json, csv, plot, certificate)
    with progress_bar() as update:
        result = prove(
            load_mechanism(mechanism),
            jobs,
            eps=eps,
            ratio=ratio,
            machines=machines,
            rising=rising,
            time_limit=time_limit,
            progress=lambda cells: update(f"Covered {cells:,} cells"),
        )
    if certificate and not result.complete:
        note("No certificate is written, since time ran out before all sizes were covered.")
        outputs = replace(outputs, certificate=None)
    found = result.counterexample
    command = certify_command(found, mechanism, eps) if found else None
    outputs.deliver(result, lambda: print_proof(result, command))
