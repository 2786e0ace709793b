"""How many people expect each rank, under the fair lottery and under the baseline."""

from collections.abc import Sequence

import numpy as np

from fairopt import text
from fairopt.plots.figures import BLUE, Axes, drawing_on, legend_below, name_rows, thousands


def plot_ranks(
    ax: Axes | None, title: str, rows: Sequence[tuple[str, float, float]], baseline_label: str
) -> Axes:
    """Each row is a label, with a number of people for the lottery and one for the baseline."""
    labels, *series = zip(*rows, strict=True)
    styles = ((-0.19, BLUE, "Fair lottery"), (0.19, "0.72", baseline_label))
    with drawing_on(ax, title, 6.4, 1.7 + 0.5 * len(rows)) as axes:
        for people, (shift, colour, name) in zip(series, styles, strict=True):
            bars = axes.barh(np.arange(len(rows)) + shift, people, 0.36, color=colour, label=name)
            axes.bar_label(bars, [text.people(amount) for amount in people], padding=3)
        name_rows(axes, labels)
        axes.margins(x=0.12)
        axes.set_xlabel("People, on average")
        axes.xaxis.set_major_formatter(thousands())
        axes.grid(axis="x")
        legend_below(axes, columns=2)
    return axes
