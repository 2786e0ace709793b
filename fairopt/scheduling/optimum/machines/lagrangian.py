"""The Lagrangian bound at given multipliers: floats choose the prices, and integers prove it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import mul

import numpy as np

from fairopt.exact import over_common_denominator
from fairopt.scheduling.optimum.machines.by_machine import PricedJob, TooManyStates, least_cost
from fairopt.scheduling.optimum.machines.local_search import FloatSchedule
from fairopt.scheduling.optimum.machines.pool import SchedulePool
from fairopt.scheduling.optimum.machines.prices import SetCoveringDuals
from fairopt.scheduling.optimum.pricing import ratio_order
from fairopt.scheduling.optimum.proof import DualBound
from fairopt.scheduling.sequencing import completion_times

_PRICE_DENOMINATOR = 2**24
_ATTEMPTS = ((0, 2000), (40, 8000), (80, 30_000), (120, 80_000), (360, 400_000))
"""For each attempt, the rounds that improve the prices, and the states of the branch and bound."""


def lagrangian_bounds(
    pool: SchedulePool, multipliers: Sequence[Fraction]
) -> Iterator[tuple[DualBound, FloatSchedule | None]]:
    """Lower bounds, by more and more effort, until the least cost at the weights 1 + λ is known.

    If a schedule beats all that the pool plays at these weights, the last bound comes with it.
    """
    instance, sizes, played, work = pool.instance, pool.sizes, pool.played, pool.work
    # Weights and prices are both made whole numbers of 1/unit.
    weights, weight_unit = over_common_denominator([1 + multiplier for multiplier in multipliers])
    weights = [weight * _PRICE_DENOMINATOR for weight in weights]
    unit = weight_unit * _PRICE_DENOMINATOR
    order = ratio_order(instance.sizes, weights)
    places = np.argsort(order)
    priced_caps = sum(map(mul, multipliers, pool.exact_caps))
    incumbent = min(
        sum(map(mul, weights, completion_times(instance.sizes, schedule.ranks())))
        for _, schedule in played
    )

    floats = np.array([weights[job] / unit for job in order])
    starts = [(probability, schedule.placement[order]) for probability, schedule in played]
    duals = SetCoveringDuals(sizes[order], floats, instance.machines, starts, work)
    price_unit = pool.load * _PRICE_DENOMINATOR
    for rounds, states in _ATTEMPTS:
        try:
            duals.improve(rounds)
            prices = [max(0, round(Fraction(p) * price_unit)) for p in duals.prices]
            jobs = [
                PricedJob(instance.sizes[job], weights[job], price * weight_unit)
                for job, price in zip(order, prices, strict=True)
            ]
            least, placement = least_cost(jobs, instance.machines, incumbent, states, work)
        except TooManyStates:
            return
        bound = DualBound(
            Fraction(least, unit) - priced_caps,
            "machine",
            tuple(multipliers),
            prices=tuple(Fraction(price, _PRICE_DENOMINATOR) for price in prices),
            least=Fraction(least, unit),
        )
        best = FloatSchedule.of(sizes, np.array(placement)[places], places) if placement else None
        yield bound, best
        if best or least == incumbent:
            return
