"""The rule checker, on certificates that were worked out by hand and on forgeries of them.

Each forgery breaks one rule only, so it would be accepted, or crash the checker, without it.
"""

import ast
import copy
import json
import re
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest

import fairopt
from fairopt import rule_checker
from tests.reference import ROOT

STORED = ROOT / "tests" / "stored" / "rule-certificates"
PAGE = (ROOT / "docs" / "rule-certificates.md").read_text(encoding="utf-8")
SMITH = json.loads(re.search(r"```json\n(.*?)```", PAGE, re.DOTALL)[1])
"""Shortest first on two jobs. Leaf 0 has d_0 > d_1, and leaf 1 the rest."""


def make_leaf(schedule, order, order_duals, eps_duals, ratio_duals):
    duals = {"order_duals": order_duals, "eps_duals": eps_duals, "ratio_duals": ratio_duals}
    return {"lottery": [{"odds": 1, "schedule": schedule}], "order": order, **duals}


def certificate(jobs, tree, worst_eps="0", worst_ratio="1", inside=None, **problem):
    """Both witnesses are in leaf 0, and by default tend to the last job alone."""
    witness = {"leaf": 0, "inside": inside or [1] * (jobs + 1), "limit": [0] * (jobs - 1) + [1, 0]}
    claim = {"verdict": "proved", "eps": None, "ratio": None}
    return {
        "format": "fairopt-rule-certificate",
        "version": 1,
        "problem": {"jobs": jobs, "machines": 1, "rising": False, **problem},
        "claim": {**claim, "worst_eps": worst_eps, "worst_ratio": worst_ratio},
        "witnesses": {"worst_eps": witness, "worst_ratio": copy.deepcopy(witness)},
        "tree": tree,
    }


def alone(conditions):
    return make_leaf([[0]], [0], [], [[1] + [0] * conditions], [1] + [0] * conditions)


ONE_JOB = certificate(1, [alone(0)])
# One job, split at size 2. The witnesses are in the leaf for sizes over 2.
SPLIT = certificate(1, [{"split": [1, -2]}, alone(1), alone(1)], inside=[3, 1])
# Random order on rising sizes a ≤ b costs 3(a + b)/2, against 2a + b.
RANDOM = certificate(
    2, [make_leaf([[[0, 1]]], [0, 1], [[1, 1]], [[1, 0], [1, 0]], [1, 0])], "0", "3/2", rising=True
)
# With a machine each, both jobs end at their own size.
APART = certificate(
    2, [make_leaf([[0], [1]], [0, 1], [[1, 1]], [[1, 0], [1, 0]], [1, 0])], machines=2, rising=True
)


def changed(base, *edits):
    """Each edit is a dotted path and then its new value, or ... to delete it."""
    document = copy.deepcopy(base)
    for path, value in zip(edits[::2], edits[1::2], strict=True):
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        holder = document
        for key in parents:
            holder = holder[key]
        if value is ...:
            del holder[last]
        else:
            holder[last] = value
    return document


def check(document):
    return rule_checker.check_document(document)


def test_the_example_on_its_page_is_verified():
    assert check(SMITH) == ("proved", 2, 1, False, 2, F(1, 3), 1, F(1, 2), None)


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (ONE_JOB, ("proved", 1, 1, False, 1, 0, 1, None, None)),
        (SPLIT, ("proved", 1, 1, False, 2, 0, 1, None, None)),
        (RANDOM, ("proved", 2, 1, True, 1, 0, F(3, 2), None, None)),
        (APART, ("proved", 2, 2, True, 1, 0, 1, None, None)),
    ],
)
def test_a_right_certificate_is_verified(document, expected):
    assert check(document) == expected


@pytest.mark.parametrize(
    ("eps", "ratio", "verdict"),
    [("1/3", "1", "proved"), ("33/100", "1", "refuted"), (None, "99/100", "refuted")],
)
def test_the_verdict_turns_at_the_suprema(eps, ratio, verdict):
    edits = "claim.eps", eps, "claim.ratio", ratio, "claim.verdict"
    assert check(changed(SMITH, *edits, verdict)).verdict == verdict
    with pytest.raises(rule_checker.CertificateError, match=f'should be "{verdict}"'):
        check(changed(SMITH, *edits, "refuted" if verdict == "proved" else "proved"))


