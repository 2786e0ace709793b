"""`prove` against values from a separate program, hand calculation, and `certify` on real sizes."""

import copy
import heapq
import json
import math
import random
import secrets
import statistics
from fractions import Fraction as F
from itertools import count, product

import numpy as np
import pytest

import fairopt
from fairopt import InputError
from models import rules
from tests import brute


def by_size(instance):
    return sorted(range(len(instance.sizes)), key=instance.sizes.__getitem__)


def everyone(instance):
    return [set(range(len(instance.sizes)))]


def shortest_first_if(condition):
    """A rule that is exactly fair, but for the sizes that meet the condition."""
    return lambda instance, rng: (
        by_size(instance) if condition(*instance.sizes) else everyone(instance)
    )


TABLE = {
    2: (None, "1/19", "15/11", "33/26"),
    3: ("9/8", "1/11", "20/13", "3/2"),
    4: ("6/5", "2/21", "21/13", "102/65"),
    5: ("5/4", "3/31", "7/4", "50/29"),
    6: ("4/3", "4/41", "9/5", "1727/974"),
    8: ("16/11", "6/61", "113/58", "473/246"),
    12: ("5/3", "10/101", "249/116", "266/125"),
}


@pytest.mark.parametrize(
    ("jobs", "rising"), [*product([2, 3, 4], [False]), *product(TABLE, [True])]
)
def test_the_suprema_are_those_of_a_separate_program(jobs, rising, tmp_path):
    def worst(mechanism):
        result = fairopt.prove(mechanism, jobs, eps=0.1, rising=rising)
        result.write_certificate(tmp_path / "proof.json")
        claim = fairopt.check(tmp_path / "proof.json")
        assert claim == tuple(getattr(result, key) for key in claim._fields)
        return result.worst_eps, result.worst_ratio

    two_queues, head_eps, head_ratio, pareto = TABLE[jobs]
    assert worst("smith") == (F(jobs - 1, jobs + 1), 1)
    assert worst("random") == (0, F(jobs + 1, 2))
    assert two_queues is None or worst(rules.two_queues)[1] == F(two_queues)
    assert worst(rules.short_head) == (F(head_eps), F(head_ratio))
    assert worst("pareto") == (F(1, 10), F(pareto))


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ({}, "proved"),
        ({"eps": "1/2", "ratio": 1}, "proved"),
        ({"eps": F(1, 2) - F(1, 10**30)}, "refuted"),
    ],
)
def test_the_verdict_turns_at_the_supremum(claim, verdict):
    assert fairopt.prove("smith", 3, **claim).verdict == verdict


def test_a_supremum_that_no_sizes_attain_is_proved_and_any_less_is_refuted():
    # The longer of sizes a < b is late by a/(a + 2b), and equal sizes are shuffled.
    proved = fairopt.prove(rules.two_queues, 2, eps="1/3")
    assert (proved.verdict, proved.worst_eps, proved.counterexample) == ("proved", F(1, 3), None)
    found = fairopt.prove(rules.two_queues, 2, eps="0.33").counterexample
    assert (found.verdict, found.sizes) == ("unfair", (67, 68))


def test_a_broken_ratio_has_a_counterexample_in_small_whole_numbers():
    result = fairopt.prove("random", 3, eps=0, ratio="1.9")
    found = result.counterexample
    assert (result.verdict, found.sizes) == ("refuted", (0, 0, 1))
    assert found.mechanism.cost == 2 * found.unconstrained_cost


