"""Cells against a grid of points, which is fine enough to meet every cell of these small rows."""

from fractions import Fraction
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from fairopt.deadline import Deadline
from fairopt.rules.cells import DecisionTree, dot, values_at
from fairopt.rules.symbolic import unknowns

ROWS = st.lists(st.tuples(*[st.integers(-2, 2)] * 3), min_size=1, max_size=4)
GRID = [(x, y, t) for x, y, t in product(range(13), repeat=3) if t and x + y]


def signs(rows, values):
    def sign(value):
        return (value > 0) - (value < 0)

    return tuple(sign(a * values[0] + b * values[1] + c) for a, b, c in rows)


@given(rows=ROWS, rising=st.booleans())
def test_each_pattern_of_signs_that_occurs_is_one_cell_and_no_other_is(rows, rising):
    tree = DecisionTree(2, rising, Deadline())
    sizes, found = unknowns(2, tree.is_positive), []
    for pattern in tree.explore(lambda: signs(rows, sizes)):
        x, y = values_at(tree.cell.point)
        assert signs(rows, (x, y)) == pattern
        assert 0 <= (x if rising else 0) <= y
        assert x + y > 0 <= x
        found.append(pattern)
    assert len(set(found)) == len(found)
    on_grid = {
        tuple((value > 0) - (value < 0) for value in (dot(row, point) for row in rows))
        for point in GRID
        if point[0] <= point[1] or not rising
    }
    assert on_grid <= set(found)


@given(rows=ROWS, expression=st.tuples(*[st.integers(-3, 3)] * 3))
def test_an_expression_has_either_a_ray_below_0_or_multipliers(rows, expression):
    cell = DecisionTree(2, False, Deadline()).cell
    for row in rows:
        cell = cell.part(row, positive=False) or cell
    if ray := cell.direction_below(expression):
        assert dot(expression, ray) < 0 <= min(dot(row, ray) for row in cell.rows)
    else:
        own, *multipliers = cell.multipliers(expression, 3)
        assert own > 0 <= min(multipliers, default=0)
        for place, term in enumerate(expression):
            assert Fraction(own * term, 3) >= dot(multipliers, [r[place] for r in cell.rows[3:]])
