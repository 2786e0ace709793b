"""How wide the intervals are on several machines, on batches of consecutive jobs from real logs.

    python -m benchmarks.timing.widths [--full] [LOG ...]

The logs are those in the folder FAIROPT_DATA unless some are named. `--full` takes more shapes,
and adds `--method columns` with 30 seconds. Times are CPU seconds.
"""

import argparse
import os
import random
import sys
import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import median_high
from typing import NamedTuple

import fairopt
from benchmarks.timing.measure import Rows, clock, excess, print_table

LOGS = ("*.swf*", "sacct*", "*.test_durations")
BATCHES = 20
ALLOWANCES = ("0.01", "0.1")


class Shape(NamedTuple):
    jobs: int
    machines: int
    giant: bool = False
    """Whether the last job is made as long as a machine's mean load."""

    def __str__(self) -> str:
        return f"{self.jobs:,} on {self.machines}" + ", a giant" * self.giant


QUICK = [Shape(30, 4), Shape(50, 8), Shape(100, 16), Shape(300, 64), Shape(1000, 16)]
FULL = [
    *(Shape(30, 4), Shape(30, 8), Shape(50, 4), Shape(50, 16)),
    *(Shape(100, 4), Shape(100, 32), Shape(300, 8), Shape(300, 64)),
    *(Shape(1000, 4), Shape(1000, 16), Shape(1000, 64)),
    *(Shape(100, 8, giant=True), Shape(1000, 8, giant=True)),
]


class Trial(NamedTuple):
    """Each interval is given as its upper end over its lower end."""

    mechanism: Fraction
    optimum: Fraction
    least_ratio: Fraction
    """The mechanism's cost over the optimum is at least this."""
    most_ratio: Fraction
    seconds: float
    check_seconds: float


def batches(logs: Sequence[list[Fraction]], shape: Shape) -> Iterator[tuple[list[Fraction], str]]:
    """The logs take turns, and so do the values of ε. Each batch starts at a random job."""
    starts, long_enough = random.Random(str(shape)), [log for log in logs if len(log) >= shape.jobs]
    for number in range(BATCHES if long_enough else 0):
        log = long_enough[number // len(ALLOWANCES) % len(long_enough)]
        start = starts.randint(0, len(log) - shape.jobs)
        sizes = log[start : start + shape.jobs]
        if shape.giant:
            sizes[-1] = sum(sizes[:-1], Fraction(0)) / (shape.machines - 1)
        if any(sizes):
            yield sizes, ALLOWANCES[number % len(ALLOWANCES)]


def trial(sizes: list[Fraction], eps: str, machines: int, method: str, folder: Path) -> Trial:
    start = time.process_time()
    result = fairopt.certify(sizes, eps, machines=machines, method=method)
    result.write_certificate(folder / "proof.json")
    certified = time.process_time()
    fairopt.check(folder / "proof.json")
    mechanism, optimum = result.mechanism, result.optimum
    return Trial(
        mechanism.cost / mechanism.lower_bound,
        optimum.cost / optimum.lower_bound,
        mechanism.lower_bound / optimum.cost,
        mechanism.cost / optimum.lower_bound,
        certified - start,
        time.process_time() - certified,
    )


def widths(
    logs: Sequence[list[Fraction]], shapes: Sequence[Shape], method: str, folder: Path
) -> Rows:
    yield [
        f"Jobs on machines, `{method}`",
        "Mechanism's interval",
        "Optimum's interval",
        "Optimum exact",
        "Mechanism above optimum",
        "`certify`",
        "`check`",
    ]
    for shape in shapes:
        trials = [trial(*batch, shape.machines, method, folder) for batch in batches(logs, shape)]
        if trials:
            mechanism, optimum, least, most, seconds, check_seconds = zip(*trials, strict=True)
            yield [
                str(shape),
                _percentages(median_high(mechanism), max(mechanism)),
                _percentages(median_high(optimum), max(optimum)),
                f"{optimum.count(1)} of {len(trials)}",
                _percentages(median_high(least), max(most)),
                *(
                    f"{clock(median_high(each))} / {clock(max(each))}"
                    for each in (seconds, check_seconds)
                ),
            ]


def _percentages(*ratios: Fraction) -> str:
    return " / ".join(excess(ratio, Fraction(1)) for ratio in ratios)


def report(paths: Sequence[Path] = (), *, full: bool = False) -> None:
    """A cell holds the median over the batches, and then the worst."""
    if not paths and (folder := os.environ.get("FAIROPT_DATA")):
        paths = sorted({path for pattern in LOGS for path in Path(folder).glob(pattern)})
    if not paths:
        print("FAIROPT_DATA holds no log, so the widths are skipped.", file=sys.stderr)
        return
    logs = [list(fairopt.read_jobs(path).sizes) for path in paths]
    print_table(partial(widths, logs, FULL if full else QUICK, "auto"))
    if full:
        print_table(partial(widths, logs, FULL, "columns"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("logs", nargs="*", type=Path)
    parser.add_argument("--full", action="store_true")
    arguments = parser.parse_args()
    report(arguments.logs, full=arguments.full)
