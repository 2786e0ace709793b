"""Certificates written by hand, with no help from the solver, and those that releases wrote."""

import ast
import copy
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import fairopt
from fairopt import linear_checker

STORED = Path(__file__).parents[1] / "stored" / "linear-certificates"


def variable(lower, upper, integer=False):
    return {"lower": lower, "upper": upper, "integer": integer}


def row(lower, upper, **terms):
    return {"terms": terms, "lower": lower, "upper": upper}


def agent(baseline, eps="0", constant="0", **terms):
    return {"name": "", "terms": terms, "constant": constant, "baseline": baseline, "eps": eps}


def entry(probability, **outcome):
    return {"probability": probability, "outcome": outcome}


def cut(lower, duals, **terms):
    return {"terms": terms, "lower": lower, "duals": duals}


def branch(name, at):
    return {"branch": name, "at": at}


X, Z = variable("0", "3", True), variable("1/2", "2")
FIRST, SECOND = agent("3", x="1"), agent("3", constant="1", z="1")
LEAF, RAY = {"duals": {}}, {"ray": {"0": "1"}}


def certificate(**changes):
    """An integer x with 3 ≤ 2x ≤ 5 and a real z ≥ 1/2. The agents pay x and z + 1."""
    parts = {
        "variables": {"x": X, "z": Z},
        "constraints": [row("3", "5", x="2")],
        "agents": [FIRST, SECOND],
        "cost": "7/2",
        "lower_bound": "7/2",
        "lottery": [entry("1", x="2", z="1/2")],
        "multipliers": ["0", "0"],
        "cuts": [],
        "version": 1,
        "tree": [branch("x", "1"), RAY, LEAF],
    } | changes

    def pick(keys):
        return {key: parts[key] for key in keys.split()}

    return {
        "format": "fairopt-linear-certificate",
        "version": parts["version"],
        "model": pick("variables constraints"),
        "agents": parts["agents"],
        "claim": pick("cost lower_bound"),
        "proof": pick("lottery multipliers cuts tree"),
    }


def bound_alone(lower_bound, **changes):
    return certificate(cost=None, lottery=[], lower_bound=lower_bound, **changes)


def step(probability, **changes):
    return {"probability": probability, "changes": changes}


def second(*lottery, **changes):
    """The same in version 2."""
    return certificate(version=2, lottery=list(lottery or [step("1", x="2", z="1/2")]), **changes)


def judging(verdict, mechanism_cost, *mechanism, **changes):
    document = second(**changes) | {"mechanism": list(mechanism)}
    document["claim"] |= {"mechanism_cost": mechanism_cost, "verdict": verdict}
    return document


def split_cut(lower, split, at, below, above, **terms):
    return {
        "terms": terms,
        "lower": lower,
        "split": split,
        "at": at,
        "below": below,
        "above": above,
    }


def with_split(*cut, lower_bound="2", **changes):
    """z ≥ 3 − 2x and z ≥ 2x − 3, so that z ≥ 1 where x is whole. Only z is paid for."""
    parts = {
        "constraints": V_SHAPE,
        "agents": [agent("9", constant="1", z="1")],
        "multipliers": ["0"],
        "cuts": [split_cut(*cut, z="1")],
        "tree": [{"duals": {"2": "1"}}],
    }
    document = second(lower_bound=lower_bound, cost=None, **parts | changes)
    document["proof"]["lottery"] = []
    return document


V_SHAPE = [row("3", None, x="2", z="1"), row("-3", None, x="-2", z="1")]
BELOW, ABOVE = {"0": "1", "2": "-2"}, {"1": "1", "2": "2"}


def check(document):
    return linear_checker.check_document(document, 0)


def rejects(document, message):
    with pytest.raises(linear_checker.CertificateError, match=message):
        check(document)


def test_the_claim_is_returned_with_the_sizes_of_its_proof():
    half = Fraction(7, 2)
    assert check(certificate()) == ("optimal", 2, 2, 1, 1, 2, half, half)
    assert check(certificate(tree=[LEAF], lower_bound="3/2")) == (
        "feasible",
        2,
        2,
        1,
        1,
        1,
        half,
        1.5,
    )
    assert check(bound_alone("7/2")) == ("unknown", 2, 2, 1, 0, 2, None, half)


