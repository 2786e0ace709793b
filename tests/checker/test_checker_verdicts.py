"""The verdict, as the checker and `certify` each derive it from the same numbers."""

from fractions import Fraction
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

import fairopt
from fairopt import checker
from fairopt.verify import cases


@pytest.mark.parametrize(
    ("own_fairness", "cost", "verdict"),
    [
        # ε is 5, and the optimum is from 10 to 12.
        ((5, 5), (10, 10), "optimal"),
        ((0, 4), (8, 9), "optimal"),
        ((6, 6), (10, 10), "unfair"),
        ((6, 7), (13, 13), "unfair"),
        ((5, 6), (10, 10), "undecided"),
        ((5, 5), (10, 11), "undecided"),
        ((5, 5), (11, 11), "undecided"),
        ((5, 5), (12, 13), "undecided"),
        ((5, 5), (13, 13), "suboptimal"),
        ((5, 6), (13, 14), "suboptimal"),
    ],
)
def test_a_verdict_holds_across_the_whole_of_each_interval(own_fairness, cost, verdict):
    judged = checker.CostAndFairness(cost[1], cost[0], own_fairness[1], own_fairness[0])
    assert checker.verdict_of(5, judged, 12, 10) == verdict

    optimum = SimpleNamespace(bound=SimpleNamespace(value=10), cost=12)
    case = cases.Case(5, None, SimpleNamespace(assessment=judged), optimum)
    assert case.verdict == verdict


@pytest.mark.parametrize(
    ("eps", "used", "verdict"),
    [(None, Fraction(1, 8), "suboptimal"), (0, 0, "unfair"), (1, 1, "suboptimal")],
)
def test_certify_and_the_checker_judge_at_the_same_eps(eps, used, verdict, tmp_path):
    result = fairopt.certify([1, 2, 3], eps, k=1, method="closed-form")
    result.write_certificate(tmp_path / "proof.json")
    claim = checker.check(tmp_path / "proof.json")
    assert (claim.eps, claim.verdict) == (result.eps, result.verdict) == (used, verdict)


def test_without_eps_a_mechanism_is_judged_at_the_fairness_that_is_proved():
    lottery = SimpleNamespace(assessment=checker.CostAndFairness(9, 9, eps=6, eps_lower_bound=5))
    mechanism = SimpleNamespace(lottery=lambda instance, eps: lottery)
    assert cases.judge(None, mechanism, None, Mock()).eps == 6
