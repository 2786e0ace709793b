from fractions import Fraction
from operator import mul

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.problem import all_schedules, count_schedules, program_of
from tests import brute
from tests.strategies import batches

WEIGHTS = st.one_of(st.integers(0, 9), st.just(1 + Fraction(1, 10**30)))


@given(batches(5), st.integers(1, 3), st.lists(WEIGHTS, min_size=5, max_size=5))
def test_pricing_finds_the_least_weighted_schedule(batch, machines, weights):
    instance = Instance.of(batch, machines)
    sizes, weights = instance.sizes, weights[: len(batch)]

    def cost(schedule):
        return sum(map(mul, weights, brute.finishes(sizes, schedule)))

    best = program_of(instance, 0).problem.best(weights)
    assert len(best) <= machines
    assert cost(best) == min(map(cost, brute.schedules(len(sizes), machines)))


@pytest.mark.parametrize("machines", [1, 2, 3, 5])
def test_each_schedule_is_listed_once_and_machines_are_not_told_apart(machines):
    instance = Instance.of([1, 2, 3, 4], machines)
    distinct = {frozenset(filter(None, schedule)) for schedule in brute.schedules(4, machines)}
    listed = list(map(frozenset, all_schedules(instance)))
    assert set(listed) == distinct
    assert len(listed) == len(distinct) == count_schedules(instance)
