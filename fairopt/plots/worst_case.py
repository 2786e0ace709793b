"""The sizes at which a mechanism does worst."""

from collections.abc import Mapping, Sequence

import numpy as np

from fairopt.plots.figures import BLUE, RED, Axes, drawing_on, legend_below, percentages


def plot_worst_sizes(ax: Axes | None, shares: Mapping[str, Sequence[float]], title: str) -> Axes:
    """`shares` holds, under each of two labels, each job's share of the total size."""
    with drawing_on(ax, title, 7.2, 3.8) as axes:
        from matplotlib.ticker import MaxNLocator

        for (label, values), shift, colour in zip(
            shares.items(), (-0.2, 0.2), (RED, BLUE), strict=True
        ):
            axes.bar(np.arange(len(values)) + shift, values, width=0.4, color=colour, label=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter(percentages(of=1))
        axes.set_xlabel("Job, by position")
        axes.set_ylabel("Share of the total size")
        axes.grid(axis="y")
        legend_below(axes, columns=2)
    return axes
