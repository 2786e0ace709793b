from collections import Counter
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.problems import Matching
from fairopt.problems.baselines import sampled
from fairopt.problems.random_matching import MatchingChain
from tests.problems.proof import (
    assert_certified,
    assert_proved,
    assert_start_gives_baseline,
    mean,
)

VALUES = st.sampled_from([0, 1, 2, Fraction(5, 2), 9])


@st.composite
def graphs(draw, sizes):
    graph = nx.empty_graph(draw(st.sampled_from(sizes)))
    for ends in combinations(graph, 2):
        if draw(st.integers(0, 3)) < 3:
            graph.add_edge(*ends, values={end: draw(VALUES) for end in ends})
    assume(graph.edges)
    return graph


def all_matchings(graph, sign=1):
    table = {}
    for size in range(len(graph) // 2 + 1):
        for edges in combinations(graph.edges, size):
            pairs = dict(edges) | {second: first for first, second in edges}
            if len(pairs) == 2 * size:
                table[tuple(map(pairs.get, graph))] = [
                    sign * graph[node][pairs[node]]["values"][node] if node in pairs else 0
                    for node in graph
                ]
    return table


@settings(max_examples=25)
@given(graphs([2, 4, 6, 6]), st.sampled_from(["0", "1/20"]))
def test_with_costs_the_optimum_holds_against_all_perfect_matchings(graph, eps):
    table = {pairs: costs for pairs, costs in all_matchings(graph).items() if None not in pairs}
    assume(table)
    assert_proved(Matching(graph, "values"), table, mean(table.values()), eps)


@settings(max_examples=25)
@given(graphs([3, 5, 6]), st.sampled_from(["0", "1/20"]))
def test_with_utilities_it_holds_against_all_matchings(graph, eps):
    table = all_matchings(graph, sign=-1)
    alone = min(pairs.count(None) for pairs in table)
    baseline = mean(costs for pairs, costs in table.items() if pairs.count(None) == alone)
    assert_proved(Matching(graph, utilities="values"), table, baseline, eps)


def test_two_triangles_are_proved_though_half_of_each_edge_would_be_free(tmp_path):
    graph = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    nx.set_edge_attributes(graph, 0, "weight")
    graph.add_edge(0, 3, weight=5)
    assert assert_certified(Matching(graph), 0.1, tmp_path).cost == 10


def test_without_numbers_a_partner_is_worth_one():
    assert Matching(nx.path_graph(3)).baseline() == [Fraction(-1, 2), -1, Fraction(-1, 2)]


def test_a_long_thin_graph_is_counted_exactly():
    # A ladder of n rungs has F(n + 1) perfect matchings, of which F(n) use the first rung.
    graph = nx.ladder_graph(30)
    nx.set_edge_attributes(graph, 0, "weight")
    graph[0][30]["weight"] = 1
    problem = Matching(graph)
    assert (problem.baseline()[0], problem.baseline_draws) == (Fraction(832_040, 1_346_269), None)


def test_the_sample_is_close_to_uniform_where_degrees_differ():
    graph = nx.complete_graph(4)
    graph.add_edges_from([(4, 5), (4, 0), (5, 1), (5, 2)])
    nx.set_edge_attributes(graph, {edge: dict.fromkeys(edge, 0) for edge in graph.edges}, "values")
    perfect = [pairs for pairs in all_matchings(graph) if None not in pairs]
    chain = MatchingChain(graph, perfect[0], len(graph))
    lottery, draws = sampled(lambda randomness: chain.draw(randomness.below), len(graph))
    assert (draws, Counter(lottery.keys())) == (1000, Counter(perfect))
    assert all(abs(chance - Fraction(1, 5)) < Fraction(1, 25) for chance in lottery.values())


@pytest.mark.parametrize("graph", [nx.complete_graph(7), nx.gnp_random_graph(36, 0.6, seed=1)])
def test_the_starting_lottery_gives_the_baseline(graph):
    nx.set_edge_attributes(graph, {(i, j): i * j % 5 for i, j in graph.edges}, "utility")
    assert_start_gives_baseline(Matching(graph))


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        ([(0, 1)], "Expected a networkx graph"),
        (nx.DiGraph([(0, 1)]), "undirected"),
        (nx.empty_graph(2), "no edges"),
        (nx.Graph([(0, 1, {"cost": 1}), (1, 2, {"cost": 1})]), "at most 2 of its 3 agents"),
        (nx.Graph([(0, 1, {"cost": 1}), (2, 3)]), 'from "2" to "3" has no "cost"'),
        (nx.Graph([(0, 1, {"costs": {0: 1}})]), 'from "1" to "0" has no "costs"'),
    ],
)
def test_a_bad_graph_is_refused(graph, cause):
    with pytest.raises(fairopt.InputError, match=cause):
        Matching(graph)
