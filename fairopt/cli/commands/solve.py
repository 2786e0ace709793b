"""`fairopt solve`."""

from dataclasses import asdict, replace
from typing import Annotated, Any, NamedTuple

import typer

from fairopt import problems
from fairopt.cli import options
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs
from fairopt.cli.reading import TableFlags
from fairopt.cli.reports.allocation import print_allocation
from fairopt.cli.reports.solve import print_solution
from fairopt.cli.terminal import note, progress_bar, search_progress
from fairopt.deadline import Deadline, stopping_at_ctrl_c
from fairopt.errors import InputError, printable
from fairopt.exact import one_of, parse_eps
from fairopt.problems.installed import InstalledProblem
from fairopt.verify.allocation import AllocationSolution
from fairopt.verify.solution import UNCONSTRAINED_SHARE, Solution
from fairopt.verify.solve import solve


class _Kind(NamedTuple):
    name: str
    """Of its class in `fairopt.problems`. Its flags are the keywords of that class's `read`."""
    flags: tuple[str, ...] = ()
    most_files: int = 1
    time_limit: float | None = None


_TABLE = ("separator", "decimal", "header", "sheet")
_KINDS = {
    "allocation": _Kind("Allocation", ("capacity", "layout", "name", *_TABLE), most_files=3),
    "assignment": _Kind("Assignment", ("utilities", "name", *_TABLE)),
    "matching": _Kind("Matching", ("utilities", *_TABLE)),
    "kidney": _Kind("KidneyExchange", ("cycle", "chain")),
    "flow": _Kind("Flow", most_files=2),
    # A crowded network is soon bounded closely, but its last percent can take days to prove.
    "routing": _Kind("Routing", ("trips", "paths"), most_files=2, time_limit=60),
}


def run(
    *,
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help=f"One of {', '.join(_KINDS)}.")],
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Its file. Allocation: CHOICES [CAPACITIES [GROUPS]]. TNTP: NETWORK [TRIPS].",
        ),
    ],
    eps: options.Eps = "0.1",
    capacity: Annotated[
        int | None, flag("--capacity N", "Allocation: places in each item (1).")
    ] = None,
    layout: Annotated[
        str | None,
        flag("--layout NAME", "Allocation: what the file holds: choices, ranks or long."),
    ] = None,
    explain: Annotated[
        str | None,
        flag("--explain NAME", "Allocation: print just this person's chances and place."),
    ] = None,
    utilities: Annotated[
        bool, flag("--utilities", "Assignment, matching: the numbers are gains.")
    ] = False,
    cycle: Annotated[int | None, flag("--cycle N", "Kidney: most pairs in a cycle (3).")] = None,
    chain: Annotated[int | None, flag("--chain N", "Kidney: most patients in a chain (3).")] = None,
    trips: Annotated[int | None, flag("--trips N", "Routing: keep the N largest trips.")] = None,
    paths: Annotated[int | None, flag("--paths N", "Routing: each agent's N quickest.")] = None,
    time_limit: options.TimeLimit = None,
    certificate: options.Certificate = None,
    seed: Annotated[str | None, flag("--seed TEXT", "Draw one outcome from this seed.")] = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    json: options.Json = False,
    table: TableFlags,
) -> None:
    """Find the best fair lottery for an allocation, or another installed problem.

    \b
    Examples:
      fairopt solve allocation choices.csv capacities.csv --eps 0 --seed monday --csv places.csv
      fairopt solve assignment models/shifts.csv --eps 5% --seed monday
      fairopt solve flow models/town_net.tntp models/town_trips.tntp --json
    """
    kind = _KINDS[one_of("The problem", problem, list(_KINDS))]
    outputs = Outputs(files, json, csv, plot, certificate)
    # Reading can take a while, so these are refused first.
    parse_eps(eps)
    if explain is not None and (json or problem != "allocation"):
        raise InputError("--explain is for the report on an allocation. Leave it out.")
    Deadline.after(time_limit)

    flags = asdict(table) | {"utilities": utilities or None, "capacity": capacity}
    flags |= {"layout": layout, "cycle": cycle, "chain": chain, "trips": trips, "paths": paths}
    model = _read(problem, files, flags)
    limit = kind.time_limit if time_limit is None else time_limit
    share = None if limit is None else (1 - UNCONSTRAINED_SHARE) * limit
    with stopping_at_ctrl_c() as interruption:
        with search_progress(utilities=model.has_utilities) as progress:
            result = solve(model, eps, time_limit=share, progress=progress)
        if interruption.happened:
            note("Stopped by Ctrl-C, with the best result so far.")
        if plot and result.cost is None:
            note(f"Did not write {printable(plot)}: no fair lottery was found in time.")
            outputs = replace(outputs, plot=None)
        outputs.deliver(result, lambda: _report(result, seed, explain), seed=seed)
    if interruption.happened:
        raise KeyboardInterrupt


def _report(result: Solution[Any], seed: str | None, explain: str | None) -> None:
    if not isinstance(result, AllocationSolution):
        print_solution(result, seed)
    elif explain is None:
        print_allocation(result, seed)
    else:
        print(result.explain(explain, seed))


def _read(problem: str, files: list[str], flags: dict[str, object]) -> InstalledProblem[Any]:
    kind = _KINDS[problem]
    if len(files) > kind.most_files:
        most = ("one file", "two files at most", "three files at most")[kind.most_files - 1]
        raise InputError(f"solve {problem} takes {most}, not {len(files)}.")
    given = {key: value for key, value in flags.items() if value is not None}
    for key in given.keys() - set(kind.flags):
        owners = " and ".join(name for name, other in _KINDS.items() if key in other.flags)
        raise InputError(f"--{key} is for {owners}, not for {problem}. Leave it out.")
    with progress_bar() as update:
        update("Reading, and working out the baseline")
        keywords = {"largest" if key == "trips" else key: value for key, value in given.items()}
        model: InstalledProblem[Any] = getattr(problems, kind.name).read(*files, **keywords)
    return model
