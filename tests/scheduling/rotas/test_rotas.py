import json
import random
from fractions import Fraction
from operator import add, le

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairopt import InputError, certify, rota
from fairopt.scheduling.rotas import enumeration
from fairopt.scheduling.rotas.local_search import PenalisedLocalSearch
from fairopt.verify import rota as planning
from tests import brute
from tests.reference import REFERENCE
from tests.strategies import allowances, batches


def cheapest(sizes, eps, rounds, machines):
    """The least mean cost of a fair rota, or None, from every sum that the rounds can reach."""
    limits = [rounds * (1 + eps) * time for time in brute.baselines(sizes, machines)]
    times = {tuple(brute.finishes(sizes, each)) for each in brute.schedules(len(sizes), machines)}
    sums = {(0,) * len(sizes)}
    for _ in range(rounds):
        reached = {tuple(map(add, so_far, more)) for so_far in sums for more in times}
        sums = {each for each in reached if all(map(le, each, limits))}
    return Fraction(min(map(sum, sums)), rounds) if sums else None


def assert_sound(result, sizes):
    if result.cost is None:
        assert result.schedules == []
        return
    assert [len(schedule) for schedule in result.schedules] == [result.machines] * result.rounds
    times = brute.expected(sizes, [(Fraction(1, result.rounds), s) for s in result.schedules])
    assert brute.is_fair(times, brute.baselines(sizes, result.machines), result.eps)
    assert result.lower_bound <= result.cost == sum(times)


def many_sizes(jobs):
    return random.Random(jobs).choices(range(1, 1000), k=jobs)


@pytest.fixture
def no_local_search(monkeypatch):
    monkeypatch.setattr(PenalisedLocalSearch, "improve", lambda *_: None)


@pytest.fixture
def mip_alone(monkeypatch, no_local_search):
    monkeypatch.setattr(enumeration, "MAX_ROUNDS", 0)


@pytest.fixture
def short_search(monkeypatch):
    """The search ends after a count of steps, whatever the speed of the machine."""
    monkeypatch.setattr(planning, "_PATIENCE", 300)
    monkeypatch.setattr(planning, "SEARCH_SECONDS", 600)


@pytest.mark.parametrize("row", REFERENCE["rotas"])
def test_the_reference_rotas_are_found_and_proved(row):
    result = rota(row["sizes"], row["eps"], rounds=row["rounds"])
    assert result.cost == (row["cost"] and Fraction(row["cost"]))
    assert (result.status, result.grounds) == ("optimal" if row["cost"] else "infeasible", "exact")
    assert_sound(result, row["sizes"])


@given(batches(4), allowances.map(lambda eps: eps / 2), st.integers(1, 3), st.integers(1, 3))
def test_small_batches_agree_exactly_with_an_exhaustive_search(
    no_local_search, sizes, eps, rounds, machines
):
    result = rota(sizes, eps, rounds=rounds, machines=machines)
    assert (result.cost, result.grounds) == (cheapest(sizes, eps, rounds, machines), "exact")
    assert_sound(result, sizes)


@settings(max_examples=24)
@given(
    st.lists(st.integers(0, 39), min_size=4, max_size=4),
    st.integers(0, 6).map(lambda percent: Fraction(percent, 100)),
    st.sampled_from([(2, 1), (3, 1), (5, 1), (2, 2), (3, 2)]),
)
def test_the_mip_agrees_with_an_exhaustive_search(mip_alone, sizes, eps, shape):
    rounds, machines = shape
    result = rota(sizes, eps, rounds=rounds, machines=machines)
    assert result.cost == cheapest(sizes, eps, rounds, machines)
    assert result.status == ("infeasible" if result.cost is None else "optimal")
    assert_sound(result, sizes)


def test_what_the_mip_settles_is_put_down_to_the_solver():
    too_many_to_try = enumeration.MAX_ROUNDS + 1
    cheapest_found = rota([1, 2, 4, 8], "1/20", rounds=too_many_to_try)
    assert (cheapest_found.status, cheapest_found.grounds) == ("optimal", "solver")
    ruled_out = rota([3, 5, 11], 0, rounds=too_many_to_try)
    assert (ruled_out.status, ruled_out.grounds) == ("infeasible", "solver")
    assert cheapest([3, 5, 11], 0, too_many_to_try, 1) is None


def test_a_rota_at_the_rounded_bound_needs_no_solver(mip_alone):
    result = rota([10, 20, 30], "1/8", rounds=2)
    assert (result.cost, result.lower_bound) == (105, Fraction(3350, 32))
    assert (result.status, result.grounds) == ("optimal", "exact")


def test_the_solver_is_not_believed_where_floats_cannot_resolve_the_sizes(mip_alone):
    sizes = [10**15 + 1, 2 * 10**15 + 3, 4 * 10**15, 8 * 10**15 + 2]
    assert rota(sizes, "1/20", rounds=3).status == "unknown"
    result = rota(sizes, "1/20", rounds=2)
    assert (result.status, result.grounds) == ("feasible", None)
    assert_sound(result, sizes)


