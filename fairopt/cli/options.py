"""The arguments that several commands share. The library checks their values."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any

import typer

from fairopt import text
from fairopt.errors import InputError
from fairopt.exact import parse_eps

EPS_HELP = "How much worse than the baseline anyone may expect to fare: 0.1, 1/10 or 10%."


def flag(usage: str, help: str) -> Any:
    """The option that is used as in `--machines M`, or as in `--json` if it takes no value."""
    name, _, value = usage.partition(" ")
    return typer.Option(name, metavar=value or None, help=help)


Eps = Annotated[str, flag("--eps E", EPS_HELP)]
Priority = Annotated[str | None, flag("--priority COLUMN", "Run by this column, lowest first.")]
Machines = Annotated[int, flag("--machines M", "Identical machines.")]
Baseline = Annotated[
    str,
    flag(
        "--baseline NAME",
        "On several machines: independent (a random machine for each job) or balanced "
        "(shuffle, then deal round).",
    ),
]
Method = Annotated[str, flag("--method NAME", "auto, enumerate, columns, closed-form or bounds.")]
TimeLimit = Annotated[
    float | None, flag("--time-limit S", "Stop the search after this many seconds.")
]
Plot = Annotated[str | None, flag("--plot FILE", "Save a picture: .png, .svg or .pdf.")]
Csv = Annotated[str | None, flag("--csv FILE", "Save the result's rows as a table.")]
Certificate = Annotated[str | None, flag("--certificate FILE", "Save the proof.")]
Json = Annotated[bool, flag("--json", "Print JSON in place of the report.")]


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