@pytest.mark.parametrize(
    ("condition", "worst_eps", "sizes"),
    [
        (lambda a, b: a == b, F(1, 3), (1, 1)),
        (lambda a, b: a == 3 and b == 7, F(3, 17), (3, 7)),
        (lambda a, b: not a, 0, None),
        (lambda a, b: a + b == 0, 0, None),
        (lambda a, b: a < b < a or a < 0 or a > math.inf, 0, None),
        (lambda a, b: a <= 1 and b >= 2, F(1, 5), (1, 2)),
        (lambda a, b: b > a + 5, F(1, 3), (2, 8)),  # It is approached as both grow without end.
        (lambda a, b: a + b < 1, F(1, 3), (F(1, 3), F(1, 3))),
        (lambda a, b: a == 0.5 == b, F(1, 3), (F(1, 2), F(1, 2))),
        (lambda a, b: abs(a - 2 * b) <= b / 2, F(1, 4), (2, 1)),
        (lambda a, b: isinstance(a, F) and 1 - a >= -(+b) + 1, F(1, 3), (1, 1)),
    ],
)
def test_ties_zeros_and_constants_are_cells_like_any_other(condition, worst_eps, sizes, tmp_path):
    result = fairopt.prove(shortest_first_if(condition), 2, eps=0.1)
    found = result.counterexample
    assert (result.worst_eps, found and tuple(found.sizes)) == (worst_eps, sizes)
    result.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").worst_eps == worst_eps


def test_rising_covers_only_rising_sizes():
    # In file order, the last job is late by (D − d)/(D + d).
    assert fairopt.prove(rules.first_come, 3).worst_eps == 1
    result = fairopt.prove(rules.first_come, 3, rising=True, eps=0.4)
    assert (result.worst_eps, result.rising, result.cells) == (F(1, 2), True, 1)
    assert result.counterexample.sizes == (1, 1, 1)


def with_numpy(instance, rng):
    sizes = np.array(instance.sizes)
    small = np.cumsum(np.sort(sizes))[-2] * np.int64(2) < sizes.mean() + np.median(sizes)
    return np.argsort(sizes, kind="stable") if small else set(np.flatnonzero(sizes >= 0))


def least_loaded(instance, rng):
    loads, schedule = (
        [(0, i) for i in range(instance.machines)],
        [[] for _ in range(instance.machines)],
    )
    for job in by_size(instance)[:: rng.choice([1, -1])]:
        load, machine = heapq.heappop(loads)
        schedule[machine].append(job)
        heapq.heappush(loads, (load + copy.deepcopy(instance.sizes)[job], machine))
    return schedule


def thresholds(instance, rng):
    cut = rng.choices([2, statistics.median(instance.sizes), max(instance.sizes) - 3], [1, 2, 4])[0]
    short = {job for job, size in enumerate(instance.sizes) if size <= cut}
    return [short, set(range(len(instance.sizes))) - short]


def leaf_of(tree, sizes):
    """Walks a certificate's tree as its page describes."""
    place = 0
    while "split" in tree[place]:
        first = sum(a * x for a, x in zip(tree[place]["split"], [*sizes, 1], strict=True)) > 0
        place, to_skip = place + 1, 0 if first else 1
        while to_skip:
            place, to_skip = place + 1, to_skip + (1 if "split" in tree[place] else -1)
    return tree[place]


@pytest.mark.parametrize(
    ("mechanism", "jobs", "machines"),
    [
        ("pareto", 4, 1),
        ("pareto", 4, 2),
        ("pareto", 2, 3),
        ("smith", 4, 3),
        ("random", 3, 2),
        ([("1/3", [[0], [1, 2]]), ("2/3", [[2, {0, 1}]])], 3, 2),
        (rules.sometimes_two_queues, 1, 1),
        (rules.two_choices, 3, 3),
        (with_numpy, 3, 1),
        (least_loaded, 3, 2),
        (thresholds, 3, 1),
    ],
)
def test_certify_agrees_with_every_cell_that_random_sizes_meet(mechanism, jobs, machines, tmp_path):
    result = fairopt.prove(mechanism, jobs, eps="1/4", machines=machines)
    result.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").worst_ratio == result.worst_ratio
    certificate = json.loads((tmp_path / "proof.json").read_text())
    draw = random.Random(jobs)
    batches = [
        [F(draw.randrange(9), draw.choice([1, 1, 2])) for _ in range(jobs)] for _ in range(25)
    ]
    for witness in certificate["witnesses"].values():
        *sizes, unit = (
            a + 10**9 * b for a, b in zip(witness["inside"], witness["limit"], strict=True)
        )
        batches.append([F(size, unit) for size in sizes])

    seen_eps, seen_ratios = [], []
    for sizes in filter(any, batches):
        settings = {"machines": machines, "method": "bounds"}
        judged = fairopt.certify(sizes, "1/4", mechanism=mechanism, **settings)
        lottery = leaf_of(certificate["tree"], sizes)["lottery"]
        total = sum(entry["odds"] for entry in lottery)
        listed = [{"probability": F(e["odds"], total), "schedule": e["schedule"]} for e in lottery]
        same = fairopt.certify(sizes, "1/4", mechanism=listed, **settings)
        assert same.mechanism.completion_times == judged.mechanism.completion_times
        times = list(judged.mechanism.completion_times)
        seen_eps.append(brute.own_fairness(times, brute.baselines(sizes, machines)))
        seen_ratios.append(sum(times) / judged.unconstrained_cost)
    assert 0 <= result.worst_eps - max(seen_eps) < 1e-6
    assert 0 <= result.worst_ratio - max(seen_ratios) < 1e-6


