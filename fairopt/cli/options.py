"""The arguments that several commands share. The library checks their values."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated

import typer

from fairopt import text
from fairopt.errors import InputError
from fairopt.exact import parse_eps

EPS_HELP = "How much worse than the baseline anyone may expect to fare: 0.1, 1/10 or 10%."

JobsFile = Annotated[
    str | None,
    typer.Argument(metavar="JOBS", help="A job file, or - for standard input.", show_default=False),
]
Sizes = Annotated[
    str | None, typer.Option("--sizes", metavar="LIST", help="Sizes in place of a file: 1,2,3.")
]
Eps = Annotated[str, typer.Option("--eps", metavar="E", help=EPS_HELP)]
OptionalEps = Annotated[
    str | None,
    typer.Option(
        "--eps",
        metavar="E",
        help=f"{EPS_HELP} By default 0.1; but --k, --priority or a mechanism of yours is judged "
        "at its own fairness.",
    ),
]
K = Annotated[
    int | None,
    typer.Option("--k", metavar="K", help="A^K: the K smallest first, the rest shuffled."),
]
Priority = Annotated[
    str | None,
    typer.Option("--priority", metavar="COLUMN", help="Run by this column, lowest first."),
]
Machines = Annotated[int, typer.Option("--machines", metavar="M", help="Identical machines.")]
Baseline = Annotated[
    str,
    typer.Option(
        "--baseline",
        metavar="NAME",
        help="On several machines: independent (a random machine for each job) or balanced "
        "(shuffle, then deal round).",
    ),
]
Method = Annotated[
    str,
    typer.Option(
        "--method", metavar="NAME", help="auto, enumerate, columns, closed-form or bounds."
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="S", help="Stop the search after this many seconds."),
]
Plot = Annotated[
    str | None, typer.Option("--plot", metavar="FILE", help="Save a picture: .png, .svg or .pdf.")
]
Csv = Annotated[
    str | None, typer.Option("--csv", metavar="FILE", help="Save the result's rows as a table.")
]
Certificate = Annotated[
    str | None, typer.Option("--certificate", metavar="FILE", help="Save the proof.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of the report.")]


def doubts_about(eps: str | list[str] | None) -> Iterator[str]:
    """A note for each value of --eps that looks like a percentage without its sign."""
    values = [eps] if isinstance(eps, str) else ",".join(eps or []).split(",")
    for written in dict.fromkeys(map(str.strip, values)):
        with suppress(InputError):  # The command will refuse it.
            if set(written).isdisjoint("%/") and (value := parse_eps(written)) > 1:
                yield (
                    f"--eps {written} means {text.number(100 * value)}%. "
                    f"For {written} percent, write --eps {written}%."
                )
