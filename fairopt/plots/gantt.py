"""Gantt charts of a draw and of a rota."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fairopt import text
from fairopt.jobs import Jobs
from fairopt.plots.figures import (
    BLUE,
    MAX_LABELLED,
    RED,
    SKY,
    Axes,
    drawing_on,
    job_labels,
    legend_below,
    name_rows,
    thousands,
)
from fairopt.plots.lanes import draw_lanes

_WIDTH = 8.0


def plot_draw(
    ax: Axes | None,
    title: str,
    jobs: Jobs,
    schedule: Sequence[Sequence[int]],
    times: Sequence[Sequence[Any]],
    *,
    expected_is_bound: bool,
) -> Axes:
    """`times` holds each job's machine, start, finish, expected finish and baseline.

    A small batch gets a row for each job, since a short bar has no room for a name.
    """
    busy = {str(machine): order for machine, order in enumerate(schedule) if order}
    by_job = len(jobs) <= MAX_LABELLED
    height = 1.7 + (0.24 * len(jobs) if by_job else min(0.5 * len(busy), 6))
    with drawing_on(ax, title, _WIDTH, height) as axes:
        if by_job:
            label = "Expected finish" + ", at most" * expected_is_bound
            _draw_jobs(axes, jobs, schedule, times, label)
        else:
            draw_lanes(axes, jobs, list(busy), list(busy.values()))
            axes.set_ylabel("Machine")
        _time_axis(axes, jobs)
    return axes


def plot_rota(
    ax: Axes | None, title: str, jobs: Jobs, schedules: Sequence[Sequence[Sequence[int]]]
) -> Axes:
    labels, lanes = [], []
    for numbers, schedule in text.runs_of_rounds(schedules):
        rounds = f"Round{'s' * ('-' in numbers)} {numbers.replace('-', '–')}"
        for machine, order in enumerate(schedule):
            if order:
                labels.append(rounds + f", machine {machine}" * (len(schedule) > 1))
                lanes.append(order)
    with drawing_on(ax, title, _WIDTH, max(2.6, 1.4 + min(0.34 * len(lanes), 7))) as axes:
        draw_lanes(axes, jobs, labels, lanes)
        _time_axis(axes, jobs)
    return axes


def _time_axis(axes: Axes, jobs: Jobs) -> None:
    axes.set_xlim(left=0)
    axes.set_xlabel(f"Time{text.in_unit(jobs.unit)}")
    axes.xaxis.set_major_formatter(thousands())
    axes.grid(axis="x")
    axes.tick_params(axis="y", length=0)


def _draw_jobs(
    axes: Axes,
    jobs: Jobs,
    schedule: Sequence[Sequence[int]],
    times: Sequence[Sequence[Any]],
    label: str,
) -> None:
    listed = [job for order in schedule for job in order]
    rows = range(len(listed))
    _, start, finish, expected, baseline = np.array([times[job] for job in listed], dtype=float).T
    axes.barh(
        rows, finish - start, 0.62, start, color=SKY, edgecolor=BLUE, label="Runs in this draw"
    )
    if not np.isnan(expected).any():
        axes.plot(expected, rows, "o", color=RED, markersize=4.5, label=label)
    axes.plot(baseline, rows, "|", color="black", markersize=9, label="Mean finish in random order")
    name_rows(axes, list(map(job_labels(jobs).__getitem__, listed)))
    if len(schedule) > 1:
        _mark_machines(axes, schedule)
    legend_below(axes, columns=3)


def _mark_machines(axes: Axes, schedule: Sequence[Sequence[int]]) -> None:
    """Shade every other machine's rows, and name each machine beside them."""
    top = -0.5
    busy = [(machine, len(order)) for machine, order in enumerate(schedule) if order]
    for band, (machine, rows) in enumerate(busy):
        if band % 2 == 0:
            axes.axhspan(top, top + rows, color="0.95", linewidth=0, zorder=0)
        beside = axes.get_yaxis_transform()
        axes.text(1.01, top + rows / 2, f"Machine {machine}", transform=beside, va="center")
        top += rows
