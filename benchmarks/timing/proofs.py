"""How far `prove` reaches, and the exact worst cases of the paper's mechanisms."""

import json
import sys
from fractions import Fraction
from pathlib import Path

import fairopt
from benchmarks.timing.measure import Rows, clock, command, print_table

RULES = Path(__file__).parents[2] / "models" / "rules.py"
KNOWN = {
    ("short_head", 6): ("4/41", "9/5"),
    ("two_queues", 6): ("5/7", "4/3"),
    ("pareto", 6): ("1/10", "1727/974"),
}
"""The worst fairness and ratio on one machine, from a separate program or by hand."""
CASES = [
    ("short_head", 6, 1, False),
    ("two_queues", 6, 1, False),
    ("pareto", 6, 1, False),
    ("short_head", 20, 1, True),
    ("pareto", 20, 1, True),
    ("pareto", 60, 1, True),
    ("pareto", 8, 2, True),
]


def reach(folder: Path) -> Rows:
    yield ["Rule", "Jobs", "Cells", "Proved in", "Memory", "Certificate", "Checked in"]
    proof = folder / "proof.json"
    for name, jobs, machines, rising in CASES:
        flags = f"--jobs {jobs} --machines {machines} --eps 0.1 --time-limit 600 --json".split()
        flags += ["--mechanism", name if name == "pareto" else f"{RULES}:{name}"]
        run = command("prove", *flags, *["--rising"] * rising, "--certificate", proof, repeats=1)
        checking = command("check", proof, "--json", repeats=1)
        claim = json.loads(checking.output)
        worst = claim["worst_eps_exact"], claim["worst_ratio_exact"]
        if KNOWN.get((name, jobs), worst) != worst:
            sys.exit(f"The worst case of {name} on {jobs} jobs is wrong.")
        yield [
            f"`{name}`" + f", {machines} machines" * (machines > 1),
            f"{jobs}" + " rising" * rising,
            f"{claim['cells']:,}",
            clock(run.seconds),
            f"{run.megabytes:.0f} MB",
            f"{proof.stat().st_size / 1e6:.2f} MB",
            clock(checking.seconds),
        ]


def worst_cases(_: Path) -> Rows:
    """The table of docs/paper.md. The mechanisms sort the jobs, so rising sizes are enough."""

    def cell(value: Fraction) -> str:
        return f"{value} = {float(value):.4f}" if value.denominator > 1 else str(value)

    yield ["Jobs", "Pareto mechanism: ratio", "Block mechanism: ratio", "Block mechanism: fairness"]
    for jobs in [*range(2, 21), 30, 40, 60]:
        alone = fairopt.prove("pareto", jobs, eps=0.1, rising=True, time_limit=None)
        if (alone.verdict, alone.worst_eps) != ("proved", Fraction(1, 10)):
            sys.exit(f"The Pareto mechanism's worst fairness on {jobs} jobs is not 1/10.")
        row = [str(jobs), cell(alone.worst_ratio), "", ""]
        if jobs <= 8:
            block = fairopt.prove("pareto", jobs, eps=0.1, machines=2, rising=True, time_limit=None)
            row[2:] = cell(block.worst_ratio), cell(block.worst_eps)
        yield row


def report() -> None:
    print_table(reach)
    print_table(worst_cases)
