"""What a caller may give `sweep`, as batches of jobs by name."""

import os
from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any, TypeAlias

from fairopt.errors import InputError, quoted
from fairopt.jobs import Jobs
from fairopt.scheduling.conversion import JobsLike, WeightsLike, weighted

File: TypeAlias = str | os.PathLike[str]
Inputs: TypeAlias = File | JobsLike | Iterable[File | JobsLike] | Mapping[Any, File | JobsLike]

SOLE_NAME = "jobs"


def gather(
    inputs: Inputs, read: Callable[[str], Jobs], weights: WeightsLike = None
) -> dict[str, Jobs]:
    """Each input under its name: its key, or else its path, or else its position."""
    gathered = {}
    for name, source in _named(inputs):
        if name in gathered:
            raise InputError(f"Two inputs are called {quoted(name)}. Name them in a mapping.")
        jobs = weighted(read(os.fspath(source)) if _is_file(source) else source, weights)
        # Names and other columns would take most of the memory.
        gathered[name] = Jobs(jobs.units, jobs.scale, weighting=jobs.weighting)
    if not gathered:
        raise InputError("There is nothing to sweep. Give at least one file or batch of jobs.")
    return gathered


def _named(inputs: Any) -> Iterable[tuple[str, Any]]:
    if _is_file(inputs):
        return [(os.fspath(inputs), inputs)]
    if isinstance(inputs, Jobs) or hasattr(inputs, "iloc") or not isinstance(inputs, Iterable):
        return [(SOLE_NAME, inputs)]
    if not isinstance(inputs, Sized):
        inputs = list(inputs)
    values = inputs.values() if isinstance(inputs, Mapping) else inputs
    if any(map(_is_size, values)):
        return [(SOLE_NAME, inputs)]
    if isinstance(inputs, Mapping):
        return [(str(name), source) for name, source in inputs.items()]

    # A file counts once, under the first name given for it.
    sources: dict[object, tuple[str, Any]] = {}
    for position, source in enumerate(inputs):
        if _is_file(source):
            sources.setdefault(os.path.realpath(source), (os.fspath(source), source))
        else:
            sources[position] = str(position), source
    return sources.values()


def _is_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_size(value: object) -> bool:
    """Text in a list is taken for a path, even if it could be a number."""
    return not isinstance(value, Iterable | Jobs | os.PathLike)
