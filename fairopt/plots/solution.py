"""Each agent's baseline, its cap and what it expects from a fair lottery."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fairopt.plots.figures import BLUE, RASTER_FROM, RED, Axes, drawing_on, legend_below, name_rows
from fairopt.text import number, shortened

_NAMED = 30
_GREY = "0.45"


def plot_expectations(
    ax: Axes | None,
    names: Sequence[str],
    baseline: Sequence[Fraction],
    caps: Sequence[Fraction],
    expected: Sequence[Fraction],
    *,
    utilities: bool,
) -> Axes:
    """The numbers are costs. Utilities are drawn as gains, with the caps as floors."""
    sign = -1 if utilities else 1
    title = (
        f"{'Welfare' if utilities else 'Cost'} {number(sign * sum(expected))}, "
        f"against {number(sign * sum(baseline))} under the baseline"
    )
    values = np.array([baseline, caps, expected], dtype=float) * sign
    binding = np.array([cost == cap for cost, cap in zip(expected, caps, strict=True)])
    limit, measure = ("floor", "utility") if utilities else ("cap", "cost")
    few = len(names) <= _NAMED
    with drawing_on(ax, title, 6.4, 1.7 + 0.24 * len(names) if few else 4.8) as axes:
        if few:
            _by_name(axes, names, values, binding, limit)
            axes.set_xlabel(f"Expected {measure}")
        else:
            _against_baseline(axes, values, binding, limit)
            axes.set_xlabel(f"Expected {measure} under the baseline")
            axes.set_ylabel(f"Expected {measure} under the fair lottery")
        legend_below(axes, columns=4)
    return axes


def _by_name(
    axes: Axes, names: Sequence[str], values: np.ndarray, binding: np.ndarray, limit: str
) -> None:
    (baseline, caps, expected), rows = values, np.arange(len(names))
    axes.hlines(rows, baseline, expected, color="0.8", linewidth=2)
    axes.scatter(baseline, rows, 30, "white", edgecolors=_GREY, label="Baseline", zorder=3)
    axes.scatter(caps, rows, 130, "black", marker="|", linewidths=1, label=limit.title(), zorder=2)
    _mark_lottery(axes, expected, rows, binding, limit, 30)
    name_rows(axes, [shortened(name, 24) for name in names])
    axes.grid(axis="x")


def _against_baseline(axes: Axes, values: np.ndarray, binding: np.ndarray, limit: str) -> None:
    baseline, caps, expected = values
    order = baseline.argsort()
    axes.plot(baseline[order], baseline[order], ":", color=_GREY, linewidth=1, label="Baseline")
    axes.plot(baseline[order], caps[order], color="black", linewidth=0.8, label=limit.title())
    _mark_lottery(axes, baseline, expected, binding, limit, 12)
    axes.grid()


def _mark_lottery(
    axes: Axes, x: np.ndarray, y: np.ndarray, binding: np.ndarray, limit: str, size: int
) -> None:
    for which, colour, marker, label in (
        (~binding, BLUE, "o", "Fair lottery"),
        (binding, RED, "D", f"Fair lottery, at the {limit}"),
    ):
        if which.any():
            axes.scatter(
                x[which],
                y[which],
                size,
                colour,
                marker=marker,
                linewidths=0,
                label=label,
                zorder=4,
                rasterized=len(x) > RASTER_FROM,
            )
