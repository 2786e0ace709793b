"""The files that a command writes besides its report."""

import csv
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fairopt.cli.terminal import note
from fairopt.errors import InputError, printable, quoted
from fairopt.files import atomic_path
from fairopt.jobs import Jobs
from fairopt.plots.figures import NEEDS_MATPLOTLIB, has_matplotlib, save_picture
from fairopt.tables.timetable import Timetable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def require_figure(path: str | None) -> None:
    """Refuse a picture that could not be saved, before any work is done for it."""
    if path is None:
        return
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"Cannot write {printable(path)}: a plot ends in .png, .svg or .pdf.")
    if not has_matplotlib():
        raise InputError(NEEDS_MATPLOTLIB)


def require_csv(path: str | None) -> None:
    """Refuse a name under which a spreadsheet would take the file for a damaged workbook."""
    if path and Path(path).suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        raise InputError(
            f"Cannot write {printable(path)}: --csv writes no workbook. End it in .csv."
        )


def save_plot(plot: Callable[[], "Axes"], path: str | None) -> None:
    """Save what a result's `plot` draws, if a path was given."""
    if path:
        save_picture(plot, path)
        note(f"Wrote {printable(path)}.")


def save_csv(rows: Iterable[Iterable[object]], path: str) -> None:
    """Write the rows as they come."""
    with (
        atomic_path(path) as scratch,
        scratch.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file,
    ):
        csv.writer(file).writerows(rows)
    note(f"Wrote {printable(path)}.")


def save_timetable(jobs: Jobs, schedules: Sequence[list[list[int]]], path: str | None) -> None:
    """Save one schedule for each round as CSV, if a path was given."""
    if not path:
        return
    timetable = Timetable(jobs, schedules)
    save_csv(timetable.csv_rows(), path)
    for wanted, heading in timetable.added_headings.items():
        if heading != wanted:
            note(f"Its column {quoted(wanted)} is your own. The schedule's is {quoted(heading)}.")
