"""The report of `fairopt solve allocation`, in people and ranks."""

import math
from fractions import Fraction

from fairopt import text
from fairopt.cli.reports.solve import print_lottery_report
from fairopt.verify.allocation import AllocationSolution

_HONESTY = (
    "The baseline rewards honest rankings. This lottery need not: someone who knows the others' "
    "choices might gain by misreporting theirs."
)


def print_allocation(result: AllocationSolution, seed: str | None) -> None:
    counts = result.headcounts()
    rows = [[label, text.people(fair), text.people(usual)] for label, fair, usual in counts]
    means = (result.mean_rank or 0, result.baseline_mean_rank)
    rows.append(["Mean rank", *(f"{float(mean):.3f}" for mean in means)])
    first, top, nothing = (row[1] for row in rows[:3])
    headline = (
        f"Of {text.count(len(result.chances), 'person')}, {first} expect their first choice, "
        f"{top} one of their top three, and {nothing} nothing."
    )
    print_lottery_report(
        result,
        seed,
        headline,
        text.table([["", "fair lottery", "baseline"], *rows]),
        _promise(result),
        _baseline(result),
    )


def _promise(result: AllocationSolution) -> str:
    eps = result.eps or Fraction(0)
    floor = f"{text.number(100 * (1 - eps))}% of the baseline's" if eps else "the baseline's"
    fair = f"nobody's chance of their top k choices, for any k, is below {floor}"
    if eps >= 1:
        fair = "nobody is promised anything"
    best = "No such lottery has a lower mean rank, as is proved exactly."
    if result.status != "optimal":
        bound = text.number(result.problem.mean_rank(result.lower_bound), text.DOWN, digits=4)
        best = f"Stopped early. No such lottery has a mean rank below {bound}."
    nothing = f"Getting nothing counts as rank {result.problem.longest + 1}."
    return f"At {text.epsilon(eps)}, {fair}. {best} {nothing}"


def _baseline(result: AllocationSolution) -> str:
    sentences = [f"The baseline is {result.problem.baseline_name}."]
    if draws := result.problem.baseline_draws:
        error = text.number(50 / math.sqrt(draws), text.UP, digits=2)
        sentences.append(
            f"Its chances come from a sample of {draws:,} orders, and each has a standard error "
            f"of at most {error} percentage points."
        )
    return " ".join([*sentences, _HONESTY])
