import random
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import accumulate, permutations, product

import pulp
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fairopt
from fairopt.problems import Allocation

ITEMS = "abcd"
BOGOMOLNAIA_MOULIN = [list(ranking) for ranking in ("abcd", "abcd", "badc", "badc")]


@st.composite
def instances(draw):
    def ranking():
        ranks = draw(st.dictionaries(st.sampled_from(ITEMS), st.integers(0, 3)))
        return [{item for item in ranks if ranks[item] == k} for k in sorted(set(ranks.values()))]

    rankings = [ranking() for _ in range(draw(st.integers(1, 4)))]
    assume(any(rankings))
    capacities = {item: draw(st.integers(0, 2)) for item in ITEMS}
    return rankings, capacities, {"lab": (["a", "b"], draw(st.integers(0, 3)))}


def fits(places, capacities, groups):
    used = Counter(places)
    within = all(sum(used[item] for item in items) <= most for items, most in groups.values())
    return within and all(used[item] <= most for item, most in capacities.items())


def by_rank(rankings, lottery):
    return [
        [sum(chance for chance, places in lottery if places[person] in tied) for tied in ranking]
        for person, ranking in enumerate(rankings)
    ]


def every_order(rankings, *supply):
    def turns(order, places):
        if not order:
            return [(Fraction(1), places)]
        open_items = (
            [item for item in tied if fits([*places.values(), item], *supply)]
            for tied in rankings[order[0]]
        )
        best = next(filter(None, open_items), [None])
        later = (turns(order[1:], places | {order[0]: item}) for item in best)
        return [(chance / len(best), end) for branch in later for chance, end in branch]

    orders = list(permutations(range(len(rankings))))
    return [(chance / len(orders), end) for order in orders for chance, end in turns(order, {})]


def least_mean_rank(rankings, supply, baseline, eps):
    """A float LP over every allocation."""
    options = [[None, *(item for tied in ranking for item in tied)] for ranking in rankings]
    outcomes = [places for places in product(*options) if fits(places, *supply)]
    model, nothing = pulp.LpProblem(), max(map(len, rankings)) + 1
    lottery = [(model.add_variable(f"p{n}", 0), places) for n, places in enumerate(outcomes)]
    model += pulp.lpSum(chance for chance, _ in lottery) == 1
    total = pulp.lpSum([0 * lottery[0][0]])
    for own, due in zip(by_rank(rankings, lottery), baseline, strict=True):
        for k in range(1, len(own) + 1):
            model += pulp.lpSum(own[:k]) >= float((1 - eps) * sum(due[:k])) + 0 * lottery[0][0]
            total += (k - nothing) * own[k - 1]
    model += total
    model.solve(pulp.HiGHS(msg=False))
    return nothing + pulp.value(total) / len(rankings)


def listed(solution):
    return [(chance, solution.problem.shares(outcome)) for chance, outcome in solution.lottery]


@settings(max_examples=60)
@given(instances(), st.sampled_from([Fraction(0), Fraction(1, 5)]))
def test_the_lottery_is_fair_feasible_and_best_among_all_allocations(instance, eps):
    rankings, *supply = instance
    solution = fairopt.solve(Allocation(*instance), eps)
    baseline, lottery = by_rank(rankings, every_order(*instance)), listed(solution)
    assert list(solution.baseline_chances.values()) == baseline
    assert list(solution.chances.values()) == by_rank(rankings, lottery)
    assert sum(chance for chance, _ in lottery) == 1
    assert all(fits(places.values(), *supply) for _, places in lottery)
    for own, due in zip(solution.chances.values(), baseline, strict=True):
        assert all(
            a >= (1 - eps) * b for a, b in zip(accumulate(own), accumulate(due), strict=True)
        )
    assert solution.status == "optimal"
    assert solution.mean_rank == pytest.approx(least_mean_rank(rankings, supply, baseline, eps))


def test_the_example_of_bogomolnaia_and_moulin_gains_at_no_ones_cost(tmp_path):
    solution = fairopt.solve(Allocation(BOGOMOLNAIA_MOULIN), eps=0)
    assert (solution.mean_rank, solution.baseline_mean_rank) == (2, Fraction(13, 6))
    assert solution.baseline_chances[0] == [Fraction(n, 12) for n in (5, 1, 5, 1)]
    solution.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").status == "optimal"


def crowd(people=60, items=12, seed=0):
    rng = random.Random(seed)
    names = [f"item {item}" for item in range(items)]
    rankings = {}
    for person in range(people):
        first, second, third = rng.sample(names[: rng.choice([3, items])], 3)
        rankings[f"p{person}"] = [first, {second, third}] if person % 5 else [first, second]
    return rankings, dict.fromkeys(names, 4), {"lab": (names[:4], 11)}


