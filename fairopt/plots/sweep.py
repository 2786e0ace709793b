"""A sweep's gaps: a box for each ε and machine count."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from fairopt.plots.figures import PALETTE, Axes, drawing_on, percentages
from fairopt.text import count, number

_GROUP_WIDTH = 0.7
_MOST_LABELS = 12


def plot_gaps(ax: Axes | None, rows: Iterable[tuple[int, Fraction, float]]) -> Axes:
    """Each row is an instance's machine count, ε and gap, which is not finite if there is none."""
    gaps: dict[int, dict[Fraction, list[float]]] = defaultdict(lambda: defaultdict(list))
    shown = left_out = 0
    for machines, eps, gap in rows:
        if math.isfinite(gap):
            gaps[machines][eps].append(gap)
            shown += 1
        else:
            left_out += 1
    ticks = sorted({eps for by_eps in gaps.values() for eps in by_eps})
    note = f" ({left_out:,} more are unfair, failed or have no finite gap)" if left_out else ""
    title = f"Proved gaps on {count(shown, 'instance')}{note}"

    with drawing_on(ax, title, 6.4, 3.8) as axes:
        for series, machines in enumerate(sorted(gaps)):
            width = _GROUP_WIDTH / len(gaps)
            shift = (series + 0.5) * width - _GROUP_WIDTH / 2
            boxes = {ticks.index(eps) + shift: values for eps, values in gaps[machines].items()}
            _draw_boxes(axes, boxes, width, PALETTE[series % len(PALETTE)], machines)
        labelled = range(0, len(ticks), 1 + len(ticks) // _MOST_LABELS)
        axes.set_xticks(labelled, [number(ticks[tick], digits=3) for tick in labelled])
        axes.set_xlabel("ε\nBoxes hold the middle half; lines run from the least to the greatest")
        axes.set_ylabel("Mechanism above the optimum")
        axes.yaxis.set_major_formatter(percentages(of=1))
        axes.grid(axis="y")
        if gaps:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return axes


def _draw_boxes(
    axes: Axes, boxes: dict[float, list[float]], width: float, colour: str, machines: int
) -> None:
    line = {"color": colour}
    drawn = axes.boxplot(
        list(boxes.values()),
        positions=list(boxes),
        widths=0.8 * width,
        whis=(0, 100),
        manage_ticks=False,
        patch_artist=True,
        boxprops={"facecolor": (colour, 0.25), "edgecolor": colour},
        medianprops=line | {"linewidth": 2},
        whiskerprops=line,
        capprops=line,
    )
    drawn["boxes"][0].set_label(count(machines, "machine"))
