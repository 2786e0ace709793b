"""For each rule, a forgery that is consistent everywhere else, so only that rule rejects it."""

from fractions import Fraction

import pytest

from fairopt import checker
from tests.checker.builder import NUMBERS, build, queues, schedules, sloped

SIZES, HAIR = [1, 2, 3], Fraction(1, 10**30)
SHORT = 1 - HAIR
BLOCK = {"mechanism": {"name": "block"}, "machines": 2}
PARETO = {"mechanism": {"name": "pareto", "k": 1}}
FAIR = schedules(("17/32", [0, 1, 2]), ("15/32", [0, 2, 1]))
"""At ε = 1/8 the last job is exactly at its cap."""


def custom(lottery):
    return {"name": "custom", "lottery": lottery}


def turning(*rotations, jobs=(0, 1, 2)):
    return queues({"jobs": list(jobs), "rotations": list(rotations)})


def with_verdict(verdict, certificate):
    certificate["claim"]["verdict"] = verdict
    return certificate


FORGERIES = {
    "the probabilities do not sum to 1": {
        "schedules": build(SIZES, 1, lottery=schedules((SHORT, [0, 1, 2]))),
        "schedules, over 1": build(SIZES, 1, lottery=schedules((1 + HAIR, [0, 1, 2]))),
        "custom": build(SIZES, 1, mechanism=custom(schedules(("1/2", [0, 1, 2])))),
        "rotation": build(SIZES, 1, lottery=turning({"head": 1, "probabilities": [SHORT, 0]})),
        "sloped rotation": build(SIZES, 1, lottery=turning(sloped(1, SHORT, "1/2"))),
    },
    "not proved fair": {
        "schedules": build(SIZES, Fraction(1, 8) - HAIR, lottery=FAIR),
        "a group": build(SIZES, Fraction(1, 8) - HAIR, lottery=schedules((1, [0, [1, 2]]))),
        "a queue": build(SIZES, Fraction(1, 3) - HAIR, lottery=queues({"jobs": "all"})),
        "the first of two queues": build(
            SIZES, 0, machines=2, lottery=queues({"jobs": [2, 0]}, {"jobs": [1]})
        ),
        "a job of weight 0": build(SIZES, "1/4", weights=[1, 1, 0], lottery=turning()),
        "a sloped rotation": build(SIZES, 0, lottery=turning(sloped(0, 1, "51/100"))),
        "an unfair mechanism": build(SIZES, "1/9", lottery="mechanism", **PARETO),
        # Its eps_lower_bound is 0, and its true own fairness 5/22.
        "a mechanism that may be fair": build(
            SIZES, "1/20", baseline="balanced", lottery="mechanism", conditioned_blocks=0, **BLOCK
        ),
        "the block mechanism": build(
            SIZES, "1/20", machines=2, baseline="balanced", lottery="block", conditioned_blocks=0
        ),
    },
    "a queue's cost is too low": {
        "by a hair": build(SIZES, 1, lottery=queues({"jobs": "all", "cost": 10 - HAIR})),
        "unweighted": build(
            SIZES, 1, weights=[3, 2, 1], lottery=queues({"jobs": "all", "cost": 10})
        ),
        "the second queue": build(
            SIZES, 1, machines=2, lottery=queues({"jobs": [0, 1]}, {"jobs": [2], "cost": 2})
        ),
    },
    "the queues use too many machines": {
        "in all": build(SIZES, 1, lottery=queues({"jobs": [0, 1]}, {"jobs": [2]})),
        "one queue": build(SIZES, 1, lottery=queues({"jobs": "all", "machines": 2})),
    },
    "a schedule uses too many machines": {
        "lottery": build(SIZES, 1, lottery=schedules((1, [0, 1], [2]))),
        "custom": build(SIZES, 1, mechanism=custom(schedules((1, [0, 1], [2])))),
    },
    "must hold each job once": {
        "schedule": build(SIZES, 1, lottery=schedules((1, [0, 1]))),
        "later schedule": build(SIZES, 1, lottery=schedules(("1/2", [0, 1, 2]), ("1/2", [0, 1]))),
        "group": build(SIZES, 1, mechanism=custom(schedules((1, [[0, 1]])))),
        "priority": build(SIZES, 1, mechanism={"name": "priority", "groups": [[0], [1]]}),
        "queue": build(SIZES, 1, lottery=queues({"jobs": [0, 1]})),
        "one job for another": build(
            SIZES, 1, machines=2, lottery=queues({"jobs": [0, 1]}, {"jobs": [0]})
        ),
        "one job more": build(
            SIZES, 1, machines=2, lottery=queues({"jobs": [0, 1, 2]}, {"jobs": [0]})
        ),
        "counted from the end": build(SIZES, 9, lottery=queues({"jobs": [0, 1, -1]})),
        "true for 1": build(SIZES, 1, lottery=queues({"jobs": [0, True, 2]})),
    },
    "a queue's machines must be": {
        # A negative number of machines makes waits negative, and lends machines to the rest.
        "negative": build(
            [4, 4, 4],
            1,
            lottery=queues({"jobs": [0], "machines": -1}, {"jobs": [1, 2], "machines": 2}),
        ),
    },
    "claim.mechanism.k must be": {
        "all the jobs": build(SIZES, 1, mechanism={"name": "pareto", "k": 3}),
        "negative": build(SIZES, 1, mechanism={"name": "pareto", "k": -1}),
    },
    "claim.mechanism.name must be": {
        "pareto on two machines": build(SIZES, 1, machines=2, **PARETO),
        "priority on two machines": build(
            SIZES, 1, machines=2, mechanism={"name": "priority", "groups": [[0, 1, 2]]}
        ),
        "block on one": build(SIZES, 1, conditioned_blocks=3, mechanism={"name": "block"}),
        **{
            f"{name} in version 1": build(SIZES, 1, version=1, mechanism={"name": name})
            for name in ("smith", "random", "optimal")
        },
        "custom in version 1": build(SIZES, 1, version=1, mechanism=custom(FAIR)),
    },
    "proof.lottery must be": {
        "block on one machine": build(SIZES, 1, lottery="block", conditioned_blocks=3),
        "block in version 1": build(
            SIZES, 1, version=1, lottery="block", conditioned_blocks=2, **BLOCK
        ),
    },
    "does not hold with weights": {
        # It would prove 10, where Smith's rule costs 5.
        "blocks": build(SIZES, 1, weights=["1/2"] * 3, bound="blocks"),
    },
    "problem.weights needs one machine": {
        "two": build(SIZES, 1, weights=[1, 1, 2], machines=2),
    },
    "problem.baseline is unknown": {
        "a third": build(SIZES, 1, machines=2, baseline="mine"),
    },
    "a key that nothing in it uses": {
        "conditioned_blocks": build(SIZES, 1, machines=2, conditioned_blocks=0),
    },
    "reaches into the head": {
        # The mechanism's true cost is 23/2, below this interval.
        "by one block": build(
            [0, 1, 2, 2, 3],
            "1/4",
            conditioned_blocks=1,
            proved={"mechanism_cost": 12, "mechanism_lower_bound": Fraction(23333333, 2000000)},
            **BLOCK,
        ),
    },
    "claim.verdict is not": {
        # Its cost meets the bound, but its own fairness is only known to be from 0 to 16/41.
        "optimal, not proved fair": with_verdict(
            "optimal",
            build(
                [1, 1, 1, 33],
                "7/20",
                baseline="balanced",
                bound="blocks",
                conditioned_blocks=1,
                **BLOCK,
            ),
        ),
        "optimal, unfair": with_verdict("optimal", build(SIZES, 0, mechanism={"name": "smith"})),
        "optimal, at the lottery's cost": with_verdict("optimal", build(SIZES, 1)),
        "suboptimal, at the lottery's cost": with_verdict("suboptimal", build(SIZES, 1)),
        # The mechanism costs from 5 to 6, the bound is 5, and the lottery costs 16/3.
        **{
            f"{verdict}, inside the interval": with_verdict(
                verdict,
                build(
                    [1, 1, 2],
                    "1/5",
                    baseline="balanced",
                    bound="blocks",
                    conditioned_blocks=0,
                    **BLOCK,
                ),
            )
            for verdict in ("optimal", "suboptimal")
        },
        "unfair, at ε": with_verdict("unfair", build(SIZES, "1/8", **PARETO)),
        "unfair, may be fair": with_verdict(
            "unfair", build(SIZES, "1/20", baseline="balanced", conditioned_blocks=0, **BLOCK)
        ),
        "undecided, decided": with_verdict(
            "undecided", build(SIZES, "1/8", lottery=FAIR, **PARETO)
        ),
    },
}
FORGERIES["reaches into the head"]["by one block"]["proof"]["conditioned_blocks"] = 2


