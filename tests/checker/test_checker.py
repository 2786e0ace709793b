import ast
import copy
import json
import re
import subprocess
import sys
from fractions import Fraction

import pytest

import fairopt
from tests.reference import ROOT

CHECKER = ROOT / "fairopt" / "checker.py"
STORED = sorted((ROOT / "tests" / "stored" / "certificates").glob("*.json"))
HAIR = Fraction(1, 10**12)


def load(name):
    return json.loads(next(path for path in STORED if path.stem == name).read_text())


@pytest.fixture
def check(tmp_path):
    def run(certificate):
        text = certificate if isinstance(certificate, str) else json.dumps(certificate)
        (tmp_path / "proof.json").write_text(text, encoding="utf-8")
        return fairopt.check(tmp_path / "proof.json")

    return run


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


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_changed_certificate_is_rejected_or_still_true(path, check):
    original = json.loads(path.read_text())
    check(original)
    assert_true(original)
    for place, value in places(original):
        for change in changes(value):
            if json.dumps(change) == json.dumps(value):
                continue
            changed = replaced(original, place, change)
            try:
                check(changed)
            except fairopt.CertificateError:
                continue
            assert place[0] != "claim" or {"groups", "k"} & set(place), (place, change)
            assert_true(changed)


def test_the_stored_certificates_cover_every_form():
    certificates = [json.loads(path.read_text()) for path in STORED]
    proofs, claims = ([c[key] for c in certificates] for key in ("proof", "claim"))
    forms = {p["lottery"] if isinstance(p["lottery"], str) else min(p["lottery"]) for p in proofs}
    assert forms == {"schedules", "queues", "baseline", "mechanism"}
    assert {proof["bound"] for proof in proofs} == {"ratio", "subsets", "blocks"}
    assert {claim["verdict"] for claim in claims} == {
        "optimal",
        "suboptimal",
        "unfair",
        "undecided",
    }
    assert {claim["mechanism"]["name"] for claim in claims} == {"pareto", "priority", "block"}
    assert any(c["mechanism"]["cost"] != c["mechanism"]["lower_bound"] for c in claims)


def test_the_example_in_the_docs_is_what_certify_writes(check, tmp_path):
    page = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
    example = re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]
    fairopt.certify([1, 2, 3], k=1).write_certificate(tmp_path / "written.json")
    assert json.loads(example) == json.loads((tmp_path / "written.json").read_text())
    assert check(example).cost == Fraction(335, 32)


def test_a_cheaper_lottery_that_breaks_a_cap_by_a_hair_is_rejected(check):
    forged = load("schedules")
    for entry, step in zip(forged["proof"]["lottery"]["schedules"], (HAIR, -HAIR), strict=True):
        entry["probability"] = str(Fraction(entry["probability"]) + step)
    forged["claim"]["cost"] = str(Fraction(335, 32) - HAIR)
    with pytest.raises(fairopt.CertificateError, match="breaks a cap"):
        check(forged)


def test_smiths_rule_as_a_queue_is_rejected_as_unfair(check):
    forged = load("schedules")
    queue = {"machines": 1, "jobs": [0, 1, 2], "rotations": [], "cost": "10"}
    forged["proof"]["lottery"], forged["claim"]["cost"] = {"queues": [queue]}, "10"
    with pytest.raises(fairopt.CertificateError, match="breaks a cap"):
        check(forged)


@pytest.mark.parametrize(
    "lottery",
    [
        {"schedules": [{"probability": "1", "schedule": [[0], [1], [2]]}]},
        {"queues": [{"machines": 3, "jobs": [0, 1, 2], "rotations": [], "cost": "8"}]},
    ],
)
def test_a_lottery_on_machines_that_do_not_exist_is_rejected(lottery, check):
    with pytest.raises(fairopt.CertificateError, match="too many machines"):
        check(replaced(load("schedules"), ("proof", "lottery"), lottery))


def test_an_unfair_mechanism_is_no_upper_bound(check):
    with pytest.raises(fairopt.CertificateError, match="not proved fair"):
        check(replaced(load("unfair"), ("proof", "lottery"), "mechanism"))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"k": 1', '"k": 2, "k": 1'), "repeated"),
        (lambda text: text.replace('"version": 1', '"version": 3'), "version"),
        (lambda text: text[:-20], "JSON"),
        (lambda text: "", "JSON"),
        (lambda text: "[" * 200_000, "nested"),
        (lambda text: text.replace('"k": 1', '"k": ' + "9" * 10**6), "JSON"),
        (lambda text: text.replace('"1/8"', '"1e999999999"'), "must be text like"),
        (lambda text: text.replace('"2"', f'"{"7" * 10**6}"'), "over 1,000 digits"),
        (lambda text: text.replace('"machines": 1', f'"machines": {10**12}'), "machines"),
    ],
)
def test_a_damaged_or_oversized_file_is_rejected_with_its_cause(damage, message, check):
    with pytest.raises(fairopt.CertificateError, match=message):
        check(damage(json.dumps(load("schedules"))))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("bound", "subsets", "limited to 16 jobs"),
        ("conditioned_blocks", 100, "cases"),
        ("conditioned_blocks", 40, "cases"),
        ("multipliers", [f"1/{10**900 + job}" for job in range(200)], "denominator is too long"),
    ],
)
def test_a_request_for_exponential_work_is_refused(key, value, message, check, tmp_path):
    sizes = [3**power // 2**power for power in range(200)] if value == 40 else range(200)
    fairopt.certify(sizes, "1e-30", machines=2).write_certificate(tmp_path / "large.json")
    certificate = json.loads((tmp_path / "large.json").read_text())
    with pytest.raises(fairopt.CertificateError, match=message):
        check(replaced(certificate, ("proof", key), value))


def test_long_numbers_out_of_all_proportion_to_the_file_are_refused(check, tmp_path):
    fairopt.certify(range(5000)).write_certificate(tmp_path / "large.json")
    certificate = json.loads((tmp_path / "large.json").read_text())
    with pytest.raises(fairopt.CertificateError, match="too much work"):
        check(replaced(certificate, ("proof", "multipliers", 0), "9" * 19_000))


@pytest.mark.parametrize("machines", [1, 2, 100_000])
@pytest.mark.parametrize("method", ["columns", "bounds"])
def test_what_certify_writes_at_the_limits_of_its_input_is_accepted(machines, method, tmp_path):
    sizes = [Fraction(10**199 + odd, 10**99 + odd) for odd in (1, 3, 7, 9)] + ["9e100", "1e100"]
    eps, reports = f".{'9' * 100}e-100%", []
    result = fairopt.certify(sizes, eps, machines=machines, method=method, progress=reports.append)
    result.write_certificate(tmp_path / "proof.json")
    assert fairopt.check(tmp_path / "proof.json").cost == result.optimum.cost


def test_numbers_past_pythons_digit_limit_are_read(check):
    padding = "0" * 5000
    long = replaced(load("schedules"), ("proof", "multipliers", 2), f"1{padding}/2{padding}")
    assert check(long).lower_bound == Fraction(335, 32)


def test_the_checker_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(CHECKER.read_text(encoding="utf-8"))))
    names = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    names |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_the_checker_runs_alone_and_its_status_tells_the_outcome(tmp_path):
    (tmp_path / "bad.json").write_text("{}")
    files = [STORED[0], tmp_path / "bad.json", tmp_path / "missing.json"]
    command = [sys.executable, "-I", "-S", CHECKER]
    runs = [subprocess.run([*command, file], capture_output=True, text=True) for file in files]
    assert [run.returncode for run in runs] == [0, 1, 2]
    assert runs[0].stdout.startswith("Verified")
