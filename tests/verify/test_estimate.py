"""`samples`: the intervals against expectations that are known exactly."""

import json
import random
from fractions import Fraction as F

import numpy as np
import pytest

import fairopt
from fairopt import InputError
from models import rules
from tests import brute

SIZES = [1, 2, 4, 9]


def clocks(instance, rng):
    """The order in which exponential clocks ring is that of lottery scheduling."""
    return sorted(range(len(instance.sizes)), key=lambda j: rng.expovariate(1 / instance.sizes[j]))


def own_clocks(instance, rng, generator=np.random.default_rng(0)):  # noqa: B008
    return np.argsort(generator.exponential(np.array(instance.sizes, dtype=float)))


def holds(estimate, exact):
    cost, eps = estimate.cost, estimate.eps
    return cost[0] <= exact.mechanism.cost <= cost[1] and eps[0] <= exact.mechanism.eps <= eps[1]


@pytest.mark.parametrize("rule", [clocks, own_clocks])
@pytest.mark.parametrize("weights", [None, [3, 0, 1, "1/2"], [0] * 4])
def test_a_rule_that_cannot_be_followed_is_estimated(rule, weights):
    with pytest.raises(InputError, match="samples=10_000, or --samples"):
        fairopt.certify(SIZES, 0.1, mechanism=rule)
    exact = fairopt.certify(SIZES, 0.1, mechanism=rules.tickets, weights=weights)
    result = fairopt.certify(SIZES, 0.1, mechanism=rule, weights=weights, samples=2000)
    assert (result.grounds, result.verdict, result.saving) == ("sampled", "undecided", 0)
    assert (exact.grounds, exact.estimate) == ("proved", None)
    assert holds(result.estimate, exact)
    assert result.estimate.cost[1] <= 1.25 * result.estimate.cost[0]
    assert result.estimate.eps[1] < result.estimate.eps[0] + 0.1
    assert result.optimum.cost == result.optimum.lower_bound == exact.optimum.cost


@pytest.mark.parametrize("baseline", ["independent", "balanced"])
def test_groups_and_machines_are_estimated(baseline):
    settings = {"mechanism": rules.two_choices, "machines": 3, "baseline": baseline}
    result = fairopt.certify([5, 0, 3, 3, 8], 0, samples=1000, **settings)
    exact = fairopt.certify([5, 0, 3, 3, 8], 0, **settings)
    assert holds(result.estimate, exact)
    means = np.array(result.mechanism.completion_times, dtype=float)
    assert means == pytest.approx(np.array(exact.mechanism.completion_times, dtype=float), abs=0.3)


def test_the_intervals_allow_for_a_bad_schedule_too_rare_to_be_seen():
    def rule(instance, rng):
        return [1, 0] if rng.random() < 0.01 else [0, 1]

    exact = fairopt.certify([0, 1], mechanism=rule)
    estimates = [fairopt.certify([0, 1], mechanism=rule, samples=50, seed=s) for s in range(20)]
    assert any(result.mechanism.completion_times[0] == 0 for result in estimates)
    assert all(holds(result.estimate, exact) for result in estimates)


def test_the_fairest_rule_is_not_made_to_look_unfair_by_its_unluckiest_job():
    result = fairopt.certify(
        range(1, 2001),
        mechanism=lambda i, rng: np.random.default_rng(rng.getrandbits(32)).permutation(2000),
        samples=300,
    )
    assert result.estimate.eps[0] == 0 < result.estimate.eps[1] == result.eps


def test_the_margin_is_that_of_the_empirical_bernstein_bound():
    result = fairopt.certify([1, 3], mechanism=rules.first_come, samples=1001)
    # No variance, and the cost lies from 5 to 7. It gets half of the 1%, on two sides.
    margin = 7 * 2 * np.log(4 / 0.005) / (3 * 1000)
    assert result.estimate.cost == (5, pytest.approx(5 + margin, abs=1e-5))


def test_a_rule_that_remembers_its_first_draw_is_sampled_afresh():
    cache = {}

    def rule(instance, rng):
        return cache.setdefault("order", rng.sample(range(4), 4))

    low, high = fairopt.certify(SIZES, mechanism=rule, samples=1000).estimate.cost
    assert high - 4 < low < sum(brute.baselines(SIZES)) < high


def test_a_seed_fixes_the_estimate_and_rng_is_a_whole_generator():
    seen = []

    def rule(instance, rng):
        seen.append(type(rng))
        return clocks(instance, rng)

    first, again, other = (
        fairopt.certify(SIZES, mechanism=rule, samples=200, seed=seed).estimate for seed in "aab"
    )
    assert first == again != other
    assert seen == [random.Random] * 600


def test_an_estimate_has_json_and_no_certificate(tmp_path):
    result = fairopt.certify(SIZES, 0.1, mechanism=clocks, samples=100)
    answer = json.loads(json.dumps(result.to_json()))
    assert answer["grounds"] == "sampled"
    assert tuple(map(F, answer["estimate"]["cost_exact"])) == result.estimate.cost
    with pytest.raises(InputError, match="no certificate"):
        result.write_certificate(tmp_path / "proof.json")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"samples": 1}, "samples must be a whole number from 2"),
        ({"mechanism": "pareto"}, "needs no estimate"),
        ({"seed": 0.5}, "seed must be"),
        ({"mechanism": lambda i, rng: [0]}, "leaves out job 1"),
        ({"machines": 2, "baseline": "balanced"}, "has the baseline 0"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fairopt.certify([0, 1], **{"mechanism": rules.first_come, "samples": 10, **arguments})
