"""Every command on a million named jobs, against a script that reads the file and sorts it."""

import json
import random
import sys
from fractions import Fraction
from functools import partial
from pathlib import Path

from benchmarks.timing.measure import Rows, clock, command, print_table, python, random_sizes
from benchmarks.timing.rivals import SORTING_SCRIPT


def job_file(path: Path, count: int, *, weights: bool = False) -> Path:
    """Sizes are uniform to 1,000,000, and weights to 100."""
    weight = partial(random.Random(0).randint, 1, 100)
    with path.open("w", encoding="ascii") as file:
        file.write("name,size,weight\n" if weights else "name,size\n")
        for job, size in enumerate(random_sizes(count, 10**6)):
            file.write(f"job-{job},{size},{weight()}\n" if weights else f"job-{job},{size}\n")
    return path


def commands(count: int, repeats: int, folder: Path) -> Rows:
    yield [f"{count:,} jobs", "Time", "× the script", "Peak memory"]
    jobs, proof = job_file(folder / "jobs.csv", count), folder / "proof.json"
    weighted = job_file(folder / "weighted.csv", count, weights=True)
    script = python("-c", SORTING_SCRIPT, jobs, repeats=repeats)
    yield ["the script", clock(script.seconds), "1", f"{script.megabytes:,.0f} MB"]

    outputs = {}
    for title, *arguments in [
        ("certify", "certify", jobs, "--json"),
        ("certify --weight", "certify", weighted, "--weight", "weight"),
        ("certify --certificate", "certify", jobs, "--certificate", proof),
        ("check", "check", proof, "--json"),
        ("frontier", "frontier", jobs),
        ("schedule --names", "schedule", jobs, "--names"),
        ("certify --machines 8", "certify", jobs, "--machines", 8),
        (
            "certify --machines 8 --certificate",
            "certify",
            jobs,
            "--machines",
            8,
            "--certificate",
            proof,
        ),
        ("check, 8 machines", "check", proof),
        ("schedule --machines 8 --names", "schedule", jobs, "--machines", 8, "--names"),
    ]:
        run = command(*arguments, repeats=repeats)
        outputs[title], ratio = run.output, run.seconds / script.seconds
        size = f", a file of {proof.stat().st_size / 1e6:.0f} MB" if proof in arguments[2:] else ""
        yield [f"`{title}`{size}", clock(run.seconds), f"{ratio:.1f}", f"{run.megabytes:,.0f} MB"]

    result, claim = json.loads(outputs["certify"]), json.loads(outputs["check"])
    if Fraction(result["unconstrained_cost_exact"]) != int(script.output):
        sys.exit("fairopt and the script differ on the cost of shortest first.")
    if claim["cost_exact"] != result["optimum"]["cost_exact"]:
        sys.exit("The checker verified another optimum than certify printed.")
    if len(set(outputs["schedule --names"].split())) != count:
        sys.exit("schedule did not name every job.")


def report() -> None:
    print_table(partial(commands, 10**6, 3))


def report_at_the_limit() -> None:
    print_table(partial(commands, 10**7, 1))


if __name__ == "__main__":
    report()