@pytest.mark.parametrize(
    ("rule", "name"), [(rule, name) for rule in FORGERIES for name in FORGERIES[rule]]
)
def test_one_rule_alone_rejects_the_forgery(rule, name, check, monkeypatch):
    with pytest.raises(checker.CertificateError, match=rule):
        check(FORGERIES[rule][name])

    require = checker.require
    monkeypatch.setattr(checker, "require", lambda ok, text: require(ok or rule in text, text))
    check(FORGERIES[rule][name])


@pytest.mark.parametrize("step", [HAIR, -HAIR])
@pytest.mark.parametrize("key", ["cost", "lower_bound", *(f"mechanism_{key}" for key in NUMBERS)])
def test_a_claimed_number_that_is_off_by_a_hair_is_rejected(key, step, check):
    honest = build(SIZES, "1/2", **PARETO)["claim"]
    true = honest.get(key) or honest["mechanism"][key.removeprefix("mechanism_")]
    place = "claim." + key.replace("mechanism_", "mechanism.")
    with pytest.raises(checker.CertificateError, match=f"{place} is not what the proof gives"):
        check(build(SIZES, "1/2", proved={key: Fraction(true) + step}, **PARETO))


@pytest.mark.parametrize("lottery", ["mechanism", "block"])
def test_a_lottery_known_within_an_interval_costs_its_upper_end(lottery, check):
    # The true cost, 21/4, is above the lower end.
    parts = {"baseline": "balanced", "lottery": lottery, "conditioned_blocks": 0, **BLOCK}
    assert check(build([1, 1, 2], "1/5", **parts)).cost == 6
    with pytest.raises(checker.CertificateError, match=r"claim\.cost is not .* about 6$"):
        check(build([1, 1, 2], "1/5", proved={"cost": 5}, **parts))


