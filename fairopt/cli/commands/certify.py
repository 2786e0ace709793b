"""`fairopt certify`."""

from typing import Annotated

import typer

from fairopt.cli import options
from fairopt.cli.mechanisms import MechanismOption, load_mechanism, mechanism_file
from fairopt.cli.paths import require_writable
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.reports.certify import print_certification
from fairopt.cli.terminal import note, print_json, search_progress
from fairopt.errors import printable
from fairopt.scheduling.instance import Instance
from fairopt.verify.certify import certify
from fairopt.verify.lp_files import require_program
from fairopt.verify.results import require_listable


@with_reading_flags
def run(
    jobs: options.JobsFile = None,
    sizes: options.Sizes = None,
    reading: Reading = NO_FLAGS,
    eps: Annotated[
        str | None,
        typer.Option(
            "--eps",
            metavar="E",
            help="How much later than its baseline a job may expect to finish: 0.1, 1/10 or 10%. "
            "By default 0.1, or with --k, --priority or a mechanism of yours, its own fairness.",
        ),
    ] = None,
    mechanism: MechanismOption = None,
    k: options.K = None,
    priority: options.Priority = None,
    machines: options.Machines = 1,
    baseline: options.Baseline = "independent",
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    certificate: Annotated[
        str | None, typer.Option("--certificate", metavar="FILE", help="Save the proof.")
    ] = None,
    write_lp: Annotated[
        str | None, typer.Option("--write-lp", metavar="FILE", help="Save the linear program.")
    ] = None,
    lottery: Annotated[bool, typer.Option("--lottery", help="List the optimal lottery.")] = False,
    json: options.Json = False,
) -> None:
    """Is a mechanism the cheapest fair lottery? If not, which is?

    \b
    Examples:
      fairopt certify --sizes 1,2,3 --k 1
      fairopt certify queue.csv --eps 10% --machines 4 --certificate proof.json
    """
    require_writable([certificate, write_lp], [jobs, mechanism_file(mechanism)])
    batch = reading.load(jobs, sizes)
    if lottery:
        require_listable(Instance.of(batch, machines))
    if write_lp:
        require_program(Instance.of(batch, machines), method)
    with search_progress() as progress:
        result = certify(
            batch,
            eps,
            mechanism=load_mechanism(mechanism),
            k=k,
            priority=priority,
            machines=machines,
            baseline=baseline,
            method=method,
            time_limit=time_limit,
            progress=progress,
        )
    for path, write in ((certificate, result.write_certificate), (write_lp, result.write_lp)):
        if path:
            write(path)
            note(f"Wrote {printable(path)}.")
    if json:
        print_json(result.to_json(lottery=lottery))
    else:
        print_certification(result, batch, lottery=lottery)
