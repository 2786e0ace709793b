"""The lottery's program in whole counts: in how many of the rounds to play each schedule.

With λ ≥ 0, W the least cost of a schedule under the weights 1 + λ, and r_s the reduced cost of
schedule s (what it costs above W), any counts p cost exactly

    rounds·W − Σ λ_j·limit_j  +  Σ r_s·p_s  +  Σ λ_j·slack_j.

The first two terms are the Lagrangian bound. Counts that cost at most `gap` above it play no
schedule with r_s > gap (reduced-cost fixing), and leave no job more slack than gap/λ_j. The search
widens the gap until it holds a solution. Within a gap it tries every choice if they are few, and
otherwise solves a MIP.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fairopt.deadline import Deadline
from fairopt.exact import over_common_denominator
from fairopt.scheduling.rotas.batch import RecurringBatch, RotaGrounds
from fairopt.scheduling.rotas.enumeration import EnumerationTooLong, RoundEnumeration
from fairopt.scheduling.rotas.totals import TotalsProgram
from fairopt.scheduling.sequencing import Ranks, completion_times

_WIDENING = 3
"""Each gap is this many times the one before."""


def search_all(
    batch: RecurringBatch,
    schedules: Sequence[Ranks],
    multipliers: Sequence[Fraction],
    deadline: Deadline,
) -> RotaGrounds | None:
    """Offer `batch` the cheapest plan over `schedules`, and say what rules out a better one."""
    times = np.array([completion_times(batch.sizes, each) for each in schedules], dtype=object)
    numerators, unit = over_common_denominator(multipliers)
    prices = np.array(numerators, dtype=object)
    weighted = times @ (prices + unit)
    bound = Fraction(batch.rounds * weighted.min() - prices @ batch.limits, unit)
    batch.lower_bound = max(batch.lower_bound, math.ceil(bound))

    order = np.argsort(weighted, kind="stable")
    schedules, reduced = [schedules[s] for s in order], weighted[order] - weighted.min()
    # Reduced costs are rounded down to keep them short. That only relaxes their limit.
    costs = np.column_stack([times.sum(axis=1)[order], reduced // unit, times[order]])
    enumeration = RoundEnumeration(deadline)
    # A higher cutoff searches all that a lower one did, so the last one's grounds count.
    grounds: RotaGrounds | None = "exact"
    for cutoff in _cutoffs(bound, batch.cutoff, batch.rounds):
        if deadline.passed:
            return None
        batch.report()
        gap = cutoff - bound
        kept = bisect_right(reduced, gap * unit)
        try:
            limits = np.array([cutoff, math.floor(gap), *batch.limits], dtype=object)
            played, grounds = enumeration.cheapest(costs[:kept], limits, batch.rounds), "exact"
        except EnumerationTooLong:
            program = TotalsProgram(batch, schedules[:kept], cutoff, deadline)
            played, final = program.solve(multipliers, reduced[:kept], unit, gap)
            grounds = "solver" if final else None
        if played:
            fair = batch.offer([schedules[s] for s in played])
            return grounds if fair and batch.cutoff < cutoff else None
    return grounds


def _cutoffs(bound: Fraction, most: int, rounds: int) -> list[int]:
    """Rising limits on the cost. With more rounds the optimum lies nearer to the bound."""
    if most < bound:
        return []
    gaps = ((most - bound) / _WIDENING**k for k in range(int(2 * math.log(rounds, _WIDENING)) + 1))
    return sorted({max(math.ceil(bound), math.floor(bound + gap)) for gap in gaps})