@pytest.mark.parametrize("last", [0, 1, 2])
def test_sizes_that_differ_in_the_sixteenth_digit_are_decided_exactly(last):
    sizes = [10**15, 10**15 + last, 10**15 + 2]
    result = rota(sizes, Fraction(1, 10**15), rounds=3)
    assert (result.cost, result.grounds) == (cheapest(sizes, result.eps, 3, 1), "exact")


def test_a_year_of_rounds_is_solved_to_optimality():
    sizes = [7, 20, 42, 51, 69, 84]
    result = rota(sizes, 0.05, rounds=365, time_limit=600)
    assert result.status == "optimal"
    assert result.lower_bound == certify(sizes, 0.05, method="enumerate").optimum.cost
    assert_sound(result, sizes)


@pytest.mark.parametrize(
    ("rounds", "machines", "eps"), [(3, 1, 0.02), (7, 1, 0.1), (101, 1, 0.05), (5, 4, 0.01)]
)
def test_fifty_jobs_get_a_rota_near_the_bound(rounds, machines, eps, short_search):
    sizes = many_sizes(50)
    result = rota(sizes, eps, rounds=rounds, machines=machines)
    assert (result.status, result.grounds) == ("feasible", None)
    assert result.cost < result.lower_bound * Fraction(105, 100)
    assert_sound(result, sizes)


@pytest.mark.parametrize("scale", [1, 10**40 + 1])
def test_local_search_improves_on_the_first_plan(scale, short_search):
    sizes = [size * scale + 1 for size in many_sizes(12)]
    result = rota(sizes, rounds=4)
    assert result.cost < rota(sizes, rounds=4, time_limit=0).cost
    assert_sound(result, sizes)


def test_two_rounds_of_thousands_of_jobs_start_near_the_bound(monkeypatch):
    monkeypatch.setattr(planning, "_PATIENCE", 0)
    rng = random.Random(2)
    sizes = [round(rng.lognormvariate(5, 1.5)) for _ in range(2000)]
    result = rota(sizes, 0.01, rounds=2, time_limit=600)
    assert result.cost < result.lower_bound * Fraction(1002, 1000)


@pytest.mark.parametrize("machines", [1, 3])
def test_an_even_number_of_rounds_has_a_rota_even_with_no_time(machines):
    sizes = many_sizes(300)
    result = rota(sizes, 0.001, rounds=4, machines=machines, time_limit=0)
    assert result.status == "feasible"
    assert_sound(result, sizes)


def test_with_no_time_and_no_rota_nothing_is_claimed():
    result = rota([1, 2, 4, 8], "1/20", rounds=3, time_limit=0)
    assert (result.status, result.grounds, result.cost) == ("unknown", None, None)


def test_one_round_on_one_machine_is_decided_for_any_number_of_jobs():
    assert rota(range(1, 3001), 0.99, rounds=1).status == "infeasible"
    assert rota(range(1, 3001), 1, rounds=1).status == "optimal"


def test_equal_jobs_cannot_share_a_half():
    result = rota([5] * 100, 0, rounds=3)
    assert (result.status, result.grounds) == ("infeasible", "exact")


def test_spare_machines_stay_idle():
    assert rota([3, 1], rounds=2, machines=3).schedules == [[[1], [0], []]] * 2


def test_progress_ends_at_the_answer(short_search):
    seen = []
    result = rota(many_sizes(10), rounds=2, progress=seen.append)
    assert (seen[-1].cost, seen[-1].lower_bound) == (result.cost, result.lower_bound)


def test_json_holds_each_rational_twice_and_null_for_no_rota():
    found = json.loads(json.dumps(rota([1, 2, 3], "1/8", rounds=2).to_json()))
    assert (found["cost"], found["cost_exact"]) == (10.5, "21/2")
    assert found["lower_bound_exact"] == "335/32"
    assert sorted(found["schedules"]) == [[[0, 1, 2]], [[0, 2, 1]]]
    none = rota([1, 2, 3], "1/8", rounds=1).to_json()
    assert (none["cost"], none["cost_exact"], none["schedules"]) == (None, None, [])


def test_the_repr_is_one_short_line():
    shown = repr(rota([1, 2, 3], "1/8", rounds=2))
    assert shown == "Rota(optimal: rounds=2, cost 10.5, lower bound 10.46875)"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rounds": 0}, "rounds must be a whole number from 1 to 1,000"),
        ({"rounds": 2.5}, "rounds must be a whole number"),
        ({"rounds": 1000}, "300 jobs and 1,000 rounds"),
        ({"rounds": 3, "machines": 100_000}, "100,000 machines and 3 rounds"),
        ({"rounds": 2, "time_limit": -1}, "time limit"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        rota(range(300), **arguments)