@pytest.mark.parametrize("big", [5, 100, 126, 2**64 - 2, 10**30])
@pytest.mark.parametrize("given", ["multipliers", "weights"])
def test_a_bound_from_two_close_ratios_in_the_wrong_order_is_rejected(given, big, check):
    # big/(big − 1) is just above (big + 1)/big, so the larger job must go first.
    sizes, extra = [big, big + 1], Fraction(1, big - 1)
    parts = {"multipliers": [0, extra]} if given == "multipliers" else {"weights": [big - 1, big]}
    bound = check(build(sizes, 0, **parts)).lower_bound
    smaller_first = bound + (extra if given == "multipliers" else 1)
    with pytest.raises(checker.CertificateError, match=r"claim\.lower_bound is not"):
        check(build(sizes, 0, proved={"lower_bound": smaller_first}, **parts))


@pytest.mark.parametrize("role", ["lottery", "mechanism"])
def test_a_job_whose_baseline_is_0_may_not_wait(role, check):
    def certificate(order):
        lottery = schedules((1, order))
        parts = {role: lottery if role == "lottery" else custom(lottery)}
        return build([0, 1], 1, machines=2, baseline="balanced", **parts)

    assert check(certificate([0, 1])).cost == 1
    with pytest.raises(checker.CertificateError, match="waits, though its baseline is 0"):
        check(certificate([1, 0]))


def test_a_lottery_and_a_mechanism_that_define_each_other_prove_nothing(check):
    forged = build(SIZES, 1, mechanism={"name": "optimal"})
    forged["proof"]["lottery"] = "mechanism"
    with pytest.raises(checker.CertificateError, match="define each other"):
        check(forged)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"weights": [1, 1, 2]}, "problem must have exactly the keys"),
        ({"multipliers": {"rate": "1/2"}}, "proof.multipliers must be a list"),
        ({"lottery": queues({"jobs": "all"})}, "a queue's jobs must be a list"),
        ({"lottery": turning(sloped(0, 1, "1/2"))}, "a rotation must have exactly the keys"),
        ({"lottery": schedules((1, [0, [1, 2]]))}, "a schedule must hold each job once"),
    ],
)
def test_version_1_has_none_of_the_forms_of_version_2(parts, message, check):
    check(build(SIZES, 1, version=2, **PARETO, **parts))
    with pytest.raises(checker.CertificateError, match=message):
        check(build(SIZES, 1, version=1, **PARETO, **parts))


@pytest.mark.parametrize(
    ("sizes", "parts", "message"),
    [
        (SIZES, {"multipliers": [0, 0, "-1/2"]}, "multipliers: .* not negative"),
        (SIZES, {"multipliers": {"rate": -1}}, "rate: .* not negative"),
        (SIZES, {"multipliers": [0, 0, 0, 0]}, "one number for each job"),
        (SIZES, {"weights": [1, 1, "-1/9"]}, "weights: .* not negative"),
        (SIZES, {"lottery": turning(sloped(0, 1, "-1/9"))}, "slope: .* not negative"),
        (SIZES, {"lottery": schedules((2, [0, 1, 2]), (-1, [1, 0, 2]))}, "not negative"),
        (SIZES, {"lottery": turning({"head": -1, "probabilities": [1]})}, "head must be"),
        (SIZES, {"lottery": turning(sloped(0, 1, 1), {"head": 3, "probabilities": []})}, "head"),
        (SIZES, {"lottery": turning({"head": 0, "probabilities": [1, 0]})}, "for each job"),
        ([1, 0, 0], {"lottery": turning(sloped(1, 1, 1))}, "a tail with some work"),
        (
            SIZES,
            {"machines": 2, "lottery": queues({"jobs": "all"}, {"jobs": []})},
            "a queue's jobs must be a list",
        ),
    ],
)
def test_numbers_that_no_lottery_or_bound_has_are_rejected(sizes, parts, message, check):
    with pytest.raises(checker.CertificateError, match=message):
        check(build(sizes, 9, **parts))


@pytest.mark.parametrize("weights", [["1", "1"], ["1", "1", "1", "1"]])
def test_there_is_one_weight_for_each_job(weights, check):
    forged = build(SIZES, 1)
    forged["problem"]["weights"] = weights
    with pytest.raises(checker.CertificateError, match="weights needs one for each job"):
        check(forged)
