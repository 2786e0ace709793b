"""The bounds and the search on several machines, held against the program over all schedules."""

import random
import time
from fractions import Fraction
from itertools import count

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.lp.problem import Reporter
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.classic import Smith
from fairopt.scheduling.optimum.machines.by_machine import PricedJob, least_cost
from fairopt.scheduling.optimum.machines.generation import HeuristicColumnGeneration
from fairopt.scheduling.optimum.machines.work import Work
from fairopt.scheduling.optimum.methods import Effort
from fairopt.verify.cases import Case
from fairopt.verify.job_certification import certification_of
from tests import brute
from tests.checker.builder import least_weighted_cost

BASELINES = st.sampled_from(["independent", "balanced"])
SIZE = st.one_of(st.integers(20, 30), st.sampled_from([0, 1, 2, 90, Fraction(45, 2)]))
EPS = st.sampled_from([0, Fraction(1, 100), Fraction(1, 10)])


def verified(result, tmp_path):
    """What the checker accepts, which must be what the result says."""
    result.write_certificate(tmp_path / "proof.json")
    claim = fairopt.check(tmp_path / "proof.json")
    assert (claim.lower_bound, claim.cost) == (result.optimum.lower_bound, result.optimum.cost)
    return claim


def is_as_claimed(result):
    sizes = list(result.sizes)
    times = brute.expected(sizes, result.optimum.lottery)
    baselines = brute.baselines(sizes, result.machines, result.baseline)
    return brute.is_fair(times, baselines, result.eps) and sum(times) <= result.optimum.cost


def heavy_tailed(jobs, seed):
    rng = random.Random(seed)
    return [round(rng.lognormvariate(5, 1.2)) for _ in range(jobs)]


def width(interval):
    return interval.cost / interval.lower_bound - 1


@given(
    st.lists(
        st.tuples(st.integers(0, 9), st.integers(1, 4), st.integers(0, 60)), min_size=1, max_size=5
    ),
    st.integers(2, 3),
    st.sampled_from([0, 10, 10**6]),
)
def test_branch_and_bound_never_passes_the_least_cost_and_ends_there(rows, machines, steps):
    jobs = sorted(map(PricedJob._make, rows), key=lambda job: Fraction(job.size, job.weight))
    sizes, weights, _ = zip(*jobs, strict=True)
    least = least_weighted_cost(sizes, weights, machines)
    bound, placement = least_cost(jobs, machines, 10**6, steps, Work(10**9))
    assert bound <= least
    if steps == 10**6:
        schedule = [[j for j, own in enumerate(placement) if own == m] for m in range(machines)]
        finishes = brute.finishes(sizes, schedule)
        assert bound == least == sum(w * end for w, end in zip(weights, finishes, strict=True))


def searched(sizes, eps, machines, baseline="independent"):
    """`certify`'s result, by the search that it uses only past the reach of exact pricing."""
    instance, eps = Instance.of(sizes, machines, baseline), Fraction(eps)
    optimum = Effort("bounds").optimum(instance, eps)
    if optimum.bound.value < optimum.cost:
        optimum = HeuristicColumnGeneration(optimum, eps, Work(30), Reporter(None)).run()
    return certification_of(Case(eps, Smith(), Smith().lottery(instance, eps), optimum))


@settings(max_examples=20)
@given(st.lists(SIZE, min_size=4, max_size=6), EPS, st.integers(2, 3), BASELINES, st.booleans())
@example([21, 22, 25, 28, 30], 0, 2, "balanced", True)
@example([21, 22, 25, 28, 30], 0, 2, "balanced", False)
@example([20, 21, 22, 25, 28, 30], 0, 2, "independent", False)
def test_the_search_finds_the_optimum_of_small_instances(
    tmp_path_factory, sizes, eps, machines, baseline, long
):
    """Sizes that are too long for the exact master leave an interval, which must be narrow."""
    if long:
        sizes = [
            size + Fraction(1, 10**90 + 2 * job + 1) for job, size in enumerate(sizes[:4])
        ] + sizes[4:]
    settings = {"machines": machines, "baseline": baseline}
    optimum = fairopt.certify(sizes, eps, method="enumerate", **settings).optimum.cost
    result = searched(sizes, eps, **settings)
    claim = verified(result, tmp_path_factory.getbasetemp())
    assert is_as_claimed(result)
    assert claim.lower_bound <= optimum <= claim.cost
    assert claim.cost <= claim.lower_bound * (Fraction(10_002, 10_000) if long else 1)


