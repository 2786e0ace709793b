"""The true frontier as a line, mechanisms as points, and the gap between them."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fairopt.plots.figures import BLUE, RASTER_FROM, RED, Axes, drawing_on, percentages, thousands

Item = TypeVar("Item")

_LABELLED = 12
_FEW = 60
_MOST_DRAWN = 20_000
_AT_EACH_END = 2000


class ParetoMarks(NamedTuple):
    """An array for each measure, with an entry for each A^k that is drawn."""

    eps: Any
    cost: Any
    optimum: Any
    excess: Any

    @property
    def few(self) -> bool:
        return len(self.eps) <= _FEW

    @property
    def style(self) -> dict[str, Any]:
        raster = len(self.eps) > RASTER_FROM
        return {"s": 22 if self.few else 5, "color": RED, "linewidths": 0, "rasterized": raster}


class MechanismMark(NamedTuple):
    label: str
    eps: float
    cost: float
    optimum: float


def thinned(items: Sequence[Item]) -> Sequence[Item]:
    """As many as a picture can show. Those at the ends lie far apart, and all stay."""
    if len(items) <= _MOST_DRAWN:
        return items
    middle = items[_AT_EACH_END : -_AT_EACH_END : len(items) // (_MOST_DRAWN // 4)]
    return [*items[:_AT_EACH_END], *middle, *items[-_AT_EACH_END:]]


def plot_frontier(
    ax: Axes | None,
    corners: Sequence[Sequence[Any]],
    pareto: ParetoMarks | None,
    mechanism: MechanismMark | None,
    *,
    title: str,
    measure: str,
    eps_meaning: str,
) -> Axes:
    """With Pareto mechanisms, a new figure has a second panel for their gaps."""
    bends, heights = np.array(thinned(corners), dtype=float).T
    least, few = heights[-1], len(bends) <= _FEW
    # The frontier is level past its last corner, where a dominated mechanism may still lie.
    end = pareto.eps.max() if pareto else 1.15 * bends[-1] or 0.1
    end = max(end, mechanism.eps) if mechanism else end
    with drawing_on(ax, title, 6.8, 4.8 if pareto else 4) as top:
        top.plot(
            [*bends, end],
            [*heights, least],
            "o-",
            color=BLUE,
            linewidth=1.4 if few else 0.9,
            markersize=4 if few and not pareto else 0,
            markevery=slice(len(bends)),
            label="Cheapest ε-fair lottery",
            zorder=3,
        )
        if pareto:
            _draw_pareto(top, pareto)
        if mechanism:
            label, eps, cost, optimum = mechanism
            top.plot(eps, cost, "*", color="black", markersize=11, label=label, zorder=5)
            top.vlines(eps, optimum, cost, "black", "dotted", linewidth=0.7)
        top.set_ylabel(measure)
        top.yaxis.set_major_formatter(thousands())
        if least > 0:
            to_ratio = (lambda cost: cost / least, lambda ratio: ratio * least)
            top.secondary_yaxis("right", functions=to_ratio).set_ylabel("× the least cost")
        top.margins(x=0.09 if few else 0.03, y=0.09)
        top.legend(loc="best" if mechanism else "upper right")
        top.grid()
        bottom = _add_gaps(top, pareto) if pareto and ax is None else top
        bottom.set_xlabel(f"ε: {eps_meaning}")
    return top


def _draw_pareto(axes: Axes, marks: ParetoMarks) -> None:
    label, zorder = "Pareto mechanisms Aᵏ", 4 if marks.few else 2
    axes.scatter(marks.eps, marks.cost, label=label, zorder=zorder, **marks.style)
    if marks.few:
        axes.vlines(marks.eps, marks.optimum, marks.cost, RED, "dotted", linewidth=0.7)
    if len(marks.eps) <= _LABELLED:
        for k, place in enumerate(zip(marks.eps, marks.cost, strict=True)):
            # A point on the frontier is labelled below the line, where nothing else is drawn.
            offset, side = ((3, 4), "left") if marks.excess[k] else ((-2, -11), "right")
            axes.annotate(f"k = {k}", place, offset, textcoords="offset points", ha=side)


def _add_gaps(top: Axes, marks: ParetoMarks) -> Axes:
    rows = top.figure.add_gridspec(2, height_ratios=[5, 2])
    top.set_subplotspec(rows[0])
    top.tick_params(labelbottom=False)
    axes: Axes = top.figure.add_subplot(rows[1], sharex=top)
    axes.axhline(0, color=BLUE, linewidth=0.9)
    axes.scatter(marks.eps, marks.excess, zorder=3, **marks.style)
    if marks.few:
        axes.vlines(marks.eps, 0, marks.excess, RED, "dotted", linewidth=0.7)
    axes.set_ylabel("Aᵏ above\nthe optimum")
    # Jobs of size 0 can leave a few mechanisms far off, which would flatten all the others.
    usual = np.percentile(marks.excess, 75)
    if not marks.few and 0 < 20 * usual < marks.excess.max():
        axes.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(usual)), linscale=0.7)
        axes.set_ylim(bottom=0)
    else:
        axes.margins(y=0.12)
    axes.yaxis.set_major_formatter(percentages(of=1))
    axes.grid()
    top.figure.align_ylabels([top, axes])
    return axes
