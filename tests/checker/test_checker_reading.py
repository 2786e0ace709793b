"""Damaged files, the limits on work, and the checker as a script."""

import ast
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import fairopt
from fairopt import checker
from tests.checker.builder import build, queues, schedules, sloped

PARETO = {"name": "pareto", "k": 1}
GOOD = json.dumps(build([1, 2, 3], "1/8", mechanism=PARETO, multipliers=[0, 0, "1/2"]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (GOOD, "", "not a certificate's JSON"),
        (GOOD, GOOD[:-20], "not a certificate's JSON"),
        (GOOD, "[" * 200_000, "nested too deeply"),
        (GOOD, "[]", '"format" is not'),
        ("fairopt-", "other-", '"format" is not'),
        ("{", "\0{", "not UTF-8"),
        ('"k": 1', '"k": 2, "k": 1', "repeated"),
        ('"k": 1', '"k": ' + "9" * 10**5, "JSON: Exceeds the limit [^;]*$"),
        ('"k": 1', '"k": true', "k must be an integer from 0 to 2"),
        ('"k": 1', '"k": 1.0', "k must be an integer"),
        ('"k": 1,', "", "claim.mechanism must have exactly the keys name, k, cost"),
        ('"version": 2', '"version": 3', "reads 1 and 2"),
        ('"version": 2', '"version": 0', "reads 1 and 2"),
        ('"version": 2', '"version": true', "reads 1 and 2"),
        ('"version": 2', '"version": 2, "note": 1', "the certificate must have exactly"),
        ('"verdict"', '"note": 1, "verdict"', "claim must have exactly"),
        ('"bound": "ratio",', "", "proof must have the key bound"),
        ('"ratio"', '"mine"', "proof.bound must be ratio or subsets or blocks"),
        ('["0", "0", "1/2"]', '["0", "0"]', "one number for each job"),
        ('["0", "0", "1/2"]', '{"rate": "1/2", "note": 1}', "exactly the keys rate"),
        ('"ratio"', "[]", "proof.bound must be"),
        (
            '"lottery": "baseline"',
            '"lottery": {}',
            "must be {schedules: ...} or {queues: ...} or b",
        ),
        ('"lottery": "baseline"', '"lottery": {"schedules": [], "queues": []}', "lottery must be"),
        ('"lottery": "baseline"', '"lottery": {"schedules": []}', "do not sum to 1"),
        ('"lottery": "baseline"', '"lottery": {"queues": []}', "each job once"),
        ('["1", "2", "3"]', "[]", "must hold 1 to 10,000,000 jobs"),
        ('"2"', f'"{"7" * 1001}"', "sizes: a number has over 1,000 digits"),
        ('"eps": "1/8", "baseline"', f'"eps": "1/{"7" * 1001}", "baseline"', "over 1,000 digits"),
        ('"1/2"', f'"{"7" * 100_001}"', "over 100,000 digits"),
        ('"machines": 1', '"machines": 0', "machines must be an integer from 1 to 100000"),
        ('"machines": 1', '"machines": 100001', "machines must be"),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_a_damaged_file_is_rejected_with_its_cause(old, new, message, check):
    assert old in GOOD
    with pytest.raises(checker.CertificateError, match=message):
        check(GOOD.replace(old, new, 1))


@pytest.mark.parametrize("part", ["problem", "proof", "mechanism"])
def test_a_part_that_is_no_object_is_rejected(part, check):
    damaged = json.loads(GOOD)
    (damaged if part in damaged else damaged["claim"])[part] = 5
    with pytest.raises(checker.CertificateError, match=f"{part} must (be an object|have exactly)"):
        check(damaged)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("machines", 0, "machines must be an integer from 1"),
        ("jobs", [0, 1, 3], "each job once"),
        ("rotations", [5], "a rotation must have exactly"),
        ("rotations", [{"head": 2, "probabilities": ["1", "0"]}], "a probability for each job"),
        ("rotations", {}, "must be a list"),
        ("note", 1, "a queue must have exactly"),
    ],
)
def test_a_damaged_queue_is_rejected(key, value, message, check):
    damaged = build([1, 2, 3], 1, lottery=queues({"jobs": "all"}))
    damaged["proof"]["lottery"]["queues"][0][key] = value
    with pytest.raises(checker.CertificateError, match=message):
        check(damaged)


