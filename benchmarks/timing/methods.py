"""The exact methods for jobs, alone and against what one would write without fairopt."""

import json
import math
import sys
from fractions import Fraction
from functools import partial
from itertools import accumulate
from pathlib import Path

import fairopt
from benchmarks.timing import rivals
from benchmarks.timing.measure import Rows, clock, command, print_table, random_sizes, timed


def agree(ours: Fraction, theirs: float) -> None:
    """A rival's float is held to its solver's precision, and an integer to equality."""
    if not (
        ours == theirs if isinstance(theirs, int) else math.isclose(ours, theirs, rel_tol=1e-7)
    ):
        sys.exit(f"The answers differ: fairopt has {ours}, and its rival {theirs}.")


def optimum(sizes: list[int], eps: float, method: str) -> Fraction:
    return fairopt.certify(sizes, eps, method=method).optimum.cost


def against_rivals(folder: Path) -> Rows:
    yield ["`certify()`", "Time", "Against", "Time", "Ratio"]

    def row(work: str, ours: float, rival: str, theirs: float) -> list[str]:
        ratio = f"1/{theirs / ours:,.0f}" if 10 * ours < theirs else f"{ours / theirs:.2f}"
        return [work, clock(ours), rival, clock(theirs), ratio]

    for count, eps, method, rival, solve in [
        (8, 0.1, "closed-form", "plain PuLP over all orders", rivals.plain_pulp),
        (1000, 0.1, "closed-form", "the compact LP in HiGHS", rivals.compact_lp),
        (100, 0.01, "columns", "the same in floats on highspy", rivals.float_columns),
    ]:
        sizes = random_sizes(count, 1000)
        ours, cost = timed(partial(optimum, sizes, eps, method))
        theirs, value = timed(partial(solve, sizes, eps))
        agree(cost, value)
        yield row(f"{count:,} jobs, `{method}`", ours, rival, theirs)

    for largest in (10**6, 10**18):
        sizes = random_sizes(10**6, largest)
        ours, result = timed(partial(fairopt.certify, sizes))
        theirs, ascending = timed(partial(sorted, sizes))
        agree(result.unconstrained_cost, sum(accumulate(ascending)))
        yield row(f"1,000,000 sizes to {largest:.0e}", ours, "`sorted()`", theirs)


def exact_methods(folder: Path) -> Rows:
    yield ["Exact optimum", "Time", "`check`"]
    proof = folder / "proof.json"
    for count, machines, method in [
        (8, 1, "enumerate"),
        (100, 1, "columns"),
        (12, 4, "columns"),
        (14, 4, "columns"),
        (16, 4, "columns"),
    ]:
        # On several machines, only sizes this close make the caps bind.
        sizes = [50 + size for size in random_sizes(count, 50)]
        flags = f"--eps {0.01 * (machines == 1)} --machines {machines} --method {method}".split()
        flags += ["--sizes", ",".join(map(str, sizes)), "--baseline", "balanced", "--json"]
        run = command("certify", *flags, "--certificate", proof)
        result = json.loads(run.output)
        cost = Fraction(result["optimum"]["cost_exact"])
        checked = getattr(fairopt.check(proof), "lower_bound", None)
        if not result["unconstrained_cost"] < cost == checked:
            sys.exit(f"The instance of {count} jobs was trivial, or not solved exactly.")
        work = f"{count} jobs on {machines} machine{'s' * (machines > 1)}, `{method}`"
        yield [work, clock(run.seconds), clock(command("check", proof).seconds)]

    queue = Path(__file__).parents[2] / "models" / "queue.csv"
    yield [
        "`frontier` of the README's 7 jobs, `enumerate`",
        clock(command("frontier", queue).seconds),
        "",
    ]


def report() -> None:
    print_table(against_rivals)
    print_table(exact_methods)


if __name__ == "__main__":
    report()
