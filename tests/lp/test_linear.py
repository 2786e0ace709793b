from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fairopt
from fairopt.lp.linear import relaxation
from fairopt.lp.solve import unconstrained
from tests.lp.models import boxes, dot


@pytest.fixture
def checked(tmp_path):
    """Insist that the checker accepts a solution's certificate, with the same numbers."""

    def check(solution):
        solution.write_certificate(tmp_path / "proof.json")
        claim = fairopt.check(tmp_path / "proof.json")
        assert (claim.cost, claim.lower_bound) == (solution.cost, solution.lower_bound)
        assert (claim.status, solution.grounds) == (solution.status, "exact")
        return claim

    return check


def assert_best(box, caps, solution):
    """The lottery is fair and the multipliers prove it cheapest, by the list of all outcomes."""
    shares, outcomes = zip(*solution.lottery, strict=True)
    places = [box.points.index(tuple(outcome[name] for name in box.names)) for outcome in outcomes]
    means = [dot(shares, costs) for costs in zip(*(box.table[i] for i in places), strict=True)]
    assert (sum(shares), min(shares) > 0, list(solution.expected)) == (1, True, means)
    assert all(mean <= cap for mean, cap in zip(means, caps, strict=True))
    assert min(solution.multipliers) >= 0
    least = min(sum(costs) + dot(solution.multipliers, costs) for costs in box.table)
    assert sum(means) == solution.cost == solution.lower_bound
    assert solution.cost == least - dot(solution.multipliers, caps)


@given(boxes(), st.sampled_from([0, Fraction(1, 10**14), Fraction(1, 10)]))
def test_the_optimum_is_that_of_all_integer_points(checked, box, eps):
    solution = fairopt.solve(box.problem(box.means()), eps)
    assert_best(box, [mean + eps * abs(mean) for mean in box.means()], solution)
    checked(solution)


@given(boxes(), st.integers(2, 6))
def test_tight_caps_end_in_a_proof_either_way(checked, box, part):
    caps = [sorted(costs)[len(costs) // part] for costs in zip(*box.table, strict=True)]
    try:
        solution = fairopt.solve(box.problem(caps), 0)
    except fairopt.Infeasible as error:
        weights = error.weights
    else:
        assert_best(box, caps, solution)
        checked(solution)
        return
    assert min(weights) >= 0
    assert min(dot(weights, costs) for costs in box.table) > dot(weights, caps)


@given(boxes())
def test_best_and_the_unconstrained_optimum_are_exact(box):
    problem = box.problem(box.means())
    weights = [1 + Fraction(agent, 10**30) for agent in problem.agents]
    least = min(dot(weights, costs) for costs in box.table)
    assert dot(weights, problem.costs(problem.best(weights))) == least
    free = unconstrained(problem)
    assert free.cost == free.lower_bound == min(map(sum, box.table))


@given(boxes())
def test_the_answer_is_exact_when_floats_give_no_help(checked, monkeypatch, box):
    monkeypatch.setattr(relaxation.Relaxation, "run", lambda self, deadline=None: float("nan"))
    monkeypatch.setattr(relaxation.Relaxation, "solve_mip", lambda *_: (None, False))
    solution = fairopt.solve(box.problem(box.means()), 0)
    assert_best(box, box.means(), solution)
    checked(solution)
