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
    front = checker.lower_envelope(hull)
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


@pytest.mark.parametrize(
    ("sizes", "machines", "eps"),
    [
        ([3, 4, 5, 7, 8, 9, 11, 12, 13, 14, 15, 17, 19, 20], 2, "11/20"),
        ([2, 3, 3, 4, 5, 5, 6, 8, 9, 10, 11, 13, 14, 90], 3, "3/10"),
        ([1, 2, 2, 3, 3, 3, 4, 4, 5, 5, 5, 6, 7, 900, 990], 3, "9/10"),
        ([0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2], 3, "3/4"),
        ([1] * 40 + [10, 50], 2, "1/4"),
        ([3] * 40 + [10, 400], 2, "1/8"),
    ],
)
def test_the_bracket_bounds_every_jobs_time_as_documented(sizes, machines, eps):
    """A certificate shows only the worst-off job's bounds."""
    stated = {"sizes": list(map(str, sizes)), "machines": machines, "eps": eps}
    problem = checker.read_problem(stated | {"baseline": "balanced"}, 2, checker.WorkLimit(10**9))
    ours = checker.HeadBounds(problem, checker.cut_into_blocks(problem))
    theirs = Bracket(problem_of(sizes, eps, None, machines, "balanced"), list(range(len(sizes))))
    for waits, bounds in zip(
        [ours.shortest_waits, ours.longest_waits], theirs.times(), strict=True
    ):
        _, numerators, denominator = ours.times(waits)
        assert [Fraction(time, denominator) for time in numerators] == list(bounds.values())


@pytest.mark.parametrize("unit", [1, 2**61])
def test_two_picks_are_convolved_alike_whether_or_not_their_sums_hash_safely(unit):
    odds = checker.convolved([(unit, 2), (2 * unit, 3)], [(3 * unit, 5), (4 * unit, 7)])
    assert sorted(odds) == [(4 * unit, 10), (5 * unit, 29), (6 * unit, 21)]


def test_nodes_of_equal_cost_are_not_merged(check):
    # Only one of two such nodes leads to the best schedule.
    sizes, multipliers = [2, 3, 3, 4, 4, 4, 4], [2, 5, 4, 5, 1, 0, 2]
    least = best_schedule(sizes, [1 + extra for extra in multipliers], 3)[0] + 1
    parts = {"bound": "machine", "prices": [999] * 7, "least": least}
    rejects(check, build(sizes, 0, machines=3, multipliers=multipliers, **parts), "too high")


def test_a_head_that_exactly_fits_takes_its_step(check):
    # With the pick 3, the head 1 is just ε of the load, and nothing is in doubt.
    parts = {"mechanism": {"name": "block"}, "conditioned_blocks": 1}
    mechanism = check(build([1, 1, 1, 2, 3, 9], "1/4", machines=3, **parts)).mechanism
    assert mechanism.lower_bound == mechanism.cost == Fraction(41, 2)


def test_small_picks_after_large_ones_are_merged_before_they_are_added():
    blocks = [[600, 1020, 1020], [3, 9, 30]]
    (cells,) = checker.cells_of_sums(blocks, 2, 3, checker.WorkLimit(10**9), every_pick=True)
    # The step is 128, so the second block is one cell from 3 to 30.
    assert cells == [(603, 630, 3, 3 * 600 + 42), (1023, 1050, 6, 6 * 1020 + 2 * 42)]
