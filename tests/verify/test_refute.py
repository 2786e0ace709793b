from fractions import Fraction as F
from itertools import count, pairwise

import numpy as np
import pytest

import fairopt
from fairopt import InputError
from tests import brute


def first_come(instance, rng):
    return range(len(instance.sizes))


def coverage_after(instances, *arguments, **settings):
    """Stops a search, which must last for so many instances, as Ctrl-C would."""
    seen = []

    def progress(coverage):
        seen.append(coverage)
        if len(seen) == instances:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fairopt.refute(*arguments, **settings, time_limit=None, progress=progress)
    return seen[-1]


def test_it_finds_that_the_pareto_mechanism_is_not_optimal():
    result = fairopt.refute("pareto")
    # A^0 costs (4 + 5)/2. Running the short job first with probability 3/4 costs 17/4.
    assert (result.sizes, result.verdict) == ((1, 2), "suboptimal")
    assert (result.mechanism.cost, result.optimum.cost) == (F(9, 2), F(17, 4))


def test_it_finds_that_smiths_rule_is_not_fair():
    result = fairopt.refute("smith", "fair", eps=0.1)
    sizes = result.sizes
    assert (len(sizes), result.verdict) == (2, "unfair")
    assert not brute.is_fair(brute.finishes(sizes, [[0, 1]]), brute.baselines(sizes), F(1, 10))


def test_it_finds_that_the_block_mechanism_is_unfair_against_balanced():
    result = fairopt.refute("pareto", "fair", machines=2, baseline="balanced")
    times = brute.block_mechanism_times(result.sizes, 2, F(1, 10))
    assert (len(result.sizes), result.verdict) == (3, "unfair")
    assert not brute.is_fair(times, brute.baselines(result.sizes, 2, "balanced"), F(1, 10))


def test_it_tries_the_jobs_in_other_orders_for_a_rule_that_sees_them():
    # The last job is late by (D − d)/(D + d), which is over 0.6 once the other is 4 times as long.
    assert fairopt.refute(first_come, "fair", eps=0.6).sizes == (1, 0)


def test_a_claim_may_be_a_function_and_the_counterexample_is_shrunk():
    def claim(result):
        return min(result.sizes) == 0 or result.mechanism.eps < F(999, 1000)

    # Sizes x, 1 give x/(x + 2), which reaches 0.999 at 1,998.
    assert fairopt.refute(first_come, claim, max_jobs=2, time_limit=None).sizes == (1998, 1)


def test_a_listed_lottery_is_tried_on_its_own_number_of_jobs():
    result = fairopt.refute([(1, [0, 1, {2, 3, 4, 5, 6, 7}])], "fair")
    assert (result.jobs, result.verdict) == (8, "unfair")


@pytest.mark.parametrize(
    ("mechanism", "claim", "machines"),
    [("optimal", "optimal", 1), ("pareto", "fair", 1), ("optimal", "optimal", 2)],
)
def test_a_true_claim_has_no_counterexample(mechanism, claim, machines):
    covered = coverage_after(200, mechanism, claim, machines=machines, max_jobs=3)
    assert (covered.tried, covered.found) == (200, False)


def test_a_search_of_single_jobs_with_no_time_limit_ends(monkeypatch):
    monkeypatch.setattr("fairopt.verify.search.UNTIMED_ROUNDS", 1)  # All of them take long.
    assert fairopt.refute("random", "fair", max_jobs=1, time_limit=None) is None


def test_the_time_limit_stops_a_rule_in_the_middle_of_its_branches(monkeypatch):
    ticks, runs = count(), []
    monkeypatch.setattr("time.monotonic", lambda: next(ticks))

    def slow(instance, rng):
        runs.append(rng.randrange(100_000))
        return [set(range(len(instance.sizes)))]

    assert fairopt.refute(slow, "fair", time_limit=50) is None
    assert 0 < len(runs) < 100


