"""What each agent gains or loses against its baseline, under a mechanism and under the optimum."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from fairopt import text
from fairopt.plots.figures import BLUE, RED, Axes, drawing_on, legend_below, name_rows, percentages


def plot_changes(
    ax: Axes | None,
    baseline: Any,
    series: Sequence[tuple[str, Any]],
    *,
    verdict: str,
    eps: Fraction,
    agents: Sequence[str] | str,
    noun: str,
    measure: str,
) -> Axes:
    """`series` holds a label and each agent's expected cost, for the mechanism and the optimum.

    `agents` is their names if they are few enough for a row each. Otherwise it says in which
    order they come, and each series is a curve.
    """
    changes = [
        np.divide(costs - baseline, abs(baseline), out=np.zeros(len(costs)), where=baseline != 0)
        for _, costs in series
    ]
    drawn = list(zip(changes, (label for label, _ in series), (RED, BLUE), strict=False))
    many = isinstance(agents, str)
    title = f"{text.capitalized(verdict)} at {text.epsilon(eps)}: what each {noun} gains or loses"
    with drawing_on(ax, title, 7.2, 4.2 if many else 1.8 + 0.24 * len(agents)) as axes:
        if isinstance(agents, str):
            for (values, label, colour), width in zip(drawn, (2.6, 1.1), strict=False):
                axes.plot(values, color=colour, linewidth=width, label=label)
            axes.set_xlabel(agents)
        else:
            marks: list[dict[str, Any]] = [{"ms": 8, "markerfacecolor": "none"}, {"ms": 4.5}]
            for (values, label, colour), mark in zip(drawn, marks, strict=False):
                axes.plot(values, range(len(agents)), "o", color=colour, label=label, **mark)
            name_rows(axes, agents)
        line, axis = (axes.axhline, axes.yaxis) if many else (axes.axvline, axes.xaxis)
        line(0, color="0.6", linewidth=0.8)
        line(float(eps), color="black", linewidth=0.8, linestyle="--", label="Limit ε")
        axis.set_major_formatter(percentages(of=1))
        axis.set_label_text(measure)
        axes.grid()
        legend_below(axes, columns=3)
    return axes
