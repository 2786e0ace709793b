"""First rotas, shaped like the optimal lottery: a head of small jobs in order, then a tail."""

from collections.abc import Callable
from itertools import accumulate, pairwise

import numpy as np

from fairopt.deadline import Deadline
from fairopt.scheduling.lotteries.base import Lottery
from fairopt.scheduling.rotas.batch import Plan, RecurringBatch
from fairopt.scheduling.sequencing import Entries, list_schedule

_SORTS_PER_JOB, _MOST_SORTS, _MOST_SORTED = 30, 1500, 1_000_000
_LEAST_SWEEPS = 4
_NOISE, _NOISY_SHARE = 0.6, 0.7
"""The first noise, as a share of a typical size, and the share of the sweeps that have any."""
_URGENCY_GAIN, _URGENCY_KEPT = 0.5, 0.998


def first_plan(batch: RecurringBatch, lottery: Lottery, deadline: Deadline) -> Plan:
    """Offer `batch` some plans, and return one to search from. `lottery` is the best one known."""
    jobs = len(batch.sizes)
    if batch.offer(_mirrored(batch, jobs)):
        return batch.plan
    # With an even number of rounds this one is always fair.
    if batch.offer(plan := _mirrored(batch, 0)):
        # On thousands of jobs, levelling often fails to find as long a head as this does.
        _lengthen_head(_mirrored, batch, deadline)
    else:
        batch.offer(plan := _levelled(batch, 0))
    _lengthen_head(_levelled, batch, deadline)
    if batch.rounds >= 2 * jobs and not deadline.passed and (entries := lottery.expand()):
        # With this many rounds the rounded lottery is nearly fair, and so the best place to start.
        batch.offer(plan := _rounded(entries, batch.rounds))
        return plan
    return batch.plan or plan


def _lengthen_head(
    build: Callable[[RecurringBatch, int], Plan], batch: RecurringBatch, deadline: Deadline
) -> None:
    """Bisect for a long head that is fair. Fairness is only roughly monotone, which will do."""
    fair, unfair = 0, len(batch.sizes)
    while unfair - fair > 1 and not deadline.passed:
        head = (fair + unfair) // 2
        fair, unfair = (head, unfair) if batch.offer(build(batch, head)) else (fair, head)


def _mirrored(batch: RecurringBatch, head: int) -> Plan:
    """The tail runs forwards and backwards in turn, which on average is a random order."""
    ranks = range(len(batch.sizes))
    orders = ([*ranks[:head], *ranks[head:][::way]] for way in (1, -1))
    pair = [list_schedule(batch.sizes, order, batch.machines) for order in orders]
    return [pair[turn % 2] for turn in range(batch.rounds)]


def _rounded(lottery: Entries, rounds: int) -> Plan:
    """Each schedule for its share of the rounds, to within one."""
    ends = [0, *map(round, accumulate(probability * rounds for probability, _ in lottery))]
    return [
        schedule
        for (_, schedule), (start, end) in zip(lottery, pairwise(ends), strict=True)
        for _ in range(start, end)
    ]


def _levelled(batch: RecurringBatch, head: int) -> Plan:
    """Each round in turn is re-sorted, so that the jobs with the least slack run first.

    A job's slack is the time that its limit and the other rounds leave it. On one machine this
    order minimises Σ d_j·(sum_j − limit_j)², so repeating it evens out the slack. Noise that dies
    away keeps it from settling early, and jobs that stay late gain urgency. It plans for one
    machine m times as fast, since a job that would start at S on one starts by S/m on m.
    """
    rounds, total, ahead = batch.rounds, sum(batch.sizes), sum(batch.sizes[:head])
    tail = list(zip(batch.sizes, batch.limits, strict=True))[head:]
    sizes = np.array([size / total for size, _ in tail])
    waits = (batch.machines * (limit - rounds * size) - rounds * ahead for size, limit in tail)
    slack = np.array([wait / total for wait in waits])
    shares, urgency = sizes / sizes.sum(), np.zeros(len(tail))

    random = np.random.default_rng(0)
    orders = np.empty((rounds, len(tail)), dtype=np.intp)
    starts = np.zeros((rounds, len(tail)))
    sorts = min(_SORTS_PER_JOB * len(tail), _MOST_SORTS, _MOST_SORTED // len(tail))
    sweeps = max(_LEAST_SWEEPS, sorts // rounds)
    kept, least_slack = orders, -np.inf
    for sweep in range(sweeps):
        noise = _NOISE * (shares @ sizes) * max(0, 1 - sweep / (_NOISY_SHARE * sweeps)) ** 2
        for order, start in zip(orders, starts, strict=True):
            slack += start
            due = slack + sizes / 2 - urgency + random.normal(0, noise, len(tail))
            order[:] = np.argsort(due) if sweep else random.permutation(len(tail))
            start[order] = sizes[order].cumsum() - sizes[order]
            slack -= start
        if slack.min() > least_slack:
            kept, least_slack = orders.copy(), slack.min()
        if least_slack > 0:
            break
        if sweep >= _LEAST_SWEEPS:
            lateness = np.maximum(min(0, shares @ slack) - slack, 0)
            urgency = _URGENCY_KEPT * urgency + _URGENCY_GAIN * lateness
    tails = (kept + head).tolist()
    return [list_schedule(batch.sizes, [*range(head), *each], batch.machines) for each in tails]
