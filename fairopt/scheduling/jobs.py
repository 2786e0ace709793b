"""A batch of jobs, with its sizes held as integers so that all arithmetic on them is exact."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from functools import cached_property
from itertools import islice
from os import PathLike
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError, quoted
from fairopt.exact import LARGEST, Rational, over_common_denominator, rational

MAX_JOBS = 10_000_000
MAX_SCALE = LARGEST**2

_SECONDS = {"W": "604800", "D": "86400", "h": "3600", "m": "60", "s": "1"}
_SECONDS |= {"ms": "1e-3", "us": "1e-6", "ns": "1e-9"}

Integers: TypeAlias = NDArray[Any]
"""An int64 array, or an array of Python integers where int64 would not hold them."""


class Weights(NamedTuple):
    """Job j has weight `units[j] / scale`."""

    units: Integers
    scale: int = 1


class Columns(Protocol):
    """The other columns of the table that some jobs came from, with a row for each job."""

    def priorities(self, column: str) -> Sequence[Any]:
        """A column as numbers or dates that can be compared."""

    def weights(self, column: str) -> Weights:
        """A column as weights."""

    def headings(self) -> Sequence[str]:
        """A heading for each column."""

    def rows(self) -> Sequence[Sequence[str]]:
        """Each job's cells, as they were written."""


@dataclass(frozen=True, eq=False, repr=False)
class Jobs:
    """Jobs in the order read: job j has size `units[j] / scale`."""

    units: Integers
    scale: int = 1
    names: Sequence[str] | None = None
    notes: tuple[str, ...] = ()
    """What the reader chose or skipped, one sentence each."""
    read_priorities: Callable[[str], Sequence[Any]] | None = None
    """For jobs from a file: the values, all comparable, of the column with a given name."""
    columns: Columns | None = None
    weighting: Weights | None = None
    """None if every job counts alike."""
    unit: str | None = None
    """The unit of time that the sizes are in, such as "s", if it is known."""

    def __len__(self) -> int:
        return len(self.units)

    @cached_property
    def sizes(self) -> tuple[Fraction, ...]:
        return tuple(Fraction(units, self.scale) for units in self.units.tolist())

    @cached_property
    def weights(self) -> tuple[Fraction, ...] | None:
        if self.weighting is None:
            return None
        units, scale = self.weighting
        return tuple(Fraction(weight, scale) for weight in units.tolist())

    def name(self, job: int) -> str:
        """The job's label: its name, or else its position."""
        return self.names[job] if self.names and self.names[job] else str(job)

    def __repr__(self) -> str:
        shown = [str(Fraction(units, self.scale)) for units in self.units[:6].tolist()]
        return f"Jobs({len(self):,} sizes: {', '.join(shown)}{', ...' * (len(self) > 6)})"


JobsLike: TypeAlias = Jobs | Mapping[Any, Any] | Iterable[Any]


def integers(values: Sequence[int] | NDArray[Any]) -> Integers:
    """Nonnegative integers as an int64 array if they fit, and as Python integers if not."""
    if isinstance(values, np.ndarray) and values.dtype == np.uint64:
        values = values.tolist()  # numpy would wrap these round silently.
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)


def scaled(sizes: Sequence[Rational]) -> tuple[Integers, int]:
    """`units` and `scale` for these sizes."""
    scale = 1
    for denominator in {size.denominator for size in sizes}:
        scale = math.lcm(scale, denominator)
        if scale > MAX_SCALE:
            raise InputError(
                f"The sizes' common denominator has more than {len(str(MAX_SCALE)) - 1} digits. "
                "Round them to decimals."
            )
    units, scale = over_common_denominator(sizes)
    return integers(units), scale


def as_jobs(jobs: JobsLike) -> Jobs:
    """Jobs from a sequence, array or pandas Series of sizes, or from `{name: size}`."""
    if isinstance(jobs, Jobs):
        return jobs
    if isinstance(jobs, str | bytes | PathLike):
        raise InputError("Expected sizes, not a path or text. Read a file with read_jobs().")
    if not isinstance(jobs, Iterable) or getattr(jobs, "ndim", 1) != 1:
        raise InputError(f"Expected one size for each job, not this {type(jobs).__name__}.")

    sizes = _listed(jobs.values() if isinstance(jobs, Mapping) else jobs)
    if len(sizes) == 0:
        raise InputError("There are no jobs.")
    names = _names(jobs)
    units = _plain_integers(sizes)
    if units is not None:
        return Jobs(units, 1, names)
    return Jobs(*scaled([_size(job, size, names) for job, size in enumerate(sizes)]), names)


def _listed(sizes: Iterable[Any]) -> Sequence[Any] | NDArray[Any]:
    if not isinstance(sizes, Sized):
        sizes = list(islice(sizes, MAX_JOBS + 1))
    if len(sizes) > MAX_JOBS:
        raise InputError(f"There are more than {MAX_JOBS:,} jobs, which is the limit.")
    if np.ma.isMaskedArray(sizes):
        return list(sizes)  # As a plain array it would show the values under its mask.
    if hasattr(sizes, "__array__"):
        return np.asarray(sizes)
    return sizes if isinstance(sizes, list) else list(sizes)


def _names(jobs: Any) -> list[str] | None:
    if isinstance(jobs, Mapping):
        return [str(name) for name in jobs]
    is_series = hasattr(jobs, "iloc")
    if is_series and not jobs.index.equals(jobs.reset_index(drop=True).index):
        return [str(name) for name in jobs.index]
    return None


def _plain_integers(sizes: Sequence[Any] | NDArray[Any]) -> Integers | None:
    """The sizes at numpy's speed, if all are valid and whole."""
    if not isinstance(sizes, np.ndarray):
        if set(map(type, sizes)) != {int}:
            return None
    elif sizes.dtype.kind == "f":
        # Above this a float stands for the decimal that it prints as, not for its binary value.
        exact_below = 2.0 ** min(np.finfo(sizes.dtype).nmant, 52)
        if not np.all((np.abs(sizes) < exact_below) & (sizes == np.floor(sizes))):
            return None
    elif sizes.dtype.kind not in "iu":
        return None
    units = integers(sizes)
    return units if units.min() >= 0 and int(units.max()) <= LARGEST else None


def _size(job: int, value: Any, names: Sequence[str] | None) -> Fraction:
    try:
        if isinstance(value, np.timedelta64):
            size = _seconds(value)
        elif isinstance(value, timedelta):
            # pandas keeps its nanoseconds in `asm8`.
            size = _seconds(np.timedelta64(getattr(value, "asm8", value)))
        else:
            size = rational(value)
        if size < 0:
            raise InputError(f"{quoted(str(value))} is negative")
    except InputError as error:
        name = "" if names is None else f" ({quoted(names[job])})"
        raise InputError(f"Job {job}{name}: size {error}.") from None
    return size


def _seconds(duration: np.timedelta64) -> Fraction:
    unit, count = np.datetime_data(duration.dtype)
    if np.isnat(duration) or unit not in _SECONDS:
        raise InputError(f"{quoted(str(duration))} is not a fixed length of time")
    return int(duration.astype(np.int64)) * count * Fraction(_SECONDS[unit])
