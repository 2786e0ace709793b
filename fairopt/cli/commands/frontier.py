"""`fairopt frontier`."""

from typing import Annotated

from fairopt.cli import options
from fairopt.cli.mechanisms import MechanismOption, load_mechanism, mechanism_file
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs
from fairopt.cli.reading import JobSource
from fairopt.cli.reports.frontier import print_frontier
from fairopt.verify.frontier import frontier


def run(
    source: JobSource,
    method: options.Method = "auto",
    mechanism: MechanismOption = None,
    priority: options.Priority = None,
    eps: Annotated[
        str | None, flag("--eps E", "The ε for which --mechanism is run, if it asks.")
    ] = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """What does each ε buy? Places all n Pareto mechanisms, and any other, against the optimum.

    \b
    Examples:
      fairopt frontier --sizes 2,3,4,100 --plot frontier.png
      fairopt frontier queue.csv --mechanism rules.py:two_queues
    """
    outputs = Outputs([source.jobs, mechanism_file(mechanism)], json, csv, plot)
    batch = source.load()
    result = frontier(
        batch, mechanism=load_mechanism(mechanism), eps=eps, priority=priority, method=method
    )
    outputs.deliver(result, lambda: print_frontier(result, batch))
