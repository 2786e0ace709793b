"""A Gantt chart of one draw."""

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fairopt.plots.figures import BLUE, RASTER_FROM, RED, SKY, figure_saved_as
from fairopt.scheduling.draws import Draw
from fairopt.text import shortened

_PALE = "#BFE0F2"
_WIDTH = 8.0
_ROWS = 40
_LETTERS_ACROSS = 105


def plot_gantt(draw: Draw, title: str, path: str) -> None:
    by_job = len(draw.schedule) == 1 and len(draw.names) <= _ROWS
    rows = len(draw.names) if by_job else min(len(draw.schedule), len(draw.names))
    height = 1.4 + (0.26 * rows if by_job else min(0.5 * rows, 6))
    with figure_saved_as(path, _WIDTH, height) as figure:
        axes = figure.subplots()
        (_row_per_job if by_job else _row_per_machine)(axes, draw)
        axes.set_ylim(rows - 0.4, -0.6)
        axes.set_xlim(left=0)
        axes.set_xlabel("Time")
        axes.set_title(f"Drawn from {title}, seed {shortened(draw.seed, 24)}", loc="left")
        axes.grid(axis="x")
        axes.tick_params(axis="y", length=0)


def _row_per_job(axes: Axes, draw: Draw) -> None:
    order = draw.schedule[0]
    rows, times = range(len(order)), [draw.times[job] for job in order]
    lengths = [float(job.finish - job.start) for job in times]
    starts = [float(job.start) for job in times]
    axes.barh(rows, lengths, 0.62, starts, color=SKY, edgecolor=BLUE, label="Runs in this draw")
    baseline = [float(job.baseline) for job in times]
    if expected := [float(job.expected) for job in times if job.expected is not None]:
        axes.plot(expected, rows, "o", color=RED, markersize=4.5, label="Expected finish")
    axes.plot(baseline, rows, "|", color="black", markersize=9, label="The same, in random order")
    axes.set_yticks(rows, [shortened(draw.names[job], 30) for job in order])
    axes.figure.legend(loc="outside lower center", ncols=3)


def _row_per_machine(axes: Axes, draw: Draw) -> None:
    busy = [machine for machine, jobs in enumerate(draw.schedule) if jobs]
    bars = [
        (row, job, float(draw.times[job].start), float(draw.times[job].finish))
        for row, machine in enumerate(busy)
        for job in draw.schedule[machine]
    ]
    bars = [(row, job, start, finish) for row, job, start, finish in bars if finish > start]
    axes.set_ylabel("Machine")
    axes.yaxis.set_major_locator(MaxNLocator(16, integer=True, min_n_ticks=1))
    names = {row: str(machine) for row, machine in enumerate(busy)}
    axes.yaxis.set_major_formatter(FuncFormatter(lambda row, _: names.get(row, "")))
    if not bars:
        return

    shapes = PolyCollection(
        [[(a, y - 0.4), (b, y - 0.4), (b, y + 0.4), (a, y + 0.4)] for y, _, a, b in bars],
        rasterized=len(bars) > RASTER_FROM,
    )
    axes.add_collection(shapes)
    end = max(finish for *_, finish in bars)
    axes.set_xlim(right=1.01 * end)
    if len(bars) > 10 * _ROWS:
        # Bars too thin to tell apart show their sizes by colour.
        shapes.set(array=[finish - start for *_, start, finish in bars], norm=LogNorm())
        shapes.set(cmap=LinearSegmentedColormap.from_list("size", ["#F6D9A8", _PALE, "#3A9AD0"]))
        shapes.set(edgecolor="face", linewidth=0.1)
        plain = FuncFormatter(lambda size, _: f"{size:g}")
        axes.figure.colorbar(shapes, ax=axes, label="Size", format=plain, pad=0.02)
    else:
        shapes.set(facecolor=_PALE, edgecolor=BLUE, linewidth=0.6)
    for row, job, start, finish in bars if len(busy) <= _ROWS else []:
        room, name = int((finish - start) / end * _LETTERS_ACROSS), draw.names[job]
        if room >= min(len(name), 8):
            middle = (start + finish) / 2
            axes.text(middle, row, shortened(name, room), ha="center", va="center", fontsize=7.5)
