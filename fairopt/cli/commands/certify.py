"""`fairopt certify`."""

from typing import Annotated

from fairopt.cli import options
from fairopt.cli.mechanisms import MechanismOption, load_mechanism, mechanism_file
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs, write
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.reports.certify import print_certification
from fairopt.cli.reports.estimate import print_estimate
from fairopt.cli.terminal import print_json, search_progress
from fairopt.errors import InputError
from fairopt.scheduling.instance import Instance
from fairopt.verify.certify import certify
from fairopt.verify.estimate import NO_CERTIFICATE
from fairopt.verify.job_certification import require_listable
from fairopt.verify.lp_files import require_program


@with_reading_flags
def run(
    jobs: options.JobsFile = None,
    sizes: options.Sizes = None,
    reading: Reading = NO_FLAGS,
    eps: options.OptionalEps = None,
    mechanism: MechanismOption = None,
    k: options.K = None,
    priority: options.Priority = None,
    machines: options.Machines = 1,
    baseline: options.Baseline = "independent",
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    samples: Annotated[
        int | None, flag("--samples N", "Estimate a rule of yours from N runs. It proves nothing.")
    ] = None,
    seed: Annotated[str, flag("--seed TEXT", "For --samples.")] = "0",
    certificate: options.Certificate = None,
    write_lp: Annotated[str | None, flag("--write-lp FILE", "Save the linear program.")] = None,
    lottery: Annotated[bool, flag("--lottery", "List the optimal lottery.")] = False,
    csv: options.Csv = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Is a mechanism the cheapest fair lottery? If not, which is?

    \b
    Examples:
      fairopt certify --sizes 1,2,3 --k 1
      fairopt certify queue.csv --eps 10% --machines 4 --certificate proof.json
    """
    outputs = Outputs([jobs, mechanism_file(mechanism)], json, csv, plot, certificate, [write_lp])
    if certificate and samples is not None:
        raise InputError(NO_CERTIFICATE)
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
            samples=samples,
            seed=seed,
        )
    if write_lp:
        write(write_lp, result.write_lp)
    outputs.save(result)
    if json:
        print_json(result.to_json(lottery=lottery))
    elif result.estimate:
        print_estimate(result, result.estimate, batch)
    else:
        print_certification(result, batch, lottery=lottery)
