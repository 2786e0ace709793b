"""Mechanisms of the user's, against expectations worked out by brute force and without `rng`."""

import json
from fractions import Fraction as F
from itertools import permutations, product
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fairopt
from fairopt import InputError
from tests import brute

SIZES = st.lists(
    st.integers(1, 9) | st.fractions(F(1, 4), 50, max_denominator=4), min_size=1, max_size=4
)


def tickets(instance, rng):
    waiting, order = list(range(len(instance.sizes))), []
    while waiting:
        [job] = rng.choices(waiting, [1 / instance.sizes[job] for job in waiting])
        waiting.remove(job)
        order.append(job)
    return order


def tickets_by_hand(sizes):
    def chance(order):
        shares = [1 / F(sizes[job]) for job in order]
        return prod(share / sum(shares[place:]) for place, share in enumerate(shares))

    return [(chance(order), [order]) for order in permutations(range(len(sizes)))]


def scattered(instance, rng):
    machines = [set() for _ in range(instance.machines)]
    for job in range(len(instance.sizes)):
        rng.choice(machines).add(job)
    return machines


def first_then_shuffle(instance, rng):
    rest = list(range(1, len(instance.sizes)))
    rng.shuffle(rest)
    return [0, *rest]


def checked(result, folder):
    result.write_certificate(folder / "proof.json")
    return fairopt.check(folder / "proof.json")


@given(sizes=SIZES, weighted=st.booleans())
def test_lottery_scheduling_has_the_expectations_of_the_product_formula(sizes, weighted, tmp_path):
    weights = [job % 3 if weighted else 1 for job in range(len(sizes))]
    times = brute.expected(sizes, tickets_by_hand(sizes))
    for mechanism in (tickets, tickets_by_hand(sizes)):
        result = fairopt.certify(sizes, mechanism=mechanism, weights=weights if weighted else None)
        assert list(result.mechanism.completion_times) == times
        assert result.mechanism.cost == sum(w * t for w, t in zip(weights, times, strict=True))
        assert result.eps == brute.own_fairness(times, brute.baselines(sizes))
        assert (result.mechanism.name, list(result.sizes)) == ("custom", sizes)
    assert checked(result, tmp_path).verdict == result.verdict


@given(sizes=SIZES, machines=st.integers(2, 3))
def test_scattering_jobs_into_sets_is_the_independent_baseline(sizes, machines, tmp_path):
    result = fairopt.certify(sizes, 0, mechanism=scattered, machines=machines, method="bounds")
    assert list(result.mechanism.completion_times) == brute.baselines(sizes, machines)
    assert checked(result, tmp_path).verdict == result.verdict != "unfair"


def test_a_set_is_a_shuffle_and_a_rule_sees_the_jobs_in_the_order_given():
    sizes = [5, 1, 5, 0, 2]
    for rule in (first_then_shuffle, lambda *_: [0, {1, 2, 3, 4}]):
        times = fairopt.certify(sizes, mechanism=rule).mechanism.completion_times
        assert list(times) == brute.priority_times(sizes, [(0,), (1, 2, 3, 4)])


def test_a_set_is_judged_exactly_at_any_size(tmp_path):
    jobs = 5000
    result = fairopt.certify([1] * jobs, mechanism=lambda *_: [0, 1, set(range(2, jobs))])
    assert result.mechanism.eps == F(jobs + 3, jobs + 1) - 1
    assert checked(result, tmp_path).verdict == "optimal"


@pytest.mark.parametrize(
    "schedule",
    [
        range(3),
        np.arange(3),
        np.arange(3).reshape(1, 3),
        [np.int32(0), {np.uint8(1)}, set(), frozenset([2])],
        ((0, 1, 2),),
        [range(3), []],
        {0: "", 1: "", 2: ""}.keys(),
    ],
    ids=repr,
)
def test_an_order_may_be_written_in_many_ways(schedule):
    for mechanism in (lambda *_: schedule, [(1, schedule)], lambda *_: iter(schedule)):
        assert fairopt.certify([3, 1, 2], mechanism=mechanism).mechanism.cost == 3 + 4 + 6


def test_a_rule_is_told_the_instance_exactly():
    seen = set()

    def rule(instance, rng):
        seen.add((instance.sizes, instance.weights, instance.machines, instance.eps))
        return [[1, 0]]

    fairopt.certify([0.1, 2], mechanism=rule, machines=2)
    fairopt.certify([1, 2], "5%", mechanism=rule, weights=[3, 0.5])
    assert seen == {((F(1, 10), 2), (1, 1), 2, None), ((1, 2), (3, F(1, 2)), 1, F(1, 20))}


