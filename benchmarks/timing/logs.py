"""A whole real log, from the folder FAIROPT_DATA: on several machines, and cut up for sweeps."""

import math
import os
import sys
from pathlib import Path

import fairopt
from benchmarks.timing.measure import Rows, clock, command, excess, print_table
from fairopt import checker

NASA = "NASA-iPSC-1993-3.1-cln.swf.gz"


def real_log(folder: Path) -> Rows:
    log, proof = Path(os.environ["FAIROPT_DATA"], NASA), folder / "proof.json"
    yield ["Machines", "Baseline", "`certify`", "`check`", "Optimum's interval", "Mechanism's"]
    for machines in (1, 2, 8, 64):
        for baseline in ["independent", "balanced"][:machines]:
            flags = "--machines", machines, "--baseline", baseline, "--certificate", proof
            runs = command("certify", log, *flags), command("check", proof)
            claim = checker.check(proof)
            widths = (excess(part.cost, part.lower_bound) for part in (claim, claim.mechanism))
            yield [str(machines), baseline, *(clock(run.seconds) for run in runs), *widths]


def real_log_in_bulk(folder: Path) -> Rows:
    log, start = Path(os.environ["FAIROPT_DATA"], NASA), folder / "start.txt"
    start.write_text("\n".join(map(str, fairopt.read_jobs(log).sizes[: 8 * 300])))
    yield ["Sweep", "One worker", "Two workers", "Gain"]
    for title, path, eps in [
        ("300 batches at one ε", start, "0.1"),
        ("300 batches at ten ε", start, ",".join(f"{percent}%" for percent in range(10))),
        ("all 2,280 batches at two ε", log, "0,0.1"),
    ]:
        seconds, results, out = {1: math.inf, 2: math.inf}, set(), folder / "out.jsonl"
        for workers in (1, 2) * 3:
            flags = f"--eps {eps} --machines 2 --batch 8 --workers {workers} --out".split()
            run = command("sweep", path, *flags, out, repeats=1)
            seconds[workers] = min(seconds[workers], run.seconds)
            results.add(tuple(sorted(out.read_text(encoding="utf-8").splitlines())))
            out.unlink()
        if len(results) > 1:
            sys.exit("One worker and two gave different results.")
        gain = seconds[1] / seconds[2]
        yield [title, *map(clock, seconds.values()), f"{gain:.2f}×"]


def report() -> None:
    if not os.environ.get("FAIROPT_DATA"):
        print("FAIROPT_DATA is not set, so the real log is skipped.", file=sys.stderr)
        return
    print_table(real_log)
    print_table(real_log_in_bulk)


if __name__ == "__main__":
    report()
