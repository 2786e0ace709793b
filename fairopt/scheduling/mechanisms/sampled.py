"""A lottery that is known only from a sample of its schedules.

The intervals are Maurer and Pontil's empirical Bernstein bounds, which hold for any distribution
and any number N ≥ 2 of samples. For values in a range of width R, with sample variance V,

    |mean − expectation| ≤ √(2·V·L/N) + 7·R·L/(3·(N − 1)),   where L = ln(4/δ),

except with probability δ. The cost gets half of the 1% risk and the jobs share the other half,
so that all the intervals hold at once.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from itertools import chain

import numpy as np

from fairopt.errors import InputError
from fairopt.randomness import Randomness
from fairopt.scheduling.arrays import Floats, quotients, sum_of
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.lotteries.base import Assessment, Drawn, Lottery
from fairopt.scheduling.mechanisms.user_schedules import UserSchedule
from fairopt.scheduling.times import Times

RISK = 0.01


@dataclass(frozen=True)
class SampledLottery(Lottery):
    """`times` are the sample's means, and the assessment holds with probability 1 − `RISK`."""

    samples: int
    means: Floats
    variances: Floats
    """By job, and last for the cost. The total size is 1 here, and so is the total weight."""

    @classmethod
    def of(cls, instance: Instance, schedules: Iterable[UserSchedule]) -> "SampledLottery":
        if not instance.baseline_times.numerators.all():
            raise InputError(
                "A job has the baseline 0, so no sample can bound its fairness. Leave out the "
                "jobs of size 0, or use the independent baseline."
            )
        sizes, weights = _shares(instance)
        means, squares, samples = np.zeros(len(sizes) + 1), np.zeros(len(sizes) + 1), 0
        for samples, schedule in enumerate(schedules, 1):
            times = _expected_times(schedule, sizes)
            values = np.append(times, times @ weights)
            deviations = values - means  # Welford's method, which loses no digits.
            means += deviations / samples
            squares += deviations * (values - means)
        return cls(instance, samples, means, np.maximum(squares, 0) / (samples - 1))

    def times(self) -> Times:
        instance = self.instance
        return Times.of([Fraction(mean) * instance.total for mean in self.means[instance.order]])

    def assess(self) -> Assessment:
        instance, jobs = self.instance, len(self.instance)
        sizes, weights = _shares(instance)
        # A job ends between its own size and the total. No cost exceeds that of Smith's order
        # run backwards on one machine.
        cost_unit, backwards = instance.total * sum_of(instance.weights), instance.order[::-1]
        least = np.append(sizes, instance.unconstrained_cost / (cost_unit or 1))
        most = np.append(np.ones(jobs), np.cumsum(sizes[backwards]) @ weights[backwards])
        logs = np.append(np.full(jobs, math.log(8 * jobs / RISK)), math.log(8 / RISK))
        margins = np.sqrt(2 * self.variances * logs / self.samples)
        margins += 7 * np.abs(most - least) * logs / (3 * (self.samples - 1))
        low, high = np.maximum(self.means - margins, least), np.minimum(self.means + margins, most)

        baselines = sizes + float(instance.delay_chance) * (1 - sizes)
        low_eps, high_eps = (float((end[:-1] / baselines).max()) for end in (low, high))
        return Assessment(
            cost=_outwards(high[-1], 1) * cost_unit,
            lower_bound=max(
                _outwards(low[-1], -1) * cost_unit, Fraction(instance.unconstrained_cost)
            ),
            eps=max(_outwards(high_eps, 1) - 1, Fraction(0)),
            eps_lower_bound=max(_outwards(low_eps, -1) - 1, Fraction(0)),
            worst_rank=int(instance.ranks[(self.means[:-1] / baselines).argmax()]),
        )

    def draw(self, randomness: Randomness) -> Drawn:
        raise InputError("An estimate cannot be drawn from. Give the rule itself to schedule.")

    def expand(self) -> None:
        return None


def _shares(instance: Instance) -> tuple[Floats, Floats]:
    """By job, its share of the total size and of the total weight."""
    weights = quotients(instance.weights[instance.ranks], sum_of(instance.weights) or 1)
    return quotients(instance.jobs.units, instance.total), weights


def _expected_times(schedule: UserSchedule, sizes: Floats) -> Floats:
    """A job waits for all earlier steps, and for half of the rest of its own group."""
    times = np.empty(len(sizes))
    for order in filter(None, schedule):
        if tuple not in map(type, order):
            jobs = np.array(order)
            times[jobs] = np.cumsum(sizes[jobs])
            continue
        groups = [step if isinstance(step, tuple) else (step,) for step in order]
        jobs, lengths = np.array([*chain.from_iterable(groups)]), list(map(len, groups))
        ends = np.cumsum(sizes[jobs])[np.cumsum(lengths) - 1]
        times[jobs] = (np.repeat(np.append(0, ends[:-1]) + ends, lengths) + sizes[jobs]) / 2
    return times


def _outwards(value: float, direction: int) -> Fraction:
    """Rounded up or down to seven digits, by more than the floats can have erred."""
    context = Context(prec=7, rounding=ROUND_CEILING if direction > 0 else ROUND_FLOOR)
    return Fraction(context.create_decimal_from_float(float(value) * (1 + direction * 1e-8)))
