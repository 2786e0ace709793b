"""Jobs on machines, and the baseline that fairness is measured against.

Inside `scheduling` a job is its *rank*, from 0, in order of size over weight, and every size,
time and cost is in the jobs' integer units. `Instance.order` and `Instance.real` translate back.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np

from fairopt.errors import InputError
from fairopt.exact import Rational, one_of, over_common_denominator, whole_number
from fairopt.jobs import Integers, Jobs
from fairopt.lazy import lazily
from fairopt.scheduling.arrays import (
    PrefixSums,
    dot,
    largest,
    largest_ratio,
    products,
    ratio_levels,
    running,
    sum_of,
    wide_enough,
)
from fairopt.scheduling.conversion import JobsLike, as_jobs
from fairopt.scheduling.times import Times

MAX_MACHINES = 100_000

Baseline: TypeAlias = Literal["independent", "balanced"]


@dataclass(frozen=True)
class Caps:
    """A job of size d must expect to finish by `base + slope·d`."""

    base: Fraction
    slope: Fraction

    def of(self, sizes: Integers) -> Times:
        (base, slope), denominator = over_common_denominator([self.base, self.slope])
        bound = base + slope * (int(sizes.max()) + 1)
        return Times(base + slope * wide_enough(sizes, bound), denominator)


@dataclass(frozen=True, eq=False)
class Instance:
    jobs: Jobs
    machines: int = 1
    baseline: Baseline = "independent"

    @classmethod
    def of(cls, jobs: JobsLike, machines: int = 1, baseline: str = "independent") -> "Instance":
        """An instance from a caller's arguments, which are checked."""
        machines = whole_number("machines", machines, 1, MAX_MACHINES)
        instance = cls(as_jobs(jobs), machines, one_of("baseline", baseline, get_args(Baseline)))
        if instance.weighted and machines > 1:
            raise InputError(
                f"Weights are supported on one machine, not on {machines:,}. Leave them out, "
                "or use one machine."
            )
        return instance

    def __len__(self) -> int:
        return len(self.jobs)

    @property
    def weighted(self) -> bool:
        return self.jobs.weighting is not None

    def in_order(self, jobs: Integers) -> Integers:
        """These jobs by rank, but with jobs of the same size and weight left as they come."""
        sizes, weighting = self.jobs.units, self.jobs.weighting
        keys = [sizes] if weighting is None else [sizes, self.ratios]
        if weighting is not None and not sizes.all():
            # Only jobs of size 0 can tie in ratio and size and yet differ in weight.
            keys.insert(0, largest(weighting.units) - weighting.units)
        for key in keys:
            jobs = jobs[_stable_order(key[jobs])]
        return jobs

    @cached_property
    def ratios(self) -> Integers:
        """By job, integers that compare as size over weight does. Size 0 comes first."""
        sizes, weighting = self.jobs.units, self.jobs.weighting
        return sizes if weighting is None else ratio_levels(sizes, weighting.units)

    @cached_property
    def order(self) -> Integers:
        """The job at each rank."""
        return self.in_order(np.arange(len(self)))

    @cached_property
    def ranks(self) -> Integers:
        """The rank of each job."""
        return inverse(self.order)

    def job_at(self, rank: int) -> int:
        """`order[rank]`. Without weights it avoids the slow sort that `order` needs."""
        if self.weighted:
            return int(self.order[rank])
        size = self.array[rank]
        smaller = int(np.count_nonzero(self.array < size))
        return int(np.flatnonzero(self.jobs.units == size)[rank - smaller])

    @cached_property
    def array(self) -> Integers:
        """The sizes by rank."""
        units = self.jobs.units
        if self.weighted:
            return units[self.order]
        # Python sorts its own integers several times faster than numpy does.
        return np.array(sorted(units), dtype=object) if units.dtype == object else np.sort(units)

    @cached_property
    def sizes(self) -> list[int]:
        """The sizes by rank, as Python integers."""
        return list(self.array.tolist())

    def size(self, rank: int) -> int:
        return int(self.array[rank])

    def blocks(self) -> Integers:
        """The sizes by rank, in rows of one for each machine. Zeros fill the front of the first."""
        padding = np.zeros(-len(self) % self.machines, dtype=self.array.dtype)
        return np.concatenate([padding, self.array]).reshape(-1, self.machines)

    @cached_property
    def weights(self) -> Integers:
        """The weights by rank."""
        if self.jobs.weighting is None:
            return np.broadcast_to(np.int64(1), len(self))
        return self.jobs.weighting.units[self.order]

    @cached_property
    def prefix(self) -> PrefixSums:
        """P_k, the total size of the first k ranks."""
        return PrefixSums(self.array)

    @cached_property
    def total(self) -> int:
        return self.prefix[len(self)]

    @property
    def weight_scale(self) -> int:
        return 1 if self.jobs.weighting is None else self.jobs.weighting.scale

    def real(self, time: Rational) -> Fraction:
        """A size or a time in the user's own unit."""
        return _divided(time, self.jobs.scale)

    def real_cost(self, cost: Rational) -> Fraction:
        """A cost in the user's own units of time and of weight."""
        return _divided(cost, self.jobs.scale * self.weight_scale)

    def by_job(self, times: Times) -> Sequence[Fraction]:
        """Times by rank as a tuple of times by job, in the user's own unit."""
        real = times.over(self.jobs.scale)
        return lazily(len(self), lambda start, stop: real.take(self.ranks[start:stop]), tuple)

    def in_jobs(
        self, schedule: Sequence[Sequence[int]], order: Integers | None = None
    ) -> list[list[int]]:
        """A schedule of ranks as one list of jobs for every machine."""
        order = self.order if order is None else order
        busy = [order[np.asarray(machine, dtype=np.intp)].tolist() for machine in schedule]
        return busy + [[] for _ in range(self.machines - len(busy))]

    def head_cost(self, count: int) -> int:
        """Σ w_j·P_j over the first ranks: their cost when they run in order on one machine."""
        return dot(self.array[:count], running(self.weights[:count][::-1])[::-1])

    @cached_property
    def unconstrained_cost(self) -> int:
        """The least cost, by Smith's rule. On m machines a job delays every m-th later job."""
        if self.machines == 1:
            return self.head_cost(len(self))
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
        return list(self.caps(eps).of(self.array))

    @cached_property
    def baseline_times(self) -> Times:
        return self.caps(0).of(self.array)

    @property
    def baseline_cost(self) -> Fraction:
        baseline, weights = self.caps(0), self.weights
        return baseline.base * sum_of(weights) + baseline.slope * dot(self.array, weights)

    def worst_off(self, times: Times, ranks: Integers | None = None) -> tuple[Fraction, int]:
        """Own fairness at these expected completion times, and a rank that attains it.

        The times are those of all the jobs, or of `ranks`.
        """
        baseline = self.baseline_times if ranks is None else self.baseline_times.take(ranks)
        shares = baseline.numerators
        if not shares.any():
            return Fraction(0), len(self) - 1
        if not isinstance(times.denominators, int):
            shares = products(shares, times.denominators)
        place = largest_ratio(times.numerators, shares)
        rank = place if ranks is None else int(ranks[place])
        return max(times[place] / baseline[place] - 1, Fraction(0)), rank


def inverse(permutation: Integers) -> Integers:
    places = np.empty_like(permutation)
    places[permutation] = np.arange(len(permutation))
    return places


def _stable_order(keys: Integers) -> Integers:
    if keys.dtype == object:
        return np.array(sorted(range(len(keys)), key=keys.tolist().__getitem__))
    bits = len(keys).bit_length()
    if largest(keys).bit_length() + bits > 63:
        return np.argsort(keys, kind="stable")
    # Sorting each key with its place in the low bits is several times faster than `argsort`.
    return np.sort(keys << bits | np.arange(len(keys))) & (1 << bits) - 1


def _divided(value: Rational, scale: int) -> Fraction:
    return value if isinstance(value, Fraction) and scale == 1 else Fraction(value, scale)
