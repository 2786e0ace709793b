"""Jobs on machines, and the baseline that fairness is measured against.

Inside `scheduling` a job is its *rank*, from 0, in order of size, and every size, time and cost
is in the jobs' integer units. `Instance.order` and `Instance.real` translate back.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np

from fairopt.exact import Rational, one_of, whole_number
from fairopt.scheduling.exact_sums import PrefixSums, dot
from fairopt.scheduling.jobs import Integers, Jobs, JobsLike, as_jobs

MAX_MACHINES = 100_000

Baseline: TypeAlias = Literal["independent", "balanced"]
Ranks: TypeAlias = tuple[tuple[int, ...], ...]
"""A schedule: the ranks that each machine runs, in order. Idle machines may be left out."""


@dataclass(frozen=True)
class Caps:
    """A job of size d must expect to finish by `base + slope·d`."""

    base: Fraction
    slope: Fraction

    def of(self, size: int) -> Fraction:
        (a, b), (c, d) = self.base.as_integer_ratio(), self.slope.as_integer_ratio()
        return Fraction(a * d + c * size * b, b * d)  # One reduction, not two: it runs per job.


@dataclass(frozen=True, eq=False)
class Instance:
    jobs: Jobs
    machines: int = 1
    baseline: Baseline = "independent"

    @classmethod
    def of(cls, jobs: JobsLike, machines: int = 1, baseline: str = "independent") -> "Instance":
        """An instance from a caller's arguments, which are checked."""
        machines = whole_number("machines", machines, 1, MAX_MACHINES)
        return cls(as_jobs(jobs), machines, one_of("baseline", baseline, get_args(Baseline)))

    def __len__(self) -> int:
        return len(self.jobs)

    @cached_property
    def array(self) -> Integers:
        """The sizes by rank."""
        units = self.jobs.units
        # Python sorts its own integers several times faster than numpy does.
        return np.array(sorted(units), dtype=object) if units.dtype == object else np.sort(units)

    @cached_property
    def sizes(self) -> list[int]:
        """The sizes by rank, as Python integers."""
        return list(self.array.tolist())

    @cached_property
    def order(self) -> list[int]:
        """The job at each rank."""
        return list(np.argsort(self.jobs.units, kind="stable").tolist())

    @cached_property
    def ranks(self) -> list[int]:
        """The rank of each job."""
        return list(np.argsort(self.order).tolist())

    def job_at(self, rank: int) -> int:
        """`order[rank]`, without the sort."""
        size = self.array[rank]
        smaller = int(np.count_nonzero(self.array < size))
        return int(np.flatnonzero(self.jobs.units == size)[rank - smaller])

    @cached_property
    def prefix(self) -> PrefixSums:
        """P_k, the total size of the k smallest jobs."""
        return PrefixSums(self.array)

    @cached_property
    def total(self) -> int:
        return self.prefix[len(self)]

    def size(self, rank: int) -> int:
        return int(self.array[rank])

    def real(self, units: Rational) -> Fraction:
        """A time or a cost in the user's own unit."""
        if isinstance(units, Fraction) and self.jobs.scale == 1:
            return units
        return Fraction(units, self.jobs.scale)

    def by_job(self, times: Sequence[Rational]) -> tuple[Fraction, ...]:
        """Times by rank as times by job, in the user's own unit."""
        return tuple(self.real(times[rank]) for rank in self.ranks)

    def in_jobs(self, schedule: Ranks) -> list[list[int]]:
        """A schedule of ranks as one list of jobs for every machine."""
        busy = [[self.order[rank] for rank in machine] for machine in schedule]
        return busy + [[] for _ in range(self.machines - len(busy))]

    def head_cost(self, count: int) -> int:
        """P_1 + … + P_count: the cost of the smallest jobs in increasing size on one machine."""
        return dot(self.array[:count], np.arange(count, 0, -1))

    @cached_property
    def unconstrained_cost(self) -> int:
        """τM_1 + … + M_τ over the blocks' totals. On one machine it is Smith's rule."""
        return dot(self.array, np.arange(len(self) - 1, -1, -1) // self.machines + 1)

    @cached_property
    def delay_chance(self) -> Fraction:
        """The baseline's chance that one given job runs before another on the same machine."""
        jobs, machines = len(self), self.machines
        if self.baseline == "independent" or jobs == 1:
            return Fraction(1, 2 * machines)
        each, fuller = divmod(jobs, machines)
        pairs = machines * each * (each - 1) + 2 * fuller * each
        return Fraction(pairs, 2 * jobs * (jobs - 1))

    def caps(self, eps: Rational) -> Caps:
        """(1 + ε)·b_j, where b_j = d_j + delay_chance·(D − d_j)."""
        chance = self.delay_chance
        return Caps((1 + eps) * chance * self.total, (1 + eps) * (1 - chance))

    def caps_by_rank(self, eps: Rational) -> list[Fraction]:
        return list(map(self.caps(eps).of, self.sizes))

    @property
    def baseline_cost(self) -> Fraction:
        return self.total * (1 + self.delay_chance * (len(self) - 1))

    def worst_off(self, times: Sequence[Rational]) -> tuple[Fraction, int]:
        """Own fairness at these expected completion times, and a rank that attains it."""
        ahead, out_of = self.delay_chance.as_integer_ratio()
        base, slope = ahead * self.total, out_of - ahead
        worst, over, under = len(self) - 1, 0, 1
        for rank, (time, size) in enumerate(zip(times, self.sizes, strict=True)):
            top, bottom = time.numerator * out_of, time.denominator * (base + slope * size)
            if bottom and top * under > over * bottom:
                worst, over, under = rank, top, bottom
        return max(Fraction(over, under) - 1, Fraction(0)), worst


def completion_times(sizes: Sequence[int], schedule: Sequence[Sequence[int]]) -> list[int]:
    """When each job finishes. The schedule's entries are indices into `sizes`."""
    times = [0] * len(sizes)
    for machine in schedule:
        clock = 0
        for job in machine:
            clock += sizes[job]
            times[job] = clock
    return times