LONG = 10**rule_checker.MAX_DIGITS
SCHEDULE = "tree.0.lottery.0.schedule"
WITNESS = "witnesses.worst_eps"
FORGERIES = [
    # The shape
    *((ONE_JOB, ("format", name), '"format" is not') for name in ("fairopt-certificate", "other")),
    *((ONE_JOB, ("version", version), '"version" is unknown') for version in (0, 2, True)),
    (ONE_JOB, ("code", ""), "the certificate must have exactly"),
    (ONE_JOB, ("problem.weights", [1]), "problem must have exactly"),
    (ONE_JOB, ("problem", []), "problem must have exactly"),
    (ONE_JOB, ("claim.optimal", True), "claim must have exactly"),
    (ONE_JOB, ("witnesses.worst_eps", ...), "witnesses must have exactly"),
    (ONE_JOB, (f"{WITNESS}.job", 0), "a witness must have exactly"),
    (ONE_JOB, ("tree.0.weights", 0), "a leaf must have exactly"),
    (ONE_JOB, ("tree.0", ["split"]), "a leaf must have exactly"),
    (ONE_JOB, ("tree.0.lottery.0.why", ""), "entry must have exactly"),
    (SPLIT, ("tree.0.strict", False), "a split must have exactly"),
    (SPLIT, ("tree.0.split", [1, -2, 0]), "a split must have 2 entries"),
    (ONE_JOB, ("tree.0.order_duals", {}), "must be a list"),
    *((ONE_JOB, ("problem.jobs", jobs), "problem.jobs") for jobs in (0, 101, True, 1.0)),
    *((ONE_JOB, ("problem.machines", m), "problem.machines") for m in (0, 100_001)),
    (ONE_JOB, ("problem.rising", 0), "true or false"),
    (ONE_JOB, (f"{WITNESS}.leaf", False), "a witness's leaf"),
    (ONE_JOB, (f"{WITNESS}.leaf", -1), "a witness's leaf"),
    (ONE_JOB, ("tree.0.lottery.0.odds", LONG), "odds is not an integer within"),
    (SPLIT, ("tree.0.split", [1, -LONG]), "a split is not an integer within"),
    *(
        (ONE_JOB, ("claim.eps", text), "claim.eps must be text")
        for text in (1, "0.1", "1e9", "1/0", "-1", "1\n", "1" * 1001, "1/" + "1" * 1001)
    ),
    # The leaves cover all sizes.
    (SPLIT, ("tree.2", ...), "ends before its leaves cover"),
    (ONE_JOB, ("tree", [alone(0), alone(0)]), "goes on after its last leaf"),
    (RANDOM, ("problem.rising", False), "must have 1 entries"),
    # Each leaf has a lottery over schedules.
    (ONE_JOB, ("tree.0.lottery", []), "is empty"),
    (ONE_JOB, ("tree.0.lottery", [{"odds": o, "schedule": [[0]]} for o in (2, -1)]), "odds"),
    (ONE_JOB, ("tree.0.lottery", [{"odds": o, "schedule": [[0]]} for o in (1, 0)]), "odds"),
    (SPLIT, ("tree.2.lottery.0.schedule", [[]]), "does not run each job once"),
    (APART, (SCHEDULE, [[1], [1]]), "does not run each job once"),
    (APART, (SCHEDULE, [[0], [-1]]), "does not run each job once"),
    (APART, ("problem.machines", 1, "claim.worst_ratio", "1"), "more orders than"),
    # The order is that of the sizes. A wrong one would raise the least cost.
    (RANDOM, ("tree.0.order", [1, 0], "claim.worst_ratio", "3/2"), "do not prove its order"),
    (APART, ("tree.0.order", [1, 0]), "do not prove its order"),
    (APART, ("tree.0.order", [-2, 1], "tree.0.order_duals", [[1, 0]]), "hold each job once"),
    (APART, ("tree.0.order", [1, 1], "tree.0.order_duals", [[1, 0]]), "hold each job once"),
    (APART, ("tree.0.order_duals", []), "must have 1 entries"),
    # The duals bound every job, and the cost.
    (SMITH, ("tree.1.eps_duals.0", [1, 0]), "do not prove worst_eps"),
    (SMITH, ("tree.2.eps_duals.1", [1, 0]), "do not prove worst_eps"),
    (SMITH, ("claim.worst_eps", "0", f"{WITNESS}.limit", [1, 0, 0]), "do not prove worst_eps"),
    (APART, ("tree.0.eps_duals.1", ...), "must have 2 entries"),
    (RANDOM, ("claim.worst_ratio", "1", "witnesses.worst_ratio.limit", [1, 1, 0]), "worst_ratio"),
    (SPLIT, ("tree.2.ratio_duals", [1, 1]), "do not prove worst_ratio"),
    (SPLIT, ("tree.2.eps_duals.0", [1, 1]), "do not prove worst_eps"),
    (ONE_JOB, ("tree.0.ratio_duals", [0]), "is not positive"),
    (APART, ("tree.0.order", [1, 0], "tree.0.order_duals", [[1, -1]]), "a dual is negative"),
    # The witnesses show that no smaller claim is true.
    (ONE_JOB, ("claim.worst_eps", "1/1000"), "falls short"),
    (ONE_JOB, ("claim.worst_ratio", "1001/1000"), "falls short"),
    (ONE_JOB, ("claim.worst_eps", "1", f"{WITNESS}.leaf", 1), "names no leaf"),
    (ONE_JOB, ("claim.worst_eps", "1", f"{WITNESS}.limit", [0, 1]), "sizes are all 0"),
    (ONE_JOB, (f"{WITNESS}.inside", [0, 1]), "sizes are all 0"),
    (ONE_JOB, (f"{WITNESS}.inside", [1, 0]), "the denominator 0"),
    (ONE_JOB, (f"{WITNESS}.limit", [-1, 0]), "negative entry"),
    (ONE_JOB, (f"{WITNESS}.limit", [1, -1]), "negative entry"),
    (SPLIT, (f"{WITNESS}.inside", [1, 1]), "leaves its cell"),
    (SPLIT, (f"{WITNESS}.limit", [1, 1]), "leaves its cell"),
    (APART, (f"{WITNESS}.limit", [1, 0, 0]), "leaves its cell"),
    (SPLIT, (f"{WITNESS}.inside", [2, 1]), "on an edge that its cell leaves out"),
]


