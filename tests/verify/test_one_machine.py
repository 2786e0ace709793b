import datetime
import pickle
import subprocess
import sys
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairopt
from tests import brute
from tests.reference import REFERENCE
from tests.strategies import allowances, batches, weighted_batches

METHODS = ["enumerate", "columns", "closed-form", "bounds"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("row", REFERENCE["one_machine"], ids=lambda r: f"{r['sizes']}-{r['k']}")
def test_every_method_gives_the_reference_values(row, method):
    result = fairopt.certify(row["sizes"], k=row["k"], method=method)
    assert result.eps == Fraction(row["eps"])
    assert result.mechanism.cost == Fraction(row["mechanism"])
    assert result.optimum.cost == result.optimum.lower_bound == Fraction(row["optimum"])
    assert result.verdict == row["verdict"]


@pytest.mark.parametrize("row", REFERENCE["files"], ids=lambda row: row["file"])
def test_real_logs_give_the_reference_values_and_a_valid_certificate(row, data, tmp_path):
    size = row["arguments"][1] if row["arguments"] else None
    result = fairopt.certify(fairopt.read_jobs(data / row["file"], size=size), row["eps"])
    assert (result.jobs, result.mechanism.k) == (row["jobs"], row["k"])
    assert result.unconstrained_cost == Fraction(row["unconstrained"])
    assert result.mechanism.cost == Fraction(row["mechanism"])
    result.write_certificate(tmp_path / "proof.json")
    claim = fairopt.check(tmp_path / "proof.json")
    assert claim.cost == claim.lower_bound == Fraction(row["optimum"])


@pytest.mark.parametrize("method", METHODS[:3])
@pytest.mark.parametrize("row", REFERENCE["weighted"], ids=lambda row: row["optimum"])
def test_every_method_gives_the_weighted_reference_values(row, method, request):
    if "file" in row:
        # Each instance of OR-Library's file is 40 sizes, 40 weights and 40 due dates.
        words = (request.getfixturevalue("data") / row["file"]).read_text().split()
        numbers = words[120 * row["instance"] :]
        row = row | {"sizes": numbers[:40], "weights": numbers[40:80]}
        method = method.replace("enumerate", "auto")
    found = fairopt.certify(row["sizes"], row["eps"], weights=row["weights"], method=method).optimum
    assert found.cost == found.lower_bound == Fraction(row["optimum"])


@settings(max_examples=200)
@given(weighted_batches(5), allowances)
def test_all_methods_agree_and_each_lottery_is_fair_and_checks(tmp_path, batch, eps):
    sizes, weights = batch
    methods = METHODS[:3] if weights else METHODS
    results = [fairopt.certify(sizes, eps, weights=weights, method=method) for method in methods]
    assert len({(r.optimum.cost, r.optimum.lower_bound, r.verdict) for r in results}) == 1
    baselines = brute.baselines(sizes)
    for result in results:
        times = brute.expected(sizes, result.optimum.lottery)
        assert brute.own_fairness(times, baselines) == result.optimum.eps <= eps
        assert tuple(times) == result.optimum.completion_times
        assert brute.cost(times, weights) == result.optimum.cost == result.optimum.lower_bound
        assert brute.cost(baselines, weights) == result.baseline_cost
        result.write_certificate(tmp_path / "proof.json")
        assert fairopt.check(tmp_path / "proof.json").verdict == result.verdict


@pytest.mark.parametrize(
    "sizes",
    [
        [1, 10**3, 10**6, 10**9, 10**12, 10**15],
        [1, 1, 2, 10**15, 10**15 + 1, 10**15 + 3],
        [10**14 + extra for extra in (0, 1, 2, 3, 5, 8)],
        ["1e-100", "3e-100", 1, "1e100", "2e100"],
        [0, 0, 0],
        [3, 1, 4, 1, 5, 9, 2, 6],
    ],
)
def test_the_program_is_exact_where_floats_are_not(sizes):
    for eps in ["1/20"] if len(sizes) == 8 else [0, "1e-16", "1/20", "1/3"]:
        costs = {fairopt.certify(sizes, eps, method=method).optimum.cost for method in METHODS}
        assert len(costs) == 1


@settings(max_examples=15)
@given(weighted_batches(30), allowances)
def test_column_generation_matches_the_closed_form_past_enumeration(batch, eps):
    sizes, weights = batch
    found = fairopt.certify(sizes, eps, weights=weights, method="columns").optimum
    known = fairopt.certify(sizes, eps, weights=weights, method="closed-form").optimum
    assert found.cost == found.lower_bound == known.cost
    assert len(found.lottery) <= len(sizes) + 1


@given(batches(40), allowances, st.randoms())
def test_shuffling_or_scaling_the_jobs_changes_no_verdict(sizes, eps, random):
    factor = Fraction(22, 7)
    changed = [size * factor for size in random.sample(sizes, len(sizes))]
    before = fairopt.certify(sizes, eps, method="closed-form")
    after = fairopt.certify(changed, eps, method="closed-form", weights=["1/3"] * len(sizes))
    assert (before.verdict, before.mechanism.k) == (after.verdict, after.mechanism.k)
    assert before.optimum.cost * factor / 3 == after.optimum.cost


@given(weighted_batches(5), st.lists(st.integers(0, 2), min_size=5, max_size=5))
def test_a_priority_mechanism_is_the_mean_over_its_orders(tmp_path, batch, levels):
    sizes, weights = batch
    priority = levels[: len(sizes)]
    groups = [[job for job, p in enumerate(priority) if p == level] for level in range(3)]
    times, baselines = brute.priority_times(sizes, groups), brute.baselines(sizes)
    result = fairopt.certify(sizes, priority=priority, weights=weights, method="closed-form")
    assert result.mechanism.completion_times == tuple(times)
    assert result.mechanism.cost == brute.cost(times, weights)
    assert result.eps == brute.own_fairness(times, baselines)
    worst = result.mechanism.worst_job
    assert times[worst] == (1 + result.eps) * baselines[worst]
    result.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").mechanism.cost == result.mechanism.cost


@settings(max_examples=120)
@given(weighted_batches(5), allowances)
def test_the_mechanism_for_eps_is_the_largest_k_that_is_fair(batch, eps):
    sizes, weights = batch
    jobs, baselines = brute.ratio_order(sizes, weights), brute.baselines(sizes)
    times = [brute.priority_times(sizes, [*zip(jobs[:k]), jobs[k:]]) for k in range(len(jobs))]
    k = max(k for k in range(len(jobs)) if brute.is_fair(times[k], baselines, eps))
    mechanism = fairopt.certify(sizes, eps, weights=weights, method="closed-form").mechanism
    assert (mechanism.k, mechanism.completion_times) == (k, tuple(times[k]))
    assert mechanism.cost == brute.cost(times[k], weights)
    assert mechanism.eps == brute.own_fairness(times[k], baselines)
    worst = mechanism.worst_job
    assert times[k][worst] == (1 + mechanism.eps) * baselines[worst]


def test_a_fair_k_is_found_beyond_an_unfair_one():
    # Own fairness is 5/113 at k = 2 and 9/209, which is less, at k = 3.
    assert fairopt.certify([2, 3, 4, 100], Fraction(9, 209)).mechanism.k == 3


def test_an_unfair_mechanism_names_the_job_hurt_most():
    result = fairopt.certify([3, 1, 2], 0.1, k=1)
    assert (result.verdict, result.mechanism.worst_job) == ("unfair", 2)


def test_series_that_are_not_aligned_are_refused():
    sizes, priority = pd.Series([3, 1, 2]), pd.Series([2, 1, 1])
    assert fairopt.certify(sizes, priority=priority).mechanism.cost == Fraction(21, 2)
    with pytest.raises(fairopt.InputError, match="different indexes"):
        fairopt.certify(sizes, priority=priority.sort_values())


def test_results_compare_by_value_and_survive_pickling():
    result = fairopt.certify([1, 2, 3], k=1)
    assert pickle.loads(pickle.dumps(result)) == result != fairopt.certify([1, 2, 3], k=2)


def test_dates_are_priorities():
    days = [datetime.date(2024, 1, day) for day in (9, 10, 2)]
    assert fairopt.certify([1, 2, 3], priority=days).mechanism.completion_times == (4, 6, 3)


def test_a_search_with_no_time_is_undecided_but_true(tmp_path):
    sizes = list(range(1, 41))
    result = fairopt.certify(sizes, 0, method="columns", time_limit=0)
    assert result.verdict == "undecided"
    assert result.optimum.lower_bound < result.optimum.cost == Fraction(sum(sizes) * 41, 2)
    result.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").verdict == "undecided"


def test_auto_enumerates_up_to_seven_jobs():
    assert [fairopt.certify([1] * n).method for n in (7, 8)] == ["enumerate", "closed-form"]


@pytest.mark.parametrize(
    ("sizes", "arguments", "optimum"),
    [([0.3, 0.1, 0.2], {"k": 1}, 335 / 320), ([1, 4, 6], {"weights": [1, 1.5, 0.5]}, 1351 / 80)],
)
def test_the_written_program_has_the_optimum_as_its_value(tmp_path, sizes, arguments, optimum):
    import highspy

    fairopt.certify(sizes, **arguments).write_lp(tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert (highs.getNumCol(), highs.getNumRow()) == (6, 4)
    assert highs.getObjectiveValue() == pytest.approx(optimum)


def test_the_closed_form_loads_no_solver():
    code = "import sys, fairopt; fairopt.certify(range(20)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in loaded
    assert not {"pulp", "highspy", "flint", "networkx", "matplotlib"} & set(loaded)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 30}, "k must be a whole number from 0 to 29"),
        ({"k": 1.5}, "k must be a whole number"),
        ({"eps": -0.1}, "negative"),
        ({"eps": "1e999999999"}, "exponent"),
        ({"eps": float("nan")}, "not a finite number"),
        ({"method": "enumerate"}, "too many schedules"),
        ({"method": "simplex"}, "method must be one of auto"),
        ({"k": 1, "priority": range(30)}, "Give one of them"),
        ({"priority": [1, 2]}, "2 values for 30 jobs"),
        ({"priority": ["9"] * 30}, "not a number or a date"),
        ({"priority": "submit"}, "no column"),
        ({"k": 1, "machines": 2}, "k names a mechanism for one machine"),
        ({"priority": range(30), "machines": 2}, "priority names a mechanism for one machine"),
        ({"method": "closed-form", "machines": 2}, "for one machine"),
        ({"weights": [1] * 30, "machines": 2}, "Weights are supported on one machine"),
        ({"weights": [1] * 30, "method": "bounds"}, "takes no weights"),
        ({"mechanism": "smith", "k": 1}, "mechanism and k each name a mechanism"),
        ({"mechanism": "fifo"}, "mechanism must be one of optimal, pareto"),
        ({"machines": 0}, "machines must be"),
        ({"baseline": "fair"}, "independent, balanced"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(fairopt.InputError, match=message):
        fairopt.certify(range(30), **arguments)


def test_a_long_lottery_is_refused_with_a_pointer_to_schedule():
    with pytest.raises(fairopt.InputError, match="with schedule"):
        _ = fairopt.certify(range(2000)).optimum.lottery
