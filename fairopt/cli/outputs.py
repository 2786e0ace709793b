"""The files that a command writes besides its report."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from fairopt.cli.terminal import note
from fairopt.errors import InputError, printable
from fairopt.plots.figures import NEEDS_MATPLOTLIB, save_picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def require_figure(path: str | None) -> None:
    """Refuse a picture that could not be saved, before any work is done for it."""
    if path is None:
        return
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"Cannot write {printable(path)}: a plot ends in .png, .svg or .pdf.")
    if find_spec("matplotlib") is None:
        raise InputError(NEEDS_MATPLOTLIB)


def save_plot(plot: Callable[[], "Axes"], path: str | None) -> None:
    """Save what a result's `plot` draws, if a path was given."""
    if path:
        save_picture(plot, path)
        note(f"Wrote {printable(path)}.")
