from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.scheduling.lotteries import block_bounds, blocks
from tests import brute
from tests.reference import REFERENCE
from tests.strategies import allowances, batches

BASELINES = ["independent", "balanced"]


def checked(result, tmp_path):
    result.write_certificate(tmp_path / "proof.json")
    claim = fairopt.check(tmp_path / "proof.json")
    assert claim.verdict == result.verdict
    return claim


@pytest.mark.parametrize("method", ["enumerate", "columns"])
@pytest.mark.parametrize("row", REFERENCE["several_machines"], ids=str)
def test_exact_methods_give_the_reference_values(row, method):
    for baseline, key in zip(BASELINES, ["optimum", "optimum_balanced"], strict=True):
        result = fairopt.certify(
            row["sizes"], row["eps"], machines=row["machines"], baseline=baseline, method=method
        )
        assert result.unconstrained_cost == Fraction(row["unconstrained"])
        assert result.mechanism.cost == result.mechanism.lower_bound == Fraction(row["mechanism"])
        assert result.optimum.cost == result.optimum.lower_bound == Fraction(row[key])


@settings(max_examples=80)
@given(batches(5), allowances, st.integers(2, 4), st.sampled_from(BASELINES))
def test_exact_methods_agree_and_the_bounds_enclose_them(tmp_path, sizes, eps, machines, baseline):
    listed, generated, bounded = results = [
        fairopt.certify(sizes, eps, machines=machines, baseline=baseline, method=method)
        for method in ("enumerate", "columns", "bounds")
    ]
    optimum = listed.optimum.cost
    assert optimum == listed.optimum.lower_bound == generated.optimum.lower_bound
    assert bounded.optimum.lower_bound <= optimum == generated.optimum.cost <= bounded.optimum.cost
    assert bounded.verdict in (listed.verdict, "undecided")
    baselines = brute.baselines(sizes, machines, baseline)
    assert listed.baseline_cost == sum(baselines)
    for result in results:
        assert all(len(schedule) == machines for _, schedule in result.optimum.lottery)
        times = brute.expected(sizes, result.optimum.lottery)
        assert brute.is_fair(times, baselines, eps)
        assert optimum <= sum(times) <= checked(result, tmp_path).cost == result.optimum.cost


@given(batches(22), allowances, st.integers(2, 6))
def test_the_bounds_lottery_is_fair_at_sizes_past_brute_force(tmp_path, sizes, eps, machines):
    result = fairopt.certify(sizes, eps, machines=machines, method="bounds")
    times = brute.expected(sizes, result.optimum.lottery)
    assert brute.is_fair(times, brute.baselines(sizes, machines), eps)
    assert all(map(Fraction.__le__, times, result.optimum.completion_times))
    assert result.unconstrained_cost <= result.optimum.lower_bound <= sum(times)
    one_machine = fairopt.certify(sizes, eps, method="closed-form").optimum.cost
    list_scheduled = (one_machine - sum(sizes)) / machines + sum(sizes)
    assert sum(times) <= checked(result, tmp_path).cost <= list_scheduled
    assert result.optimum.cost <= result.mechanism.cost


@pytest.mark.parametrize("steps", [None, 0, 12, 10**5], ids="{} steps".format)
@settings(max_examples=30)
@given(
    batches(14).map(sorted),
    allowances,
    st.integers(2, 4),
    st.sampled_from(BASELINES),
    st.booleans(),
)
def test_the_block_mechanism_is_exact_or_enclosed(
    steps, monkeypatch, tmp_path, sizes, eps, machines, baseline, grid
):
    if steps is not None:
        monkeypatch.setattr(blocks, "_EXACT_STEPS", 0)
        monkeypatch.setattr(block_bounds, "_CASE_STEPS", steps)
        monkeypatch.setattr(block_bounds, "_GRID_STEPS", 10**5 * grid)
    times = brute.block_mechanism_times(sizes, machines, eps)
    fairness = brute.own_fairness(times, brute.baselines(sizes, machines, baseline))
    result = fairopt.certify(sizes, eps, machines=machines, baseline=baseline, method="bounds")
    for mechanism in (result.mechanism, checked(result, tmp_path).mechanism):
        assert mechanism.lower_bound <= sum(times) <= mechanism.cost
        assert mechanism.eps_lower_bound <= fairness <= mechanism.eps
    assert all(map(Fraction.__le__, times, result.mechanism.completion_times))
    if steps is None:
        assert result.mechanism.completion_times == tuple(times)
    if baseline == "independent":
        assert result.mechanism.eps <= eps


def test_the_block_mechanism_can_be_unfair_against_the_balanced_baseline():
    # Job 1 shares a machine with job 2 or 3 and waits half of 3.5; dealt round, 8/6.
    result = fairopt.certify([1, 2, 3, 4], 0, machines=2, baseline="balanced")
    assert (result.verdict, result.mechanism.worst_job) == ("unfair", 1)
    assert result.mechanism.eps == Fraction(15, 4) / Fraction(10, 3) - 1


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize("jobs", [1, 3, 10, 40])
def test_with_a_machine_for_each_job_nobody_waits(jobs, baseline, tmp_path):
    result = fairopt.certify(range(jobs), machines=50, baseline=baseline)
    assert result.verdict == "optimal"
    assert checked(result, tmp_path).cost == sum(range(jobs))


def test_twelve_jobs_on_four_machines_are_solved_exactly(tmp_path):
    sizes = [50, 52, 55, 57, 60, 61, 64, 66, 70, 71, 75, 80]
    result = fairopt.certify(sizes, 0, machines=4, baseline="balanced")
    claim = checked(result, tmp_path)
    assert result.method == "columns"
    assert claim.cost == claim.lower_bound > result.unconstrained_cost


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize("machines", [2, 8, 64])
def test_both_intervals_are_under_one_percent_on_the_nasa_log(machines, baseline, data, tmp_path):
    jobs = fairopt.read_jobs(data / "NASA-iPSC-1993-3.1-cln.swf.gz")
    claim = checked(fairopt.certify(jobs, machines=machines, baseline=baseline), tmp_path)
    assert claim.verdict == "suboptimal"
    for interval in (claim, claim.mechanism):
        assert interval.lower_bound <= interval.cost < interval.lower_bound * Fraction(101, 100)
