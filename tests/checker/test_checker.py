"""Stored certificates, changes to them, and what fairopt itself writes."""

import copy
import json
import re
from fractions import Fraction

import pytest

import fairopt
from fairopt import checker
from tests.checker.builder import NUMBERS, build
from tests.reference import ROOT

STORED = {
    version: {path.stem: json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))}
    for version, folder in [
        (1, ROOT / "tests" / "stored" / "certificates"),
        (2, ROOT / "tests" / "stored" / "certificates-2"),
    ]
}
HAIR = Fraction(1, 10**12)


def places(value, path=()):
    yield path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def replaced(certificate, path, value):
    root = {"": copy.deepcopy(certificate)}
    *parents, last = "", *path
    parent = root
    for key in parents:
        parent = parent[key]
    parent[last] = value
    return root[""]


def changes(value):
    """Near misses, parts dropped or repeated, and values of the wrong type."""
    yield from (None, True, 0.5, -1, 10**30, "", "1/0", "-1", "1e3", [], [[]], {}, {"a": 1})
    if isinstance(value, int):
        yield from (value - 1, value + 1, float(value), str(value))
    elif isinstance(value, str) and value[0].isdigit():
        yield from (str(Fraction(value) + step) for step in (HAIR, -HAIR, 1))
    elif isinstance(value, str):
        yield from ("optimal", "suboptimal", "unfair", "undecided", "independent", "balanced")
        yield from ("ratio", "subsets", "blocks", "pareto", "priority", "block")
        yield from ("smith", "random", "custom", "baseline", "mechanism", "all")
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from ([*value[:index], *value[index + 1 :]], [*value, item])
        yield value[::-1]
    else:
        yield from ({k: v for k, v in value.items() if k != key} for key in value)
        yield from ({**value, "extra": "1"}, "baseline", "mechanism")


def assert_true(certificate):
    """Hold an accepted claim against the exact answer, which other tests hold to brute force."""
    problem, claim = certificate["problem"], certificate["claim"]
    mechanism = claim["mechanism"]
    levels = {job: i for i, group in enumerate(mechanism.get("groups", [])) for job in group}
    truth = fairopt.certify(
        problem["sizes"],
        problem["eps"],
        machines=problem["machines"],
        baseline=problem["baseline"],
        k=mechanism.get("k"),
        priority=[levels[job] for job in sorted(levels)] or None,
        method="columns",
    )
    for stated, low, high, true in [
        (claim, "lower_bound", "cost", truth.optimum.cost),
        (mechanism, "lower_bound", "cost", truth.mechanism.cost),
        (mechanism, "eps_lower_bound", "eps", truth.mechanism.eps),
    ]:
        assert Fraction(stated[low]) <= true <= Fraction(stated[high])
    assert claim["verdict"] in (truth.verdict, "undecided")


def accepted_changes(original):
    for place, value in places(original):
        for change in changes(value):
            if json.dumps(change) == json.dumps(value):
                continue
            changed = replaced(original, place, change)
            try:
                checker.check_document(json.loads(json.dumps(changed)), 0)
            except checker.CertificateError:
                continue
            yield changed


def rebuilt(certificate):
    """The same problem and proof, with the claim that brute force gives."""
    stated = certificate["claim"]["mechanism"]
    mechanism = {key: value for key, value in stated.items() if key not in NUMBERS}
    parts = certificate["problem"] | certificate["proof"]
    return build(version=certificate["version"], mechanism=mechanism, **parts)


@pytest.mark.parametrize(("version", "name"), [(v, name) for v in STORED for name in STORED[v]])
def test_a_stored_certificate_checks(version, name, check):
    certificate = STORED[version][name]
    assert certificate["version"] == version
    assert check(certificate).verdict == certificate["claim"]["verdict"]


@pytest.mark.parametrize("name", STORED[1])
def test_a_changed_certificate_of_version_1_is_rejected_or_still_true(name):
    for certificate in [STORED[1][name], *accepted_changes(STORED[1][name])]:
        assert_true(certificate)


@pytest.mark.parametrize("name", ["weights", "custom", "steep", "block-lottery"])
def test_a_changed_certificate_of_version_2_is_rejected_or_still_follows(name):
    for certificate in [STORED[2][name], *accepted_changes(STORED[2][name])]:
        assert rebuilt(certificate)["claim"] == certificate["claim"]


@pytest.mark.parametrize("version", STORED)
def test_the_stored_certificates_cover_every_form(version):
    def forms(table):
        return {name for name, form in table.items() if form.version <= version}

    proofs, claims = ([c[key] for c in STORED[version].values()] for key in ("proof", "claim"))
    lotteries = [proof["lottery"] for proof in proofs]
    assert {x if isinstance(x, str) else tuple(x) for x in lotteries} == forms(checker.LOTTERIES)
    assert {proof["bound"] for proof in proofs} == forms(checker.BOUNDS)
    assert {claim["mechanism"]["name"] for claim in claims} == forms(checker.MECHANISMS)
    assert len({claim["verdict"] for claim in claims}) == 4
    assert any(c["mechanism"]["cost"] != c["mechanism"]["lower_bound"] for c in claims)


def test_the_example_in_the_docs_is_what_certify_writes(check, tmp_path):
    page = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
    example = re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]
    fairopt.certify([1, 2, 3], k=1, method="closed-form").write_certificate(tmp_path / "ours.json")
    assert json.loads(example) == json.loads((tmp_path / "ours.json").read_text())
    assert check(example).cost == Fraction(335, 32)


@pytest.mark.parametrize("machines", [1, 2, 100_000])
@pytest.mark.parametrize("method", ["columns", "bounds"])
def test_what_certify_writes_at_the_limits_of_its_input_is_accepted(machines, method, tmp_path):
    sizes = [Fraction(10**199 + odd, 10**99 + odd) for odd in (1, 3, 7, 9)] + ["9e100", "1e100"]
    eps, reports = f".{'9' * 100}e-100%", []
    result = fairopt.certify(sizes, eps, machines=machines, method=method, progress=reports.append)
    result.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").cost == result.optimum.cost
