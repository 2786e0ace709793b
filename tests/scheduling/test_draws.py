import json
import math
import re
from collections import Counter
from fractions import Fraction
from itertools import permutations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fairopt
from fairopt.randomness import Randomness
from tests import brute
from tests.reference import ROOT
from tests.strategies import allowances, baselines, batches, weighted_batches

MECHANISMS = ["optimal", "pareto", "smith", "random"]
STORED = [
    record
    for name in ("draws.json", "weighted-draws.json")
    for record in json.loads((ROOT / "tests" / "stored" / name).read_text(encoding="utf-8"))
]


@pytest.fixture(scope="module")
def replay():
    page, names = (ROOT / "docs" / "draw-procedure.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    return names["replay"]


@pytest.mark.parametrize("record", STORED, ids=lambda record: record["seed"])
def test_a_stored_draw_still_replays(record, replay):
    assert replay(record["sizes"], record, record.get("weights")) == record["schedule"]
    if record["lottery"] is None:
        settings = {
            key: record.get(key) for key in ("baseline", "mechanism", "seed", "k", "weights")
        }
        machines = len(record["schedule"])
        draw = fairopt.schedule(record["sizes"], record["eps_exact"], machines=machines, **settings)
        assert draw.schedule == record["schedule"]


@pytest.mark.parametrize("mechanism", MECHANISMS)
@given(batches(24), allowances, st.sampled_from([1, 2, 5]), baselines, st.text())
def test_the_documented_procedure_gives_the_same_draw(
    replay, mechanism, sizes, eps, machines, baseline, seed
):
    method = "bounds" if machines > 1 and len(sizes) > 5 else "auto"
    draw = fairopt.schedule(
        sizes,
        eps,
        machines=machines,
        baseline=baseline,
        mechanism=mechanism,
        method=method,
        seed=seed,
    )
    assert replay(sizes, json.loads(json.dumps(draw.to_json()))) == draw.schedule
    assert [times.finish for times in draw.times] == brute.finishes(sizes, draw.schedule)
    assert [times.baseline for times in draw.times] == brute.baselines(sizes, machines, baseline)
    places = [(draw.times[job].start, draw.times[job].machine) for job in draw.order]
    assert (places, sorted(draw.order)) == (sorted(places), list(range(len(sizes))))


@pytest.mark.parametrize("kind", [*MECHANISMS, "k", "priority", "columns"])
@given(weighted_batches(8), allowances, st.integers())
def test_the_documented_procedure_covers_weights_and_every_mechanism(
    replay, kind, batch, eps, seed
):
    sizes, weights = batch
    settings = {
        "k": {"k": seed % len(sizes)},
        "priority": {"priority": [job % 3 for job in range(len(sizes))]},
        "columns": {"method": "columns"},
    }.get(kind, {"mechanism": kind})
    draw = fairopt.schedule(sizes, eps, weights=weights, seed=seed, **settings)
    assert replay(sizes, json.loads(json.dumps(draw.to_json())), weights) == draw.schedule


def every_draw(monkeypatch, **arguments):
    """The exact distribution of a draw, by taking each branch of each random choice in turn."""
    path, outcomes = [], Counter()
    while True:
        taken = []

        def choose(odds, path=path, taken=taken):
            options = [index for index, odd in enumerate(odds) if odd]
            branch = path[len(taken)] if len(taken) < len(path) else 0
            taken.append((branch, len(options), Fraction(odds[options[branch]], sum(odds))))
            return options[branch]

        def permutation(self, length, choose=choose):
            orders = list(permutations(range(length)))
            return orders[choose([1] * len(orders))]

        monkeypatch.setattr(Randomness, "permutation", permutation)
        monkeypatch.setattr(Randomness, "below", lambda self, bound: choose([1] * bound))
        monkeypatch.setattr(Randomness, "pick", lambda self, odds: choose(odds))
        draw = fairopt.schedule(**arguments)
        outcomes[tuple(map(tuple, draw.schedule))] += math.prod(chance for *_, chance in taken)
        while taken and taken[-1][0] + 1 == taken[-1][1]:
            taken.pop()
        if not taken:
            return draw, outcomes
        path = [branch for branch, *_ in taken]
        path[-1] += 1


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize(
    ("sizes", "machines", "baseline"),
    [([5, 1, 2, 2], 1, "independent"), ([3, 1, 3], 2, "independent"), ([5, 7, 6], 2, "balanced")],
)
def test_the_draws_average_to_exactly_what_is_shown(
    sizes, machines, baseline, mechanism, monkeypatch
):
    eps = Fraction(1, 8) if machines == 1 else 0
    draw, outcomes = every_draw(
        monkeypatch, jobs=sizes, eps=eps, machines=machines, baseline=baseline, mechanism=mechanism
    )
    means = brute.expected(sizes, [(chance, schedule) for schedule, chance in outcomes.items()])
    assert means == [times.expected for times in draw.times]
    assert len(set(zip(sizes, means, strict=True))) == len(set(sizes))
    if mechanism == "optimal":
        assert brute.is_fair(means, brute.baselines(sizes, machines, baseline), eps)


@pytest.mark.parametrize(
    "settings",
    [{"mechanism": name} for name in MECHANISMS]
    + [{"k": 1}, {"priority": [2, 1, 1, 1]}, {"method": "enumerate"}],
    ids=str,
)
def test_weighted_draws_average_to_the_cost_that_certify_gives(settings, monkeypatch):
    sizes, weights = [6, 2, 2, 1], [9, 1, 1, 4]
    arguments = {"jobs": sizes, "eps": "1/20", "weights": weights} | settings
    draw, outcomes = every_draw(monkeypatch, **arguments)
    means = brute.expected(sizes, [(chance, schedule) for schedule, chance in outcomes.items()])
    assert means == [times.expected for times in draw.times]
    judged = fairopt.certify(
        **({"mechanism": "optimal"} if "method" in settings else {}) | arguments
    )
    assert brute.cost(means, weights) == judged.mechanism.cost
    assert (draw.unfair_to is None) == brute.is_fair(means, brute.baselines(sizes), draw.eps)


@pytest.mark.parametrize(("sizes", "machines"), [([1, 2, 3], 3), ([1, 2, 3, 4], 2), ([1, 2, 3], 2)])
def test_block_matchings_are_exactly_uniform_and_independent(sizes, machines, monkeypatch):
    _, outcomes = every_draw(monkeypatch, jobs=sizes, machines=machines, mechanism="smith")
    ways = math.factorial(machines) ** math.ceil(len(sizes) / machines)
    assert list(outcomes.values()) == [Fraction(1, ways)] * ways


@given(batches(4), st.integers(2, 3), st.integers())
def test_every_block_matching_costs_the_least_of_any_schedule(sizes, machines, seed):
    costs = (sum(brute.finishes(sizes, s)) for s in brute.schedules(len(sizes), machines))
    draw = fairopt.schedule(sizes, machines=machines, mechanism="smith", seed=seed)
    least = fairopt.certify(sizes, machines=machines, method="bounds").unconstrained_cost
    assert sum(brute.finishes(sizes, draw.schedule)) == min(costs) == least


@pytest.mark.parametrize("mechanism", ["smith", "pareto"])
def test_the_graph_holds_the_matchings_that_were_scheduled_and_no_padding(mechanism):
    draw = fairopt.schedule(range(1, 12), machines=4, mechanism=mechanism, seed="graph")
    graph = draw.matching
    assert nx.is_bipartite(graph)
    assert len(graph) == 11 + 4
    for machine, jobs in enumerate(draw.schedule):
        assert set(graph["machine", machine]) == {("job", job) for job in jobs}
    for block, jobs in enumerate([range(3), range(3, 7), range(7, 11)]):
        edges = {(a, b) for a, b, number in graph.edges(data="block") if number == block}
        assert nx.is_matching(graph, edges)
        assert {job for edge in edges for kind, job in edge if kind == "job"} == set(jobs)


def test_picks_follow_their_odds():
    randomness = Randomness("odds")
    counts = Counter(randomness.pick([10, 0, 20, 30]) for _ in range(6000))
    assert [round(counts[index], -3) for index in range(4)] == [1000, 0, 2000, 3000]
    assert max(abs(counts[i] - mean) for i, mean in [(0, 1000), (2, 2000), (3, 3000)]) < 150


def test_seed_zero_is_a_seed_and_a_made_seed_replays():
    zero, text, made = (fairopt.schedule([1] * 30, seed=seed) for seed in (0, "0", None))
    assert (zero.seed, zero.schedule) == ("0", text.schedule)
    assert fairopt.schedule([1] * 30, seed=made.seed).schedule == made.schedule != zero.schedule
