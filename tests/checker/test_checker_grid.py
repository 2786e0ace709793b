"""The grid behind the block mechanism's bounds, against brute force.

The checker and the search merge cells by the same lines of code, so one fault there would pass
both. These tests hold each of them to a reference that shares nothing with either.
"""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fairopt import checker
from fairopt.scheduling.lotteries import block_grid
from tests import brute


def grid_line(total, least, before, bits):
    """The step at a sum, and the last line of the grid that is not above it, found by counting."""
    step = 1
    while before + total >= step * 2**bits:
        step *= 2
    line = least
    while line + step <= total:
        line += step
    return step, line


@pytest.mark.parametrize("merge", [checker.merged_cells, block_grid.merged_cells])
@pytest.mark.parametrize(
    ("least", "before", "bits"), [*product([0, 5, 37], [0, 11, 70], [1, 2, 4])]
)
def test_cells_merge_just_if_their_least_sums_share_a_step(merge, least, before, bits):
    """Each cell counts a different power of 2, so a merged count tells which cells are in it."""
    lows = [least + 37 * place % 150 for place in range(150)]
    cells = [(low, low + 5 * low % 7, 2**place, 3 * low) for place, low in enumerate(lows)]
    lines = [grid_line(low, least, before, bits) for low in lows]
    expected = set()
    for line in set(lines):
        members = [cell for cell, own in zip(cells, lines, strict=True) if own == line]
        smallest, largest, ways, totals = zip(*members, strict=True)
        expected.add((min(smallest), max(largest), sum(ways), sum(totals)))
    assert sorted(merge(cells, least, before, bits)) == sorted(expected)


SIZES = st.lists(st.one_of(st.integers(1, 60), st.just(700)), min_size=6, max_size=10)
EPS = st.integers(1, 19).map(lambda twentieths: Fraction(twentieths, 20))


@settings(max_examples=30)
@given(SIZES, st.integers(2, 3), EPS)
def test_the_checkers_grid_encloses_the_cost_and_a_fine_one_gives_it(sizes, machines, eps):
    stated = {"sizes": list(map(str, sizes)), "machines": machines, "eps": str(eps)}
    problem = checker.read_problem(stated | {"baseline": "balanced"}, 2, checker.WorkLimit(10**9))
    heads = checker.HeadBounds(problem, checker.cut_into_blocks(problem))
    assume(heads.shortest < heads.longest)
    cost = sum(brute.block_mechanism_times(sizes, machines, eps))
    for bits in range(1, 6):
        least, most = checker.cost_on_grid(heads, bits)
        assert least <= cost <= most
    assert checker.cost_on_grid(heads, 20) == (cost, cost)


@settings(max_examples=30)
@given(SIZES, st.integers(2, 3), EPS)
def test_the_searchs_grid_encloses_the_saving_and_a_fine_one_gives_it(sizes, machines, eps):
    """The saving is against ε = 0, at which no machine has a head."""
    sizes = sorted(sizes)[len(sizes) % machines :]
    blocks = [sizes[start : start + machines] for start in range(0, len(sizes), machines)]
    headless, cost = (sum(brute.block_mechanism_times(sizes, machines, e)) for e in (0, eps))

    def savings(bits):
        return block_grid.SavingsGrid(blocks, range(1, len(blocks)), eps, bits, 10**6).savings()

    for least, most in map(savings, range(1, 6)):
        assert least <= headless - cost <= most
    assert savings(20) == (headless - cost, headless - cost)
