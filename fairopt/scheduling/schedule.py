"""`schedule`: one schedule for a real queue, with what each job could expect."""

import secrets
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple, get_args

from fairopt.errors import InputError, quoted
from fairopt.exact import Number, json_fields, one_of, parse_eps
from fairopt.scheduling.blocks import Matching
from fairopt.scheduling.draws import MechanismName, Source, Unconstrained, draw, source_for
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.jobs import JobsLike
from fairopt.scheduling.mechanisms import Pareto


class Times(NamedTuple):
    """Where one job runs in a draw, and when it could expect to finish before the draw."""

    machine: int
    start: Fraction
    finish: Fraction
    expected: Fraction
    baseline: Fraction


@dataclass(frozen=True, repr=False)
class Draw:
    seed: str
    mechanism: MechanismName
    eps: Fraction
    schedule: list[list[int]]
    """For each machine, its jobs in order."""
    matching: "Matching | None" = field(compare=False)
    """The networkx graph of the block matchings, if the mechanism drew them."""
    _instance: Instance = field(compare=False)
    _source: Source = field(compare=False)

    @property
    def baseline(self) -> str:
        return self._instance.baseline

    @cached_property
    def names(self) -> list[str]:
        """Each job's label, by position."""
        return list(map(self._instance.jobs.name, range(len(self._instance))))

    @property
    def expected_is_bound(self) -> bool:
        """Whether each `expected` in `times` is only a proved upper bound."""
        return not self._source.exact_times

    @cached_property
    def times(self) -> list[Times]:
        """Each job's times, by position."""
        instance = self._instance
        units, baseline = instance.jobs.units.tolist(), instance.caps(0)
        # Jobs of equal size are shuffled, so they share the expectations of their ranks.
        promised = {}
        by_rank = zip(instance.sizes, self._source.times(), strict=True)
        for size, equals in groupby(by_rank, key=lambda pair: pair[0]):
            first, *rest = (time for _, time in equals)
            mean = sum(rest, first) / (1 + len(rest)) if rest else first
            promised[size] = instance.real(mean), instance.real(baseline.of(size))

        times = {}
        for machine, jobs in enumerate(self.schedule):
            clock, start = 0, Fraction(0)
            for job in jobs:
                clock += units[job]
                times[job] = Times(machine, start, instance.real(clock), *promised[units[job]])
                start = times[job].finish
        return [times[job] for job in range(len(instance))]

    @property
    def lottery(self) -> Any:
        """What a replay needs besides the seed: the optimal lottery on several machines."""
        instance, source = self._instance, self._source
        if self.mechanism != "optimal" or instance.machines == 1:
            return None
        assert not isinstance(source, Pareto | Unconstrained)
        return source.to_json(range(len(instance)))

    def to_json(self) -> dict[str, object]:
        return {
            "seed": self.seed,
            "mechanism": self.mechanism,
            **json_fields(eps=self.eps),
            "baseline": self.baseline,
            "schedule": self.schedule,
            "names": self.names,
            "times": [
                {"machine": machine, **json_fields(start=s, finish=f, expected=e, baseline=b)}
                for machine, s, f, e, b in self.times
            ],
            "expected_is_bound": self.expected_is_bound,
            "lottery": self.lottery,
        }

    def __repr__(self) -> str:
        small = len(self._instance) + len(self.schedule) <= 40
        shown = self.schedule if small else f"{len(self._instance):,} jobs"
        return f"Draw({self.mechanism}, seed {self.seed!r}: {shown})"


def schedule(
    jobs: JobsLike,
    eps: Number = 0.1,
    *,
    machines: int = 1,
    baseline: str = "independent",
    mechanism: str = "optimal",
    seed: str | int | None = None,
) -> Draw:
    """Draw one schedule from the optimal ε-fair lottery, or from `pareto`, `smith` or `random`.

    The same jobs, settings and `seed` give the same schedule. With no seed, one is made.
    """
    allowance, text = parse_eps(eps), _seed_text(seed)
    name: MechanismName = one_of("mechanism", mechanism, get_args(MechanismName))
    instance = Instance.of(jobs, machines, baseline)
    source = source_for(instance, allowance, name)
    return Draw(text, name, allowance, *draw(instance, source, text), instance, source)


def _seed_text(seed: object) -> str:
    if seed is None:
        return secrets.token_hex(8)
    if not isinstance(seed, str) and not hasattr(seed, "__index__"):
        raise InputError(f"The seed must be text or an integer, not {quoted(repr(seed))}.")
    try:
        # Under a locale that is not UTF-8, a command line's bytes arrive as surrogates.
        return str(seed).encode("utf-8", "surrogateescape").decode("utf-8")
    except UnicodeError:
        raise InputError(f"The seed {quoted(str(seed))} is not valid UTF-8 text.") from None
