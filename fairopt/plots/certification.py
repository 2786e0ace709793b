"""What each job gains or loses against its baseline, under a mechanism and under the optimum."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fairopt import text
from fairopt.plots.figures import BLUE, RED, drawing_on, legend_below, name_rows, percentages
from fairopt.plots.lanes import MAX_LABELLED
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.times import Times

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fairopt.verify.results import Certification


def plot_certification(
    result: "Certification", instance: Instance, times: Mapping[str, Times], ax: "Axes | None"
) -> "Axes":
    """`times` has the baseline's, the mechanism's and the optimum's expectations, by rank."""
    baseline, few = times["baseline"].floats(), len(instance) <= MAX_LABELLED
    mechanism, optimum = (
        np.divide(times[name].floats(), baseline, out=np.ones(len(baseline)), where=baseline > 0)
        - 1
        for name in ("mechanism", "optimum")
    )
    found = "" if result.optimum.cost == result.optimum.lower_bound else " found"
    bound = " (at most)"
    judged = text.capitalized(result.mechanism.title)
    judged += bound * (result.mechanism.cost != result.mechanism.lower_bound)
    best = f"Cheapest fair lottery{found}{bound * result.optimum.expected_is_bound}"
    series = [(mechanism, judged, RED), (optimum, best, BLUE)]

    with drawing_on(ax, 7.2, 1.8 + 0.24 * len(instance) if few else 4.2) as axes:
        (_draw_each_job if few else _draw_curves)(axes, instance, series)
        line, axis = (axes.axvline, axes.xaxis) if few else (axes.axhline, axes.yaxis)
        line(0, color="0.6", linewidth=0.8)
        line(float(result.eps), color="black", linewidth=0.8, linestyle="--", label="Limit ε")
        axis.set_major_formatter(percentages(of=1))
        axis.set_label_text("Expected finish, against random order")
        verdict = f"{text.capitalized(result.verdict)} at {text.epsilon(result.eps)}"
        axes.set_title(f"{verdict}: what each job gains or loses", loc="left")
        axes.grid()
        legend_below(axes, columns=3)
    return axes


def _draw_each_job(axes: "Axes", instance: Instance, series: list[tuple[Any, str, str]]) -> None:
    rows = range(len(instance))
    for (changes, label, colour), size, fill in zip(series, (8, 4.5), ("none", BLUE), strict=True):
        axes.plot(changes, rows, "o", color=colour, ms=size, markerfacecolor=fill, label=label)
    name_rows(axes, instance.jobs, instance.order)


def _draw_curves(axes: "Axes", instance: Instance, series: list[tuple[Any, str, str]]) -> None:
    for (changes, label, colour), width in zip(series, (2.6, 1.1), strict=True):
        axes.plot(changes, color=colour, linewidth=width, label=label)
    axes.set_xlabel(f"Jobs, in order of size{' over weight' * instance.weighted}")
