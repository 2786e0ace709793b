"""What rules out a cheaper rota, or any rota."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np

from fairopt.deadline import Deadline
from fairopt.scheduling.rotas.counts.finding import Grounds
from fairopt.scheduling.rotas.counts.search import CountSearch
from fairopt.scheduling.rotas.counts.tallies import Outcomes
from fairopt.scheduling.rotas.cycle import Cycle, Incumbent
from fairopt.scheduling.sequencing import Ranks


def search_all(
    cycle: Cycle,
    schedules: Sequence[Ranks],
    multipliers: Sequence[Fraction],
    best: Incumbent,
    deadline: Deadline,
    report: Callable[[], None],
) -> Grounds | None:
    """Offer `best` the cheapest plan over `schedules`, and say what rules out a better one."""
    outcomes = outcomes_of(cycle, schedules)
    search = CountSearch(outcomes, cycle.limits, cycle.rounds, multipliers, deadline)
    best.floor = max(best.floor, search.floor)
    finding = search.cheapest(best.ceiling, report)
    if finding.counts is None:
        return finding.grounds
    plan = [s for s, count in zip(schedules, finding.counts, strict=True) for _ in range(count)]
    return finding.grounds if best.offer(plan) else None


def outcomes_of(cycle: Cycle, schedules: Sequence[Ranks]) -> Outcomes:
    """The schedules, marked by which job runs before which on the same machine."""
    sizes, jobs = cycle.sizes, range(len(cycle.sizes))
    one_machine = cycle.machines == 1
    pairs = list(combinations(jobs, 2) if one_machine else permutations(jobs, 2))
    index = {pair: mark for mark, pair in enumerate(pairs)}
    marks = np.zeros((len(schedules), len(pairs)), dtype=np.int8)
    for row, schedule in zip(marks, schedules, strict=True):
        held = (pair for machine in schedule for pair in combinations(machine, 2))
        row[[index[pair] for pair in held if pair in index]] = 1

    base = np.array(sizes, dtype=object)
    effects = np.zeros((len(jobs), len(pairs)), dtype=object)
    for (first, second), mark in index.items():
        effects[second, mark] = sizes[first]
        if one_machine:
            # Without the mark, the two run the other way round.
            base[first] += sizes[second]
            effects[first, mark] = -sizes[second]
    if not one_machine:
        return Outcomes(marks, base, effects)

    # The 3-cycle inequalities: if i runs before j and j before k, then i runs before k.
    triples = list(combinations(jobs, 3))
    facets = np.zeros((len(triples), len(pairs)), dtype=np.int8)
    for facet, (i, j, k) in zip(facets, triples, strict=True):
        facet[[index[i, j], index[j, k], index[i, k]]] = 1, 1, -1
    return Outcomes(marks, base, effects, facets)
