"""The true frontier as a line, the Pareto mechanisms as points, and the gap between them."""

import numpy as np
from matplotlib.ticker import FuncFormatter

from fairopt.plots.figures import BLUE, RASTER_FROM, RED, figure_saved_as
from fairopt.text import count
from fairopt.verify.frontier import Frontier

_LABELLED = 12
_FEW = 60


def plot_frontier(frontier: Frontier, path: str) -> None:
    points, smith = frontier.mechanisms, float(frontier.corners[-1].cost)

    def over_smith(costs: list[float]) -> np.ndarray:
        return np.array(costs) / smith if smith else np.ones(len(costs))

    eps = np.array([float(point.eps) for point in points])
    costs = over_smith([float(point.cost) for point in points])
    optima = over_smith([float(point.optimum) for point in points])
    excess = np.array([100 * float(point.excess) for point in points])
    # The frontier is level past its last corner, where a dominated mechanism may still lie.
    bends = [float(corner.eps) for corner in frontier.corners] + [eps.max()]
    heights = over_smith([float(corner.cost) for corner in frontier.corners] + [smith])

    few, raster = len(points) <= _FEW, len(points) > RASTER_FROM
    marks = {"s": 22 if few else 5, "color": RED, "linewidths": 0, "rasterized": raster}
    with figure_saved_as(path, 6.4, 4.8) as figure:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[5, 2])
        label = "Cheapest ε-fair lottery"
        top.plot(bends, heights, color=BLUE, linewidth=1.4 if few else 0.9, label=label, zorder=3)
        top.scatter(eps, costs, label="Pareto mechanisms Aᵏ", zorder=4 if few else 2, **marks)
        bottom.axhline(0, color=BLUE, linewidth=0.9)
        bottom.scatter(eps, excess, zorder=3, **marks)
        if few:
            top.vlines(eps, optima, costs, color=RED, linewidth=0.7, linestyle=":")
            bottom.vlines(eps, 0, excess, color=RED, linewidth=0.7, linestyle=":")
        if len(points) <= _LABELLED:
            for k, place in enumerate(zip(eps, costs, strict=True)):
                # Below the line is empty, and above it is where the gaps are drawn.
                offset, side = ((3, 4), "left") if excess[k] else ((-2, -11), "right")
                top.annotate(f"k = {k}", place, offset, textcoords="offset points", ha=side)

        top.set_title(f"Fairness against cost, {count(len(points), 'job')}", loc="left")
        top.set_ylabel("Cost ÷ cost of Smith's rule")
        top.margins(x=0.09 if few else 0.03, y=0.09)
        top.legend(loc="upper right", markerscale=1 if few else 2)
        bottom.set_xlabel("ε: the most that a job expects to lose against random order")
        bottom.set_ylabel("Aᵏ above\nthe optimum")
        # Jobs of size 0 can leave a few mechanisms far off, which would flatten all the others.
        usual = np.percentile(excess, 75)
        if not few and 0 < 20 * usual < excess.max():
            bottom.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(usual)), linscale=0.7)
            bottom.set_ylim(bottom=0)
        else:
            bottom.margins(y=0.12)
        bottom.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
        for axes in (top, bottom):
            axes.grid()
        figure.align_ylabels()
