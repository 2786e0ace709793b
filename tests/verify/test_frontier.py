from fractions import Fraction
from itertools import pairwise

import pytest

import fairopt
from tests import brute
from tests.reference import REFERENCE, ROOT


@pytest.mark.parametrize("method", ["enumerate", "columns", "closed-form", "bounds"])
@pytest.mark.parametrize("sizes", sorted({tuple(row["sizes"]) for row in REFERENCE["one_machine"]}))
def test_the_frontier_gives_the_reference_values(sizes, method):
    assert [point[:5] for point in fairopt.frontier(sizes, method=method).mechanisms] == [
        (row["k"], *(Fraction(row[key]) for key in ("eps", "mechanism", "optimum")), row["verdict"])
        for row in REFERENCE["one_machine"]
        if tuple(row["sizes"]) == sizes
    ]


@pytest.mark.parametrize("seed", range(40))
def test_dominance_follows_its_definition_and_the_corners_are_convex(seed):
    sizes = brute.random_sizes(seed, 25)
    frontier = fairopt.frontier(sizes, method="closed-form")
    pairs = [(point.eps, point.cost) for point in frontier.mechanisms]
    for point, own in zip(frontier.mechanisms, pairs, strict=True):
        beaten = any(other != own and other[0] <= own[0] and other[1] <= own[1] for other in pairs)
        assert point.dominated == beaten
        assert point.optimum == fairopt.certify(sizes, point.eps, method="bounds").optimum.cost
    slopes = [(b.cost - a.cost) / (b.eps - a.eps) for a, b in pairwise(frontier.corners)]
    assert slopes == sorted(slopes)
    assert (frontier.corners[0].eps, frontier.corners[-1].cost) == (0, pairs[-1][1])


@pytest.mark.parametrize("seed", range(10))
def test_the_linear_program_is_straight_between_corners(seed):
    sizes = brute.random_sizes(seed, 5)
    corners = fairopt.frontier(sizes, method="enumerate").corners
    assert corners == fairopt.frontier(sizes, method="closed-form").corners
    for a, b in pairwise(corners):
        assert fairopt.certify(sizes, (a.eps + b.eps) / 2).optimum.cost == (a.cost + b.cost) / 2


@pytest.mark.parametrize(
    ("eps", "mechanism", "optimum"),
    [(0.01, 3.21409, 3.21025), (0.1, 2.00817, 1.99176), (0.5, 1.02354, 1.01929)],
)
def test_the_figure_1_instance_has_its_known_ratios(eps, mechanism, optimum):
    result = fairopt.certify(fairopt.read_jobs(ROOT / "models" / "figure-1.txt"), eps)
    costs = (result.mechanism.cost, result.optimum.cost)
    assert [round(float(c / result.unconstrained_cost), 5) for c in costs] == [mechanism, optimum]
