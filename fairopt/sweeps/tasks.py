"""What a sweep is to do: one task for each batch of each file, each ε and each machine count."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from fairopt.errors import InputError
from fairopt.exact import Number, Rational, exact_text, json_fields, parse_eps, whole_number
from fairopt.jobs import MAX_JOBS, Integers, Jobs, Weights, scaled
from fairopt.scheduling.instance import MAX_MACHINES, Instance
from fairopt.scheduling.optimum.methods import Effort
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


class SweepSettings:
    """The arguments of `sweep`, checked. ε and the machine counts are sorted and rid of repeats."""

    def __init__(
        self,
        eps: Number | Iterable[Number],
        machines: object = 1,
        batch: int | None = None,
        baseline: str = "independent",
        method: str = "auto",
        time_limit: float | None = None,
        mechanism: object = None,
    ) -> None:
        counts = {whole_number("machines", count, 1, MAX_MACHINES) for count in _listed(machines)}
        # Every method suits one job on one machine, so only an unknown name is refused.
        Effort(method, time_limit).method_for(Instance.of([1], 1, baseline))
        self.batch = None if batch is None else whole_number("batch", batch, 1, MAX_JOBS)
        self.eps, self.machines = sorted(set(map(parse_eps, _listed(eps)))), sorted(counts)
        if not self.eps or not self.machines:
            raise InputError("A sweep needs at least one value of eps and one of machines.")
        self.options = {"baseline": baseline, "method": method, "time_limit": time_limit}
        self.mechanism = PickledMechanism.of(mechanism)


def _listed(values: Any) -> Iterable[Any]:
    return values if isinstance(values, Iterable) and not isinstance(values, str) else [values]


@dataclass(frozen=True)
class Task:
    """One instance, with its sizes, so that a worker need not see the file."""

    place: Place
    jobs: Jobs
    settings: SweepSettings

    def run(self) -> SweepRecord:
        file, batch, eps, machines = self.place
        try:
            options = self.settings.options | {"mechanism": self.settings.mechanism.unpacked()}
            result = certify(self.jobs, eps, machines=machines, **options)
            return {"file": file, "batch": batch, **result.to_json()}
        except InputError as error:
            return self.failure(str(error))
        except Exception as error:  # Whatever happens to one instance, the others go on.
            return self.failure(repr(error))

    def failure(self, error: str) -> SweepRecord:
        return {**self.place.to_json(), "error": error}


class TaskGrid:
    """The tasks, numbered from 0. They are made when asked for, since there may be millions."""

    def __init__(self, inputs: Mapping[str, Jobs], settings: SweepSettings) -> None:
        if max(settings.machines) > 1 and any(jobs.weighting for jobs in inputs.values()):
            raise InputError("Weights are for one machine. Leave out the weights or --machines.")
        self._inputs, self._settings = inputs, settings
        pairs = product(settings.eps, settings.machines)
        self._variants = {pair: number for number, pair in enumerate(pairs)}
        self._firsts: dict[str, range] = {}
        """The number of the first task of each batch of a file."""
        end, step = 0, len(self._variants)
        for file, jobs in inputs.items():
            start, end = end, end + step * len(range(0, len(jobs), settings.batch or len(jobs)))
            self._firsts[file] = range(start, end, step)
        self.done = bytearray(end)

    def number(self, place: Place) -> int:
        """The number of the task at this place. A `LookupError` says that there is none."""
        if place.batch < 0:
            raise IndexError(place.batch)
        return self._firsts[place.file][place.batch] + self._variants[place.eps, place.machines]

    def missing_tasks(self) -> Iterator[Task]:
        for file, firsts in self._firsts.items():
            for batch, first in enumerate(firsts):
                jobs = None
                for (eps, machines), variant in self._variants.items():
                    if not self.done[first + variant]:
                        jobs = jobs or self._cut(self._inputs[file], batch)
                        yield Task(Place(file, batch, eps, machines), jobs, self._settings)

    def _cut(self, jobs: Jobs, batch: int) -> Jobs:
        length = self._settings.batch
        if length is None:
            return jobs
        # Some bounds are rounded to the jobs' unit. So that a batch gives the same result here as
        # alone, it gets its own unit in place of its file's.
        part = slice(batch * length, (batch + 1) * length)
        weighting = jobs.weighting
        if weighting:
            weighting = Weights(*scaled(_values(weighting.units[part], weighting.scale), "weight"))
        return Jobs(*scaled(_values(jobs.units[part], jobs.scale)), weighting=weighting)

    def fingerprint(self) -> str:
        """A hash of all that the results depend on. Stored files rely on this very recipe."""
        settings, inputs = self._settings, self._inputs.items()
        recipe = {
            **settings.options,
            "batch": settings.batch,
            "eps": [str(eps) for eps in settings.eps],
            "files": {file: _digest(jobs.units, jobs.scale) for file, jobs in inputs},
            "machines": settings.machines,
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
