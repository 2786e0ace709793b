"""What the pictures share. matplotlib is optional, and loads only when one is drawn."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fairopt.cli.terminal import note
from fairopt.errors import InputError, printable
from fairopt.files import atomic_path

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import Formatter

# Colours that stay apart in grey and under colour blindness (Okabe and Ito).
BLUE, RED, SKY = "#0072B2", "#D55E00", "#56B4E9"
PALETTE = (BLUE, RED, "#009E73", "#CC79A7", "#E69F00", SKY, "#000000")
NEEDS_MATPLOTLIB = (
    'Plots need matplotlib. Run pip install ".[plot]" in fairopt\'s folder, '
    "or pip install matplotlib."
)
RASTER_FROM = 2000
"""With more marks than this, a vector file holds them as one image and stays small."""

# A job's name is text, dollar signs and all.
_LITERAL_TEXT: dict[Any, Any] = {"text.parse_math": False, "text.usetex": False}
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


@contextmanager
def drawing_on(ax: "Axes | None", width: float, height: float) -> Iterator["Axes"]:
    """The caller's axes, or else those of a new pyplot figure of this size in inches."""
    if find_spec("matplotlib") is None:
        raise ImportError(NEEDS_MATPLOTLIB)
    import matplotlib

    # A caller's own axes keep the caller's style.
    with matplotlib.rc_context(_LITERAL_TEXT | (_STYLE if ax is None else {})):
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=(width, height), layout="constrained").subplots()
        yield ax


def save_picture(plot: Callable[[], "Axes"], path: str) -> None:
    """Save what `plot` draws on a figure of its own, with no need of a screen."""
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    with matplotlib.rc_context(_LITERAL_TEXT | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure: Any = plot().figure
        try:
            with atomic_path(path) as scratch:
                figure.savefig(scratch, dpi=200)
        finally:
            pyplot.close(figure)


def percentages(of: float) -> "Formatter":
    """Tick labels for an axis on which `of` is 100%."""
    from matplotlib.ticker import FuncFormatter

    return FuncFormatter(lambda value, _: f"{100 * value / of:g}%")


def require_figure(path: str | None) -> None:
    """Refuse a picture that could not be saved, before any work is done for it."""
    if path is None:
        return
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"Cannot write {printable(path)}: a plot ends in .png, .svg or .pdf.")
    if find_spec("matplotlib") is None:
        raise InputError(
            'Plots need matplotlib. Run pip install ".[plot]" in fairopt\'s folder, '
            "or pip install matplotlib."
        )


@contextmanager
def figure_saved_as(path: str, width: float, height: float) -> Iterator["Figure"]:
    """A figure of this size in inches, saved when the block ends."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_LITERAL_TEXT | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure(figsize=(width, height), dpi=200, layout="constrained")
        yield figure
        with atomic_path(path) as scratch:
            figure.savefig(scratch)
    note(f"Wrote {printable(path)}.")
