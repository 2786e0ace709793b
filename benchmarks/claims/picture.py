"""Figure 1 on the paper's axes, beside the gap that is too narrow to see on them."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from matplotlib.figure import Figure

from fairopt.verify.frontier import Frontier
from fairopt.verify.pareto_points import Point

_BLUE, _RED = "#0072B2", "#D55E00"


def draw(
    path: Path, cloud: Sequence[tuple[Fraction, Fraction]], red: Sequence[Point], frontier: Frontier
) -> None:
    smith = frontier.corners[-1].cost

    def placed(points: Sequence[tuple[Fraction, Fraction]]) -> tuple[list[float], list[float]]:
        return [float(cost / smith) for _, cost in points], [float(eps) for eps, _ in points]

    def gaps(points: Sequence[Point]) -> tuple[list[float], list[float]]:
        return [100 * float(p.excess) for p in points], [float(p.eps) for p in points]

    figure = Figure(figsize=(8.4, 4.8), dpi=140, layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=[5, 2])
    label = f"{len(cloud):,} priority mechanisms"
    left.scatter(*placed(cloud), s=4, color="0.7", linewidths=0, label=label, rasterized=True)
    left.plot(*placed(frontier.corners), color=_BLUE, label="Cheapest ε-fair lottery")
    label = f"The paper's {len(red)} red points"
    left.scatter(*placed([(p.eps, p.cost) for p in red]), s=20, color=_RED, label=label, zorder=3)
    left.set_xlabel("Efficacy ratio: cost ÷ cost of Smith's rule")
    left.set_ylabel("Fairness ε")

    right.axvline(0, color=_BLUE)
    label = f"All {len(frontier.mechanisms):,} Aᵏ"
    right.scatter(*gaps(frontier.mechanisms), s=4, color="0.15", linewidths=0, label=label)
    right.scatter(*gaps(red), s=20, color=_RED, zorder=3)
    right.set_xlabel("Cost above the optimum, %")
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False, fontsize=9, markerscale=1.5)
    figure.savefig(path)