NOT_NUMBERS = [2, None, "", "+2", " 2", "2\n", "0_2", "2.0", "2e0", "٢", "2,2"]
NOT_FRACTIONS = ["/2", "2/", "2/0", "2/01", "4/2/1", "4//2"]


@pytest.mark.parametrize("place", [0, 2])
@pytest.mark.parametrize("size", NOT_NUMBERS + NOT_FRACTIONS)
def test_a_number_is_digits_with_at_most_one_slash(size, place, check):
    damaged = json.loads(GOOD)
    damaged["problem"]["sizes"][place] = size
    with pytest.raises(checker.CertificateError, match="sizes: a number must be text like"):
        check(damaged)


@pytest.mark.parametrize("digits", [639, 640, 1000])
def test_long_numbers_are_read_whatever_pythons_digit_limit(digits, check):
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        padded = GOOD.replace('"2"', f'"{"2":0>{digits}}"').replace('"3"', '"6/2"')
        half = f'"1{"0" * 5000}/2{"0" * 5000}"'
        assert check(padded.replace('"1/2"', half)).lower_bound == Fraction(335, 32)
    finally:
        sys.set_int_max_str_digits(limit)


@pytest.mark.parametrize(
    ("limit", "needed", "message"),
    [("MAX_BYTES", len(GOOD), "bytes"), ("MAX_JOBS", 3, "1 to 2 jobs")],
)
def test_a_limit_on_length_is_inclusive(limit, needed, message, check, monkeypatch):
    monkeypatch.setattr(checker, limit, needed)
    check(GOOD)
    monkeypatch.setattr(checker, limit, needed - 1)
    with pytest.raises(checker.CertificateError, match=message):
        check(GOOD)


def unproved(sizes, eps="1", machines=1, **proof):
    """A certificate whose claim is never reached, so that it can be larger than brute force."""
    certificate = build([1], 1, machines=machines)
    certificate["problem"] |= {"sizes": list(map(str, sizes)), "eps": eps}
    certificate["proof"] |= {"multipliers": {"rate": "0"}} | proof
    return certificate


def on_blocks(sizes, eps, conditioned):
    return unproved(sizes, eps, machines=2, lottery="block", conditioned_blocks=conditioned)


LONG = "9" * 2000


@pytest.mark.parametrize(
    ("certificate", "message"),
    [
        (unproved(range(17), bound="subsets"), "limited to 16 jobs"),
        (on_blocks(range(40), "1/10", 20), "over 1,000,000 cases"),
        (unproved(f"1/{10**700 + d}" for d in (1, 3)), "common denominator is too long"),
        (unproved([1] * 16, machines=2, bound="subsets", multipliers=[LONG * 3] * 16), "much work"),
    ],
    ids=["subsets", "cases", "denominator", "long subsets"],
)
def test_a_small_file_that_asks_for_much_work_is_refused(certificate, message, check):
    with pytest.raises(checker.CertificateError, match=message):
        check(certificate)


def turning(rotation):
    return {"lottery": queues({"jobs": "all", "rotations": [rotation]})}


@pytest.mark.parametrize(
    "parts",
    [
        lambda tiny: {"multipliers": {"rate": (1 + tiny) / 9}},
        lambda tiny: {"multipliers": [tiny, 0, 0]},
        lambda tiny: {"lottery": schedules((tiny, [0, 1, 2]), (1 - tiny, [0, 1, 2]))},
        lambda tiny: turning(sloped(0, 1, tiny)),
        lambda tiny: turning({"head": 1, "probabilities": [tiny, 1 - tiny]}),
    ],
)
def test_long_numbers_are_paid_for_by_the_length_of_the_file(parts, check, monkeypatch):
    short, long = (build([1, 2, 3], 9, **parts(Fraction(1, 10**power))) for power in (1, 4000))
    monkeypatch.setattr(checker, "MAX_WORK", 50_000)
    check(long)
    monkeypatch.setattr(checker, "MAX_WORK_PER_BYTE", 0)
    check(short)
    with pytest.raises(checker.CertificateError, match="too much work"):
        check(long)


