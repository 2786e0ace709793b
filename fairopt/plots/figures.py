"""What the pictures share. matplotlib is optional, and loads only when one is drawn."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from fairopt.files import atomic_path
from fairopt.jobs import Jobs
from fairopt.text import shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.ticker import Formatter
else:
    Axes = Any

# Colours that stay apart in grey and under colour blindness (Okabe and Ito).
BLUE, RED, SKY = "#0072B2", "#D55E00", "#56B4E9"
PALETTE = (BLUE, RED, "#009E73", "#CC79A7", "#E69F00", SKY, "#000000")
NEEDS_MATPLOTLIB = (
    'Plots need matplotlib. Run pip install ".[plot]" in fairopt\'s folder, '
    "or pip install matplotlib."
)
MAX_LABELLED = 60
"""The most rows that a chart has room to name one by one."""
RASTER_FROM = 2000
"""With more marks than this, a vector file holds them as one image and stays small."""

_LABEL_WIDTH = 36
# Dollar signs in a job's name must not start a formula.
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


def has_matplotlib() -> bool:
    return find_spec("matplotlib") is not None


@contextmanager
def drawing_on(ax: Axes | None, title: str, width: float, height: float) -> Iterator[Axes]:
    """The caller's axes, or else those of a new pyplot figure of this size in inches."""
    if not has_matplotlib():
        raise ImportError(NEEDS_MATPLOTLIB)
    import matplotlib

    # A caller's own axes keep the caller's style.
    with matplotlib.rc_context(_LITERAL_TEXT | (_STYLE if ax is None else {})):
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=(width, height), layout="constrained").subplots()
        ax.set_title(title, loc="left")
        yield ax


def save_picture(plot: Callable[[], Axes], path: str) -> None:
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


def thousands() -> "Formatter":
    """Tick labels with their thousands marked, and never an offset."""
    from matplotlib.ticker import FuncFormatter

    def label(value: float, _: int) -> str:
        for word, size in (("million", 1e6), ("billion", 1e9), ("trillion", 1e12)):
            if size <= value < 1000 * size:
                return f"{value / size:.9g} {word}"
        return f"{value:,.12g}"

    return FuncFormatter(label)


def legend_below(axes: Axes, columns: int) -> None:
    """A legend under the label of the x axis, whatever the height of the axes."""
    from matplotlib.transforms import ScaledTranslation

    lowered = axes.transAxes + ScaledTranslation(0, -0.45, axes.figure.dpi_scale_trans)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=lowered, ncols=columns)


def name_rows(axes: Axes, labels: Sequence[str]) -> None:
    """Give each label a row, from the top down."""
    axes.set_yticks(range(len(labels)), labels, parse_math=False, usetex=False)
    axes.set_ylim(len(labels) - 0.5, -0.5)


def job_labels(jobs: Jobs) -> list[str]:
    """A short label for each job. Where two would be the same, each gets its position too."""
    labels = [shortened(jobs.name(job), _LABEL_WIDTH) for job in range(len(jobs))]
    uses = Counter(labels)
    return [label + f" (job {job})" * (uses[label] > 1) for job, label in enumerate(labels)]