@pytest.mark.parametrize(("base", "edits", "reason"), FORGERIES, ids=range(len(FORGERIES)))
def test_a_forgery_is_rejected(base, edits, reason):
    with pytest.raises(rule_checker.CertificateError, match=reason):
        check(changed(base, *edits))


@pytest.mark.parametrize(
    ("base", "edits"),
    [
        (SPLIT, (f"{WITNESS}", {"leaf": 1, "inside": [2, 1], "limit": [2, 1]})),
        (ONE_JOB, ("tree.0.lottery.0.odds", LONG - 1, "claim.eps", "9" * 1000)),
        (ONE_JOB, ("problem.machines", 100_000)),
        (APART, ("problem.machines", 3)),
        (RANDOM, ("tree.0.lottery", [{"odds": 7, "schedule": [o]} for o in ([0, 1], [1, 0])])),
    ],
)
def test_what_is_just_within_the_rules_is_accepted(base, edits):
    assert check(changed(base, *edits)).verdict == "proved"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pareto-3.json", ("proved", 3, 1, False, 18, F(1, 10), F(3, 2), F(1, 10), F(3, 2))),
        ("two-queues-6-rising.json", ("refuted", 6, 1, True, 6, F(5, 7), F(4, 3), F(1, 10), None)),
        ("random-3-on-2-machines.json", ("proved", 3, 2, False, 6, 0, F(3, 2), 0, None)),
        ("threshold-2.json", ("refuted", 2, 1, False, 3, F(1, 3), F(3, 2), None, F(5, 4))),
    ],
)
def test_a_stored_certificate_is_verified(name, expected):
    assert rule_checker.check(STORED / name) == fairopt.check(STORED / name) == expected


def test_fairopt_raises_its_own_error_for_a_forgery(tmp_path):
    (tmp_path / "proof.json").write_text(json.dumps(changed(SMITH, "claim.worst_ratio", "2")))
    with pytest.raises(fairopt.CertificateError, match="falls short"):
        fairopt.check(tmp_path / "proof.json")


def paths(value, prefix=""):
    items = (
        value.items() if type(value) is dict else enumerate(value) if type(value) is list else []
    )
    for key, item in items:
        yield f"{prefix}{key}"
        yield from paths(item, f"{prefix}{key}.")


def test_any_value_in_any_place_is_rejected_cleanly_or_proves_the_same_suprema():
    for path in paths(SMITH):
        for value in (..., None, True, -1, 0, 2, 0.5, "1", "", [], [[]], {}):
            try:
                claim = check(changed(SMITH, path, value))
            except rule_checker.CertificateError:
                continue
            assert (claim.worst_eps, claim.worst_ratio) == (F(1, 3), 1)


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        (json.dumps(SMITH), 0, "Verified: proved.\n  jobs: 2\n"),
        (json.dumps(SMITH).replace('{"format', '{"version": 1, "format'), 1, "key is repeated"),
        ("[" * 100_000, 1, "Rejected: this is not a certificate's JSON: maximum recursion"),
        ("1" * 5000, 1, "value has 5000 digits.\n"),
        ("[]", 1, '"format" is not'),
        (None, 2, "Cannot read"),
    ],
    ids=range(6),
)
def test_the_exit_status_says_whether_the_proof_is_right(text, status, words, tmp_path, capsys):
    if text:
        (tmp_path / "proof.json").write_text(text)
    assert rule_checker.main([str(tmp_path / "proof.json")]) == status
    assert words in "".join(capsys.readouterr())


@pytest.mark.parametrize("arguments", [[], ["a", "b"]])
def test_it_takes_one_file(arguments, capsys):
    assert rule_checker.main(arguments) == 2
    assert "usage" in capsys.readouterr().err


def test_a_file_over_the_limit_is_rejected(monkeypatch):
    path = STORED / "pareto-3.json"
    monkeypatch.setattr(rule_checker, "MAX_BYTES", path.stat().st_size)
    rule_checker.check(path)
    monkeypatch.setattr(rule_checker, "MAX_BYTES", path.stat().st_size - 1)
    with pytest.raises(rule_checker.CertificateError, match="bytes"):
        rule_checker.check(path)


def test_it_runs_with_nothing_installed():
    source = Path(rule_checker.__file__)
    line = [sys.executable, "-I", "-S", source, STORED / "pareto-3.json"]
    assert "worst_ratio: 3/2" in subprocess.run(line, capture_output=True, text=True).stdout
    nodes = list(ast.walk(ast.parse(source.read_text(encoding="utf-8"))))
    assert not any(isinstance(getattr(node, "value", None), float) for node in nodes)
