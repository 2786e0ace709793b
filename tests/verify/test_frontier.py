import json
import pickle
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import example, given, settings

import fairopt
from tests.reference import REFERENCE, ROOT
from tests.strategies import weighted_batches


@pytest.mark.parametrize("method", ["enumerate", "columns", "closed-form", "bounds"])
@pytest.mark.parametrize("sizes", sorted({tuple(row["sizes"]) for row in REFERENCE["one_machine"]}))
def test_the_frontier_gives_the_reference_values(sizes, method):
    assert [point[:5] for point in fairopt.frontier(sizes, method=method).mechanisms] == [
        (row["k"], *(Fraction(row[key]) for key in ("eps", "mechanism", "optimum")), row["verdict"])
        for row in REFERENCE["one_machine"]
        if tuple(row["sizes"]) == sizes
    ]


@settings(max_examples=250)
@given(weighted_batches(12))
@example((["1e-100", "3e-100", 1, "1e100", "2e100"], None))
@example((["1e-100", "3e-100", 1, "1e100", "2e100"], ["1e-100", 1, "1e100", "1e-100", 1]))
@example(([10**18 + extra for extra in (0, 1, 1, 3, 9)], None))
@example(([0, 0, 0, 2, 2, 2], [0, 1, 0, 3, 2, 1]))
def test_the_summary_of_a_frontier_follows_from_its_exact_points(batch):
    sizes, weights = batch
    frontier = fairopt.frontier(sizes, weights=weights, method="closed-form")
    points = frontier.mechanisms
    pairs = [(point.eps, point.cost) for point in points]
    for point, own in zip(points, pairs, strict=True):
        beaten = any(other != own and other[0] <= own[0] and other[1] <= own[1] for other in pairs)
        assert point.dominated == beaten
        alone = fairopt.certify(sizes, k=point.k, weights=weights, method="closed-form")
        assert (*own, point.optimum) == (alone.eps, alone.mechanism.cost, alone.optimum.cost)
    assert frontier.optimal_count == sum(point.cost == point.optimum for point in points)
    assert frontier.dominated_count == sum(point.dominated for point in points)
    assert frontier.furthest == max(points, key=lambda point: point.excess)
    slopes = [(b.cost - a.cost) / (b.eps - a.eps) for a, b in pairwise(frontier.corners)]
    assert slopes == sorted(slopes)
    assert (frontier.corners[0].eps, frontier.corners[-1].cost) == (0, pairs[-1][1])


@settings(max_examples=30)
@given(weighted_batches(5))
def test_the_linear_program_is_straight_between_corners(batch):
    sizes, weights = batch
    solved = fairopt.frontier(sizes, weights=weights, method="enumerate")
    known = fairopt.frontier(sizes, weights=weights, method="closed-form")
    assert (solved.corners, solved.mechanisms) == (known.corners, known.mechanisms)
    for a, b in pairwise(solved.corners):
        halfway = fairopt.certify(sizes, (a.eps + b.eps) / 2, weights=weights)
        assert halfway.optimum.cost == (a.cost + b.cost) / 2


def test_a_long_frontier_is_a_list_whose_points_are_made_when_read():
    sizes = [job * job % 1009 for job in range(5000)]
    frontier = fairopt.frontier(sizes)
    points = list(frontier.mechanisms)
    assert [point.k for point in points] == list(range(5000))
    assert points[4321].optimum == fairopt.certify(sizes, k=4321).optimum.cost
    assert frontier.furthest == max(points, key=lambda point: point.excess)
    assert frontier.optimal_count == sum(point.verdict == "optimal" for point in points)
    assert pickle.loads(pickle.dumps(frontier)) == frontier
    assert json.loads(json.dumps(frontier.to_json()))["mechanisms"][-1]["k"] == 4999


@pytest.mark.parametrize(
    ("eps", "mechanism", "optimum"),
    [(0.01, 3.21409, 3.21025), (0.1, 2.00817, 1.99176), (0.5, 1.02354, 1.01929)],
)
def test_the_figure_1_instance_has_its_known_ratios(eps, mechanism, optimum):
    result = fairopt.certify(fairopt.read_jobs(ROOT / "models" / "figure-1.txt"), eps)
    costs = (result.mechanism.cost, result.optimum.cost)
    assert [round(float(c / result.unconstrained_cost), 5) for c in costs] == [mechanism, optimum]
