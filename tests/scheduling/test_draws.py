import json
import math
import re
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

import fairopt
from fairopt.randomness import Randomness
from tests import brute
from tests.reference import ROOT

MECHANISMS = ["optimal", "pareto", "smith", "random"]
STORED = json.loads((ROOT / "tests" / "stored" / "draws.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def replay():
    page, names = (ROOT / "docs" / "draws.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    return names["replay"]


@pytest.mark.parametrize("record", STORED, ids=lambda record: record["seed"])
def test_a_stored_draw_still_replays(record, replay):
    assert replay(record["sizes"], record) == record["schedule"]
    if record["lottery"] is None:
        settings = {key: record[key] for key in ("baseline", "mechanism", "seed")}
        machines = len(record["schedule"])
        draw = fairopt.schedule(record["sizes"], record["eps_exact"], machines=machines, **settings)
        assert draw.schedule == record["schedule"]


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize("seed", range(40))
def test_the_documented_procedure_gives_the_same_draw(seed, mechanism, replay):
    sizes = brute.random_sizes(seed, 5 if seed % 5 == 0 else 30)
    baseline = "balanced" if seed % 3 else "independent"
    machines = [1, 1, 2, 5][seed % 4]
    draw = fairopt.schedule(
        sizes, brute.random_eps(seed), machines=machines, baseline=baseline, mechanism=mechanism
    )
    assert replay(sizes, json.loads(json.dumps(draw.to_json()))) == draw.schedule
    assert [times.finish for times in draw.times] == brute.finishes(sizes, draw.schedule)
    assert [times.baseline for times in draw.times] == brute.baselines(sizes, machines, baseline)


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


@pytest.mark.parametrize(("sizes", "machines"), [([1, 2, 3], 3), ([1, 2, 3, 4], 2), ([1, 2, 3], 2)])
def test_block_matchings_are_exactly_uniform_and_independent(sizes, machines, monkeypatch):
    _, outcomes = every_draw(monkeypatch, jobs=sizes, machines=machines, mechanism="smith")
    ways = math.factorial(machines) ** math.ceil(len(sizes) / machines)
    assert list(outcomes.values()) == [Fraction(1, ways)] * ways


@pytest.mark.parametrize("seed", range(20))
def test_every_block_matching_costs_the_least_of_any_schedule(seed):
    sizes, machines = brute.random_sizes(seed, 5), 2 + seed % 2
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