ONLY_X = {"agents": [agent("9", x="2/3", z="0")], "multipliers": ["0"]}
RIGHT = {
    "a cut that holds on each side of a split": with_split("1", {"x": "1"}, "1", BELOW, ABOVE),
    "a split where bounds are in thirds": with_split(
        "1", {"x": "1"}, "1", BELOW, ABOVE, variables={"x": X, "z": variable("1/3", "2")}
    ),
    "a cut by rounding, in version 2": second(
        cuts=[cut("2", {"0": "1/2"}, x="1")], tree=[{"duals": {"1": "1"}}]
    ),
    "less than is proved, in version 2": second(lower_bound="3"),
    # z is 2, 1/2 and 1, and x stays 2 throughout.
    "outcomes as changes": second(
        step("1/6", x="2", z="2"), step("1/3", z="1/2"), step("1/2", z="1"), cost="4"
    ),
    "a variable that goes back to 0 where version 1 leaves it out": certificate(
        variables={"x": X, "z": Z, "w": variable("0", "1")},
        agents=[agent("3", x="1", w="1"), SECOND],
        lottery=[entry("1/4", x="2", z="1/2", w="1"), entry("3/4", x="2", z="1/2")],
        cost="15/4",
    ),
    "a dual on a lower bound": bound_alone("3", tree=[{"duals": {"0": "1/2"}}]),
    # −5/3 from the row, and x costs 1 + 2/3 at its lower bound 0.
    "a dual on an upper bound": bound_alone("-1/6", tree=[{"duals": {"0": "-1/3"}}]),
    # 3·2 from the row, and x costs 1 − 4 at its upper bound 3.
    "a negative reduced cost": bound_alone("-3/2", tree=[{"duals": {"0": "2"}}]),
    # 3/2 from the row, and x costs 1/3 − 1 at its upper bound 3; then z adds 1/2.
    "a dual and a cost with denominators of their own": bound_alone(
        "0", agents=[agent("9", x="1/3", z="1")], multipliers=["0"], tree=[{"duals": {"0": "1/2"}}]
    ),
    "a dual of 0 needs no bound": bound_alone(
        "3/2", constraints=[row(None, None, x="2")], tree=[{"duals": {"0": "0"}}]
    ),
    "a reduced cost of 1 needs only a lower bound": bound_alone(
        "1", variables={"x": variable("0", None), "z": variable("0", None)}, tree=[LEAF]
    ),
    "a reduced cost of -1 needs only an upper bound": bound_alone(
        "-2", agents=[agent("0", z="-1")], multipliers=["0"], tree=[LEAF]
    ),
    "a ray by a hair": certificate(tree=[branch("x", "1"), {"ray": {"0": "1/9"}}, LEAF]),
    "the least of the leaves": bound_alone("3/2", tree=[branch("x", "1"), LEAF, LEAF]),
    "a branch within each branch": certificate(
        tree=[
            branch("x", "1"),
            branch("x", "0"),
            RAY,
            RAY,
            branch("x", "2"),
            LEAF,
            {"ray": {"0": "-1"}},
        ]
    ),
    "a cut by rounding": certificate(
        cuts=[cut("2", {"0": "1/2"}, x="1")], tree=[{"duals": {"1": "1"}}]
    ),
    "a cut that is weaker than it could be": certificate(cuts=[cut("1", {"0": "1/2"}, x="1")]),
    "a cut with no terms": certificate(cuts=[cut("0", {})]),
    "rounding to a multiple of 2/3": bound_alone("4/3", tree=[{"duals": {"0": "1/3"}}], **ONLY_X),
    # 6x + 10k ≥ 9 − 10 in the relaxation, and is even.
    "rounding to the gcd": bound_alone(
        "0",
        variables={"x": X, "k": variable("-1", "0", True)},
        agents=[agent("99", x="6", k="10")],
        multipliers=["0"],
        tree=[{"duals": {"0": "3"}}],
    ),
    # The cap is −4 + 1, and the weight on z + 1 is 3/2: 2 + 3/2·3/2 + 1/2·3.
    "a multiplier and a negative baseline": bound_alone(
        "23/4", agents=[FIRST, agent("-4", "1/4", "1", z="1")], multipliers=["0", "1/2"]
    ),
    "a cap that is met exactly, and a variable left out": certificate(
        variables={"x": X, "z": Z, "w": variable("0", "1")},
        constraints=[row("3", "5", x="2"), row("5", "14", z="6", x="1", w="1")],
        agents=[agent("2", x="1", w="5"), agent("3/2", "1/9", "1", z="2/3")],
        lottery=[entry("1/3", x="2", z="2"), entry("2/3", x="2", z="1/2")],
        cost="11/3",
        lower_bound="10/3",
    ),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_proof_is_accepted(name):
    assert check(RIGHT[name]).lower_bound == Fraction(RIGHT[name]["claim"]["lower_bound"])


def playing(cost, *lottery, **changes):
    return certificate(cost=cost, lottery=list(lottery), **changes)


GOOD, DEAR = {"x": "2", "z": "1/2"}, {"x": "2", "z": "2"}
FORGED = [
    ("breaks constraint 0", playing("5/2", entry("1", x="1", z="1/2"))),
    ("breaks constraint 0", playing("9/2", entry("1", x="3", z="1/2"))),
    ("outcome 0 breaks constraint 0", second(step("1", z="1/2"), cost="3/2")),
    (
        "outcome 0 breaks constraint 1",
        second(constraints=[*V_SHAPE[:1], row("1", None)], tree=[LEAF], lower_bound="3/2"),
    ),
    ("outcome 1 breaks constraint 0", second(step("1/2", **GOOD), step("1/2", x="1"), cost="3")),
    ("outcome 1 breaks a variable's", second(step("1/2", **GOOD), step("1/2", z="0"), cost="13/4")),
    ("outcome 1 is not integral", second(step("1/2", **GOOD), step("1/2", x="3/2"), cost="13/4")),
    ("do not prove it", with_split("2", {"x": "1"}, "1", BELOW, ABOVE, lower_bound="3")),
    ("do not prove it", with_split("1", {"x": "1"}, "1", {}, ABOVE)),
    ("do not prove it", with_split("1", {"x": "1"}, "1", BELOW, {})),
    ("do not prove it", with_split("1", {"x": "1"}, "2", BELOW, ABOVE)),
    ("do not prove it", with_split("1", {"x": "1"}, "0", BELOW, ABOVE)),
    (
        "split is on a variable that is not whole",
        with_split("1", {"x": "1"}, "1", BELOW, ABOVE, variables={"x": variable("0", "3"), "z": Z}),
    ),
    (
        "split is on a variable that is not whole",
        with_split("0", {"x": "1", "z": "1"}, "1", {}, {}, lower_bound="1"),
    ),
    ("the verdict is optimal", judging("suboptimal", "7/2", step("1", **GOOD))),
    ("the verdict is suboptimal", judging("optimal", "5", step("1", **DEAR))),
    ("outcome 0 breaks constraint 0", judging("undecided", "5/2", step("1", x="1", z="1/2"))),
    ("probability is not positive", playing("2", entry("2", **GOOD), entry("-1", **DEAR))),
    ("probability is not positive", playing("7/2", entry("1", **GOOD), entry("0", **DEAR))),
    ("do not sum to 1", playing("9/4", entry("1/2", **GOOD))),
    ("do not sum to 1", playing("19/4", entry("3/2", **GOOD))),
    ("do not sum to 1", playing("1")),
    ("breaks a variable's bound", playing("10/3", entry("1", x="2", z="1/3"))),
    ("breaks a variable's bound", playing("3", entry("1", x="2"))),
    (
        "breaks a variable's bound",
        playing(
            "17/4",
            entry("1/2", **GOOD),
            entry("1/2", **DEAR),
            variables={"x": X, "z": variable("1/2", "19/10")},
        ),
    ),
    (
        "breaks a variable's bound",
        playing("7/2", entry("1", **GOOD), variables={"w": variable(None, "-1/2"), "x": X, "z": Z}),
    ),
    (
        "breaks a variable's bound",
        playing("7/2", entry("1", **GOOD), variables={"w": variable("1/2", None), "x": X, "z": Z}),
    ),
    ("is not integral", playing("3", entry("1", x="3/2", z="1/2"))),
    ("breaks the cap of agent 1", certificate(agents=[FIRST, agent("7/5", "1/15", "1", z="1")])),
    ("eps is negative", certificate(agents=[agent("3", "-1/3", x="1"), SECOND])),
    ("multiplier is negative", certificate(multipliers=["-1/2", "0"], lower_bound="4")),
    (
        "do not prove it",
        bound_alone("9/2", cuts=[cut("3", {"0": "1/2"}, x="1")], tree=[{"duals": {"1": "1"}}]),
    ),
    ("do not prove it", bound_alone("2", cuts=[cut("1", {}, z="1")], tree=[{"duals": {"1": "1"}}])),
    ("coefficients must be integers", certificate(constraints=[row("3", "5", x="2/3")])),
    ("must be an integer", bound_alone("7/2", tree=[branch("x", "1/2"), RAY, LEAF])),
    (
        "not an integer",
        bound_alone(
            "2",
            tree=[branch("z", "0"), {"ray": {"1": "1"}}, LEAF],
            constraints=[row("3", "5", x="2"), row("1/2", None, z="1")],
        ),
    ),
    ("does not prove its leaf empty", bound_alone("9/2", tree=[branch("x", "2"), RAY, LEAF])),
    (
        "does not prove its leaf empty",
        bound_alone("9/2", tree=[branch("x", "2"), {"ray": {}}, LEAF]),
    ),
    (
        "ends before each branch",
        bound_alone(
            "-1", agents=[agent("9", x="-1")], multipliers=["0"], tree=[branch("x", "1"), LEAF]
        ),
    ),
    ("goes on after its last leaf", bound_alone("3/2", tree=[LEAF, LEAF])),
    ("must be a boolean", certificate(variables={"x": variable("0", "3", 1), "z": Z})),
    ("name must be text", certificate(agents=[FIRST | {"name": 1}, SECOND])),
    ("version", certificate() | {"version": 3}),
    ("version", certificate() | {"version": 0}),
    ("version", certificate() | {"version": True}),
    ("format", certificate() | {"format": "fairopt-linear-certificate-2"}),
    ("format", certificate() | {"format": "fairopt-certificate"}),
]


@pytest.mark.parametrize(("message", "document"), FORGED)
def test_a_forgery_is_rejected_by_one_rule_and_passes_without_it(message, document, monkeypatch):
    rejects(document, message)
    require = linear_checker.require
    monkeypatch.setattr(
        linear_checker, "require", lambda holds, rule: require(holds or message in rule, rule)
    )
    assert check(document).lower_bound == Fraction(document["claim"]["lower_bound"])


@pytest.mark.parametrize(
    ("verdict", "cost", "outcome", "changes"),
    [
        ("optimal", "7/2", GOOD, {}),
        ("suboptimal", "5", DEAR, {}),  # The second agent pays exactly its cap.
        ("unfair", "5", DEAR, {"agents": [FIRST, agent("2", constant="1", z="1")]}),
        ("undecided", "7/2", GOOD, {"tree": [LEAF], "lower_bound": "3/2"}),
    ],
)
def test_a_mechanism_gets_the_verdict_that_its_lottery_earns(verdict, cost, outcome, changes):
    claim = check(judging(verdict, cost, step("1", **outcome), **changes))
    assert (claim.verdict, claim.mechanism_cost, len(claim)) == (verdict, Fraction(cost), 8)
    assert (check(second()).verdict, check(second()).mechanism_cost) == (None, None)


def test_a_mechanism_is_judged_by_the_bound_alone_where_no_lottery_is_listed():
    document = judging("optimal", "7/2", step("1", **GOOD), cost=None)
    document["proof"]["lottery"] = []
    assert check(document).verdict == "optimal"


def with_extra_key(*path):
    document = part = copy.deepcopy(certificate(cuts=[cut("0", {})]))
    for key in path:
        part = part[key]
    part["note"] = ""
    return document


WRONG = [
    ("claim.lower_bound is not .* about 3.5$", second(lower_bound="4")),
    ("claim.mechanism_cost is not", judging("optimal", "7/2", step("1", **DEAR))),
    ("certificate must have exactly", judging("optimal", "7/2") | {"version": 1}),
    ("exactly the keys", second() | {"mechanism": []}),
    ("exactly the keys", second() | {"claim": judging("optimal", "7/2")["claim"]}),
    ("exactly the keys", second(entry("1", **GOOD))),
    ("exactly the keys", second(cuts=[5])),
    ("exactly the keys", certificate(lottery=[step("1", **GOOD)])),
    ("exactly the keys", with_split("1", {"x": "1"}, "1", BELOW, ABOVE) | {"version": 1}),
    ("bound that is missing", with_split("1", {"x": "1"}, "1", ABOVE, BELOW)),
    ("must be an integer", with_split("1", {"x": "1"}, "1/2", BELOW, ABOVE)),
    ("coefficients must be integers", with_split("1", {"x": "1/2"}, "1", BELOW, ABOVE)),
    ("claim.cost is not .* about 3.5$", certificate(cost="3")),
    ("claim.cost is not", certificate(cost="4")),
    ("claim.cost: a number", certificate(cost=None)),
    ("claim.lower_bound is not", certificate(lower_bound="4")),
    ("claim.lower_bound is not", certificate(lower_bound="3")),
    (
        "about 0.33333333333333333333$",
        bound_alone("0", agents=[agent("9", constant="1/3")], multipliers=["0"]),
    ),
    ("bound that is missing", certificate(variables={"x": X, "z": variable(None, "2")})),
    ("bound that is missing", certificate(constraints=[row(None, "5", x="2")])),
    ("bound that is missing", certificate(cuts=[cut("0", {})], tree=[{"duals": {"1": "-1"}}])),
    ("for no row", certificate(cuts=[cut("3", {"1": "1"}, x="1")])),
    ("for no row", certificate(tree=[{"duals": {"2": "1"}}])),
    ("for no row", certificate(tree=[{"duals": {"0": "0", "-1": "1"}}])),
    ("for no row", certificate(tree=[{"duals": {"00": "1"}}])),
    ("no leaf with duals", certificate(tree=[])),
    ("names no variable", certificate(tree=[branch("y", "1"), RAY, LEAF])),
    ("names no variable", certificate(tree=[branch([], "1"), RAY, LEAF])),
    ("not in the model", playing("7/2", entry("1", y="1", **GOOD))),
    ("no agents", certificate(agents=[])),
    ("one number for each agent", certificate(multipliers=["0"])),
    ("one number for each agent", certificate(multipliers=["0"] * 3)),
    ("must be a list", certificate(multipliers="00")),
    ("must be an object", certificate(tree=[{"duals": []}])),
    ("exactly the keys", certificate(tree=[5])),
    ("format", []),
    *(
        ("a number must be text", certificate(lower_bound=text))
        for text in (3.5, "3.5", "7/0", "+7/2", "7/2\n", "٧/2")
    ),
    *(
        ("exactly the keys", with_extra_key(*path))
        for path in [
            (),
            ("model",),
            ("model", "variables", "x"),
            ("model", "constraints", 0),
            ("agents", 0),
            ("claim",),
            ("proof",),
            ("proof", "lottery", 0),
            ("proof", "cuts", 0),
            *(("proof", "tree", place) for place in range(3)),
        ]
    ),
]


@pytest.mark.parametrize(("message", "document"), WRONG)
def test_a_wrong_claim_or_form_is_rejected(message, document):
    rejects(document, message)


@pytest.mark.parametrize(
    ("name", "cost", "lower_bound", "leaves"),
    [
        ("bound-alone", "None", "911/20", 1),
        ("branches", "-671909/1000", "-671909/1000", 31),
        ("cut-short", "-2085/4", "-1224", 1),
        ("cuts", "170456/795", "170456/795", 1),
        ("mixed", "3721/600", "3721/600", 1),
        ("utilities", "-103/5", "-103/5", 1),
    ],
)
def test_a_stored_certificate_checks(name, cost, lower_bound, leaves):
    for check_file in (fairopt.check, linear_checker.check):
        claim = check_file(STORED / f"{name}.json")
        assert (str(claim.cost), str(claim.lower_bound), claim.leaves) == (
            cost,
            lower_bound,
            leaves,
        )


@pytest.mark.parametrize(
    ("name", "cost", "verdict"),
    [
        ("changes", "911/20", None),
        ("splits", "-1018", None),
        ("verdict", "24529/200", "suboptimal"),
    ],
)
def test_a_stored_certificate_of_version_2_checks(name, cost, verdict):
    claim = linear_checker.check(STORED.with_name("linear-certificates-2") / f"{name}.json")
    assert (claim.status, str(claim.cost), claim.verdict) == ("optimal", cost, verdict)


def test_the_documented_example_checks():
    page = (Path(__file__).parents[2] / "docs" / "linear-certificates.md").read_text("utf-8")
    assert check(json.loads(page.split("```json")[1].split("```")[0])).cost == 2


def test_any_value_in_any_place_is_accepted_or_rejected_without_a_crash():
    def spoil(holder):
        for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
            kept = holder[key]
            for holder[key] in (None, True, -1, 0.5, "", "-7/3", "x", [], [[]], {}, {"0": None}):
                yield
            holder[key] = kept
            if isinstance(kept, dict | list):
                yield from spoil(kept)

    document, rejected = copy.deepcopy(certificate(cuts=[cut("2", {"0": "1/2"}, x="1")])), 0
    for _ in spoil(document):
        try:
            assert check(document).cost == Fraction(7, 2)
        except linear_checker.CertificateError:
            rejected += 1
    assert rejected > 500


def test_numbers_have_a_limit_beyond_that_of_pythons_int(monkeypatch):
    monkeypatch.setattr(linear_checker, "MAX_DIGITS", 5000)

    def with_baseline(text):
        return bound_alone("7/2", agents=[agent(text, x="1"), SECOND])

    assert check(with_baseline(f"-{'9' * 5000}/{'7' * 5000}")).agents == 2
    rejects(with_baseline("9" * 5001), "over 5,000 digits")
    rejects(with_baseline("1/" + "9" * 5001), "over 5,000 digits")
    assert check(bound_alone(f"{7 * 10**700}/{2 * 10**700}")).lower_bound == 3.5


def test_a_common_denominator_has_a_limit(monkeypatch):
    monkeypatch.setattr(linear_checker, "MAX_DIGITS", 2)
    assert check(certificate(variables={"x": X, "z": Z, "w": variable("0", f"1/{2**15}")}))
    rejects(certificate(variables={"x": X, "z": Z, "w": variable("0", f"1/{2**16}")}), "too long")


def test_the_work_on_a_lottery_is_that_of_its_changes(monkeypatch):
    monkeypatch.setattr(linear_checker, "MAX_WORK", 3 * 10**6)
    steps = [step("1/200", **GOOD, **ALL), *[step("1/200", z="1/2")] * 199]
    assert check(second(*steps, **WIDE)).outcomes == 200
    rejects(second(*steps[:1] * 200, **WIDE), "too much work")


def test_the_work_allowed_grows_with_the_length_of_the_file(monkeypatch):
    monkeypatch.setattr(linear_checker, "MAX_WORK", 0)
    rejects(certificate(), "too much work")
    assert linear_checker.check_document(certificate(), 2).status == "optimal"


LONG = str(10**2000 + 1)
MANY = {f"w{place}": variable("0", None, True) for place in range(300)}
ALL = dict.fromkeys(MANY, "1")
WIDE = {"variables": {"x": X, "z": Z} | MANY}
EVERY_ROW = {"duals": dict.fromkeys(map(str, range(20)), "0")}
CHAIN = [branch("x", "1"), RAY] * 100


@pytest.mark.parametrize(
    "changes",
    [
        {
            **WIDE,
            "agents": [agent("3", x="1", **ALL), SECOND],
            "tree": [branch("x", "1"), LEAF] * 100 + [LEAF],
        },
        {
            **WIDE,
            "constraints": [row("3", "5", x="2")] * 99,
            "lottery": [entry("1/200", **GOOD)] * 200,
        },
        {"constraints": [row("3", "5", x="2"), row("0", None, x=LONG)], "tree": [*CHAIN, LEAF]},
        {"variables": {"x": variable("0", LONG, True), "z": Z}, "tree": [*CHAIN, LEAF]},
        {
            **WIDE,
            "constraints": [row("0", None, **ALL)] * 20,
            "tree": [*[branch("x", "1"), EVERY_ROW] * 5, LEAF],
            "cost": None,
            "lottery": [],
        },
        {
            **WIDE,
            "constraints": [row("0", None, **ALL)] * 20,
            "lottery": [entry("1/9", **GOOD, **ALL)] * 9,
        },
        {"agents": [FIRST] * 30, "lottery": [entry("1", x="2", z=f"{LONG}/{int(LONG) + 1}")]},
        {"tree": [branch("x", f"-{LONG}"), RAY, *CHAIN, LEAF]},
        {**WIDE, "agents": [agent("3", x="1", **ALL | {"w0": f"1/{LONG}"}), SECOND]},
    ],
)
def test_work_that_outgrows_the_file_is_refused(changes, monkeypatch):
    monkeypatch.setattr(linear_checker, "MAX_WORK", 3 * 10**6)
    assert check(certificate(**WIDE))
    assert check(certificate(tree=[*CHAIN, LEAF])).leaves == 101
    rejects(certificate(**changes), "too much work")


@pytest.mark.parametrize(
    "changes",
    [
        {
            "variables": {"x": X, "z": variable(f"1/{LONG}", "2")} | MANY,
            "cost": None,
            "lottery": [],
        },
        {**WIDE, "agents": [agent("3", x="1", **ALL), SECOND], "multipliers": [LONG, "0"]},
        {
            **WIDE,
            "constraints": [row("0", None, **ALL)],
            "tree": [{"duals": {"0": f"1/{LONG}"}}],
            "agents": [agent("3", x="1", **ALL), SECOND],
        },
    ],
)
def test_memory_that_outgrows_the_file_is_refused(changes, monkeypatch):
    monkeypatch.setattr(linear_checker, "MAX_SPACE", 10**4)
    assert check(certificate(tree=[branch("x", "1"), {"ray": {"0": LONG}}] * 9 + [LEAF]))
    rejects(certificate(**changes), "too much memory")
    with pytest.raises(linear_checker.CertificateError, match=r"claim\.lower_bound"):
        linear_checker.check_document(certificate(**changes), 10**4)


@pytest.mark.parametrize("changes", [WIDE, {"constraints": [row("3", "5", x="2")] * 300}])
def test_a_long_value_costs_memory_for_each_variable_and_each_constraint(changes, monkeypatch):
    monkeypatch.setattr(linear_checker, "MAX_SPACE", 10**5)
    assert check(second(**changes))
    rejects(second(step("1", x="2", z=f"{LONG}/{int(LONG) + 1}"), **changes), "too much memory")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a certificate's JSON: Expecting value"),
        ("1" * 5000, "JSON: Exceeds the limit .* digits$"),
        ("[" * 200_000, "nested too deeply"),
        ('{"a": 1, "a": 2}', "a key is repeated"),
        (json.dumps(certificate()).encode("utf-16").decode("latin-1"), "not UTF-8"),
    ],
    ids=["empty", "long", "deep", "repeated", "utf-16"],
)
def test_a_file_that_is_not_strict_json_is_rejected(text, message, tmp_path):
    (tmp_path / "proof.json").write_text(text, encoding="latin-1")
    with pytest.raises(linear_checker.CertificateError, match=message):
        linear_checker.check(tmp_path / "proof.json")


