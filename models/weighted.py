"""Weighted completion times on one machine, against running the jobs in random order.

FILE is a table such as a CSV, with a column of sizes and a column of weights.
"""

from pathlib import Path
from typing import Annotated

import typer

import fairopt
from fairopt.cli.app import run_alone
from fairopt.cli.reading import Reading
from fairopt.cli.reports.certify import print_certification

EXAMPLE = Path(__file__).with_name("builds.csv")


def main(
    file: Annotated[Path, typer.Argument()] = EXAMPLE,
    eps: str = "0.1",
    time_limit: float | None = None,
    size: str | None = None,
    weight: str = "weight",
) -> None:
    jobs = Reading(size=size, weight=weight).load(str(file))
    result = fairopt.certify(
        jobs, eps, mechanism="optimal", weights=jobs.weights, time_limit=time_limit
    )
    print_certification(result, jobs, lottery=len(jobs) <= 100)


if __name__ == "__main__":
    run_alone(main, __doc__)
