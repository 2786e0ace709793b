"""What a sweep is to do: one task for each batch of each file, each ε and each machine count."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.exact import Number, Rational, exact_text, json_fields, parse_eps, whole_number
from fairopt.jobs import MAX_JOBS, Integers, Jobs, Weights, scaled
from fairopt.scheduling.instance import MAX_MACHINES, Instance
from fairopt.scheduling.optimum.methods import choose_method
from fairopt.sweeps.mechanisms import DEFAULT, PickledMechanism
from fairopt.verify.certify import certify

SweepRecord: TypeAlias = dict[str, Any]
"""The result of one task, or its failure, as JSON."""

_VALUES_AT_ONCE = 10_000


class Place(NamedTuple):
    """Which task of a sweep."""

    file: str
    batch: int
    eps: Fraction
    machines: int

    @classmethod
    def of(cls, record: SweepRecord) -> "Place":
        return cls(
            record["file"], record["batch"], Fraction(record["eps_exact"]), record["machines"]
        )

    def to_json(self) -> dict[str, object]:
        return self._asdict() | json_fields(eps=self.eps)


@dataclass(frozen=True)
class SweepSettings:
    eps: tuple[Fraction, ...]
    machines: tuple[int, ...]
    batch: int | None
    baseline: str
    method: str
    time_limit: float | None
    mechanism: PickledMechanism

    @classmethod
    def of(
        cls,
        eps: Iterable[Number],
        machines: Iterable[object] = (1,),
        batch: int | None = None,
        baseline: str = "independent",
        method: str = "auto",
        time_limit: float | None = None,
        mechanism: object = None,
    ) -> "SweepSettings":
        """From a caller's arguments, which are checked, sorted and rid of repeats."""
        counts = {whole_number("machines", count, 1, MAX_MACHINES) for count in machines}
        # Every method suits one job on one machine, so only an unknown name is refused.
        choose_method(Instance.of([1], 1, baseline), method)
        Deadline.after(time_limit)
        if batch is not None:
            whole_number("batch", batch, 1, MAX_JOBS)
        targets = {parse_eps(value) for value in eps}
        if not targets or not counts:
            raise InputError("A sweep needs at least one value of eps and one of machines.")
        axes = tuple(sorted(targets)), tuple(sorted(counts))
        return cls(*axes, batch, baseline, method, time_limit, PickledMechanism.of(mechanism))


@dataclass(frozen=True)
class Task:
    """One instance, with its sizes, so that a worker need not see the file."""

    place: Place
    jobs: Jobs
    settings: SweepSettings

    def run(self) -> SweepRecord:
        place, settings = self.place, self.settings
        try:
            result = certify(
                self.jobs,
                place.eps,
                mechanism=settings.mechanism.unpacked(),
                machines=place.machines,
                baseline=settings.baseline,
                method=settings.method,
                time_limit=settings.time_limit,
            )
            return {"file": place.file, "batch": place.batch, **result.to_json()}
        except InputError as error:
            return self.failure(str(error))
        except Exception as error:  # Whatever happens to one instance, the others go on.
            return self.failure(repr(error))

    def failure(self, error: str) -> SweepRecord:
        return {**self.place.to_json(), "error": error}


class TaskGrid:
    """The tasks, numbered from 0. They are made when asked for, since there may be millions."""

    def __init__(self, inputs: Mapping[str, Jobs], settings: SweepSettings) -> None:
        self.settings = settings
        self._inputs = inputs
        if max(settings.machines) > 1 and any(jobs.weighting for jobs in inputs.values()):
            raise InputError("Weights are for one machine. Leave out the weights or --machines.")
        pairs = product(settings.eps, settings.machines)
        self._variants = {pair: number for number, pair in enumerate(pairs)}
        self._batches: dict[str, range] = {}
        start = 0
        for file, jobs in inputs.items():
            count = len(range(0, len(jobs), settings.batch or len(jobs)))
            self._batches[file] = range(start, start + count)
            start += count
        self._length = start * len(self._variants)

    def __len__(self) -> int:
        return self._length

    def number(self, place: Place) -> int:
        """The number of the task at this place. A `LookupError` says that there is none."""
        if place.batch < 0:
            raise IndexError(place.batch)
        variant = self._variants[place.eps, place.machines]
        return self._batches[place.file][place.batch] * len(self._variants) + variant

    def tasks(self, done: bytearray) -> Iterator[Task]:
        """The tasks whose byte in `done` is 0."""
        for file, batches in self._batches.items():
            for batch, overall in enumerate(batches):
                jobs = None
                for (eps, machines), variant in self._variants.items():
                    if not done[overall * len(self._variants) + variant]:
                        jobs = jobs or self._cut(self._inputs[file], batch)
                        yield Task(Place(file, batch, eps, machines), jobs, self.settings)

    def _cut(self, jobs: Jobs, batch: int) -> Jobs:
        length = self.settings.batch
        if length is None:
            return jobs
        # Some bounds are rounded to the jobs' unit. So that a batch gives the same result here as
        # alone, it gets its own unit in place of its file's.
        part = slice(batch * length, (batch + 1) * length)
        weighting = jobs.weighting
        if weighting:
            weighting = Weights(*scaled(_values(weighting.units[part], weighting.scale), "weight"))
        return Jobs(*scaled(_values(jobs.units[part], jobs.scale)), weighting=weighting)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that the results depend on. Stored files rely on this very recipe."""
        settings, inputs = self.settings, self._inputs.items()
        recipe = {
            "baseline": settings.baseline,
            "batch": settings.batch,
            "eps": [str(eps) for eps in settings.eps],
            "files": {file: _digest(jobs.units, jobs.scale) for file, jobs in inputs},
            "machines": settings.machines,
            "method": settings.method,
            "time_limit": settings.time_limit,
        }
        if weights := {file: _digest(*jobs.weighting) for file, jobs in inputs if jobs.weighting}:
            recipe["weights"] = weights
        if settings.mechanism.identity != DEFAULT:
            recipe["mechanism"] = settings.mechanism.identity
        text = json.dumps(recipe, sort_keys=True, separators=(",", ":"))
        return hashlib.sha256(text.encode()).hexdigest()[:16]


def _values(units: Integers, scale: int) -> list[Rational]:
    values: list[Rational] = units.tolist()
    return values if scale == 1 else [Fraction(value, scale) for value in values]


def _digest(units: Integers, scale: int) -> str:
    """SHA-256 of the sizes or weights in lowest terms, one to a line."""
    digest = hashlib.sha256()
    for start in range(0, len(units), _VALUES_AT_ONCE):
        values = _values(units[start : start + _VALUES_AT_ONCE], scale)
        digest.update(("\n".join(map(exact_text, values)) + "\n").encode())
    return digest.hexdigest()