def swallowed(a, b):
    try:
        return float(a) < 1
    except:  # noqa: E722
        return False


def halves(a, b):
    while a > 1:
        a /= 2


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        (lambda a, b: a * b > 1, "multiplies or divides by a size"),
        (lambda a, b: a / (a + b) < F(1, 10), "multiply out"),
        (lambda a, b: 1 / a > 1, "divides by a size"),
        (lambda a, b: a**2 > 1, "multiplies"),
        (lambda a, b: a < 0.1 * b, r"the float 0.1, which rounds.*Write Fraction\(1, 10\)"),
        (lambda a, b: a + 0.0 < b, "Write 0 in its place"),
        (lambda a, b: float(a) < 1, "needs the value"),
        (lambda a, b: int(a) < 1, "needs the value"),
        (lambda a, b: round(a) < 1, "needs the value"),
        (lambda a, b: a // 2 < 1, "needs the value"),
        (lambda a, b: a % 2 < 1, "needs the value"),
        (lambda a, b: math.log(a) < 1, "needs the value"),
        (lambda a, b: F(a, 2) < 1, "needs the value"),
        (lambda a, b: np.array([a, b], dtype=float)[0] < 1, "needs the value"),
        (lambda a, b: statistics.mean([a, b]) < 1, "needs the value"),
        (lambda a, b: len({a, b}) < 2, "hashes a size"),
        (lambda a, b: f"{a}" == "1", "into text"),
        (swallowed, "needs the value"),
        (halves, "may have no end"),
    ],
)
def test_what_is_not_linear_is_refused_with_its_line_and_a_way_out(condition, message):
    with pytest.raises(
        InputError, match=rf"{message}.*\n.*test_prove.py, line \d+\n.*\n.*use refute"
    ):
        fairopt.prove(shortest_first_if(condition), 2)


@pytest.mark.parametrize(
    "rule",
    [
        lambda i, rng: [0, 1] if rng.random() < i.sizes[0] else [1, 0],
        lambda i, rng: [0, 1] if i.sizes[0] < rng.random() else [1, 0],
        lambda i, rng: rng.choices([[0, 1], [1, 0]], i.sizes)[0],
    ],
)
def test_a_size_is_no_probability(rule):
    with pytest.raises(InputError, match=r"(?s)needs the value.*use refute"):
        fairopt.prove(rule, 2)


@pytest.mark.parametrize("condition", [lambda a, b: type(a) is F, lambda a, b: "F" in repr(a)])
def test_a_rule_that_can_tell_unknown_sizes_from_real_ones_is_refused(condition):
    with pytest.raises(InputError, match="does not do what it did on unknown sizes"):
        fairopt.prove(shortest_first_if(condition), 2)


