from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.problems import Routing
from tests.problems.proof import (
    assert_certified,
    assert_proved,
    assert_start_gives_baseline,
    dot,
    mean,
)

LINKS = [*combinations("abcd", 2), ("c", "b")]
# Slow, wide links beside quick, narrow ones make it pay to send someone the long way.
LATENCIES = [(0, 1, 1), (1, Fraction(1, 2), 1), (0, 2, 1), (6, 0, 1), (9, 0, 1), (1, 1, 2)]
TRIPS = st.tuples(*map(st.sampled_from, ["aaab", "dddc", [1, 2, 4, Fraction(1, 2), 0]]))


def network(latencies):
    fields = "delay", "slope", "power"
    links = [(*link, dict(zip(fields, numbers, strict=False))) for link, numbers in latencies]
    return nx.DiGraph(links)


@settings(max_examples=30)
@given(st.tuples(*[st.sampled_from(LATENCIES)] * len(LINKS)), st.tuples(TRIPS, TRIPS, TRIPS))
def test_the_optimum_holds_against_all_routings(latencies, trips):
    graph = network(zip(LINKS, latencies, strict=True))
    paths = [list(map(tuple, nx.all_simple_paths(graph, *trip[:2]))) for trip in trips]

    def time(agent, routed):
        total = 0
        for link in pairwise(routed[agent]):
            load = sum(trips[other][2] for other in routed if link in pairwise(routed[other]))
            delay, slope, power = latencies[LINKS.index(link)]
            total += delay + slope * load**power
        return total

    def play(order, routed):
        if not order:
            return [time(agent, routed) for agent in range(3)]
        choices = [routed | {order[0]: path} for path in paths[order[0]]]
        least = min(time(order[0], choice) for choice in choices)
        return mean(play(order[1:], c) for c in choices if time(order[0], c) == least)

    table = {routes: play((), dict(enumerate(routes))) for routes in product(*paths)}
    baseline = mean(play(order, {}) for order in permutations(range(3)))
    assert_proved(Routing(graph, trips), table, baseline, "0")


def test_a_crowd_is_split_between_two_roads_as_a_count_of_all_splits_says():
    demands = [1, 1, 2, 3, 3]
    graph = network([("st", (0, 2)), ("sm", (3, 1)), ("mt", (0, 0))])
    problem = Routing(graph, [("s", "t", demand) for demand in demands])
    table = {}
    for paths in product([("s", "t"), ("s", "m", "t")], repeat=5):
        direct = sum(d for d, path in zip(demands, paths, strict=True) if len(path) == 2)
        table[paths] = [2 * direct if len(path) == 2 else 3 + 10 - direct for path in paths]
    assert_proved(problem, table, problem.baseline(), "0")
    weights = [5, 1, 2, 1, 3]
    guess = problem.costs(problem.suggest(weights))
    assert dot(weights, guess) == min(dot(weights, costs) for costs in table.values())


def test_equally_quick_paths_are_equally_likely():
    # The first agent takes s > t half of the time, and only then does that cost the second.
    graph = network([("st", (0, 1)), ("sm", (1, 0)), ("mt", (0, 0))])
    assert Routing(graph, [("s", "t", 1), ("s", "t", 0)]).baseline() == [1, Fraction(1, 2)]


def test_a_power_that_is_not_whole_is_taken_to_twelve_digits():
    problem = Routing(network([("st", (0, 1, 0.5))]), [("s", "t", 2)])
    assert problem.baseline() == [Fraction("1.41421356237")]


@pytest.mark.parametrize("power", [1, 2])
def test_many_agents_have_a_sample_that_is_a_lottery(power):
    graph = network([("st", (0, 1, power)), ("sm", (4, 1)), ("mt", (0, 0))])
    problem = Routing(graph, [("s", "t", 1 + agent % 2) for agent in range(15)])
    assert problem.baseline_draws == 1000
    assert_start_gives_baseline(problem)


def test_among_too_many_paths_the_quickest_are_kept_and_a_note_says_so():
    graph = network((link, (1, 1)) for link in permutations(range(8), 2))
    problem = Routing(graph, [(0, 1, 1)])
    assert "the 5 that are quickest" in problem.notes[0]
    assert fairopt.solve(problem).cost == 2
    with pytest.raises(fairopt.InputError, match="not open"):
        problem.outcome([(0, 2, 3, 1)])


@pytest.mark.parametrize(
    ("graph", "trips", "cause"),
    [
        (network([("ab", (1, 1))]), [("b", "a", 1)], 'No path leads from "b" to "a"'),
        (network([("ab", (1, -1))]), [("a", "b", 1)], 'slope of the link from "a" to "b" is neg'),
        (network([("ab", (1, 1, 99))]), [("a", "b", 1)], "power is above"),
        (network([("ab", ())]), [("a", "b", 1)], "No link takes any time"),
        (network([("ab", (1, 1))]), [("a", "b", 1)] * 61, "61 agents"),
    ],
)
def test_a_bad_network_is_refused(graph, trips, cause):
    with pytest.raises(fairopt.InputError, match=cause):
        Routing(graph, trips)


def test_braess_six_drivers_take_83_each_when_none_uses_the_shortcut(data, tmp_path):
    problem = Routing.read(data / "Braess_net.tntp", data / "Braess_trips.tntp")
    assert assert_certified(problem, 0, tmp_path).cost == 6 * (83 + Fraction(1, 10**8))
