"""The time of a call, the time and peak memory of a whole command, and tables of them."""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, TypeVar

Answer = TypeVar("Answer")
Rows = Iterator[list[str]]

# A child's peak memory starts from its parent's, so a small process must stand in between.
_LAUNCHER = """
import resource, subprocess, sys, time
with open(sys.argv[1], "wb") as output:
    start = time.perf_counter()
    subprocess.run(sys.argv[2:], stdout=output, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def timed(work: Callable[[], Answer], repeats: int = 3) -> tuple[float, Answer]:
    """The least time over some runs, which is the one least disturbed, and the answer."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), answer


def python(*arguments: object, repeats: int = 3) -> Run:
    """The quickest of some runs of Python with these arguments, start-up included."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output")
        line = [sys.executable, "-c", _LAUNCHER, str(output), sys.executable, *map(str, arguments)]
        for _ in range(repeats):
            done = subprocess.run(line, capture_output=True, text=True)
            if done.returncode:
                sys.exit(done.stderr)
            seconds, peak = map(float, done.stdout.split())
            runs.append((seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6))
        return Run(*min(runs), output.read_text(encoding="utf-8"))


def command(*arguments: object, repeats: int = 3) -> Run:
    return python("-m", "fairopt", *arguments, repeats=repeats)


def random_sizes(count: int, largest: int) -> list[int]:
    return random.Random(count).choices(range(1, largest + 1), k=count)


def clock(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{seconds * 1000:.3g} ms"


def excess(cost: Fraction, lower_bound: Fraction) -> str:
    points = Decimal(f"{float(100 * (cost / lower_bound - 1)):.2g}")
    return f"{points:f}%" if points else "exact"


def print_table(table: Callable[[Path], Rows]) -> None:
    """Print a Markdown table as its rows come. `table` is given a scratch folder."""
    with tempfile.TemporaryDirectory() as folder:
        for number, cells in enumerate(table(Path(folder))):
            print(f"| {' | '.join(cells)} |", flush=True)
            if number == 0:
                print("|---" * len(cells) + "|")
    print()
