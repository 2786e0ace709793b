"""`fairopt certify`."""

from typing import Annotated

from fairopt.cli import options
from fairopt.cli.mechanisms import Setting, mechanism_file
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs, write
from fairopt.cli.reading import JobSource
from fairopt.cli.reports.certify import print_certification
from fairopt.cli.reports.estimate import print_estimate
from fairopt.cli.terminal import print_json, search_progress
from fairopt.errors import InputError
from fairopt.scheduling.instance import Instance
from fairopt.verify.certify import certify
from fairopt.verify.estimate import NO_CERTIFICATE
from fairopt.verify.job_certification import require_listable
from fairopt.verify.lp_files import require_program


def run(
    *,
    source: JobSource,
    eps: Annotated[
        str | None,
        flag(
            "--eps E",
            f"{options.EPS_HELP} By default 0.1; but --k, --priority or a mechanism of yours is "
            "judged at its own fairness.",
        ),
    ] = None,
    setting: Setting,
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
    outputs = Outputs(
        [source.jobs, mechanism_file(setting.mechanism)], json, csv, plot, certificate, [write_lp]
    )
    if certificate and samples is not None:
        raise InputError(NO_CERTIFICATE)
    batch = source.load()
    if lottery:
        require_listable(Instance.of(batch, setting.machines))
    if write_lp:
        require_program(Instance.of(batch, setting.machines), setting.method)
    with search_progress() as progress:
        result = certify(
            batch, eps, progress=progress, samples=samples, seed=seed, **setting.keywords()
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
