"""The command line that the scripts in models/ share."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from fairopt.cli import options
from fairopt.cli.app import run_alone
from fairopt.cli.commands.solve import Eps
from fairopt.cli.reports.solve import print_comparison
from fairopt.cli.terminal import search_progress
from fairopt.problems.comparison import compare
from fairopt.problems.installed import InstalledProblem


def solve_script(
    example: InstalledProblem[Any], read: Callable[[str], InstalledProblem[Any]], about: str | None
) -> None:
    """Solve the file that the command line names, or else the example, and print the report."""

    def command(
        file: Annotated[str | None, typer.Argument(help="By default a built-in example.")] = None,
        eps: Eps = "0.1",
        time_limit: options.TimeLimit = None,
    ) -> None:
        problem = example if file is None else read(file)
        with search_progress() as progress:
            result = compare(problem, eps, time_limit=time_limit, progress=progress)
        print_comparison(result)

    run_alone(command, about)
