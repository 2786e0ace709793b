"""Cuts and safe bounds, against all the points of small models."""

import math
import random
import signal
from fractions import Fraction
from itertools import product

import numpy as np
import pulp
import pytest

import fairopt
from fairopt.deadline import Deadline, stopping_at_ctrl_c
from fairopt.lp.linear.cuts.gomory import gomory_cut
from fairopt.lp.linear.relaxation import Relaxation
from fairopt.lp.linear.safe_bounds import ScaledObjective, safe_bound
from fairopt.lp.model import Constraint, FeasibleRegion, LinearExpression, dot
from tests.lp.models import machines


def random_region(rng, size):
    rows = [{i: rng.randint(-size, size) or 1 for i in range(3)} for _ in range(2)]
    constraints = [Constraint(terms, None, Fraction(rng.randint(0, 2 * size), 2)) for terms in rows]
    return FeasibleRegion([-1, 0, 0], [2, 3, Fraction(3, 2)], [True, True, False], constraints)


@pytest.mark.parametrize("size", [9, 10**9])
def test_a_gomory_cut_from_any_sum_keeps_every_outcome(size):
    rng, cuts = random.Random(size), 0
    grid = product(range(-1, 3), range(4), [Fraction(k, 4) for k in range(7)])
    points = [dict(enumerate(values)) for values in grid]
    for _ in range(60):
        region, weights = random_region(rng, size), {0: rng.randint(-5, 5), 1: rng.randint(1, 5)}
        sides = np.array([rng.random() < 0.5 for _ in range(3)])
        if cut := gomory_cut(region, weights, rng.randint(2, size), sides, [True, True]):
            terms, lower, _ = cut.constraint
            assert all(dot(terms, point) >= lower for point in points if region.contains(point))
            cuts += 1
    assert cuts > 30


def test_rounding_a_big_m_constraint_gives_the_implied_bound():
    # From x + z ≤ 1000·y with x at its upper bound, the cut is x ≤ y.
    big_m = Constraint({0: 1, 1: 1, 2: -1000}, None, 0)
    region = FeasibleRegion([0] * 3, [1] * 3, [False, False, True], [big_m])
    cut = gomory_cut(region, {0: 1}, 1000, [True, False, True], [True])
    assert cut.constraint == ({0: -1, 2: 1}, 0, None)


@pytest.mark.parametrize("size", [9, 10**17])
def test_a_safe_bound_is_just_below_what_its_duals_prove_exactly(size):
    rng = random.Random(size)
    for _ in range(100):
        region = random_region(rng, size)
        objective = LinearExpression({i: rng.randint(1, size) for i in range(3)}, 5, 7)
        relaxation, scale = Relaxation(region), ScaledObjective(objective, 3)
        duals = np.array([rng.uniform(-3, 1), rng.uniform(-3, 1)])
        bound, short = safe_bound(relaxation, scale.costs, duals)
        proved = region.dual_bound(objective, short.exact(scale.exponent, relaxation.exponents))
        assert scale.real(bound) <= proved <= scale.real(bound + 1e-9)


def test_a_big_m_model_with_only_numbers_for_a_baseline_is_proved(tmp_path):
    # One of six sites on a line opens, and each client pays its distance to it.
    model, sites = pulp.LpProblem(), range(6)
    is_open = [model.add_variable(f"open_{site}", cat="Binary") for site in sites]
    serves = [[model.add_variable(f"x_{site}_{one}", 0) for one in sites] for site in sites]
    model += pulp.lpSum(is_open) == 1
    for one in sites:
        model += pulp.lpSum(row[one] for row in serves) == 1
        model += pulp.lpSum(serves[one]) <= 10**6 * is_open[one]
    costs = [pulp.lpSum(abs(site - one) * serves[site][one] for site in sites) for one in sites]
    # The first client may pay only 1. Site 1 costs 11 in all, and no mixture with that mean less.
    solution = fairopt.solve(fairopt.LinearProblem(model, costs, [1] + [9] * 5), 0)
    solution.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json")[-2:] == (11, 11)


def test_a_mechanisms_verdict_is_in_its_certificate(tmp_path):
    problem = machines(7, 3)
    for lottery, verdict in [
        (problem.fair_lottery(), "suboptimal"),
        (fairopt.solve(problem, 0.02).lottery, "optimal"),
        (fairopt.solve(problem, 10).lottery, "unfair"),
    ]:
        result = fairopt.certify(problem, 0.02, mechanism=list(lottery))
        result.write_certificate(tmp_path / "proof.json")
        claim = fairopt.check(tmp_path / "proof.json")
        assert (claim.verdict, claim.mechanism_cost) == (verdict, result.mechanism.cost)


def test_ctrl_c_leaves_a_certified_result_and_the_solvers_own_bound(tmp_path, request):
    # A process that was started in the background ignores Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    problem = machines(12, 3)

    def interrupt_at_a_solver_bound(progress):
        if progress.solver_bound is not None and not interruption.happened:
            signal.raise_signal(signal.SIGINT)

    with stopping_at_ctrl_c() as interruption:
        solution = fairopt.solve(problem, 0.02, progress=interrupt_at_a_solver_bound)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert Deadline().remaining == math.inf
    solution.write_certificate(tmp_path / "proof.json")
    claim = fairopt.check(tmp_path / "proof.json")
    assert claim.status == "feasible"
    assert claim.lower_bound < solution.solver_bound <= claim.cost
    assert solution.solver_bound <= fairopt.solve(problem, 0.02).cost + 1e-6
