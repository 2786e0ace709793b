"""A batch of jobs, with its sizes held as integers so that all arithmetic on them is exact."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError
from fairopt.exact import Rational

MAX_JOBS = 10_000_000
MAX_SCALE_DIGITS = 400
MAX_WEIGHT_SCALE_DIGITS = 20_000
"""Limits on a common denominator. That of weights such as 1/size grows with every job."""
_DIGITS_IN_ALL = 2 * 10**9
"""Every job holds an integer as long as that denominator, and this many digits take 1 GB."""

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

    def cells(self, column: int) -> Sequence[str]:
        """Each job's cell in a column, counting from 0, as it was written."""


class _ListOnDemand:
    """A field that takes any sequence and gives a list, which is made when it is first asked for.

    A file's names come packed: as a list they would take more memory than all the rest.
    """

    def __get__(self, jobs: "Jobs | None", owner: type) -> list[str] | None:
        names = None if jobs is None else vars(jobs)["names"]
        if names is not None and not isinstance(names, list):
            names = vars(jobs)["names"] = list(names)
        return names

    def __set__(self, jobs: "Jobs", names: Sequence[str] | None) -> None:
        vars(jobs)["names"] = names


@dataclass(frozen=True, eq=False, repr=False)
class Jobs:
    """A batch of jobs, in the order read, as `read_jobs` returns it.

    Iterating gives the sizes. Two batches are equal if their sizes, names and weights are.

    Attributes:
        units: The sizes as integers: job j has size `units[j] / scale`.
        scale: The sizes' common denominator.
        names: Each job's name, or None.
        notes: What the reader chose or skipped, one sentence each.
        columns: The table's other columns, if the jobs came from a file.
        weighting: The weights as integers, or None if every job counts alike.
        unit: The sizes' unit of time, if it is known: ns, us, ms, s, min, h, d or w.
    """

    units: Integers
    scale: int = 1
    names: _ListOnDemand = _ListOnDemand()
    notes: tuple[str, ...] = ()
    columns: Columns | None = None
    weighting: Weights | None = None
    unit: str | None = None

    def __len__(self) -> int:
        return len(self.units)

    def __iter__(self) -> Iterator[Fraction]:
        return iter(self.sizes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Jobs):
            return NotImplemented
        if self.scale == other.scale:
            same_sizes = np.array_equal(self.units, other.units)
        else:
            same_sizes = self.sizes == other.sizes
        return same_sizes and self.names == other.names and self.weights == other.weights

    def __hash__(self) -> int:
        return hash(
            (len(self), *(Fraction(units, self.scale) for units in self.units[:6].tolist()))
        )

    @cached_property
    def sizes(self) -> tuple[Fraction, ...]:
        """Each job's size."""
        return tuple(Fraction(units, self.scale) for units in self.units.tolist())

    @cached_property
    def weights(self) -> tuple[Fraction, ...] | None:
        """Each job's weight, or None if every job counts alike."""
        if self.weighting is None:
            return None
        units, scale = self.weighting
        return tuple(Fraction(weight, scale) for weight in units.tolist())

    @property
    def is_named(self) -> bool:
        """Whether the jobs have names. Unlike `names`, this builds no list."""
        return vars(self)["names"] is not None

    def name(self, job: int) -> str:
        """The job's label: its name, or else its position."""
        return (self.is_named and vars(self)["names"][job]) or str(job)

    def __repr__(self) -> str:
        shown = [str(Fraction(units, self.scale)) for units in self.units[:6].tolist()]
        return f"Jobs({len(self):,} sizes: {', '.join(shown)}{', ...' * (len(self) > 6)})"


def integers(values: Sequence[int] | NDArray[Any]) -> Integers:
    """Nonnegative integers as an int64 array if they fit, and as Python integers if not."""
    if isinstance(values, np.ndarray) and values.dtype == np.uint64:
        values = values.tolist()  # numpy would wrap these round silently.
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)


def common_denominator(denominators: Iterable[int], noun: str, count: int, file: str = "") -> int:
    """The least common multiple, if `count` sizes or weights over it are within the limits."""
    digits = MAX_SCALE_DIGITS
    if noun == "weight":
        digits = max(digits, min(MAX_WEIGHT_SCALE_DIGITS, _DIGITS_IN_ALL // count))
    scale, limit = 1, 10**digits
    for denominator in denominators:
        scale = math.lcm(scale, denominator)
        if scale > limit:
            raise InputError(
                f"{file}{': ' if file else ''}The {noun}s' common denominator has more than "
                f"{digits:,} digits. Round them to decimals."
            )
    return scale


def scaled(values: Sequence[Rational], noun: str = "size") -> tuple[Integers, int]:
    """`units` and `scale` for these sizes or weights."""
    denominators = {value.denominator for value in values}
    scale = common_denominator(denominators, noun, len(values))
    factors = {denominator: scale // denominator for denominator in denominators}
    return integers([value.numerator * factors[value.denominator] for value in values]), scale
