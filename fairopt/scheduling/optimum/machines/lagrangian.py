"""The least weighted cost at given multipliers: a bound on it, and a schedule that attains it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import mul

import numpy as np

from fairopt.exact import over_common_denominator
from fairopt.scheduling.exact_ratios import Floats
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.machines.by_machine import PricedJob, TooManySets, least_cost
from fairopt.scheduling.optimum.machines.pool import Mix, Schedule
from fairopt.scheduling.optimum.machines.prices import PriceSearch
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.optimum.pricing import ratio_order
from fairopt.scheduling.optimum.proof import BoundByMachine
from fairopt.scheduling.sequencing import completion_times

_PRICE_STEPS = 2**24
"""Prices are whole multiples of the sizes' unit over this."""
_EFFORTS = ((0, 2000), (40, 8000), (80, 30_000), (120, 80_000), (360, 400_000))
"""Further rounds for the prices, and then steps for the branch and bound."""


def bounds_at(
    instance: Instance,
    caps: Sequence[Fraction],
    multipliers: Sequence[Fraction],
    sizes: Floats,
    mix: Mix,
    work: Work,
) -> Iterator[tuple[BoundByMachine, Schedule | None]]:
    """Lagrangian bounds, by more and more effort until one is exact.

    That one comes with the best schedule, if it beats those of `mix`. `sizes` are the instance's
    in units of a machine's mean load.
    """
    machines, load = instance.machines, Fraction(instance.total, instance.machines)
    weights, unit = over_common_denominator([1 + multiplier for multiplier in multipliers])
    weights, unit = [weight * _PRICE_STEPS for weight in weights], unit * _PRICE_STEPS
    order = ratio_order(instance.sizes, weights)
    places = np.argsort(order)
    priced_caps = sum(map(mul, multipliers, caps))
    known = min(
        sum(map(mul, weights, completion_times(instance.sizes, schedule.ranks())))
        for _, schedule in mix.played
    )
    work.spend(len(mix.played) * (100 + len(weights)))

    floats = np.array([weights[job] / unit for job in order])
    starts = [(probability, schedule.placement[order]) for probability, schedule in mix.played]
    search = PriceSearch(sizes[order], floats, machines, starts, work)
    for rounds, steps in _EFFORTS:
        try:
            search.run(rounds)
            whole = [max(0, round(Fraction(p) * load * _PRICE_STEPS)) for p in search.prices]
            jobs = [
                PricedJob(instance.sizes[job], weights[job], price * (unit // _PRICE_STEPS))
                for job, price in zip(order, whole, strict=True)
            ]
            least, placement = least_cost(jobs, machines, known, steps, work)
        except TooManySets:
            return
        bound = BoundByMachine(
            Fraction(least, unit) - priced_caps,
            "machine",
            tuple(multipliers),
            tuple(Fraction(price, _PRICE_STEPS) for price in whole),
            Fraction(least, unit),
        )
        yield bound, Schedule.of(sizes, np.array(placement)[places], places) if placement else None
        if placement or least == known:
            return
