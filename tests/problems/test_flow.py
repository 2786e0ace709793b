from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.problems import Flow
from tests.problems.proof import assert_certified, assert_start_gives_baseline


def network(*links):
    return nx.MultiDiGraph([(tail, head, {"capacity": room}) for tail, head, room in links])


def test_a_long_trip_keeps_its_floor_at_the_expense_of_two_short_ones(tmp_path):
    # The long trip is served when it comes first, and each unit of it displaces two.
    problem = Flow(network("ab6", "bc6"), {("a", "c"): 6, ("a", "b"): 6, ("b", "c"): 6})
    assert problem.baseline() == [-2, -4, -4]
    solution = assert_certified(problem, 0.1, tmp_path)
    assert solution.cost == -(12 - Fraction(9, 5))
    assert problem.shares(solution.draw("any"))["a to c"] == {("a", "b", "c"): Fraction(9, 5)}


@settings(max_examples=25)
@given(st.dictionaries(st.tuples(*[st.integers(0, 4)] * 2), st.fractions(0, 9, max_denominator=3)))
def test_a_lone_trip_delivers_the_maximum_flow_along_paths_with_room(capacities):
    graph = nx.empty_graph(5, nx.DiGraph)
    graph.add_edges_from((*link, {"capacity": room}) for link, room in capacities.items())
    problem = Flow(graph, [(0, 4, 100)])
    solution = fairopt.solve(problem)
    paths = problem.shares(solution.draw("any"))["0 to 4"]
    assert -solution.cost == sum(paths.values()) == nx.maximum_flow_value(graph, 0, 4)
    for link, room in capacities.items():
        assert sum(sent for path, sent in paths.items() if link in pairwise(path)) <= room


def test_the_baseline_takes_the_quickest_path_even_if_it_blocks_another_trip():
    graph = nx.DiGraph(network("ab1", "bc1", "ac1"))
    trips = [("a", "c", 1), ("a", "b", 1)]
    assert Flow(graph, trips).baseline() == [-1, -1]
    graph["a"]["c"]["delay"] = 3
    assert Flow(graph, trips).baseline() == [-1, Fraction(-1, 2)]


def test_parallel_links_add_up_and_a_link_without_capacity_has_no_limit():
    graph = network("ab2", "ab3")
    graph.add_edge("b", "c")
    assert fairopt.solve(Flow(graph, [("a", "c", 9)])).cost == -5


def test_no_trip_passes_through_a_zone():
    graph = network("ab5", "bc5", "ac1")
    graph.nodes["b"]["through"] = False
    problem = Flow(graph, [("a", "c", 5), ("b", "c", 2)])
    assert problem.baseline() == [-1, -2]
    assert fairopt.solve(problem).cost == -3


def test_many_trips_have_a_sample_whose_mean_is_a_flow():
    graph = nx.cycle_graph(5)
    nx.set_edge_attributes(graph, 4, "capacity")
    problem = Flow(graph, [(start, end, 3) for start in graph for end in graph if start != end])
    assert problem.baseline_draws == 1000
    assert_start_gives_baseline(problem)


@pytest.mark.parametrize(
    ("trips", "cause"),
    [
        ([], "no trips"),
        ([("a",)], "is not .origin, destination, demand"),
        ([("a", "z", 1)], '"z" is not in the network'),
        ([("a", "b", -1)], "is negative"),
    ],
)
def test_bad_trips_are_refused(trips, cause):
    with pytest.raises(fairopt.InputError, match=cause):
        Flow(network("ab1"), trips)


def test_sioux_falls_is_certified_with_all_its_trips(data, tmp_path):
    problem = Flow.read(data / "SiouxFalls_net.tntp")
    assert (len(problem.trips), sum(trip.demand for trip in problem.trips)) == (528, 360_600)
    assert assert_certified(problem, 0.1, tmp_path).cost < sum(problem.baseline())
