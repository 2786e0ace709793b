"""The checker arrives at the numbers that brute force gives, for every form."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairopt import checker
from tests.checker.builder import build, queues, schedules, sloped

NUMBERS = st.builds(Fraction, st.integers(0, 12), st.sampled_from([1, 1, 1, 2, 3]))
POSITIVE = NUMBERS.filter(bool)
GENEROUS = 1000
"""An ε at which every lottery here is fair."""


def lists(element, length):
    return st.lists(element, min_size=length, max_size=length)


@st.composite
def problems(draw, machines=(1, 1, 2, 3), sizes=NUMBERS, most=5):
    n, m = draw(st.integers(1, most)), draw(st.sampled_from(machines))
    weights = draw(st.none() | lists(NUMBERS, n)) if m == 1 else None
    # With no more jobs than machines, the balanced baseline lets no job of size 0 wait.
    baseline = draw(st.sampled_from(["independent", "balanced"][: 1 + (n > m)]))
    return {"sizes": draw(lists(sizes, n)), "weights": weights, "machines": m, "baseline": baseline}


def distribution(draw, length):
    odds = draw(lists(st.integers(0, 5), length).filter(any))
    return [Fraction(part, sum(odds)) for part in odds]


def cut(draw, items, parts):
    cuts = sorted(draw(lists(st.integers(0, len(items)), parts - 1)))
    return [items[a:b] for a, b in zip([0, *cuts], [*cuts, len(items)], strict=True)]


def shuffled(draw, problem):
    return draw(st.permutations(range(len(problem["sizes"]))))


def listed_lottery(draw, problem):
    def order(jobs):
        head, group, tail = cut(draw, jobs, 3)
        return [*head, group, *tail]

    def schedule():
        return map(order, cut(draw, shuffled(draw, problem), problem["machines"]))

    return schedules(*((chance, *schedule()) for chance in distribution(draw, 3)))


def rotations(draw, length):
    if not length or not draw(st.integers(0, 4)):
        return []
    first, *heads = draw(lists(st.integers(0, length - 1), 3))
    listed = (length - first) * draw(st.booleans())
    chances = distribution(draw, 2 + listed)
    turns = [sloped(head, chances.pop(), draw(NUMBERS) / 3) for head in heads]
    return turns + [{"head": first, "probabilities": chances}] * bool(listed)


def assert_accepted(check, certificate):
    claim, stated = check(certificate), certificate["claim"]
    assert (str(claim.cost), str(claim.lower_bound)) == (stated["cost"], stated["lower_bound"])
    assert claim.verdict == stated["verdict"]


@given(problems(), NUMBERS, st.data())
def test_mechanisms_with_exact_times(check, problem, eps, data):
    draw = data.draw
    mechanisms = [{"name": "smith"}, {"name": "random"}]
    mechanisms += [{"name": "custom", "lottery": listed_lottery(draw, problem)}]
    if problem["machines"] == 1:
        mechanisms += [{"name": "pareto", "k": k} for k in range(len(problem["sizes"]))]
        mechanisms += [{"name": "priority", "groups": cut(draw, shuffled(draw, problem), 3)}]
    for mechanism in mechanisms:
        assert_accepted(check, build(eps=eps / 12, mechanism=mechanism, **problem))


@given(problems(), st.data())
def test_listed_schedules(check, problem, data):
    lottery, mechanism = listed_lottery(data.draw, problem), {"name": "optimal"}
    assert_accepted(check, build(eps=GENEROUS, lottery=lottery, mechanism=mechanism, **problem))


@given(problems(sizes=POSITIVE), st.data())
def test_queues(check, problem, data):
    draw, m, n = data.draw, problem["machines"], len(problem["sizes"])
    parts = cut(draw, shuffled(draw, problem), draw(st.integers(1, m)))
    apart = [{"jobs": jobs, "rotations": rotations(draw, len(jobs))} for jobs in parts]
    apart[0]["machines"] = m + 1 - len(parts)
    together = [{"jobs": "all", "machines": m, "rotations": rotations(draw, n)}]
    for lottery in queues(*apart), queues(*together):
        mechanism = {"name": "optimal"}
        assert_accepted(check, build(eps=GENEROUS, lottery=lottery, mechanism=mechanism, **problem))


@given(problems(most=4), st.data())
def test_bounds(check, problem, data):
    listed = data.draw(lists(NUMBERS.map(lambda number: number / 5), len(problem["sizes"])))
    for multipliers in listed, {"rate": data.draw(NUMBERS) / 10}:
        for bound in ["ratio", "subsets"] + ["blocks"] * (problem["weights"] is None):
            certificate = build(eps="1/20", bound=bound, multipliers=multipliers, **problem)
            if not certificate["claim"]["lower_bound"].startswith("-"):
                assert_accepted(check, certificate)


@given(problems(machines=(2, 2, 3), most=9), NUMBERS)
def test_the_block_mechanism(check, problem, eps):
    blocks = -(-len(problem["sizes"]) // problem["machines"])
    for conditioned in {0, 1, blocks}:
        parts = {"mechanism": {"name": "block"}, "conditioned_blocks": conditioned}
        assert_accepted(check, build(eps=eps / 10, version=1, **parts, **problem))


@pytest.mark.parametrize("machines", [1, 2])
def test_a_lone_job_has_its_size_as_its_baseline(machines, check):
    assert check(build([5], 0, machines=machines, baseline="balanced")).cost == 5


@pytest.mark.parametrize(
    ("sizes", "weights"),
    [
        ([4, 2, 6, 3], [2, 1, 3, "3/2"]),
        ([0, 0, 0, 0, 1], ["99/100", "100/101", 0, "1/2", 9]),
        ([3, 1, 3, 2, 0], [0, 0, "1/7", 0, 0]),
        ([0, 0, 0, 1], ["3/7", "2/3", 1, 1]),
        ([9, 1, 5], [10, 1, 5]),
        ([101, 100, 1], [100, 99, 0]),
        ([9, 1, 8, 9], [1, 0, "9/10", 0]),
    ],
)
def test_ties_zero_sizes_and_zero_weights_have_their_places_in_ratio_order(sizes, weights, check):
    for k in range(len(sizes)):
        assert_accepted(
            check, build(sizes, 1, weights=weights, mechanism={"name": "pareto", "k": k})
        )


def test_the_claim_says_what_was_verified(check):
    mechanism = {"name": "custom", "lottery": schedules(("1/4", [0, 1]), ("3/4", [1, 0]))}
    # The jobs end at 5/2 and 9/4, against baselines of 2 and 5/2.
    cost, eps = Fraction(29, 4), Fraction(1, 4)
    claim = check(build([1, 2], 1, weights=[2, 1], mechanism=mechanism))
    assert claim == (
        *("suboptimal", 2, 1, 1, "independent", Fraction(13, 2), 5),
        ("custom", None, cost, cost, eps, eps),
    )
    assert (claim.weighted, claim.custom_schedules) == (True, 2)


def test_the_greatest_number_of_machines_is_allowed(check):
    certificate = build([5], 0, machines=2, bound="blocks", lottery="block", conditioned_blocks=1)
    certificate["problem"]["machines"] = checker.MAX_MACHINES
    assert check(certificate).verdict == "optimal"
