"""`check` on the certificate of every method, and on weights with many denominators."""

import json
import math
import random
import sys
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import permutations
from pathlib import Path
from typing import Any

import fairopt
from benchmarks.timing.measure import (
    Rows,
    Run,
    clock,
    command,
    print_table,
    python,
    random_sizes,
    timed,
)
from benchmarks.timing.million import job_file
from benchmarks.timing.rivals import SORTING_SCRIPT
from fairopt.exact import exact_text

MILLION = 10**6


def checked(result: fairopt.Certification, proof: Path) -> tuple[str, Run]:
    """The file's length, and a run of `fairopt check` on it."""
    result.write_certificate(proof)
    run = command("check", proof, "--json", repeats=2)
    if json.loads(run.output)["cost_exact"] != exact_text(result.optimum.cost):
        sys.exit("The checker verified another optimum than certify found.")
    return f"{proof.stat().st_size / 1e3:,.1f} kB", run


def by_tickets(sizes: list[int]) -> Iterator[tuple[Fraction, list[int]]]:
    """Lottery scheduling with 1/size tickets, whose probabilities share few denominators."""
    tickets = [Fraction(1, size) for size in sizes]
    for order in permutations(range(len(sizes))):
        held = [tickets[job] for job in order]
        yield Fraction(math.prod(t / sum(held[i:]) for i, t in enumerate(held))), list(order)


def cases() -> Iterator[tuple[str, list[Any], dict[str, Any]]]:
    def close(count: int) -> list[int]:
        """On several machines, only sizes this close make the caps bind."""
        return [50 + size for size in random_sizes(count, 50)]

    several = {"machines": 4, "baseline": "balanced", "eps": 0}
    yield "8 jobs, `enumerate`", close(8), {"method": "enumerate", "eps": 0.01}
    yield "100 jobs, `columns`", close(100), {"method": "columns", "eps": 0.01}
    yield "16 jobs on 4 machines, `columns`", close(16), {"method": "columns", **several}
    batch = {"machines": 4, "method": "columns", "time_limit": 10, "eps": 0.01}
    yield "50 jobs on 4 machines, `columns`", random_sizes(50, MILLION), batch
    for count in (1000, 100_000):
        title = f"{count:,} jobs on 8 machines, `bounds`"
        yield title, random_sizes(count, MILLION), {"machines": 8, "method": "bounds"}

    sizes = random_sizes(10_000, 20_000)
    yield "10,000 jobs of weight 1/size", sizes, {"weights": [Fraction(1, size) for size in sizes]}
    sizes = random_sizes(8, MILLION)
    yield "8 jobs, 40,320 listed schedules", sizes, {"mechanism": list(by_tickets(sizes))}
    grouped = {"mechanism": [(1, [0, 1, set(range(2, 100_000))])]}
    yield "100,000 jobs, a custom group", random_sizes(100_000, MILLION), grouped


def methods(folder: Path) -> Rows:
    yield ["Certificate", "`certify()`", "File", "`fairopt check`", "Peak memory"]
    for title, sizes, settings in cases():
        seconds, result = timed(partial(fairopt.certify, sizes, **settings), repeats=1)
        length, run = checked(result, folder / "proof.json")
        yield [title, clock(seconds), length, clock(run.seconds), f"{run.megabytes:,.0f} MB"]


def closed_form(folder: Path) -> Rows:
    yield ["Closed form, 1,000,000 jobs", "File", "`fairopt check`", "Peak memory", "× the script"]
    script = python("-c", SORTING_SCRIPT, job_file(folder / "jobs.csv", MILLION)).seconds
    sizes, number = random_sizes(MILLION, MILLION), partial(random.Random(0).randint, 1)
    for title, weights in [
        ("no weights", None),
        ("weights to 100", [number(100) for _ in sizes]),
        ("weights over 900 denominators", [Fraction(number(100), number(900)) for _ in sizes]),
    ]:
        length, run = checked(fairopt.certify(sizes, weights=weights), folder / "proof.json")
        ratio = run.seconds / script
        yield [title, length, clock(run.seconds), f"{run.megabytes:,.0f} MB", f"{ratio:.1f}"]


def report() -> None:
    print_table(methods)
    print_table(closed_form)


if __name__ == "__main__":
    report()
