"""`prove`, `certify --samples` and the wider `refute`, as a user runs them."""

import json
import re
import shlex
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from tests.reference import ROOT

RULES = """
def tiny(instance, rng):
    jobs = range(len(instance.sizes))
    return jobs if sum(instance.sizes) < 1 else set(jobs)

def heavy(instance, rng):
    jobs = range(len(instance.sizes))
    return jobs if instance.weights[0] > instance.weights[-1] else set(jobs)

def noisy(instance, rng):
    return sorted(range(len(instance.sizes)), key=lambda job: rng.gauss(instance.sizes[job], 1))
"""


@pytest.fixture(autouse=True)
def rules(run):
    Path("rules.py").write_text(RULES)


def answer(run, line):
    return json.loads(run(f"{line} --json").stdout)


def test_check_says_what_prove_said(run):
    proved = answer(run, "prove --jobs 3 --ratio 3/2 --certificate p.json --csv p.csv --plot p.png")
    assert (proved["verdict"], proved["worst_ratio_exact"]) == ("proved", "3/2")
    checked = answer(run, "check p.json")
    assert checked | {"complete": True, "counterexample": None} == proved | {"valid": True}
    assert (
        Path("p.csv").read_text().splitlines()[0] == "job,share_at_worst_eps,share_at_worst_ratio"
    )
    assert Path("p.png").stat().st_size
    Path("p.json").write_text(Path("p.json").read_text().replace('ratio":"3/2"', 'ratio":"7/5"'))
    assert "do not prove worst_ratio" in run("check p.json", status=1).stdout


@pytest.mark.parametrize("command", ["prove --jobs 2 --eps 0.1", "refute --claim fair"])
def test_a_counterexample_in_fractions_is_confirmed_by_its_command(command, run):
    line = f"{command} --mechanism rules.py:tiny"
    found = answer(run, line)["counterexample"]
    assert 0 < sum(map(Fraction, found["sizes"])) < 1
    confirmed = answer(run, re.search(r" with\n  fairopt (.*)", run(line).stdout)[1])
    assert confirmed["verdict"] == "unfair"
    assert confirmed.items() <= found.items()


def test_a_counterexample_with_weights_is_confirmed_by_its_command(run, monkeypatch):
    found = answer(run, "refute --claim fair --mechanism rules.py:heavy")["counterexample"]
    assert found["weights"] == [1, 0]
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    line = found["command"].replace("fairopt", f"{shlex.quote(sys.executable)} -m fairopt")
    done = subprocess.run(f"{line} --json", shell=True, capture_output=True, check=True)
    assert json.loads(done.stdout).items() <= found.items()


def test_a_broken_ratio_is_reported_and_so_is_rising(run):
    report = " ".join(run("prove --mechanism random --jobs 3 --ratio 1.5 --rising").stdout.split())
    assert "on sizes 0, 0, 1, random order costs 2 times the least, which is over 3/2" in report
    assert "Only sizes in rising order are covered" in report


def test_out_of_time_it_reports_and_writes_no_certificate(run):
    result = run("prove --jobs 9 --eps 0.1 --time-limit 0 --certificate proof.json")
    assert result.stdout.startswith("Undecided")
    assert "No certificate" in result.stderr
    assert not Path("proof.json").exists()


def test_a_refused_rule_is_pointed_to_samples_which_write_no_certificate(run):
    line = "certify --sizes 1,2,30 --eps 0.1 --mechanism rules.py:noisy"
    assert "--samples" in run(line, status=2).stderr
    assert "only sampled" in run(f"{line} --samples 500 --csv a.csv --plot a.png").stdout
    assert answer(run, f"{line} --samples 500 --seed x")["grounds"] == "sampled"
    assert "no certificate" in run(f"{line} --samples 5 --certificate p.json", status=2).stderr
