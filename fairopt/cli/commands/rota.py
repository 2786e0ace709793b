"""`fairopt rota`."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fairopt.cli import options
from fairopt.cli.options import flag
from fairopt.cli.outputs import Outputs
from fairopt.cli.reading import JobSource
from fairopt.cli.reports.rota import print_rota
from fairopt.cli.terminal import note, progress_bar
from fairopt.errors import printable
from fairopt.verify.rota import PROOF_SECONDS, SEARCH_SECONDS, rota


def run(
    rounds: Annotated[int, flag("--rounds T", "How many schedules the rota has.")],
    source: JobSource,
    eps: options.Eps = "0.1",
    machines: options.Machines = 1,
    time_limit: Annotated[
        float | None,
        flag(
            "--time-limit S",
            f"Stop the search after this many seconds. By default {PROOF_SECONDS} where all "
            f"schedules can be listed, and otherwise {SEARCH_SECONDS}.",
        ),
    ] = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Which fixed schedules are fair on average, with no luck involved?

    \b
    Example:
      fairopt rota queue.csv --rounds 5 --eps 10%
    """
    outputs = Outputs([source.jobs], json, csv, plot)
    batch = source.load()
    with _leaving_the_solver_behind(), progress_bar() as update:
        result = rota(
            batch,
            eps,
            rounds=rounds,
            machines=machines,
            time_limit=time_limit,
            progress=lambda at: update(
                "Searching: no fair rota yet" if at.gap is None else f"Searching: gap {at.gap:.4%}"
            ),
        )
    if csv and not result.schedules:
        note(f"With no rota, {printable(csv)} holds only headings.")
    outputs.deliver(result, lambda: print_rota(result, batch))


@contextmanager
def _leaving_the_solver_behind() -> Iterator[None]:
    """After Ctrl-C, an ordinary exit would wait until the solver's thread took notice."""
    before = threading.active_count()
    try:
        yield
    except KeyboardInterrupt:
        if threading.active_count() > before:
            os._exit(128 + signal.SIGINT)
        raise
