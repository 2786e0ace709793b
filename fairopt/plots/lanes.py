"""Lanes of jobs that run one after another, for a Gantt chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fairopt import text
from fairopt.jobs import Jobs
from fairopt.plots.figures import BLUE, MAX_LABELLED, RASTER_FROM, Axes, job_labels, thousands
from fairopt.scheduling.times import Times

_COLOURED_JOBS = 20
_OUTLINED_BARS = 400
_LETTERS_ACROSS = 85
_PALE = "#BFE0F2"
_COLUMNS = 4000


def draw_lanes(
    axes: Axes, jobs: Jobs, labels: Sequence[str], lanes: Sequence[Sequence[int]]
) -> None:
    """Few jobs have a colour each. More are named where they fit, or coloured by size."""
    from matplotlib.collections import PolyCollection

    ticks = range(0, len(lanes), 1 + len(lanes) // 32)
    axes.set_yticks(ticks, [labels[lane] for lane in ticks])
    axes.set_ylim(max(len(lanes), 1) - 0.4, -0.6)
    sizes = Times(jobs.units, jobs.scale).floats()
    if not lanes or not sizes.any():
        return
    lane, job, start, finish = _bars(sizes, lanes)
    low, high = lane - 0.4, lane + 0.4
    corners = np.array([[start, low], [finish, low], [finish, high], [start, high]])
    outlines: Any = corners.transpose(2, 0, 1)
    shapes = PolyCollection(outlines, rasterized=len(job) > RASTER_FROM)
    axes.add_collection(shapes)
    axes.set_xlim(0, 1.01 * finish.max())
    if len(jobs) <= _COLOURED_JOBS:
        shapes.set(facecolor=_colour_each_job(axes, jobs)[job], edgecolor="0.25", linewidth=0.4)
    elif len(job) <= _OUTLINED_BARS:
        shapes.set(facecolor=_PALE, edgecolor=BLUE, linewidth=0.6)
    else:
        _colour_by_size(axes, shapes, sizes[job], jobs.unit)
    if len(lanes) <= MAX_LABELLED // 2:
        rooms = ((finish - start) / finish.max() * _LETTERS_ACROSS).astype(int)
        for bar in np.flatnonzero(rooms):
            name = text.shortened(jobs.name(job[bar]), 30)
            if len(name) <= rooms[bar]:
                middle = (start[bar] + finish[bar]) / 2
                axes.text(middle, lane[bar], name, ha="center", va="center", fontsize=7.5)


def _bars(sizes: Any, lanes: Sequence[Sequence[int]]) -> list[Any]:
    """Each bar's lane, job, start and finish. Jobs that share a pixel are drawn as one bar."""
    parts = []
    for lane, order in enumerate(map(np.array, lanes)):
        order = order[sizes[order] > 0]
        finish = sizes[order].cumsum()
        if len(order) > _COLUMNS:
            # The job that runs at each pixel keeps its own bar. The others merge between them.
            running = np.searchsorted(finish, np.linspace(0, finish[-1], _COLUMNS))
            kept = np.union1d(running, np.maximum(running - 1, 0))
            order, finish = order[kept], finish[kept]
        start = finish - np.diff(finish, prepend=0)
        parts.append((np.full(len(order), lane), order, start, finish))
    return list(map(np.concatenate, zip(*parts, strict=True)))


def _colour_each_job(axes: Axes, jobs: Jobs) -> Any:
    from matplotlib import colormaps
    from matplotlib.patches import Patch

    # The pale half of the map comes first, as names are written on the bars.
    colours = colormaps["tab20"](np.r_[1:20:2, 0:20:2])[: len(jobs)]
    patches = [Patch(facecolor=colour, edgecolor="0.25", linewidth=0.4) for colour in colours]
    columns = 1 + len(jobs) // 11
    axes.legend(patches, job_labels(jobs), loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)
    return colours


def _colour_by_size(axes: Axes, shapes: Any, sizes: Any, unit: str | None) -> None:
    from matplotlib.colors import LinearSegmentedColormap, LogNorm

    shades = LinearSegmentedColormap.from_list("size", ["#F6D9A8", _PALE, "#3A9AD0"])
    shapes.set(array=sizes, norm=LogNorm(), cmap=shades, edgecolor="face", linewidth=0.1)
    label = f"Size{text.in_unit(unit)}"
    axes.figure.colorbar(shapes, ax=axes, label=label, format=thousands(), pad=0.02)
