"""`--mechanism` with files, and `refute`, as a user runs them."""

import json
import re
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from tests.reference import ROOT

BIG = 10**60


@pytest.fixture(autouse=True)
def rules(run):
    shutil.copy(ROOT / "models" / "rules.py", "my rules.py")


def answer(run, line):
    return json.loads(run(f"{line} --json").stdout)


@pytest.mark.parametrize("machines", [1, 2])
@pytest.mark.parametrize("whole", [True, False])
def test_a_printed_lottery_reads_back_as_an_optimal_mechanism(machines, whole, run):
    sizes = f"0,{2 * BIG},{3 * BIG + 1},{9 * BIG}"
    line = f"certify --sizes {sizes} --eps 1/70 --baseline balanced --machines {machines}"
    printed = answer(run, f"{line} --lottery")
    assert len(printed["optimum"]["lottery"]) > 1
    Path("best.json").write_text(json.dumps(printed if whole else printed["optimum"]["lottery"]))
    judged = answer(run, f"{line} --mechanism best.json --certificate proof.json")
    assert (judged["verdict"], judged["mechanism"]["name"]) == ("optimal", "custom")
    assert judged["mechanism"]["cost_exact"] == printed["optimum"]["cost_exact"]
    run("check proof.json")


def test_a_list_within_an_order_is_a_group_in_json(run):
    Path("a.json").write_text('[[0.75, [[0, [1, 2]]]], ["1/4", [2, 1, 0]]]')
    judged = answer(run, "certify --sizes 1,2,4 --mechanism a.json")
    # 1 + 5 + 6 with the group, and 4 + 6 + 7 backwards.
    assert Fraction(judged["mechanism"]["cost_exact"]) == Fraction(3 * 12 + 17, 4)


def test_the_report_names_the_job_hurt_most_and_the_better_lottery(run):
    report = " ".join(
        run("certify --sizes 1,2 --mechanism 'my rules.py:tickets' --eps .1").stdout.split()
    )
    # The long job goes last with probability 2/3: it expects 8/3 against 5/2.
    assert "hurts job 1 (size 2) most, which expects to finish 6.67% later" in report
    assert "3/4 0, 1 1/4 1, 0" in report


def test_a_rule_that_cannot_be_followed_is_drawn_with_unknown_means(run):
    line = f"schedule --sizes {','.join(map(str, range(1, 21)))} --mechanism 'my rules.py:tickets'"
    report = run(f"{line} --seed a").stdout
    assert "fairness are not known" in " ".join(report.split())
    assert report.count("?") == 2 * 20


def test_no_output_overwrites_the_mechanism(run):
    for command in ("certify --sizes 1,2", "refute"):
        line = f"{command} --mechanism 'my rules.py:tickets' --certificate 'my rules.py'"
        assert "it is an input" in run(line, status=2).stderr


@pytest.mark.parametrize(
    "line",
    [
        "--mechanism 'my rules.py:tickets' --claim fair --eps 5%",
        "--claim fair --machines 2 --baseline balanced",
    ],
)
def test_the_printed_command_confirms_the_counterexample(line, run):
    found = answer(run, f"refute {line} --certificate proof.json")["counterexample"]
    command = re.search(r"Confirm it with\n  fairopt (.*)", run(f"refute {line}").stdout)[1]
    confirmed = answer(run, command)
    assert confirmed["verdict"] == "unfair"
    assert found == {**confirmed, "sizes": found["sizes"], "command": f"fairopt {command}"}
    assert len(found["sizes"]) == confirmed["jobs"]
    assert "unfair" in run("check proof.json").stdout


def test_finding_none_is_not_called_a_proof(run):
    line = "refute --mechanism random --claim fair --time-limit 0.1"
    assert re.search(r"none in [\d,]+ instance.*no\sproof", run(line).stdout, re.DOTALL)
    assert answer(run, line)["counterexample"] is None


def test_the_rules_in_the_docs_are_those_in_the_file():
    page = (ROOT / "docs" / "tutorials" / "prove-a-rule.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert blocks
    assert [b for b in blocks if b not in Path("my rules.py").read_text(encoding="utf-8")] == []
