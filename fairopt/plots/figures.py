"""What the pictures share. matplotlib is optional, and loads only when one is drawn."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fairopt.cli.terminal import note
from fairopt.errors import InputError, printable
from fairopt.files import atomic_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Colours that stay apart in grey and under colour blindness (Okabe and Ito).
BLUE, RED, SKY = "#0072B2", "#D55E00", "#56B4E9"
RASTER_FROM = 2000
"""With more marks than this, a vector file holds them as one image and stays small."""

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A job's name is text, dollar signs and all.
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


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

    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure(figsize=(width, height), dpi=200, layout="constrained")
        yield figure
        with atomic_path(path) as scratch:
            figure.savefig(scratch)
    note(f"Wrote {printable(path)}.")