def test_a_fault_in_one_cell_is_shown_on_real_sizes():
    with pytest.raises(InputError, match=r"On sizes 5, 2: .*leaves out job 1"):
        fairopt.prove(lambda i, rng: [0] if i.sizes == (5, 2) else [0, 1], 2)


def test_an_order_that_is_remembered_from_other_sizes_is_refused():
    cache = {}

    class Elsewhere:
        order = None

    def in_a_class(instance, rng):
        Elsewhere.order = Elsewhere.order or by_size(instance)
        return Elsewhere.order

    for rule in (lambda instance, rng: cache.setdefault("order", by_size(instance)), in_a_class):
        with pytest.raises(InputError, match="keeps state between calls"):
            fairopt.prove(rule, 3)


@pytest.mark.parametrize("ask", [lambda rule: fairopt.prove(rule, 3), fairopt.refute])
def test_a_draw_that_is_made_each_time_but_remembered_is_refused(ask):
    cache = {}

    def rule(instance, rng):
        jobs = len(instance.sizes)
        return cache.setdefault(jobs, rng.sample(range(jobs), jobs))

    with pytest.raises(InputError, match="keeps state between calls"):
        ask(rule)


@pytest.mark.parametrize("own", [random.random, lambda: secrets.randbelow(9), np.random.rand])
def test_randomness_of_its_own_in_one_cell_is_refused(own):
    with pytest.raises(InputError, match=r"(?s)randomness of its own.*samples"):
        fairopt.prove(shortest_first_if(lambda a, b, c: a == 7 * b + c and own() < 0), 3)


def test_at_the_time_limit_it_is_undecided_with_the_worst_so_far(monkeypatch, tmp_path):
    ticks = count()
    monkeypatch.setattr("time.monotonic", lambda: next(ticks))
    result = fairopt.prove("pareto", 6, eps=0.1, time_limit=500)
    assert (result.verdict, result.complete) == ("undecided", False)
    assert 0 < result.cells < 100
    assert 1 < result.worst_ratio <= F(1727, 974)
    with pytest.raises(InputError, match="no proof to save"):
        result.write_certificate(tmp_path / "proof.json")
    assert fairopt.prove("smith", 6, eps=0.1, time_limit=500).verdict == "refuted"
    assert fairopt.prove("smith", 6, time_limit=0).to_json()["worst_ratio"] == 1


def test_a_rule_that_catches_everything_still_stops_at_the_time_limit(monkeypatch):
    def rule(instance, rng):
        try:
            return by_size(instance)
        except:  # noqa: E722
            return everyone(instance)

    ticks = count()
    monkeypatch.setattr("time.monotonic", lambda: next(ticks))
    assert {fairopt.prove(rule, 3, time_limit=limit).verdict for limit in range(12)} == {
        "undecided"
    }


def test_the_table_has_the_sizes_at_which_the_rule_does_worst():
    frame = fairopt.prove(rules.first_come, 2).to_frame()
    assert frame["share_at_worst_eps"].tolist() == frame["share_at_worst_ratio"].tolist() == [1, 0]


def test_a_proof_with_numbers_too_long_for_the_checker_is_not_written(tmp_path):
    result = fairopt.prove(shortest_first_if(lambda a, b: a > 10**1000 * b), 2)
    with pytest.raises(InputError, match="over 1,000 digits"):
        result.write_certificate(tmp_path / "proof.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mechanism": "optimal"}, "Name one of pareto, smith, random, or use refute"),
        ({"jobs": 0}, "jobs must be a whole number from 1 to 100"),
        ({"jobs": [1, 2]}, "jobs must be a whole number"),
        ({"ratio": 0.5}, "write 1.5"),
        ({"ratio": "twice"}, "is not a number"),
        ({"eps": -1}, "negative"),
        ({"machines": 0}, "machines"),
        ({"time_limit": -1}, "time limit"),
        ({"mechanism": [(1, [0, 1, 2])]}, "has job 2"),
        ({"mechanism": rules.sometimes_two_queues}, "no eps was given|finite number"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fairopt.prove(**{"mechanism": "pareto", "jobs": 2, **arguments})
