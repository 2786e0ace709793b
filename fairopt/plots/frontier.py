"""The true frontier as a line, the Pareto mechanisms as points, and the gap between them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from fairopt import text
from fairopt.plots.figures import BLUE, RASTER_FROM, RED, drawing_on, percentages, thousands

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fairopt.verify.frontier import Frontier

Item = TypeVar("Item")

_LABELLED = 12
_FEW = 60
_MOST_DRAWN = 20_000
_AT_EACH_END = 2000


class _Points(NamedTuple):
    eps: Any
    cost: Any
    optimum: Any
    excess: Any

    @property
    def few(self) -> bool:
        return len(self.eps) <= _FEW

    @property
    def marks(self) -> dict[str, Any]:
        raster = len(self.eps) > RASTER_FROM
        return {"s": 22 if self.few else 5, "color": RED, "linewidths": 0, "rasterized": raster}


def plot_frontier(frontier: "Frontier", ax: "Axes | None") -> "Axes":
    drawn = sorted({*_thinned(frontier.mechanisms), frontier.furthest})
    values = [(point.eps, point.cost, point.optimum, point.excess) for point in drawn]
    points = _Points(*np.array(values, dtype=float).T)
    with drawing_on(ax, 6.8, 4.8) as top:
        _draw_costs(top, frontier, points)
        bottom = top
        if ax is None:
            rows = top.figure.add_gridspec(2, height_ratios=[5, 2])
            top.set_subplotspec(rows[0])
            top.tick_params(labelbottom=False)
            bottom = top.figure.add_subplot(rows[1], sharex=top)
            _draw_gaps(bottom, points)
            top.figure.align_ylabels([top, bottom])
        bottom.set_xlabel("ε: the most that a job expects to lose against random order")
    return top


def _thinned(items: Sequence[Item]) -> Sequence[Item]:
    """As many as a picture can show. Those at the ends lie far apart, and all stay."""
    if len(items) <= _MOST_DRAWN:
        return items
    middle = items[_AT_EACH_END : -_AT_EACH_END : len(items) // (_MOST_DRAWN // 4)]
    return [*items[:_AT_EACH_END], *middle, *items[-_AT_EACH_END:]]


def _draw_costs(axes: "Axes", frontier: "Frontier", points: _Points) -> None:
    corners = np.array(_thinned(frontier.corners), dtype=float)
    # The frontier is level past its last corner, where a dominated mechanism may still lie.
    least, few = corners[-1, 1], points.few
    bends, heights = np.vstack([corners, [points.eps.max(), least]]).T
    label = "Cheapest ε-fair lottery"
    axes.plot(bends, heights, color=BLUE, linewidth=1.4 if few else 0.9, label=label, zorder=3)
    label = "Pareto mechanisms Aᵏ"
    axes.scatter(points.eps, points.cost, label=label, zorder=4 if few else 2, **points.marks)
    if few:
        axes.vlines(points.eps, points.optimum, points.cost, RED, "dotted", linewidth=0.7)
    if len(points.eps) <= _LABELLED:
        for k, place in enumerate(zip(points.eps, points.cost, strict=True)):
            # Below the line is empty, and above it is where the gaps are drawn.
            offset, side = ((3, 4), "left") if points.excess[k] else ((-2, -11), "right")
            axes.annotate(f"k = {k}", place, offset, textcoords="offset points", ha=side)

    jobs = text.count(len(frontier.mechanisms), "job")
    axes.set_title(f"Fairness against cost, {jobs}", loc="left")
    axes.set_ylabel(f"Cost{text.in_unit(frontier.unit)}")
    axes.yaxis.set_major_formatter(thousands())
    if least:
        ratio = axes.secondary_yaxis("right", functions=(lambda y: y / least, lambda y: y * least))
        ratio.set_ylabel("× the least cost")
    axes.margins(x=0.09 if few else 0.03, y=0.09)
    axes.legend(loc="upper right", markerscale=1 if few else 2)
    axes.grid()


def _draw_gaps(axes: "Axes", points: _Points) -> None:
    axes.axhline(0, color=BLUE, linewidth=0.9)
    axes.scatter(points.eps, points.excess, zorder=3, **points.marks)
    if points.few:
        axes.vlines(points.eps, 0, points.excess, RED, "dotted", linewidth=0.7)
    axes.set_ylabel("Aᵏ above\nthe optimum")
    # Jobs of size 0 can leave a few mechanisms far off, which would flatten all the others.
    usual = np.percentile(points.excess, 75)
    if not points.few and 0 < 20 * usual < points.excess.max():
        axes.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(usual)), linscale=0.7)
        axes.set_ylim(bottom=0)
    else:
        axes.margins(y=0.12)
    axes.yaxis.set_major_formatter(percentages(of=1))
    axes.grid()
