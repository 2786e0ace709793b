from fractions import Fraction
from itertools import pairwise, permutations

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.problems import KidneyExchange
from tests.problems.proof import (
    assert_certified,
    assert_proved,
    assert_start_gives_baseline,
    mean,
)

PAIRS = "abcd"
ARCS = [(donor, patient) for donor in PAIRS + "X" for patient in PAIRS if donor != patient]


def pool(weights):
    graph = nx.DiGraph()
    graph.add_nodes_from(PAIRS)
    graph.add_node("X", altruist=True)
    graph.add_weighted_edges_from((*arc, weight) for arc, weight in weights.items())
    return graph


def all_plans(weights, cycle, chain):
    """Each plan as {patient: donor}: every union of disjoint cycles, and at most one chain."""
    orders = [order for size in range(1, 5) for order in permutations(PAIRS, size)]
    walks = [(*order, order[0]) for order in orders if len(order) <= cycle]
    walks += [("X", *order) for order in orders if len(order) <= chain]
    plans = [{}]
    for walk in walks:
        if all(arc in weights for arc in pairwise(walk)):
            gifts = {patient: donor for donor, patient in pairwise(walk)}
            free = (p for p in plans if not {*p, *p.values()} & set(walk))
            plans += [plan | gifts for plan in free if plan | gifts not in plans]
    return plans


@settings(max_examples=30)
@given(
    st.dictionaries(st.sampled_from(ARCS), st.sampled_from([1, 1, 2, Fraction(7, 2)]), min_size=5),
    st.integers(2, 4),
    st.integers(0, 3),
)
def test_the_optimum_holds_against_all_plans(weights, cycle, chain):
    plans = all_plans(weights, cycle, chain)

    def costs(plan):
        return [-weights[plan[pair], pair] if pair in plan else 0 for pair in PAIRS]

    def is_one_step(plan, later, patient):
        added = {pair: donor for pair, donor in later.items() if pair not in plan}
        trail = [patient]
        while added.get(trail[-1]) in added and added[trail[-1]] not in trail:
            trail.append(added[trail[-1]])
        is_cycle = set(trail) == set(added) == set(added.values())
        return plan.items() <= later.items() and (is_cycle or set(added) == {patient})

    def play(order, plan):
        if not order:
            return costs(plan)
        steps = [later for later in plans if is_one_step(plan, later, order[0])] or [plan]
        own = [costs(step)[PAIRS.index(order[0])] for step in steps]
        best = [step for step, cost in zip(steps, own, strict=True) if cost == min(own)]
        return mean(play(order[1:], step) for step in best)

    table = {tuple(map(plan.get, PAIRS)): costs(plan) for plan in plans}
    baseline = mean(play(order, {}) for order in permutations(PAIRS))
    problem = KidneyExchange(pool(weights), cycle=cycle, chain=chain)
    assert_proved(problem, table, baseline, "1/20")


def test_a_compatible_pair_is_a_cycle_of_one():
    assert KidneyExchange(nx.DiGraph([("a", "a"), ("a", "b")])).baseline() == [-1, 0]


def test_a_large_pool_has_a_sample_that_is_a_lottery():
    graph = nx.gnp_random_graph(18, 0.15, seed=2, directed=True)
    graph.nodes[0]["altruist"] = True
    problem = KidneyExchange(graph)
    assert problem.baseline_draws == 1000
    assert_start_gives_baseline(problem)


@pytest.mark.parametrize("donors", [{"b": "a"}, {"a": "X", "b": "a", "c": "b"}, {"a": "d"}])
def test_a_gift_outside_the_allowed_cycles_and_chains_is_refused(donors):
    problem = KidneyExchange(pool(dict.fromkeys(["Xa", "ab", "bc"], 1)), chain=2)
    with pytest.raises(fairopt.InputError, match="in no cycle or chain"):
        problem.outcome(donors)


def test_a_real_pool_with_altruists_is_certified(data, tmp_path):
    problem = KidneyExchange.read(data / "00036-00000081.wmd")
    assert len(problem.agents) == 64
    assert assert_certified(problem, 0.1, tmp_path).cost < sum(problem.baseline())


def test_a_pool_past_the_limits_is_refused_before_it_is_built():
    pool = nx.complete_graph(120, nx.DiGraph)  # It has 120·119·118/3 = 561,680 triangles.
    with pytest.raises(fairopt.InputError, match="more than 500,000 cycles"):
        KidneyExchange(pool)
    pool = nx.complete_graph(130, nx.DiGraph)
    pool.nodes[0]["altruist"] = True
    with pytest.raises(fairopt.InputError, match="shorter chains"):
        KidneyExchange(pool, cycle=0, chain=129)