def test_equals_get_equal_chances_and_the_order_given_changes_nothing(tmp_path):
    rankings, capacities, groups = crowd()
    forward = fairopt.solve(Allocation(rankings, capacities, groups), 0.05)
    turned = (dict(reversed(each.items())) for each in (rankings, capacities))
    backward = fairopt.solve(Allocation(*turned, groups), 0.05)
    assert forward.problem.baseline_draws
    assert forward.chances == backward.chances
    assert forward.problem.shares(forward.draw(7)) == backward.problem.shares(backward.draw(7))
    places = defaultdict(Counter)
    for chance, shares in listed(forward):
        assert fits(shares.values(), capacities, groups)
        for person, item in shares.items():
            places[person][item] += chance
    equals = [(a, b) for a, b in permutations(rankings, 2) if rankings[a] == rankings[b]]
    assert equals
    assert all(places[a] == places[b] for a, b in equals)
    forward.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").lower_bound == forward.cost


def test_a_sample_is_near_the_exact_baseline():
    # Twenty people who each want an item of their own change nothing, but force a sample.
    rankings = [[{"a", "b"}, "c"], ["a", "c"], ["b", {"a", "c"}], ["a", "b", "c"]]
    supply = dict.fromkeys([*"abc", *range(20)], 1), {"lab": (["b", "c"], 1)}
    problem = Allocation(rankings + [[item] for item in range(20)], *supply)
    ranked = [[each if isinstance(each, set) else {each} for each in own] for own in rankings]
    sampled = fairopt.solve(problem).baseline_chances
    assert problem.baseline_draws == 10_000
    for person, exact in enumerate(by_rank(ranked, every_order(ranked, *supply))):
        assert sampled[person] == pytest.approx(exact, abs=0.02)


def test_an_eps_or_a_baseline_of_their_own_makes_people_unequal():
    rankings = {"ann": ["a", "b"], "bob": ["a", "b"]}
    given = Allocation(rankings, baseline={"ann": ["3/4", "1/4"], "bob": ["1/4", "3/4"]})
    assert fairopt.solve(given, 0).chances["ann"] == [Fraction(3, 4), Fraction(1, 4)]
    # Cat's only choice is a, and Bob, who is promised nothing, is sent to b to make room.
    problem = Allocation({"ann": ["a", "b"], "bob": ["a", "b"], "cat": ["a"]}, {"a": 1, "b": 2})
    for eps in ({"ann": 0, "bob": 1, "cat": 0}, [0, 1, 0]):
        chances = fairopt.solve(problem, eps).chances
        assert (chances["ann"][0], chances["bob"][0]) == (Fraction(1, 3), 0)


def test_a_promise_that_no_lottery_keeps_is_infeasible():
    with pytest.raises(fairopt.Infeasible):
        fairopt.solve(Allocation({"ann": ["a"], "bob": ["a"]}, baseline={"ann": [1], "bob": [1]}))


def test_serial_dictatorship_is_judged_as_a_mechanism():
    def in_turn(problem, rng):
        free, places = set(ITEMS), {}
        for person in rng.sample(range(4), 4):
            places[person] = next(item for item in BOGOMOLNAIA_MOULIN[person] if item in free)
            free.remove(places[person])
        return places

    result = fairopt.certify(Allocation(BOGOMOLNAIA_MOULIN), mechanism=in_turn)
    assert (result.verdict, result.eps, result.optimum.mean_rank) == ("suboptimal", 0, 2)


def test_a_place_is_explained_to_the_person_who_got_it():
    solution = fairopt.solve(Allocation({"Ann": ["a", "b"], "Bob": ["a", "c"], "Cat": ["b"]}), 0)
    place = solution.problem.shares(solution.draw("s"))["Bob"]
    explained = " ".join(solution.explain("bob", "s").split())
    assert f"gives Bob {place}, their choice number {'ac'.index(place) + 1}." in explained
    assert "nothing 0% 0%" in explained
    with pytest.raises(fairopt.InputError, match='Did you mean "Cat"'):
        solution.explain("Kat")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["choices.csv"], r"call read\(\)"),
        ([{"ann": "robots"}], "must be a list"),
        ([{"ann": ["a", {"a", "b"}]}], 'list "a" twice'),
        ([{"ann": ["a", None]}], "hold None"),
        ([{"ann": []}], "Nobody has chosen"),
        ([{"ann": ["robot"]}, {"robots": 1}], 'a choice of "ann", is not.*Did you mean "robots"'),
        ([{"ann": ["a"]}, {"a": 1.5}], 'capacity of "a" must be a whole number'),
        ([{"ann": ["a"]}, -1], "capacity must be a whole number"),
        ([{"ann": ["a"]}, 1, {"x": (["a"], 1), "y": (["a"], 1)}], '"a" is in two groups'),
        ([{"ann": ["a"]}, 1, {"x": ["a", 1]}], "its items, its limit"),
        ([[range(500)] * 100], "beyond the limit"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    with pytest.raises(fairopt.InputError, match=cause):
        Allocation(*arguments)
