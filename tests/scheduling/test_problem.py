import random
from fractions import Fraction
from operator import mul

import pytest

from fairopt.scheduling.instance import Instance
from fairopt.scheduling.optimum.problem import all_schedules, count_schedules, problem_of
from tests import brute


@pytest.mark.parametrize("seed", range(60))
def test_pricing_finds_the_least_weighted_schedule(seed):
    rng, machines = random.Random(seed), 1 + seed % 4
    instance = Instance.of(brute.random_sizes(seed, 5), machines)
    sizes = instance.sizes
    weights = [rng.choice([0, 1, 1 + Fraction(1, 10**30), rng.randint(1, 9)]) for _ in sizes]

    def cost(schedule):
        return sum(map(mul, weights, brute.finishes(sizes, schedule)))

    best = problem_of(instance).best(weights)
    assert len(best) <= machines
    assert cost(best) == min(map(cost, brute.schedules(len(sizes), machines)))


@pytest.mark.parametrize("machines", [1, 2, 3, 5])
def test_each_schedule_is_listed_once_and_machines_are_not_told_apart(machines):
    instance = Instance.of([1, 2, 3, 4], machines)
    distinct = {frozenset(filter(None, schedule)) for schedule in brute.schedules(4, machines)}
    listed = list(map(frozenset, all_schedules(instance)))
    assert set(listed) == distinct
    assert len(listed) == len(distinct) == count_schedules(instance)
