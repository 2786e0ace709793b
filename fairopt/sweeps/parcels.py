"""A chunk as it travels to a Dask worker, which may have another fairopt or none."""

import hashlib
import pickle
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import fairopt
from fairopt.sweeps.dispatch import Chunk, work
from fairopt.sweeps.tasks import SweepRecord


@dataclass
class Parcel:
    """Its pickle, when `pickle.loads` reads it, runs the chunk and returns the records.

    Dask then sees only bytes and `pickle.loads`. So the scheduler needs no fairopt, and on a
    worker that lacks it the import fails inside the task, from where the error comes back.
    """

    chunk: Chunk

    def __reduce__(self) -> tuple[Any, ...]:
        return work_as, (build(), pickle.dumps(self.chunk))


def work_as(wanted: str, chunk: bytes) -> list[SweepRecord]:
    """Other releases find this function by its name and module, and rely on its signature."""
    if wanted != build():
        raise ImportError(f"it has fairopt {build()}")
    return work(pickle.loads(chunk))


@cache
def build() -> str:
    """The version, and a digest of the source: two checkouts may differ under one version."""
    digest = hashlib.sha256()
    sources = Path(fairopt.__file__).parent.rglob("*.py")
    for source in sorted(sources, key=Path.as_posix):
        digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return f"{fairopt.__version__} (source {digest.hexdigest()[:8]})"
