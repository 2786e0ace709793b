"""The report on a draw: each job's place, and what it could expect."""

import sys
from collections.abc import Sequence
from itertools import chain
from typing import Any

from fairopt import text
from fairopt.cli.seeds import seed_flag
from fairopt.cli.terminal import note
from fairopt.errors import printable, quoted
from fairopt.jobs import Jobs
from fairopt.lazy import CHUNK, chunks
from fairopt.verify.draws import Draw

_HEADINGS = ["machine", "start", "finish", "expected", "random", "difference", "job"]


def replay_advice(draw: Draw) -> str:
    return f"Replay it with {seed_flag(draw.seed)}"


def print_names(draw: Draw) -> None:
    """Another program will look these up, so a name that comes out otherwise gets a note."""
    names, changed = draw.names, None
    for jobs in chunks(draw.order):
        lines = [names[job] for job in jobs]
        if not _can_print("".join(lines)):
            changed = changed or next(name for name in lines if not _can_print(name))
            lines = list(map(printable, lines))
        print("\n".join(lines))
    if changed:
        note(
            f"Names such as {quoted(changed)} have characters that this output cannot show, and "
            "are spelled out. --csv and --json keep them."
        )


def _can_print(name: str) -> bool:
    try:
        name.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return name.isprintable()


def print_draw(draw: Draw, jobs: Jobs) -> None:
    print(f"{text.paragraph(draw.heading + '.')}\n{replay_advice(draw)}\n")
    listed = list(chain.from_iterable(draw.schedule))
    sample = [_HEADINGS, *_rows(draw, [*listed[:: len(listed) // CHUNK + 1], listed[-1]])]
    aligned = text.aligner(sample, left=(6,))
    print(aligned([_HEADINGS]))
    for chunk in chunks(listed):
        print(aligned(_rows(draw, chunk)))

    footer = (
        f'"expected" is {"an upper bound on " * draw.expected_is_bound}the mean finish over all '
        f'draws, and "random" the mean under random order. {_fairness(draw)}'
    )
    if draw.times[0].expected is None:
        footer = (
            '"random" is the mean finish under random order. The rule has too many branches to '
            "follow, so its means and its fairness are not known."
        )
    if jobs.unit:
        footer = f"Times are{text.in_unit(jobs.unit)}. {footer}"
    if draw.mechanism == "optimal" and len(draw.schedule) > 1:
        footer += " For a record that any version can replay, keep the output of --json."
    print(f"\n{text.paragraph(footer)}")


def _rows(draw: Draw, jobs: Sequence[int]) -> list[Sequence[str]]:
    machines, *exact = draw.columns(jobs)
    times: list[list[Any]] = [
        [None] * len(jobs) if each is None else each.floats().tolist() for each in exact
    ]
    cells = [["?" if time is None else text.number(time) for time in column] for column in times]
    names = (printable(draw.names[job]) for job in jobs)
    return list(zip(map(str, machines), *cells, map(_difference, *times[2:]), names, strict=True))


def _difference(expected: float | None, baseline: float) -> str:
    if expected is None:
        return "?"
    if not baseline:
        return "later" if expected else text.change(0)
    return text.change(expected / baseline - 1)


def _fairness(draw: Draw) -> str:
    at, job = f"at {text.epsilon(draw.eps)}", draw.unfair_to
    if job is None:
        return "Fairness holds on average, not in each draw."
    if draw.expected_is_bound:
        return f"This mechanism is not proved fair {at}."
    *_, expected, baseline = draw.times[job]
    share = f"{text.percent(expected / baseline - 1)} " if expected and baseline else ""
    return (
        f"This mechanism is not fair {at}: job {text.shortened(draw.names[job])} expects "
        f"to finish {share}later."
    )
