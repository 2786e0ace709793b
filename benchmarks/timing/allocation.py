"""Allocation by ranked choices, as whole commands: two real files, and invented crowds."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.timing.measure import Rows, clock, command, print_table

ITEMS, CHOICES = 60, 6
_REAL = {
    "51 students, 155 projects": ("00038-00000007.soi", 1),
    "146 students, 9 courses": ("00009-00000001.soc", 17),
}


def _write_crowd(path: Path, people: int) -> None:
    """The j-th item is chosen in proportion to 1/j^0.8, so that the first few are crowded."""
    random, appeal = np.random.default_rng(people), np.arange(1, ITEMS + 1) ** -0.8
    lines = [",".join(["Name", *(f"Choice {k + 1}" for k in range(CHOICES))])]
    for person in range(people):
        chosen = random.choice(ITEMS, CHOICES, replace=False, p=appeal / appeal.sum())
        lines.append(",".join([f"person {person}", *(f"item {item}" for item in chosen)]))
    path.write_text("\n".join(lines), encoding="ascii")


def _cases(folder: Path) -> Iterator[tuple[str, Path, int]]:
    if data := os.environ.get("FAIROPT_DATA"):
        yield from ((label, Path(data, name), places) for label, (name, places) in _REAL.items())
    for people in (2000, 20_000):
        _write_crowd(path := folder / f"{people}.csv", people)
        yield f"{people:,} people, {CHOICES} of {ITEMS} items", path, 11 * people // (10 * ITEMS)


def _table(folder: Path) -> Rows:
    yield ["Instance", "`solve`", "Peak memory", "Certificate", "`check`", "Peak memory"]
    proof = folder / "proof.json"
    for label, path, places in _cases(folder):
        flags = "--capacity", places, "--certificate", proof, "--csv", folder / "out.csv"
        solved = command("solve", "allocation", path, *flags, "--seed", 1, repeats=1)
        checked = command("check", proof, "--json", repeats=1)
        if '"status": "optimal"' not in checked.output:
            sys.exit(f"{label}: the certificate proves no optimum.")
        first, second = (
            [clock(run.seconds), f"{run.megabytes:,.0f} MB"] for run in (solved, checked)
        )
        yield [label, *first, f"{proof.stat().st_size / 1e6:.1f} MB", *second]


def report() -> None:
    print_table(_table)