def test_a_file_has_a_greatest_length(monkeypatch):
    path = STORED / "utilities.json"
    monkeypatch.setattr(linear_checker, "MAX_BYTES", path.stat().st_size)
    assert linear_checker.check(path).status == "optimal"
    monkeypatch.setattr(linear_checker, "MAX_BYTES", path.stat().st_size - 1)
    with pytest.raises(linear_checker.CertificateError, match="the file has over"):
        linear_checker.check(path)


def test_fairopt_rejects_with_its_one_error_class(tmp_path):
    (tmp_path / "proof.json").write_text(json.dumps(certificate(cost="3")))
    with pytest.raises(fairopt.CertificateError, match=r"claim\.cost"):
        fairopt.check(tmp_path / "proof.json")


def test_the_script_says_why_and_sets_its_status(tmp_path, capsys):
    path = tmp_path / "proof.json"
    assert linear_checker.main([]) == linear_checker.main([str(STORED / "cuts.json")] * 2) == 2
    assert "usage" in capsys.readouterr().err
    assert linear_checker.main([str(path)]) == 2
    assert "Cannot read" in capsys.readouterr().err
    path.write_text(json.dumps(certificate(cost="3")))
    assert linear_checker.main([str(path)]) == 1
    assert capsys.readouterr().out.startswith("Rejected: claim.cost")
    path.write_text(json.dumps(certificate()))
    assert linear_checker.main([str(path)]) == 0
    assert capsys.readouterr().out.startswith("Verified: optimal.\n  agents: 2\n")


def test_it_runs_with_nothing_installed_and_uses_no_floats():
    source = Path(linear_checker.__file__)
    command = [sys.executable, "-I", "-S", source, STORED / "utilities.json"]
    assert "cost: about -20.6" in subprocess.run(command, capture_output=True, text=True).stdout
    nodes = list(ast.walk(ast.parse(source.read_bytes())))
    assert not any(isinstance(getattr(node, "value", None), float) for node in nodes)