@pytest.mark.parametrize(
    ("first", "verdict"), [(F(3, 4), "optimal"), ("0.74", "suboptimal"), (0.76, "unfair")]
)
def test_the_verdict_turns_at_the_cap(first, verdict):
    # Job 1 expects 2 + p against a baseline of 5/2, so p = 3/4 is the most that ε = 0.1 allows.
    lottery = [(first, [0, 1]), (1 - F(str(first)), [1, 0]), (0, [1, 0])]
    assert fairopt.certify([1, 2], 0.1, mechanism=lottery).verdict == verdict


@pytest.mark.parametrize(
    ("schedule", "machines", "message"),
    [
        ([0, 1], 1, "leaves out job 2"),
        ([], 1, "leaves out job 0"),
        ([0, {0, 1, 2}], 1, "repeats job 0"),
        ([[0, 1], [1, 2]], 2, "repeats job 1"),
        ([1, 2, 3], 1, "has job 3, but the jobs are positions 0 to 2"),
        ([0, 1, -1], 1, "has job -1"),
        ([0, True, 2], 1, "True in place of a job"),
        ([0, 1.0, 2], 1, "1.0 in place of a job"),
        ([0, [1, 2]], 1, "Write a group as a set"),
        ([[0], [1, 2]], 1, "2 orders for 1 machine"),
        ([0, 1, 2], 2, "is one order, but there are 2 machines"),
        (None, 1, "rng.shuffle and list.sort return None"),
        ("012", 1, "is not a list of jobs"),
        ({0: [0, 1, 2]}, 1, "is not a list of jobs"),
    ],
)
def test_a_bad_schedule_is_refused_however_unlikely(schedule, machines, message):
    def rule(instance, rng):
        return schedule if rng.random() < 1e-30 else [[0, 1, 2]]

    for mechanism, judge in product(
        (rule, [(0, schedule), (1, [[0, 1, 2]])]), (fairopt.certify, fairopt.schedule)
    ):
        with pytest.raises(InputError, match=message):
            judge([1, 2, 3], mechanism=mechanism, machines=machines)


@pytest.mark.parametrize(
    ("mechanism", "message"),
    [
        ([(0.5, [0, 1]), (0.4, [1, 0])], "sum to 0.9, not to 1"),
        ([(1 / 3, [0, 1])] * 3, r"sum to 1 - 1e-16, not to 1.*Fraction\(1, 3\)"),
        ([], "sum to 0"),
        ([(-1, [0, 1]), (2, [1, 0])], "entry 0: the probability -1 is not from 0 to 1"),
        ([(float("nan"), [0, 1])], "not a finite number"),
        ([([0, 1], 1)], r"not a pair \(probability, schedule\)"),
        ([0, 1], "not a pair"),
        ([{"probability": 0.5, "probability_exact": "1", "schedule": [0, 1]}], "differ"),
        ([{"probability": 1, "schedule": [[[0, 1, 1]]]}], "repeats job 1"),
        ([{"schedule": [0, 1]}], "needs the keys"),
        (lambda instance, rng: instance.eps * 2, "no eps was given"),
        (7, "must be a name, a function"),
        (lambda instance: [0, 1], "must take two arguments"),
        (lambda instance, rng: instance.sizes.sort(), "changes its input.*\n.*\n.*sizes.sort"),
        (lambda instance, rng: rng.shuffle(instance.sizes), "changes its input"),
        (lambda instance, rng: setattr(instance, "eps", 1), "changes its input"),
    ],
)
def test_a_bad_mechanism_is_refused(mechanism, message):
    with pytest.raises(InputError, match=message):
        fairopt.certify([2, 1], mechanism=mechanism)


def test_too_many_branches_point_to_sets_and_can_still_be_drawn():
    sizes = range(1, 41)
    with pytest.raises(InputError, match=r"more than 250,000 branches.*set\(rest\)"):
        fairopt.certify(sizes, mechanism=tickets)
    draw = fairopt.schedule(sizes, mechanism=tickets, seed=1)
    assert sorted(draw.schedule[0]) == list(range(40))
    assert {times.expected for times in draw.times} == {None}
    assert json.loads(json.dumps(draw.to_json()))["times"][0]["expected_exact"] is None


def test_delaying_a_job_whose_baseline_is_0_is_never_called_fair():
    settings = {"mechanism": [(1, [[1, 0]])], "machines": 2, "baseline": "balanced"}
    with pytest.raises(InputError, match="unfair at every ε: job 0"):
        fairopt.certify([0, 1], **settings)
    assert fairopt.schedule([0, 1], **settings).unfair_to == 0


def test_a_draw_keeps_equal_jobs_apart_as_the_rule_does():
    draws = [fairopt.schedule([1, 1, 1], mechanism=first_then_shuffle, seed=s) for s in range(12)]
    assert {tuple(draw.schedule[0]) for draw in draws} == {(0, 1, 2), (0, 2, 1)}
    assert [times.expected for times in draws[0].times] == [1, F(5, 2), F(5, 2)]
