"""`fairopt rota`."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Annotated

import typer

from fairopt import text
from fairopt.cli import options
from fairopt.cli.reading import NO_FLAGS, Reading, with_reading_flags
from fairopt.cli.terminal import print_json, progress_bar
from fairopt.rotas.rota import PROOF_SECONDS, SEARCH_SECONDS, Rota, rota
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.jobs import Jobs
from fairopt.scheduling.optimum.problem import count_schedules


@with_reading_flags
def run(
    rounds: Annotated[
        int, typer.Option("--rounds", metavar="T", help="How many schedules the rota has.")
    ],
    jobs: options.JobsFile = None,
    sizes: options.Sizes = None,
    reading: Reading = NO_FLAGS,
    eps: options.Eps = "0.1",
    machines: options.Machines = 1,
    time_limit: Annotated[
        float | None,
        typer.Option(
            "--time-limit",
            metavar="S",
            help=f"Stop the search after this many seconds. By default {PROOF_SECONDS} where all "
            f"schedules can be listed, and otherwise {SEARCH_SECONDS}.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Which fixed schedules are fair on average, with no luck involved?

    \b
    Example:
      fairopt rota queue.csv --rounds 5 --eps 10%
    """
    batch = reading.load(jobs, sizes)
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
    if json:
        print_json(result.to_json())
        return
    instance = Instance.of(batch, machines)
    text.print_report(
        text.paragraph(_answer(result)),
        _costs(result, instance),
        _rounds(result, batch),
        text.paragraph(_grounds(result, instance)),
    )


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


def _answer(result: Rota) -> str:
    what = f"rota of {text.count(result.rounds, 'round')}"
    at = f"at {text.epsilon(result.eps)}"
    if result.status == "infeasible":
        return f"No {what} is fair {at}."
    if result.cost is None:
        return f"No fair {what} was found {at}, but one may exist."
    cost = f"{text.number(result.cost)} a round"
    if result.cost == result.lower_bound:
        return f"The cheapest fair {what} {at} costs {cost}. No fair lottery costs less."
    gap = text.percent(result.cost / result.lower_bound - 1, text.UP)
    if result.status == "optimal":
        return f"The cheapest fair {what} {at} costs {cost}, {gap} above the lower bound."
    return f"This {what} is fair {at} and costs {cost}, at most {gap} more than the cheapest."


def _costs(result: Rota, instance: Instance) -> str:
    rows = [
        ["", "cost a round"],
        ["Smith's rule", text.number(instance.real(instance.unconstrained_cost))],
        ["Lower bound for fair lotteries", text.number(result.lower_bound, text.DOWN)],
        *([["This rota", text.number(result.cost)]] if result.cost is not None else []),
        ["Random order", text.number(instance.real(instance.baseline_cost))],
    ]
    return text.table(rows)


def _rounds(result: Rota, jobs: Jobs) -> str | None:
    rows, done = [], 0
    for schedule, equals in groupby(result.schedules):
        first, done = done + 1, done + len(list(equals))
        rows.append((str(first) if first == done else f"{first}-{done}", schedule))
    return text.schedule_list(jobs, "round", rows) if rows else None


def _grounds(result: Rota, instance: Instance) -> str:
    if result.cost is None:
        exact, claim = ["the lower bound"], "no rota is fair"
    else:
        exact, claim = ["the rota's fairness", "its cost", "the lower bound"], "none is cheaper"
    if result.grounds == "exact":
        exact.append(f"that {claim}")
    proved = " and ".join(filter(None, [", ".join(exact[:-1]), exact[-1]]))
    sentences = [f"Proved in exact arithmetic: {proved}."]
    if result.grounds == "solver":
        schedules = text.count(int(count_schedules(instance)), "schedule")
        sentences.append(f"That {claim} rests on the MIP solver's word, over all {schedules}.")
    elif result.grounds is None:
        sentences.append(f"It is not proved that {claim}. A longer --time-limit may find more.")
    if result.cost is None:
        sentences.append("With an even number of rounds, a fair rota always exists.")
    return " ".join(sentences)