def test_the_search_agrees_with_exact_pricing_on_twelve_jobs(tmp_path):
    sizes = [50, 52, 55, 57, 60, 61, 64, 66, 70, 71, 75, 80]
    optimum = fairopt.certify(sizes, 0, machines=3, method="columns").optimum.cost
    claim = verified(searched(sizes, 0, 3), tmp_path)
    assert claim.lower_bound == optimum == claim.cost


WIDE = {"jobs": heavy_tailed(24, 11), "eps": "0.01", "machines": 3}


def test_auto_closes_an_interval_that_the_bounds_leave_open(tmp_path):
    assert width(fairopt.certify(**WIDE, method="bounds").optimum) > Fraction(1, 200)
    result = fairopt.certify(**WIDE)
    assert (result.method, width(verified(result, tmp_path))) == ("columns", 0)
    assert is_as_claimed(result)


@pytest.mark.parametrize(
    "effort", [{"time_limit": 0.5}, {"method": "columns", "time_limit": 0.5}], ids=str
)
def test_a_draw_is_from_the_lottery_that_certify_finds(effort, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)  # So the work alone ends the search.
    problem = {"jobs": heavy_tailed(70, 4), "eps": "0.01", "machines": 4} | effort
    result, draw = fairopt.certify(**problem), fairopt.schedule(**problem, seed=1)
    assert result.method == "columns"
    assert 0 < width(result.optimum) < Fraction(1, 100)
    assert sum(times.expected for times in draw.times) == result.optimum.cost
    played = [Fraction(entry["probability"]) for entry in draw.lottery["schedules"]]
    assert played == [probability for probability, _ in result.optimum.lottery]


def test_auto_gives_the_same_answer_however_slow_the_computer(monkeypatch):
    quick = fairopt.schedule(**WIDE, seed=1)
    monkeypatch.setattr(time, "monotonic", count(step=3600.0).__next__)
    assert fairopt.schedule(**WIDE, seed=1).to_json() == quick.to_json()


@pytest.mark.parametrize("time_limit", [0, 0.01])
def test_a_search_with_no_time_keeps_the_bounds(time_limit, tmp_path):
    bounds = fairopt.certify(**WIDE, method="bounds").optimum
    claim = verified(fairopt.certify(**WIDE, method="columns", time_limit=time_limit), tmp_path)
    assert bounds.lower_bound <= claim.lower_bound <= claim.cost <= bounds.cost


def test_a_job_as_long_as_a_machines_load_leaves_under_one_percent(tmp_path):
    sizes = heavy_tailed(240, 0)
    result = fairopt.certify([*sizes, sum(sizes) // 3], "0.01", machines=4)
    assert width(verified(result, tmp_path)) < Fraction(1, 100)
    assert width(result.mechanism) < Fraction(1, 100)


def test_the_bounds_alone_run_small_jobs_before_a_giant(tmp_path):
    # The giant may start at 50, so 50 small jobs go before it and 150 on the other machine.
    result = fairopt.certify([1] * 200 + [400], 0, machines=2, method="bounds")
    claim = verified(result, tmp_path)
    assert claim.cost == claim.lower_bound == 50 * 51 // 2 + 150 * 151 // 2 + 450


def test_sizes_with_more_digits_than_floats_have_are_narrowed_too(tmp_path):
    sizes = [10**90 * size + 1 for size in WIDE["jobs"]] + ["1e-90"]
    result = fairopt.certify(sizes, "0.01", machines=3)
    assert width(verified(result, tmp_path)) < Fraction(1, 1000)


def test_a_machine_may_hold_only_a_job_whose_baseline_is_zero():
    optimum = fairopt.certify(range(15), machines=20, baseline="balanced").optimum
    assert (optimum.cost, optimum.eps) == (sum(range(15)), 0)


def test_the_report_says_how_to_narrow_a_wide_interval(run):
    line = f"certify --sizes {','.join(map(str, WIDE['jobs']))} --eps 0.01 --machines 3"
    assert "--method columns" in " ".join(run(f"{line} --method bounds").stdout.split())
    assert "--method" not in run(line).stdout
