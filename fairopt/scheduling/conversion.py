"""Jobs and weights from Python values: lists, arrays, mappings and pandas Series."""

from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from itertools import islice
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairopt.errors import InputError, quoted
from fairopt.exact import LARGEST, Rational, rational
from fairopt.jobs import MAX_JOBS, Integers, Jobs, Weights, integers, scaled
from fairopt.quantities import SECONDS, evident_mark, is_duration, parse_value

JobsLike: TypeAlias = Jobs | Mapping[Any, Any] | Iterable[Any]
WeightsLike: TypeAlias = str | Mapping[Any, Any] | Iterable[Any] | None
_DURATIONS = (timedelta, np.timedelta64)

_Values: TypeAlias = Sequence[Any] | NDArray[Any]


def as_jobs(jobs: JobsLike) -> Jobs:
    """Jobs from a sequence, array or pandas Series of sizes, or from `{name: size}`."""
    if isinstance(jobs, Jobs):
        return jobs
    if isinstance(jobs, str | bytes | PathLike):
        raise InputError("Expected sizes, not a path or text. Read a file with read_jobs().")
    sizes = _listed(jobs.values() if isinstance(jobs, Mapping) else jobs, "size")
    if len(sizes) == 0:
        raise InputError("There are no jobs.")
    names = _names(jobs)
    units, scale = _exact(sizes, "size", names)
    return Jobs(units, scale, names, unit="s" if _has_durations(sizes) else None)


def weighted(jobs: JobsLike, weights: WeightsLike) -> Jobs:
    """The jobs with a weight for each: listed, by name, or from a column. None changes nothing."""
    jobs = as_jobs(jobs)
    if weights is None:
        return jobs
    if isinstance(weights, str):
        if jobs.columns is None:
            raise InputError(
                f"These jobs have no column {quoted(weights)}: they did not come from a table. "
                "Give one weight for each job."
            )
        return replace(jobs, weighting=jobs.columns.weights(weights))
    if isinstance(weights, Set):
        raise InputError("A set has no order. Give the weights as a list, or by name.")
    values = _listed(_by_name(jobs, weights) if _is_keyed(jobs, weights) else weights, "weight")
    if len(values) != len(jobs):
        raise InputError(
            f"There are {len(values):,} weights for {len(jobs):,} jobs. Give one for each job."
        )
    return replace(jobs, weighting=Weights(*_exact(values, "weight", jobs.names)))


def _is_keyed(jobs: Jobs, weights: Any) -> bool:
    """Whether weights go to jobs by name. A Series does so wherever pandas would align it."""
    if not hasattr(weights, "iloc") or weights.ndim != 1 or jobs.names is None:
        return isinstance(weights, Mapping)
    labels = [str(label) for label in weights.index]
    if labels == jobs.names:
        return False
    return _names(weights) is not None or (jobs.columns is None and set(jobs.names) <= set(labels))


def _by_name(jobs: Jobs, weights: Any) -> list[Any]:
    named = {str(name): weight for name, weight in weights.items()}
    if len(named) < len(weights):
        raise InputError("A name has several weights. Give them as a list, in the jobs' order.")
    try:
        return [named[jobs.name(job)] for job in range(len(jobs))]
    except KeyError as missing:
        raise InputError(
            f"Job {quoted(missing.args[0])} has no weight. "
            "Add it, or give the weights as a list, in the jobs' order."
        ) from None


def _listed(values: Any, noun: str) -> _Values:
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        way_out = " Give one of its columns." * hasattr(values, "columns")
        raise InputError(
            f"Expected one {noun} for each job, not this {type(values).__name__}.{way_out}"
        )
    if not isinstance(values, Sized):
        values = list(islice(values, MAX_JOBS + 1))
    if len(values) > MAX_JOBS:
        raise InputError(f"There are more than {MAX_JOBS:,} jobs, which is the limit.")
    if np.ma.isMaskedArray(values):
        return list(values)  # As a plain array it would show the values under its mask.
    if hasattr(values, "__array__"):
        return np.asarray(values)
    return values if isinstance(values, list) else list(values)


def _names(jobs: Any) -> list[str] | None:
    if isinstance(jobs, Mapping):
        return [str(name) for name in jobs]
    is_series = hasattr(jobs, "iloc")
    if is_series and not jobs.index.equals(jobs.reset_index(drop=True).index):
        return [str(name) for name in jobs.index]
    return None


def _exact(values: _Values, noun: str, names: Sequence[str] | None) -> tuple[Integers, int]:
    if (units := _plain_integers(values)) is not None:
        return units, 1
    mark = evident_mark(value for value in values if isinstance(value, str))
    exact = []
    for job, value in enumerate(values):
        try:
            exact.append(_nonnegative(value, mark))
        except InputError as error:
            name = "" if names is None else f" ({quoted(names[job])})"
            raise InputError(f"Job {job}{name}: {noun} {error}.") from None
    return scaled(exact, noun)


def _plain_integers(values: _Values) -> Integers | None:
    """The values at numpy's speed, if all are valid and whole."""
    if not isinstance(values, np.ndarray):
        if set(map(type, values)) != {int}:
            return None
    elif values.dtype.kind == "f":
        # Above this a float stands for the decimal that it prints as, not for its binary value.
        exact_below = 2.0 ** min(np.finfo(values.dtype).nmant, 52)
        if not np.all((np.abs(values) < exact_below) & (values == np.floor(values))):
            return None
    elif values.dtype.kind not in "iu":
        return None
    units = integers(values)
    return units if units.min() >= 0 and int(units.max()) <= LARGEST else None


def _nonnegative(value: Any, mark: str | None) -> Rational:
    number: Rational
    if isinstance(value, str):
        number = parse_value(value, mark or ".")
        if mark is None and "," in value and number != parse_value(value, ","):
            raise InputError(f"{quoted(value)} could have a decimal mark or a thousands separator")
    elif isinstance(value, np.timedelta64):
        number = _seconds(value)
    elif isinstance(value, timedelta):
        # pandas keeps its nanoseconds in `asm8`.
        number = _seconds(np.timedelta64(getattr(value, "asm8", value)))
    else:
        number = rational(value)
    if number < 0:
        raise InputError(f"{quoted(str(value))} is negative")
    return number


def _has_durations(values: _Values) -> bool:
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return False
    return not set(map(type, values)) <= {int, float, Fraction} and any(
        is_duration(value) if isinstance(value, str) else isinstance(value, _DURATIONS)
        for value in values
    )


def _seconds(duration: np.timedelta64) -> Rational:
    unit, count = np.datetime_data(duration.dtype)
    if np.isnat(duration) or unit == "M" or unit.lower() not in SECONDS:  # M is months.
        raise InputError(f"{quoted(str(duration))} is not a fixed length of time")
    return int(duration.astype(np.int64)) * count * SECONDS[unit.lower()]
