"""The report on a frontier: how many Pareto mechanisms are optimal, and a sample of them."""

from fairopt import text
from fairopt.cli.terminal import print_report
from fairopt.jobs import Jobs
from fairopt.verify.frontier import Frontier

_ROWS = 12


def print_frontier(result: Frontier, jobs: Jobs) -> None:
    points = result.mechanisms
    total, worst = len(points), result.furthest
    optimal = result.optimal_count
    if optimal == total:
        headline = "Every Pareto mechanism is optimal at its own fairness."
    else:
        headline = (
            f"{optimal:,} of the {total:,} Pareto mechanisms {'is' if optimal == 1 else 'are'} "
            f"optimal. The furthest off is A^{worst.k}, which costs "
            f"{text.percent(worst.excess)} more than the cheapest lottery that is as fair."
        )

    shown = sorted({worst.k, *(step * (total - 1) // (_ROWS - 1) for step in range(_ROWS))})
    rows = [["k", "own ε", "cost", "optimum", "excess", ""]]
    for point in map(points.__getitem__, shown):
        costs = text.number(point.cost), text.number(point.optimum)
        excess = text.percent(point.excess) if point.verdict == "suboptimal" else "optimal"
        remark = "dominated" * point.dominated
        rows.append([str(point.k), text.number(point.eps, digits=3), *costs, excess, remark])

    cost = "total" if jobs.weighting is None else "sum of weight times"
    footer = (
        "A^k runs k jobs in the cheapest order, and the rest in random order. Its own ε is the "
        f"most that a job expects to lose against random order, and its cost is the {cost} "
        f"expected finish time{text.in_unit(result.unit)}. "
        f"Computed in exact arithmetic ({result.method})."
    )
    if result.dominated_count:
        footer += f" Dominated by another A^k: {result.dominated_count:,}."
    if len(shown) < total:
        footer += f" These are {len(shown)} rows; --csv or --json gives all {total:,}."
    table = text.table(rows, left=(5,))
    print_report(_placed(result), headline, table, footer)


def _placed(result: Frontier) -> str | None:
    if (placed := result.mechanism) is None:
        return None
    where = "on the frontier: no lottery that is as fair costs less"
    if placed.verdict != "optimal":
        where = (
            f"{text.percent(placed.excess)} above the frontier: the cheapest lottery that is as "
            f"fair costs {text.number(placed.optimum)}"
        )
    return (
        f"{text.capitalized(placed.title)} is fair at {text.epsilon(placed.eps)} and costs "
        f"{text.number(placed.cost)}. It lies {where}."
    )
