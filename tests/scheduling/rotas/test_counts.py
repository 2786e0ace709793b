import random
import signal
import threading
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np
import pytest

from fairopt.deadline import Deadline
from fairopt.lp.problem import Reporter
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.rotas import totals
from fairopt.scheduling.rotas.batch import RecurringBatch
from fairopt.scheduling.rotas.counts import search_all
from fairopt.scheduling.rotas.enumeration import MAX_ROUNDS
from fairopt.scheduling.rotas.mip import DenseConstraint, solve_mip
from tests import brute

TOO_MANY_TO_TRY = MAX_ROUNDS + 1


def search(sizes, schedules, limits, rounds, multipliers=None):
    """The least cost within these limits, or None, and its grounds."""
    instance = Instance.of(sizes, len(schedules[0]))
    batch = RecurringBatch(instance, Fraction(0), rounds, Fraction(0), Reporter(None))
    batch.limits = limits
    multipliers = multipliers or [Fraction(0)] * len(sizes)
    grounds = search_all(batch, schedules, multipliers, Deadline())
    return batch.cost, grounds


@pytest.mark.parametrize(
    ("rounds", "count", "grounds"), [(3, 8, "exact"), (TOO_MANY_TO_TRY, 5, "solver")]
)
@pytest.mark.parametrize("seed", range(12))
def test_any_multipliers_lead_to_the_cheapest_counts(seed, rounds, count, grounds):
    rng = random.Random(seed)
    sizes = [1, *sorted(rng.sample(range(2, 20), 3))]
    schedules = rng.sample(sorted(brute.schedules(4, 1 + seed % 2)), count)
    times = np.array([brute.finishes(sizes, schedule) for schedule in schedules], dtype=int)
    limits = (rounds * times.mean(axis=0) + 3).astype(int).tolist()
    sums = [sum(choice) for choice in combinations_with_replacement(times, rounds)]
    least = min((each.sum() for each in sums if (each <= limits).all()), default=None)

    multipliers = [Fraction(rng.randrange(4), 3) for _ in sizes]
    found = search(sizes, schedules, limits, rounds, multipliers)
    assert found in [(least, "exact"), (least, grounds)]


# The first order has each of three pairs of jobs in order, and each of the others reverses two
# pairs. So whole counts reverse pairs an even number of times in all.
SIZES = [1, 2, 3, 4, 5, 6]
EVEN = [
    ((0, 1, 2, 3, 4, 5),),
    ((1, 0, 3, 2, 4, 5),),
    ((1, 0, 2, 3, 5, 4),),
    ((0, 1, 3, 2, 5, 4),),
]


def limits_for(reversals):
    """The limits that are met only by reversing each pair of jobs in so many rounds."""
    limits = [TOO_MANY_TO_TRY * time for time in brute.finishes(SIZES, EVEN[0])]
    for first, count in zip((0, 2, 4), reversals, strict=True):
        limits[first] += count * SIZES[first + 1]
        limits[first + 1] -= count * SIZES[first]
    return limits


def test_totals_that_only_fractions_reach_are_not_a_solution():
    assert search(SIZES, EVEN, limits_for([1, 1, 1]), TOO_MANY_TO_TRY) == (None, "solver")


def test_totals_that_the_greedy_search_misses_are_reached_by_whole_counts(monkeypatch):
    monkeypatch.setattr(totals, "_GREEDY_ATTEMPTS", 0)
    limits = limits_for([3, 4, 5])
    assert search(SIZES, EVEN, limits, TOO_MANY_TO_TRY) == (sum(limits), "solver")


@pytest.mark.parametrize("played", [[1] * TOO_MANY_TO_TRY, [0]], ids=["unfair", "short"])
def test_a_plan_that_the_solver_gets_wrong_is_dropped(monkeypatch, played):
    monkeypatch.setattr(totals.TotalsProgram, "solve", lambda *_: (played, True))
    assert search(SIZES, EVEN, limits_for([3, 4, 5]), TOO_MANY_TO_TRY) == (None, None)


def test_a_lattice_loses_no_point_and_starts_in_its_region():
    origin, basis = totals.reduced_lattice([[1000, 1001], [0.01, 0]], [50_000, 0])
    (a, b), (c, d) = basis
    assert abs(a * d - b * c) == 1
    assert abs(origin @ [1000, 1001] - 50_000) <= 1


@pytest.mark.parametrize(("unit", "trusted"), [(1, True), (10**9, False)])
def test_the_solver_finds_the_best_integer_point_and_is_trusted_on_short_numbers(unit, trusted):
    constraints = [
        DenseConstraint(0, np.array([1, 0]), 9),
        DenseConstraint(0, np.array([0, 1]), 9),
        DenseConstraint(None, np.array([3, 5]) * unit, Fraction(29, 2) * unit),
    ]
    assert solve_mip(np.array([-4, -7]), constraints, Deadline()) == ([3, 1], trusted)


def solve_market_split(deadline):
    """Too hard for branch and bound to settle."""
    rows = np.random.default_rng(0).integers(0, 100, (6, 50))
    constraints = [DenseConstraint(int(row.sum()) // 2, row, int(row.sum()) // 2) for row in rows]
    constraints += [DenseConstraint(0, unit, 1) for unit in np.eye(50, dtype=int)]
    return solve_mip(np.ones(50, dtype=int), constraints, deadline)


def test_a_solver_stopped_by_the_deadline_claims_nothing():
    assert solve_market_split(Deadline.after(0.2)) == (None, False)


def test_ctrl_c_stops_the_solver():
    before = set(threading.enumerate())
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        solve_market_split(Deadline())
    signal.signal(signal.SIGINT, handler)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