def test_instances_with_too_many_branches_are_counted_apart():
    def rule(instance, rng):
        rng.randrange(1 if len(instance.sizes) < 4 else 10**30)
        return set(range(len(instance.sizes)))

    covered = coverage_after(300, rule, "fair")
    assert (covered.most_jobs, covered.unsettled > 0, covered.found) == (3, True, False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mechanism": lambda i, rng: [0], "claim": "fair"}, "On sizes 0, 1: .*leaves out job 1"),
        (
            {"mechanism": lambda i, rng: np.argsort([1 / s for s in i.sizes]), "claim": "fair"},
            "(?s)On sizes 0, 1: .*ZeroDivisionError.*tries single jobs and sizes of 0",
        ),
        ({"mechanism": lambda i, rng: rng.randrange(10**30)}, "On sizes 1: .*too many to follow"),
        ({"claim": "good"}, "claim must be one of optimal, fair"),
        ({"claim": lambda result: result.verdict}, "True or False"),
        ({"mechanism": first_come, "claim": "fair", "eps": None}, "Give eps"),
        ({"max_jobs": 0}, "max_jobs"),
        ({"machines": 0}, "^machines"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fairopt.refute(**{"mechanism": "pareto", **arguments})


def unfair_when(condition, exactly):
    """Random order but for a planted fault. In floats, the fault has no cells to be found in."""

    def rule(instance, rng):
        sizes = instance.sizes if exactly else [float(size) for size in instance.sizes]
        jobs = range(len(sizes))
        return sorted(jobs, key=lambda job: -sizes[job]) if condition(sizes) else set(jobs)

    return rule


def six_close(sizes):
    distinct = len(sizes) == 6 and all(a < b for a, b in pairwise(sorted(sizes)))
    return distinct and max(sizes) < 2 * min(sizes)


@pytest.mark.parametrize("exactly", [True, False])
@pytest.mark.parametrize(
    ("condition", "jobs"),
    [
        (lambda sizes: max(sizes) < 1, 2),
        (lambda sizes: 0 < 10**9 * min(sizes) < max(sizes), 2),
        (lambda sizes: 0 < 10**18 * min(sizes) < max(sizes), 2),
        (six_close, 6),
        (lambda sizes: len(sizes) == 8, 8),
    ],
)
def test_a_planted_fault_is_found(condition, jobs, exactly):
    found = fairopt.refute(unfair_when(condition, exactly), "fair", time_limit=None)
    assert (found.verdict, found.jobs) == ("unfair", jobs)
    assert condition(found.sizes)


@pytest.mark.parametrize("claim", ["fair", lambda result: result.verdict != "unfair"])
def test_the_cells_lead_to_a_fault_that_no_search_would_meet(claim):
    rule = unfair_when(lambda sizes: list(sizes[:2]) == [F(22, 7), 1234], exactly=True)
    assert fairopt.refute(rule, claim, time_limit=None).sizes == (F(22, 7), 1234)


def test_a_rule_that_reads_weights_is_tried_with_them():
    def rule(instance, rng):
        jobs = range(len(instance.sizes))
        return jobs if instance.weights[0] > 3 * instance.weights[-1] > 0 else set(jobs)

    found = fairopt.refute(rule, "fair", time_limit=None)
    assert (found.sizes, found.weights, found.verdict) == ((1, 0), (4, 1), "unfair")


def test_the_search_says_what_it_covered():
    def rule(instance, rng):
        order = sorted(range(len(instance.sizes)), key=instance.sizes.__getitem__)
        return set(order)

    # Sorting 5 jobs has 120 cells, and sorting 6 has too many.
    covered = coverage_after(400, rule, "fair", max_jobs=7)
    assert not covered.found
    assert (covered.proved_jobs, covered.proved_rising_jobs, covered.most_jobs) == (5, 7, 7)
    assert covered.weighted == 0 < covered.least_size < 1e-9 < 1e12 < covered.greatest_size
