import signal
import threading
from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from fairopt.deadline import Deadline
from fairopt.scheduling.rotas.counts import exhaustion
from fairopt.scheduling.rotas.counts.branching import Answer, branch
from fairopt.scheduling.rotas.counts.finding import Finding
from fairopt.scheduling.rotas.counts.lattice import Lattice
from fairopt.scheduling.rotas.counts.program import FloatConstraint, MixedProgram
from fairopt.scheduling.rotas.counts.search import CountSearch
from fairopt.scheduling.rotas.counts.tallies import Outcomes

# Two rounds of these can tally (1, 1, 1) as halves, and in no whole way.
EVEN = np.array([[0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]], dtype=np.int8)


def outcomes_of(marks, effects):
    return Outcomes(marks, np.zeros(len(effects), dtype=object), np.array(effects, dtype=object))


def search(outcomes, limits, rounds, multipliers=None):
    multipliers = multipliers or [Fraction(0)] * len(limits)
    found = CountSearch(outcomes, limits, rounds, multipliers, Deadline())
    return found.cheapest(sum(limits), lambda: None)


@pytest.fixture
def mip_alone(monkeypatch):
    monkeypatch.setattr(exhaustion, "MAX_ROUNDS", 0)


@pytest.mark.parametrize("grounds", ["exact", "solver"])
@pytest.mark.parametrize("seed", range(12))
def test_any_multipliers_lead_to_the_cheapest_counts(seed, grounds, request):
    if grounds == "solver":
        request.getfixturevalue("mip_alone")
    rng = np.random.default_rng(seed)
    marks = rng.permutation(list(product([0, 1], repeat=4)))[:8].astype(np.int8)
    effects = rng.integers(-20, 20, (3, 4))
    costs = marks @ effects.T
    limits = (3 * costs.mean(axis=0)).astype(int).tolist()
    sums = [sum(choice) for choice in combinations_with_replacement(costs, 3)]
    least = min((each.sum() for each in sums if (each <= limits).all()), default=None)

    multipliers = [Fraction(int(top), 3) for top in rng.integers(0, 4, 3)]
    finding = search(outcomes_of(marks, effects.tolist()), limits, 3, multipliers)
    assert (finding.counts and (finding.counts @ costs).sum()) == least
    assert finding.grounds in ("exact", grounds)


def test_tallies_that_only_fractions_reach_are_not_a_solution(mip_alone):
    outcomes = outcomes_of(EVEN, np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int)]).tolist())
    assert search(outcomes, [1, 1, 1, -1, -1, -1], 2) == Finding(None, "solver")


def test_counts_that_the_solver_gets_wrong_are_dropped(mip_alone, monkeypatch):
    monkeypatch.setattr(Lattice, "point", lambda *_: np.array([2, 2, 0], dtype=object))
    monkeypatch.setattr(
        "fairopt.scheduling.rotas.counts.search.branch", lambda *_: Answer([0, 0, 0], final=True)
    )
    assert search(outcomes_of(EVEN, [[1, 0, 0], [0, 1, 0]]), [1, 5], 2) == Finding(None, None)


def test_a_lattice_loses_no_point_and_starts_in_its_region():
    lattice = Lattice.around([[1000, 1001], [0.01, 0]], [50_000, 0])
    (a, b), (c, d) = lattice.basis
    assert abs(a * d - b * c) == 1
    assert abs(lattice.origin @ [1000, 1001] - 50_000) <= 1


def test_the_solver_finds_the_best_integer_point():
    rows = [
        FloatConstraint(0, [1, 0], 9),
        FloatConstraint(0, [0, 1], 9),
        FloatConstraint(None, [3, 5], 14.5),
    ]
    answer = branch(lambda: MixedProgram([-4, -7], rows, 0, whole=True), Deadline())
    assert answer == Answer([3, 1], final=True)


def market_split():
    """Too hard for branch and bound to settle."""
    rows = [
        FloatConstraint(sum(r) // 2, r, sum(r) // 2)
        for r in np.random.default_rng(0).integers(0, 100, (6, 50)).tolist()
    ]
    rows += [FloatConstraint(0, unit, 1) for unit in np.eye(50).tolist()]
    return MixedProgram([1] * 50, rows, 0, whole=True)


def test_a_solver_stopped_by_the_deadline_claims_nothing():
    assert branch(market_split, Deadline.after(0.2)) == Answer(None, final=False)


def test_ctrl_c_stops_the_solver():
    before = set(threading.enumerate())
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        branch(market_split, Deadline())
    signal.signal(signal.SIGINT, handler)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