@pytest.mark.parametrize("weights", [None, [10**199, Fraction(1, 10**199)] * 100])
def test_a_long_size_pays_for_the_closed_form_on_every_job(weights, tmp_path, monkeypatch):
    sizes = ["9e100", Fraction(1, 10**199 + 1), Fraction(1, 10**199 + 3)] + [1] * 197
    result = fairopt.certify(sizes, f".{'9' * 100}e-100", weights=weights, method="closed-form")
    result.write_certificate(tmp_path / "proof.json")
    monkeypatch.setattr(checker, "MAX_WORK", 50_000)
    monkeypatch.setattr(checker, "MAX_WORK_PER_BYTE", 0)
    assert checker.check(tmp_path / "proof.json").cost == result.optimum.cost


@pytest.mark.parametrize(
    ("sizes", "machines", "eps", "conditioned", "steps"),
    [
        ([1, 2, 4, 8, 16, 32], 2, 0, 3, 3 * 2**3),  # Every pick, from three blocks.
        ([1, 2, 4, 8, 16, 32, 64, 128], 2, 0, 3, 2 + 4 + 8),  # The sums of three picks.
        ([1] * 10 + [5, 100], 3, "1/10", 1, 2 * 3),  # Two further cases, for three heads.
        ([1] * 9 + [7, 8, 100], 3, "1/10", 1, 2 * 2),  # The same, when the first head is certain.
        ([1, 1, 1, 2, 4, 4, 8, 8], 2, 0, 3, 1 + 1 + 2),  # The last blocks come first.
    ],
)
def test_the_block_mechanisms_cases_are_limited(
    sizes, machines, eps, conditioned, steps, check, monkeypatch
):
    block = {"mechanism": {"name": "block"}, "conditioned_blocks": conditioned}
    certificate = build(sizes, eps, machines=machines, **block)
    monkeypatch.setattr(checker, "MAX_CASES", steps)
    check(certificate)
    monkeypatch.setattr(checker, "MAX_CASES", steps - 1)
    with pytest.raises(checker.CertificateError, match="cases"):
        check(certificate)


def test_the_checker_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_bytes())))
    names = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    names |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_a_claim_unpacks_into_the_eight_fields_that_callers_rely_on():
    claim = checker.check_document(json.loads(GOOD), len(GOOD))
    verdict, jobs, machines, eps, baseline, cost, lower_bound, mechanism = claim
    assert (verdict, jobs, machines, baseline) == ("undecided", 3, 1, "independent")
    assert (eps, cost, lower_bound, mechanism.k) == (Fraction(1, 8), 12, Fraction(335, 32), 1)
    assert (claim.weighted, claim.custom_schedules) == (False, None)


def test_the_status_and_the_words_tell_the_outcome(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("good").write_text(GOOD)
    Path("bad").write_text("{}")
    assert [checker.main(files) for files in (["good"], ["bad"], ["absent"], [])] == [0, 1, 2, 2]
    printed, errors = capsys.readouterr()
    assert printed.splitlines() == [
        "Verified: undecided.",
        "  jobs: 3",
        "  machines: 1",
        "  eps: about 0.125",
        "  baseline: independent",
        "  cost: about 12",
        "  lower_bound: about 10.46875",
        "  weighted: False",
        "  mechanism.name: pareto",
        "  mechanism.k: 1",
        "  mechanism.cost: about 10.5",
        "  mechanism.lower_bound: about 10.5",
        "  mechanism.eps: about 0.125",
        "  mechanism.eps_lower_bound: about 0.125",
        'Rejected: its "format" is not "fairopt-certificate".',
    ]
    assert errors.startswith("Cannot read 'absent'")
    assert errors.endswith("usage: checker.py CERTIFICATE\n")


def test_the_checker_runs_with_nothing_installed(tmp_path):
    (tmp_path / "good").write_text(GOOD)
    command = [sys.executable, "-I", "-S", checker.__file__, tmp_path / "good"]
    assert subprocess.run(command, capture_output=True, check=True).stdout.startswith(b"Verified")
