"""The bounds "shortened" and "machine" and the block mechanism's grid, against brute force."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairopt import checker
from tests import brute
from tests.checker.builder import build, least_weighted_cost, ratio_order

HAIR = Fraction(1, 10**30)
NUMBER = st.sampled_from([0, 1, 1, 2, 3, 5, 8, 40, Fraction(1, 2), Fraction(7, 3)])
SIZES = st.lists(NUMBER, min_size=1, max_size=5)
MACHINES = st.integers(2, 3)
BASELINES = st.sampled_from(["independent", "balanced"])


def proving(value, multipliers, sizes, machines=2, baseline="independent", **proof):
    """A certificate whose bound is `value` less the priced caps, at ε = 0. None if negative."""
    caps = brute.baselines(sizes, machines, baseline)
    bound = value - sum(extra * cap for extra, cap in zip(multipliers, caps, strict=True))
    if bound <= 0:
        return None
    return build(
        sizes,
        0,
        machines=machines,
        baseline=baseline,
        proved={"lower_bound": bound},
        **({"multipliers": multipliers} | proof.pop("stated", {})),
        **proof,
    )


def shortened(sizes, machines, rate, lengths):
    """V and λ for sorted sizes, by the formula of docs/certificates.md."""
    given_lengths = [*sizes[: len(sizes) - len(lengths)], *lengths]
    multipliers = [max(0, rate * length - 1) for length in given_lengths]
    cut = [min(d, (1 + extra) / rate) for d, extra in zip(sizes, multipliers, strict=True)]
    ends = [sum(sizes[job % machines : job + 1 : machines]) for job in range(len(sizes))]
    first = sum(max(0, 1 - rate * d) * end for d, end in zip(sizes, ends, strict=True))
    own = sum(a * (d - Fraction(a) / 2) for a, d in zip(cut, sizes, strict=True))
    return first + rate * (Fraction(sum(cut)) ** 2 / (2 * machines) + own), multipliers


def stating(rate, lengths):
    return {"bound": "shortened", "stated": {"multipliers": {"rate": rate, "lengths": lengths}}}


def rejects(check, certificate, message):
    with pytest.raises(checker.CertificateError, match=message):
        check(certificate)


@given(SIZES.map(sorted), MACHINES, BASELINES, NUMBER.filter(bool), st.lists(NUMBER, max_size=2))
def test_the_shortened_bound_is_as_documented_and_never_too_high(
    check, sizes, machines, baseline, threshold, lengths
):
    rate, lengths = 1 / Fraction(threshold), lengths[: len(sizes)]
    value, multipliers = shortened(sizes, machines, rate, lengths)
    assert value <= least_weighted_cost(sizes, [1 + extra for extra in multipliers], machines)
    problem = multipliers, sizes, machines, baseline
    if certificate := proving(value, *problem, **stating(rate, lengths)):
        check(certificate)
        forged = proving(value + HAIR, *problem, **stating(rate, lengths))
        rejects(check, forged, "lower_bound is not what the proof gives")


def test_cutting_a_giant_short_makes_the_bound_exact(check):
    # With weights 1, 1, 1, 1, 2 it is best to run one small job before the giant, at
    # 1 + (1 + 2 + 3) + 2·11 = 29. Cut to 2, the giant levels both machines at 3.
    sizes = [1, 1, 1, 1, 10]
    assert shortened(sizes, 2, Fraction(1), [2]) == (29, [0, 0, 0, 0, 1])
    claim = check(proving(29, [0, 0, 0, 0, 1], sizes, **stating(1, [2])))
    assert claim.lower_bound == 29 - 11


@given(st.data(), SIZES, MACHINES, BASELINES)
def test_at_any_prices_the_bound_by_machine_proves_the_least_cost_and_no_more(
    check, data, sizes, machines, baseline
):
    each_job = st.lists(NUMBER, min_size=len(sizes), max_size=len(sizes))
    multipliers = [Fraction(number) / 8 for number in data.draw(each_job)]
    weights = [1 + extra for extra in multipliers]
    prices = [3 * price for price in data.draw(each_job)]
    least = least_weighted_cost(sizes, weights, machines)
    problem = multipliers, sizes, machines, baseline
    if certificate := proving(least, *problem, bound="machine", prices=prices, least=least):
        check(certificate)
        forged = proving(least + HAIR, *problem, bound="machine", prices=prices, least=least + HAIR)
        rejects(check, forged, "least is too high")


def test_good_prices_spare_the_checker_a_search_that_it_could_not_afford(check, monkeypatch):
    sizes = [Fraction(1000 + 37 * job, 7) for job in range(24)]
    multipliers = [Fraction(job * job % 17, 10**6) for job in range(24)]
    weights = [1 + extra for extra in multipliers]
    order = ratio_order(sizes, weights)
    # Shortest first on 4 machines costs this much unweighted, and the weights only add to it.
    least = sum(size * (1 + place // 4) for place, size in enumerate(sizes[::-1]))
    ends = [sum(sizes[job % 4 : job + 1 : 4]) for job in range(24)]
    prices = [ends[job] + sizes[job] * ((23 - job) // 4) for job in order]
    monkeypatch.setattr(
        checker.WorkLimit, "allow_for", lambda self, _: setattr(self, "left", 10**8)
    )
    parts = {"bound": "machine", "least": least - 280}
    check(proving(least - 280, multipliers, sizes, 4, prices=prices, **parts))
    unpriced = proving(least - 280, multipliers, sizes, 4, prices=[0] * 24, **parts)
    rejects(check, unpriced, "too much work")


def on_a_grid(sizes, eps, machines, bits, cost, **parts):
    proved = {"mechanism_cost": cost, "mechanism_lower_bound": cost}
    certificate = build(
        sizes,
        eps,
        machines=machines,
        mechanism={"name": "block"},
        conditioned_blocks=0,
        proved=proved,
        **parts,
    )
    certificate["proof"]["grid_bits"] = bits
    return certificate


GRID_SIZES, GRID_EPS = [1, 2, 3, 5, 6, 9, 14, 30], Fraction(1, 4)
GRID_COST = sum(brute.block_mechanism_times(GRID_SIZES, 2, GRID_EPS))


def test_a_grid_that_merges_nothing_proves_the_exact_cost(check):
    mechanism = check(on_a_grid(GRID_SIZES, GRID_EPS, 2, 20, GRID_COST)).mechanism
    assert mechanism.lower_bound == mechanism.cost == GRID_COST


@pytest.mark.parametrize(
    ("bits", "cost"), [(20, GRID_COST + HAIR), (20, GRID_COST - HAIR), (1, GRID_COST)]
)
def test_a_cost_that_the_grid_does_not_prove_is_rejected(bits, cost, check):
    forged = on_a_grid(GRID_SIZES, GRID_EPS, 2, bits, cost)
    rejects(check, forged, "claim.mechanism.* is not what the proof gives")


ZEROS = [0, 0, 0]
MALFORMED = {
    "needs multipliers with a rate": proving(7, ZEROS, [1, 2, 3], bound="shortened"),
    "needs a positive rate": proving(7, ZEROS, [1, 2, 3], **stating(0, [])),
    "more lengths than jobs": proving(7, ZEROS, [1, 2, 3], **stating(1, [1, 1, 1, 1])),
    "a length: .* not negative": proving(7, ZEROS, [1, 2, 3], **stating(1, [-1])),
    "prices needs one number for each job": proving(
        7, ZEROS, [1, 2, 3], bound="machine", prices=[1, 1], least=7
    ),
    "needs one number for each job": proving(
        7, ZEROS, [1, 2, 3], bound="machine", prices=[1, 1, 1, 1], least=7
    ),
    "proof must have the key least": proving(7, ZEROS, [1, 2, 3], bound="machine", prices=ZEROS),
    "proof.bound must be ratio or subsets or blocks$": proving(
        7, ZEROS, [1, 2, 3], bound="machine", prices=ZEROS, least=7, version=1
    ),
    "conditioned_blocks must be an integer from 0 to 2": build(
        [1, 2, 3], 1, machines=2, mechanism={"name": "block"}, conditioned_blocks=-1
    ),
    "grid_bits must be an integer from 1 to 20": on_a_grid(GRID_SIZES, GRID_EPS, 2, 21, GRID_COST),
    "the head's length is certain": on_a_grid([1, 1, 1, 1], 0, 2, 4, 6),
    "a key that nothing in it uses": on_a_grid(GRID_SIZES, GRID_EPS, 2, 20, GRID_COST, version=1),
}


@pytest.mark.parametrize("message", MALFORMED)
def test_a_malformed_proof_is_rejected(message, check):
    rejects(check, MALFORMED[message], message)


FORGERIES = {
    # Shortest first costs 1 + 2 + 4.
    "least is too high": proving(
        7 + HAIR, ZEROS, [1, 2, 3], bound="machine", prices=ZEROS, least=7 + HAIR
    ),
    # The weights 1 + λ would be 1 and 1, so λ would be negative. The optimum costs only 5.
    "lengths does not hold with weights": build(
        [1, 2],
        1,
        weights=[2, 1],
        multipliers={"rate": "1/100", "lengths": [1]},
        proved={"lower_bound": 4 + 4},
    ),
}


@pytest.mark.parametrize("rule", FORGERIES)
def test_one_rule_alone_rejects_the_forgery(rule, check, monkeypatch):
    rejects(check, FORGERIES[rule], rule)
    require = checker.require
    monkeypatch.setattr(checker, "require", lambda ok, text: require(ok or rule in text, text))
    check(FORGERIES[rule])
