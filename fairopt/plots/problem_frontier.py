"""A problem's optimum against ε."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from fairopt.plots.figures import BLUE, drawing_on

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKED = 60


def plot_corners(corners: Sequence[tuple[Fraction, Fraction]], ax: "Axes | None") -> "Axes":
    eps, costs = ([float(value) for value in values] for values in zip(*corners, strict=True))
    marked = list(range(len(corners))) if len(corners) <= _MARKED else []
    with drawing_on(ax, 6.4, 4) as axes:
        beyond = 1.15 * eps[-1] or 0.1
        axes.plot([*eps, beyond], [*costs, costs[-1]], "o-", color=BLUE, ms=4, markevery=marked)
        axes.set_title("The cheapest ε-fair lottery", loc="left")
        axes.set_xlabel("ε: the most that an agent expects to lose against its baseline")
        axes.set_ylabel("Expected cost")
        axes.grid()
    return axes
