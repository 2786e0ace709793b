"""The report on a draw: each job's place, and what it could expect."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain

from fairopt import text
from fairopt.cli.seeds import seed_flag
from fairopt.errors import printable
from fairopt.lazy import CHUNK, chunks
from fairopt.scheduling.draws import Draw
from fairopt.scheduling.jobs import Jobs

_HEADINGS = ["machine", "start", "finish", "expected", "random", "difference", "job"]


def heading(draw: Draw) -> str:
    return draw.title + f" at {text.epsilon(draw.eps)}" * (draw.mechanism in ("optimal", "pareto"))


def replay_advice(draw: Draw) -> str:
    return f"Replay it with {seed_flag(draw.seed)}"


def print_names(draw: Draw) -> None:
    names = draw.names
    for jobs in chunks(draw.order):
        print("\n".join([printable(names[job]) for job in jobs]))


def print_draw(draw: Draw, jobs: Jobs) -> None:
    print(f"{text.paragraph(f'Drawn from {heading(draw)}.')}\n{replay_advice(draw)}\n")
    listed = list(chain.from_iterable(draw.schedule))
    sample = [_HEADINGS, *_rows(draw, [*listed[:: len(listed) // CHUNK + 1], listed[-1]])]
    for rows in chain([[_HEADINGS]], (_rows(draw, chunk) for chunk in chunks(listed))):
        print(text.aligned(rows, like=sample, left=(6,)))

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


def _rows(draw: Draw, jobs: Sequence[int]) -> list[list[str]]:
    rows = []
    for job, (machine, *times) in zip(jobs, draw.times_of(jobs), strict=True):
        cells = ["?" if time is None else text.number(time) for time in times]
        rows.append([str(machine), *cells, _difference(*times[2:]), printable(draw.names[job])])
    return rows


def _difference(expected: Fraction | None, baseline: Fraction | None) -> str:
    if expected is None:
        return "?"
    if not baseline:
        return "later" if expected else text.change(0)
    return text.change(float(expected) / float(baseline) - 1)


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
