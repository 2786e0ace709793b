"""Figure 1: its priority mechanisms, its ten red points, and the true frontier."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, product
from pathlib import Path
from random import Random
from typing import NamedTuple

import fairopt
from benchmarks.claims.effort import Effort
from benchmarks.claims.findings import Result, Table, for_all
from benchmarks.claims.instances import efficacy, model
from benchmarks.claims.report import decimal, percent, short
from fairopt.verify.pareto_points import Point


class Dot(NamedTuple):
    eps: Fraction
    cost: Fraction


def results(effort: Effort, seed: int, picture: Path | None) -> Iterator[Result]:
    sizes = model("figure-1.txt")
    counts = Counter(sizes)
    frontier = fairopt.frontier(sizes, method="closed-form")
    red = [frontier.mechanisms[sizes.index(size)] for size in counts]
    sample = _sample(len(counts), effort.cloud, Random(seed))
    cloud = [dot(counts, priority) for priority in sorted({*_sections(len(counts)), *sample})]

    def dominated(point: Point) -> str | None:
        own = Dot(point.eps, point.cost)
        beaten = any(d.eps <= own.eps and d.cost <= own.cost and d != own for d in cloud)
        return f"A^{point.k}" if beaten or point.dominated else None

    yield for_all(
        "Figure 1",
        f"No A^k, and none of {len(cloud):,} priority mechanisms that keep equal sizes together, "
        "dominates a red point.",
        red,
        dominated,
    )
    above = [point for point in red if point.excess]
    yield for_all(
        "Figure 1, all lotteries",
        "No lottery dominates a red point.",
        sorted(red, key=lambda point: -point.excess),
        lambda point: (
            f"{len(above)} of {len(red)} are above the optimum, A^{point.k} most, by "
            + percent(1 + point.excess)
            if point.excess
            else None
        ),
    )
    widest = max(frontier.mechanisms, key=lambda point: point.excess)
    certified = [fairopt.certify(sizes, eps, method="closed-form") for eps in effort.targets]
    smith = certified[0].unconstrained_cost
    yield Table(
        "Figure 1's instance: cost over Smith's rule. At its own fairness no A^k is more than "
        f"{percent(1 + widest.excess)} above the optimum.",
        ["ε", *map(short, effort.targets)],
        [
            ["best A^k", *(decimal(efficacy(result), 5) for result in certified)],
            ["optimum", *(decimal(result.optimum.cost / smith, 5) for result in certified)],
        ],
    )
    if picture:
        from benchmarks.claims.picture import draw

        draw(picture, cloud, red, frontier)


def dot(counts: Counter[int], priority: Sequence[int]) -> Dot:
    """The mechanism with one priority for each distinct size, at the cost of those and not of n."""
    lengths = [0] * (max(priority) + 1)
    for (size, count), group in zip(counts.items(), priority, strict=True):
        lengths[group] += size * count
    starts, total = [0, *accumulate(lengths)], sum(lengths)
    twice = {
        size: 2 * starts[group] + lengths[group] + size
        for size, group in zip(counts, priority, strict=True)
    }
    return Dot(
        max(Fraction(time, total + size) for size, time in twice.items()) - 1,
        Fraction(sum(time * counts[size] for size, time in twice.items()), 2),
    )


def _sections(classes: int) -> Iterator[tuple[int, ...]]:
    """Each choice of last group, with the other sizes before it in increasing order."""
    for in_last in product((False, True), repeat=classes):
        if any(in_last):
            earlier = accumulate((not last for last in in_last), initial=0)
            last_group = in_last.count(False)
            yield tuple(
                last_group if last else group for last, group in zip(in_last, earlier, strict=False)
            )


def _sample(classes: int, count: int, random: Random) -> Iterator[tuple[int, ...]]:
    """Uniform in the number of groups: uniform over all would rarely give a long last group."""
    for _ in range(count):
        cuts = random.sample(range(1, classes), random.randrange(classes))
        yield tuple(
            sum(cut <= place for cut in cuts) for place in random.sample(range(classes), classes)
        )
