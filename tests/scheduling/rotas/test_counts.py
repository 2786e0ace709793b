import signal
import threading
from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from fairopt.deadline import Deadline
from fairopt.scheduling.rotas.counts import CountSearch
from fairopt.scheduling.rotas.enumeration import MAX_ROUNDS
from fairopt.scheduling.rotas.lattice import ReducedLattice
from fairopt.scheduling.rotas.mip import DenseConstraint, MipSolution, solve_mip
from fairopt.scheduling.rotas.precedence import PrecedenceVectors

# Each of these has an even sum, so halves of them reach totals that no whole counts do.
EVEN = np.array([[0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]], dtype=np.int8)
TOO_MANY_TO_TRY = MAX_ROUNDS + 1


def schedules_of(vectors, delays):
    base = np.zeros(len(delays), dtype=object)
    return PrecedenceVectors(vectors, base, np.array(delays, dtype=object))


def search(schedules, limits, rounds, multipliers=None):
    multipliers = multipliers or [Fraction(0)] * len(limits)
    found = CountSearch(schedules, limits, rounds, multipliers, Deadline())
    return found.cheapest(sum(limits), lambda: None)


@pytest.mark.parametrize(
    ("rounds", "count", "grounds"), [(3, 8, "exact"), (TOO_MANY_TO_TRY, 5, "solver")]
)
@pytest.mark.parametrize("seed", range(12))
def test_any_multipliers_lead_to_the_cheapest_counts(seed, rounds, count, grounds):
    rng = np.random.default_rng(seed)
    vectors = rng.permutation(list(product([0, 1], repeat=4)))[:count].astype(np.int8)
    delays = rng.integers(-20, 20, (3, 4))
    costs = vectors @ delays.T
    limits = (rounds * costs.mean(axis=0)).astype(int).tolist()
    sums = [sum(choice) for choice in combinations_with_replacement(costs, rounds)]
    least = min((each.sum() for each in sums if (each <= limits).all()), default=None)

    multipliers = [Fraction(int(top), 3) for top in rng.integers(0, 4, 3)]
    solution = search(schedules_of(vectors, delays.tolist()), limits, rounds, multipliers)
    assert (solution.counts and (solution.counts @ costs).sum()) == least
    assert solution.grounds in ("exact", grounds)


def test_totals_that_only_fractions_reach_are_not_a_solution():
    schedules = schedules_of(EVEN, np.vstack([np.eye(3), -np.eye(3)]).astype(int).tolist())
    assert search(schedules, [1, 1, 1, -1, -1, -1], TOO_MANY_TO_TRY) == (None, "solver")


def test_counts_that_the_solver_gets_wrong_are_dropped(monkeypatch):
    monkeypatch.setattr(ReducedLattice, "point", lambda *_: np.array([2, 2, 0], dtype=object))
    schedules = schedules_of(EVEN, [[1, 0, 0], [0, 1, 0]])
    assert search(schedules, [1, 5], TOO_MANY_TO_TRY) == (None, None)


def test_totals_that_mislead_the_greedy_search_are_still_decomposed():
    vectors = np.array([[1, 0, 0, 1], [0, 1, 0, 1], [1, 0, 1, 1], [0, 0, 0, 0], [0, 0, 1, 1]])
    schedules = schedules_of(vectors.astype(np.int8), [[0] * 4])
    assert schedules.decompose(np.array([3, 0, 3, 6]), 8, Deadline()) == [3, 0, 0, 2, 3]


def test_a_lattice_loses_no_point_and_starts_in_its_region():
    lattice = ReducedLattice.around([[1000, 1001], [0.01, 0]], [50_000, 0])
    (a, b), (c, d) = lattice.basis
    assert abs(a * d - b * c) == 1
    assert abs(lattice.origin @ [1000, 1001] - 50_000) <= 1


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
    assert solve_market_split(Deadline.after(0.2)) == MipSolution(None, final=False)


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
