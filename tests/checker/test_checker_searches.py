"""The sections that search or merge, on instances large enough for that to matter."""

from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairopt import checker
from tests.checker.block_mechanism import Bracket
from tests.checker.builder import build, problem_of, ratio_order
from tests.checker.test_checker_machines import HAIR, proving, rejects, shortened, stating


def numbers(least, most, count):
    """Lists of distinct numbers, in no special order, over one denominator or another."""
    whole = st.permutations(range(least, most)).map(lambda order: order[:count])
    units = st.sampled_from([1, Fraction(1, 3), Fraction(2, 7)])
    return st.builds(
        lambda values, unit: [Fraction(unit * value) for value in values], whole, units
    )


def splits(jobs, machines):
    """Every way to share these jobs among alike machines, each keeping their order."""
    if not jobs:
        yield []
        return
    for parts in splits(jobs[1:], machines):
        for place in range(min(len(parts) + 1, machines)):
            yield [*parts[:place], (jobs[0], *[*parts, ()][place]), *parts[place + 1 :]]


def best_schedule(sizes, weights, machines):
    """The least weighted cost, and for each job in ratio order what leaving it out would save."""

    @cache
    def cost(jobs):
        return cost(jobs[:-1]) + weights[jobs[-1]] * sum(sizes[j] for j in jobs) if jobs else 0

    order = ratio_order(sizes, weights)
    best = min(splits(order, machines), key=lambda parts: sum(map(cost, parts)))
    saved = {j: cost(jobs) - cost(tuple(i for i in jobs if i != j)) for jobs in best for j in jobs}
    return sum(map(cost, best)), [saved[job] for job in order]


@given(numbers(1, 14, 6), numbers(0, 9, 6), numbers(0, 7, 6), st.integers(2, 4))
def test_both_exact_bounds_are_the_least_cost_and_no_more(check, sizes, extras, noise, machines):
    multipliers = [Fraction(extra, 8) for extra in extras]
    least, savings = best_schedule(sizes, [1 + extra for extra in multipliers], machines)
    problem = multipliers, sizes, machines
    check(proving(least, *problem, bound="subsets"))
    # Prices near the jobs' marginal costs make the bounds at the nodes nearly tight.
    for blur in (0, Fraction(1, 11)):
        prices = [saving + blur * step for saving, step in zip(savings, noise, strict=True)]
        check(proving(least, *problem, bound="machine", prices=prices, least=least))
        forged = proving(least + HAIR, *problem, bound="machine", prices=prices, least=least + HAIR)
        rejects(check, forged, "least is too high")


@pytest.mark.parametrize(
    "jobs",
    [
        [(1, 5, 9), (2, 7, 31), (3, 7, 40), (5, 8, 95), (4, 5, 70), (9, 4, 120), (7, 1, 26)],
        [(0, 3, 2), (1, 1, 7), (1, 1, 7), (2, 1, 1), (3, 1, 30), (4, 1, 24), (6, 0, 0)],
        [(2, 0, 6), (2, 0, 6), (4, 0, 12), (3, 0, 4), (5, 0, 19), (1, 0, 1)],
    ],
)
def test_a_hull_holds_just_the_sets_that_can_be_best_in_front(jobs):
    hull, points = [(0, 0)], [(0, 0)]
    for size, weight, price in jobs:
        hull = checker.longer_hull(hull, size, weight, price)
        points += [(load + size, value + weight * (load + size) - price) for load, value in points]
        # Each corner is the lightest best set at some weight behind it, here in twelfths.
        least = dict(sorted(points, reverse=True)).items()
        corners = {min(least, key=lambda p, w=w: (12 * p[1] + w * p[0], p[0])) for w in range(200)}
        assert hull == sorted(corners)
    front = checker.best_front(hull)
    for weight in range(40):
        assert front(weight) == min(value + weight * load for load, value in points)


@given(numbers(0, 14, 5), numbers(1, 14, 2), numbers(1, 9, 1), st.integers(2, 3))
def test_the_shortened_bound_in_any_order_and_unit(check, sizes, lengths, rates, machines):
    rate = Fraction(rates[0], 17)
    value, multipliers = shortened(sorted(sizes), machines, rate, lengths)
    by_job = [multipliers[sorted(sizes).index(size)] for size in sizes]
    if certificate := proving(value, by_job, sizes, machines, **stating(rate, lengths)):
        check(certificate)


@given(
    st.lists(st.integers(0, 40), min_size=8, max_size=9) | numbers(0, 40, 9),
    st.integers(2, 3),
    st.integers(1, 9),
)
def test_the_block_mechanisms_intervals_are_the_documented_ones(check, sizes, machines, twentieths):
    eps = Fraction(twentieths, 20)
    problem = problem_of(sizes, eps, None, machines, "independent")
    bracket = Bracket(problem, ratio_order(problem.sizes, problem.weights))
    parts = {"machines": machines, "mechanism": {"name": "block"}}
    check(build(sizes, eps, conditioned_blocks=len(bracket.blocks) - bracket.longest, **parts))
    if bracket.shortest < bracket.longest:
        check(build(sizes, eps, conditioned_blocks=0, grid_bits=1 + twentieths % 3, **parts))
